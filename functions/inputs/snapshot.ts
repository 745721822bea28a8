import { createHash } from 'node:crypto';
import { foundByListing } from '../../shared/job/side-files.ts';
import type { Inbox, JobSource } from '../../shared/storage/inbox.ts';
import { baseName, digest } from '../../shared/storage/keys.ts';
import { type Bucket, ObjectChanged, type ObjectHead } from '../../shared/storage/s3/bucket.ts';
import { inListingOrder } from '../../shared/storage/s3/client.ts';
import { FolderSearch } from '../../shared/storage/s3/folder-search.ts';
import type { Input } from '../../shared/storage/stack/job-record.ts';
import { fold } from '../../shared/table/words.ts';
import type { Services } from '../services.ts';

export const ABSENT = 'absent';

export function fileState(head: ObjectHead | undefined): string {
  return head ? [head.tag, head.versionId, head.modified?.getTime()].join(' ') : ABSENT;
}

/** A digest of the keys in a folder that could matter to a job. Unrelated tables do not change it. */
export function folderState(keys: readonly string[], job: string, lookedFor: readonly Input[]): string {
  const names = new Set(lookedFor.map(({ key }) => fold(baseName(key))));
  const finds = foundByListing(keys);
  return digest(JSON.stringify(keys.filter((key) => names.has(fold(baseName(key))) || finds(key, job))));
}

export function isFolder(key: string): boolean {
  return key === '' || key.endsWith('/');
}

/** The inbox as one run of one job sees it: each file stays as it was when first asked for. */
export class Snapshot implements Inbox {
  /** How much of the job's own file has been read, from 0 to 1. */
  shareRead = 0;
  readonly source: JobSource;
  readonly #bucket: Bucket;
  readonly #prefix: string;
  readonly #heads = new Map<string, Promise<ObjectHead | undefined>>();
  readonly #files = new Map<string, Input>();
  readonly #folders = new Map<string, { search: FolderSearch; starts: Set<string>; keys: Set<string> }>();

  constructor({ inbox, prefix }: Services, job: string) {
    this.source = { inbox: this, key: job, searchParents: true };
    this.#bucket = inbox;
    this.#prefix = prefix;
  }

  /** The files and folders that have been looked at so far, including files that were missing. */
  get inputs(): Input[] {
    const files = [...this.#files.values()];
    const folders = [...this.#folders].map(([key, { starts, keys }]) => ({
      key,
      state: folderState([...keys].sort(inListingOrder), this.source.key, files),
      starts: [...starts],
    }));
    return [...files, ...folders];
  }

  async size(key: string): Promise<number | undefined> {
    return (await this.head(key))?.size;
  }

  async *open(key: string): AsyncIterable<Uint8Array> {
    const head = await this.head(key);
    if (!head) throw new ObjectChanged('A listed input has gone');
    // Only side files are hashed, because a small table's true values could be guessed from its digest.
    const hash = key === this.source.key ? undefined : createHash('sha256');
    let read = 0;
    for await (const chunk of this.#bucket.stream(key, head)) {
      read += chunk.length;
      if (hash) hash.update(chunk);
      else this.shareRead = read / head.size;
      yield chunk;
    }
    this.#files.set(key, { key, state: fileState(head), content: hash?.digest('hex') });
  }

  /** The digest of a side file, if it is there. */
  async contentOf(key: string): Promise<string | undefined> {
    if ((await this.head(key)) && !this.#files.get(key)?.content) for await (const _ of this.open(key));
    return this.#files.get(key)?.content;
  }

  async list(folder: string, starts: readonly string[] = ['']): Promise<string[]> {
    if (!folder.startsWith(this.#prefix)) return [];
    const fresh = {
      search: new FolderSearch(this.#bucket, folder),
      starts: new Set<string>(),
      keys: new Set<string>(),
    };
    const seen = this.#folders.get(folder) ?? fresh;
    this.#folders.set(folder, seen);
    const keys = await seen.search.find(starts);
    for (const start of starts) seen.starts.add(start);
    for (const key of keys) seen.keys.add(key);
    return keys;
  }

  head(key: string): Promise<ObjectHead | undefined> {
    const head = this.#heads.get(key) ?? this.#look(key);
    this.#heads.set(key, head);
    return head;
  }

  async #look(key: string): Promise<ObjectHead | undefined> {
    if (isFolder(key) || !key.startsWith(this.#prefix)) return undefined;
    const head = await this.#bucket.head(key);
    this.#files.set(key, { key, state: fileState(head) });
    return head;
  }
}
