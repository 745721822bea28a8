import { posix } from 'node:path';
import { gunzip, type InputFile, readAll } from '../files/input-file.ts';
import { TextFile } from '../files/text-file.ts';
import { checkUnzipped, readZip, type ZipMember } from '../files/zip.ts';
import type { Inbox, JobSource } from '../storage/inbox.ts';
import { baseName, classifyKey, folderOf, stemOf } from '../storage/keys.ts';
import { fail } from '../table/fault-list.ts';
import { checkLimit } from '../table/limits.ts';
import { fold, suggest } from '../table/words.ts';

type SizeLimit = 'fileBytes' | 'archiveBytes' | 'sideFileBytes';

const PROGRESS_BYTES = 8 << 20;

/** The files that one job may read: its own, and those beside it. A zip is read as a folder. */
export class JobFiles {
  /** Where the job's own files are. */
  readonly folder: string;
  /** Whether the job is every file in `folder`, and not one of them. */
  readonly isFolder: boolean;
  readonly opened = new Set<string>();
  /** Is called from time to time with how much of a large file has been read. */
  onProgress?: (message: string) => void;
  readonly #inbox: Inbox;
  readonly #isBucket: boolean;
  readonly #zipped = new Map<string, ZipMember>();
  #listing?: string[];

  private constructor({ inbox, key, searchParents }: JobSource, isZip: boolean) {
    this.#inbox = inbox;
    this.#isBucket = searchParents ?? false;
    this.isFolder = isZip || key === '' || key.endsWith('/');
    this.folder = isZip ? `${key}/` : this.isFolder ? key : folderOf(key);
  }

  /** The files beside `source.key`, whatever it is. */
  static beside(source: JobSource): JobFiles {
    return new JobFiles(source, false);
  }

  static async of(source: JobSource): Promise<JobFiles> {
    const isZip = /\.zip$/i.test(source.key);
    const files = new JobFiles(source, isZip);
    if (isZip) await files.#unzip(source.key);
    return files;
  }

  async #unzip(zipKey: string): Promise<void> {
    const bytes = await readAll(await this.open(zipKey, 'archiveBytes'));
    for (const member of await readZip(bytes, zipKey, 'unzippedBytes')) {
      if (classifyKey(member.path) === 'ignore') continue;
      const key = this.folder + baseName(member.path);
      if (this.#zipped.has(key)) {
        fail('bad-input', {
          file: key,
          problem: 'Two files in the zip have this name.',
          fix: 'Rename or remove one: the files of a job are known by their names, whatever their folders.',
        });
      }
      this.#zipped.set(key, member);
    }
    this.#listing = [...this.#zipped.keys()].sort();
  }

  /** The inbox's own files among those opened: a zip, and not its members. */
  get sourceKeys(): string[] {
    return [...this.opened].filter((key) => !this.#zipped.has(key)).sort();
  }

  /** The keys in `folder`. Beside a lone file, those whose names begin with none of `starts` may be left out. */
  async list(starts?: readonly string[]): Promise<string[]> {
    if (this.#listing) return this.#listing;
    const some = this.isFolder ? undefined : starts;
    const keys = (await this.#inbox.list(this.folder, some)).filter((key) => classifyKey(key) !== 'ignore').sort();
    if (!some) this.#listing = keys;
    return keys;
  }

  /** As `list`, for the files that are named after `key`. */
  namesakesOf(key: string): Promise<string[]> {
    return this.list([`${stemOf(key)}.`]);
  }

  async #size(key: string): Promise<number | undefined> {
    if (this.#zipped.size > 0 && key.startsWith(this.folder)) return this.#zipped.get(key)?.size;
    return this.#inbox.size(key);
  }

  async *#watch(chunks: AsyncIterable<Uint8Array>, key: string, size: number): AsyncIterable<Uint8Array> {
    let [read, told] = [0, 0];
    for await (const chunk of chunks) {
      yield chunk;
      read += chunk.length;
      if (read - told < PROGRESS_BYTES) continue;
      told = read;
      this.onProgress?.(`Read ${Math.floor((100 * read) / size)}% of ${baseName(key)}`);
    }
  }

  async has(key: string): Promise<boolean> {
    return (await this.#size(key)) !== undefined;
  }

  async open(key: string, limit: SizeLimit): Promise<InputFile> {
    const size = await this.#size(key);
    if (size === undefined)
      fail('missing-file', { file: key, problem: 'There is no such file.', fix: 'Check its name.' });
    checkLimit(limit, size, key);
    const member = this.#zipped.get(key);
    this.opened.add(key);
    const file = { name: key, open: () => this.#watch(member ? member.open() : this.#inbox.open(key), key, size) };
    if (!/\.gz$/i.test(key)) return file;
    // Gzip does not state its size, and counting is far quicker than parsing.
    let unzipped = 0;
    for await (const chunk of gunzip(file)) {
      unzipped += chunk.length;
      checkUnzipped('unzippedBytes', unzipped, size, key);
      checkLimit(limit, unzipped, key);
    }
    return { name: key, open: () => gunzip(file) };
  }

  async openText(key: string, limit: SizeLimit, encoding?: string): Promise<TextFile> {
    return new TextFile(await this.open(key, limit), encoding);
  }

  /** Finds the file that `namedIn` calls `name`: by its path from there, else by its base name within the job. */
  async find(name: string, namedIn: string): Promise<string | undefined> {
    const path = name.replaceAll('\\', '/');
    // On disk a path may lead anywhere, unless it came in a zip.
    const mayLeave = !this.#isBucket && !this.#zipped.has(namedIn);
    for (const folder of [folderOf(namedIn), this.folder]) {
      const key = posix.normalize(path.startsWith('/') ? path : folder + path);
      const isAllowed = !/(^|\/)\.{0,2}$/.test(key) && (mayLeave || !/^(\.\.)?\//.test(key));
      if (isAllowed && (await this.has(key))) return key;
    }
    return (await this.list([baseName(path)])).find((key) => fold(baseName(key)) === fold(baseName(path)));
  }

  /** As `find`, for a file that must be there. */
  async require(name: string, namedIn: string): Promise<string> {
    const key = await this.find(name, namedIn);
    if (key !== undefined) return key;
    fail('missing-file', {
      file: namedIn,
      problem: `It names the file ${name}, which is missing.`,
      fix: `${suggest(name, (await this.list([baseName(name).slice(0, 2)])).map(baseName))}Put it beside the table, or in the same zip.`,
    });
  }
}
