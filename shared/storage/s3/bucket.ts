import { setTimeout as sleep } from 'node:timers/promises';
import {
  DeleteObjectCommand,
  GetObjectCommand,
  HeadObjectCommand,
  ListObjectsV2Command,
  PutObjectCommand,
  type S3Client,
} from '@aws-sdk/client-s3';
import { fail } from '../../table/fault-list.ts';
import { HOLDS, RECORDS } from '../keys.ts';
import { type Condition, type Place, type StoredFile, StoreError } from '../store.ts';
import { decodeKey, httpStatus, inListingOrder, storeError } from './client.ts';

/** S3 holds no longer key, and answers a request for one with 400. */
const MAX_KEY_BYTES = 1024;
const CONFLICT_ATTEMPTS = 5;

const CONTENT_TYPES: Readonly<Record<string, string>> = {
  csv: 'text/csv',
  tsv: 'text/tab-separated-values',
  json: 'application/json',
  parquet: 'application/vnd.apache.parquet',
  html: 'text/html; charset=utf-8',
  xlsx: 'application/vnd.openxmlformats-officedocument.spreadsheetml.sheet',
};

export interface ObjectHead {
  readonly tag: string;
  readonly size: number;
  readonly versionId?: string;
  readonly modified?: Date;
  /** The tag of the upload that this object answers. */
  readonly answers?: string;
}

export interface Listed {
  readonly key: string;
  readonly modified: Date;
}

/** One answer to a listing. Given `next`, there is more. */
export interface Page {
  readonly files: readonly Listed[];
  readonly next?: { readonly token: string; readonly after: string };
}

export interface BucketOptions {
  /** The records live under this prefix, so that deployments which share a bucket share no secret. */
  readonly recordPrefix?: string;
  /** An S3 object tag, as `name=value`, for everything but the records that must last. A lifecycle rule selects by it. */
  readonly tagging?: string;
  /** Takes an object that cannot be reached for one that is not there. */
  readonly unreachableIsAbsent?: boolean;
  /** The tag of the upload that the objects written answer. It is kept in their metadata. */
  readonly answers?: string;
}

/** The object is no longer the one that was asked for. */
export class ObjectChanged extends StoreError {}

/** S3 answers 409 to a conditional put or delete that meets another write. The SDK does not retry that. */
async function pastConflicts<Answer>(send: () => Promise<Answer>): Promise<Answer> {
  for (let attempt = 1; ; attempt++) {
    try {
      return await send();
    } catch (error) {
      if (httpStatus(error) !== 409 || attempt === CONFLICT_ATTEMPTS) throw error;
      await sleep(Math.random() * 100 * attempt);
    }
  }
}

/** A bucket that does not exist gives 404 too. */
function isMissingKey(error: unknown): boolean {
  return httpStatus(error) === 404 && (error as Error).name !== 'NoSuchBucket';
}

/** An S3 bucket. Every failure to reach it is a `StoreError`. */
export class Bucket implements Place {
  readonly #client: S3Client;
  readonly #name: string;
  readonly #options: BucketOptions;

  constructor(client: S3Client, name: string, options: BucketOptions = {}) {
    this.#client = client;
    this.#name = name;
    this.#options = options;
  }

  with(options: BucketOptions): Bucket {
    return new Bucket(this.#client, this.#name, { ...this.#options, ...options });
  }

  async head(key: string): Promise<ObjectHead | undefined> {
    if (!this.#fits(key)) return undefined;
    try {
      const head = await this.#client.send(new HeadObjectCommand(this.#address(key)));
      return {
        tag: head.ETag ?? '',
        size: head.ContentLength ?? 0,
        versionId: head.VersionId,
        modified: head.LastModified,
        answers: head.Metadata?.upload && `"${head.Metadata.upload}"`,
      };
    } catch (error) {
      if (httpStatus(error) === 404 || this.#options.unreachableIsAbsent) return undefined;
      throw storeError('HeadObject', error);
    }
  }

  async get(key: string): Promise<StoredFile | undefined> {
    if (!this.#fits(key)) return undefined;
    try {
      const { Body, ETag } = await this.#client.send(new GetObjectCommand(this.#address(key)));
      return { bytes: (await Body?.transformToByteArray()) ?? new Uint8Array(), tag: ETag ?? '' };
    } catch (error) {
      if (isMissingKey(error)) return undefined;
      throw storeError('GetObject', error);
    }
  }

  /** Streams the very object that `head` describes, or throws `ObjectChanged`. */
  async *stream(key: string, head: ObjectHead): AsyncIterable<Uint8Array> {
    try {
      const request = { ...this.#address(key), IfMatch: head.tag, VersionId: head.versionId };
      const { Body } = await this.#client.send(new GetObjectCommand(request));
      let received = 0;
      for await (const chunk of Body as AsyncIterable<Uint8Array>) {
        received += chunk.length;
        yield chunk;
      }
      if (received !== head.size) throw new Error('The body was cut short');
    } catch (error) {
      const status = httpStatus(error);
      throw status === 404 || status === 412 ? new ObjectChanged('An input changed') : storeError('GetObject', error);
    }
  }

  async put(key: string, bytes: Uint8Array, condition?: Condition): Promise<boolean> {
    return (await this.write(key, bytes, condition)) !== undefined;
  }

  /** As `put`, but resolves to the new tag. */
  async write(key: string, bytes: Uint8Array, condition?: Condition): Promise<string | undefined> {
    if (!this.#fits(key)) {
      const problem = `This key is longer than the ${MAX_KEY_BYTES} bytes that S3 allows.`;
      fail('over-limit', { file: key, problem, fix: 'Give the job, or the table in it, a shorter name.' });
    }
    const { tagging, answers } = this.#options;
    const ifTag = condition && 'ifTag' in condition ? condition.ifTag : undefined;
    const request = {
      ...this.#address(key),
      Body: bytes,
      ContentType: CONTENT_TYPES[key.slice(key.lastIndexOf('.') + 1).toLowerCase()],
      Tagging: key.startsWith(RECORDS) && !key.startsWith(HOLDS) ? undefined : tagging,
      Metadata: answers ? { upload: answers.replaceAll('"', '') } : undefined,
      IfMatch: ifTag,
      IfNoneMatch: condition && 'ifAbsent' in condition ? '*' : undefined,
    };
    try {
      return (await pastConflicts(() => this.#client.send(new PutObjectCommand(request)))).ETag ?? '';
    } catch (error) {
      // S3 answers If-Match on a key that has gone with 404.
      if (httpStatus(error) === 412 || (ifTag !== undefined && isMissingKey(error))) return undefined;
      throw storeError('PutObject', error);
    }
  }

  /** With `ifTag`, leaves alone an object that has another tag by now. */
  async remove(key: string, ifTag?: string): Promise<void> {
    try {
      await pastConflicts(() => this.#client.send(new DeleteObjectCommand({ ...this.#address(key), IfMatch: ifTag })));
    } catch (error) {
      const status = httpStatus(error);
      if (status !== 404 && status !== 412) throw storeError('DeleteObject', error);
    }
  }

  /** The keys directly in a folder, or with `deep` all those below it, from every page of the listing. */
  async list(folder: string, options: { deep?: boolean } = {}): Promise<string[]> {
    return (await this.listDated(folder, options)).map(({ key }) => key);
  }

  listAll(folder: string): Promise<string[]> {
    return this.list(folder, { deep: true });
  }

  async listDated(folder: string, { deep = false } = {}): Promise<Listed[]> {
    const pages = [await this.page(folder, { deep })];
    for (let { next } = pages[0]; next; { next } = pages[pages.length - 1]) {
      pages.push(await this.page(folder, { deep, token: next.token }));
    }
    return pages.flatMap(({ files }) => files);
  }

  /** `after` is a name in the folder. */
  async page(folder: string, from: { deep?: boolean; token?: string; after?: string } = {}): Promise<Page> {
    const { Bucket, Key: Prefix } = this.#address(folder);
    const request = new ListObjectsV2Command({
      ...{ Bucket, Prefix, Delimiter: from.deep ? undefined : '/' },
      ...{ ContinuationToken: from.token, StartAfter: from.after ? Prefix + from.after : undefined },
      // A key can hold characters that XML cannot, and one such key would spoil the listing of its whole folder.
      EncodingType: 'url',
    });
    const page = await this.#client.send(request).catch((error) => {
      throw storeError('ListObjectsV2', error);
    });
    const nameOf = (key = ''): string => (page.EncodingType === 'url' ? decodeKey(key) : key).slice(Prefix.length);
    const files = (page.Contents ?? []).map(({ Key, LastModified = new Date() }) => ({
      key: folder + nameOf(Key),
      modified: LastModified,
    }));
    const lasts = [page.Contents?.at(-1)?.Key, page.CommonPrefixes?.at(-1)?.Prefix].map((key) => nameOf(key));
    const { NextContinuationToken: token } = page;
    return {
      files: files.filter(({ key }) => key !== '' && !key.endsWith('/')),
      next: token ? { token, after: lasts.sort(inListingOrder)[1] } : undefined,
    };
  }

  #fits(key: string): boolean {
    return Buffer.byteLength(this.#address(key).Key) <= MAX_KEY_BYTES;
  }

  #address(key: string): { Bucket: string; Key: string } {
    return { Bucket: this.#name, Key: key.startsWith(RECORDS) ? (this.#options.recordPrefix ?? '') + key : key };
  }
}
