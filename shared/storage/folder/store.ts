import { createHash } from 'node:crypto';
import { link, mkdir, readdir, readFile, rename, rm, rmdir } from 'node:fs/promises';
import path from 'node:path';
import { type Condition, type Place, type Store, type StoredFile, StoreError } from '../store.ts';
import { codeOf, Scratch } from './scratch.ts';

/** Results in `protected/` and `reports/` under `folder`. Only their owner may open the reports. */
export function folderStore(folder: string): Store {
  const reports = path.resolve(folder, 'reports');
  const scratch = new Scratch(path.join(reports, '.cta', 'scratch'));
  return {
    protected: new FolderPlace(path.resolve(folder, 'protected'), scratch, 0o777),
    reports: new FolderPlace(reports, scratch, 0o700),
  };
}

class FolderPlace implements Place {
  readonly #root: string;
  readonly #scratch: Scratch;
  readonly #mode: number;

  constructor(root: string, scratch: Scratch, mode: number) {
    this.#root = root;
    this.#scratch = scratch;
    this.#mode = mode;
  }

  get(key: string): Promise<StoredFile | undefined> {
    return this.#at(key, read);
  }

  put(key: string, bytes: Uint8Array, condition?: Condition): Promise<boolean> {
    return this.#at(key, async (file) => {
      await mkdir(path.dirname(this.#root), { recursive: true });
      return this.#scratch.withDraft(bytes, this.#mode & 0o666, async (draft) => {
        await mkdir(path.dirname(file), { recursive: true, mode: this.#mode });
        const moveIn = () => rename(draft, file).then(() => true);
        if (!condition) return moveIn();
        const expected = 'ifTag' in condition ? condition.ifTag : undefined;
        const linked = expected === undefined ? await linkIfAbsent(draft, file) : undefined;
        return linked ?? this.#scratch.locked(file, async () => (await read(file))?.tag === expected && moveIn());
      });
    });
  }

  remove(key: string): Promise<void> {
    return this.#at(key, async (file) => {
      await rm(file).catch(unlessAbsent);
      // This fails, as it should, while the folder holds anything else.
      if (path.dirname(file) !== this.#root) await rmdir(path.dirname(file)).catch(() => {});
    });
  }

  listAll(folder: string): Promise<string[]> {
    return this.#at(folder, async (start) => {
      const entries = (await readdir(start, { recursive: true, withFileTypes: true }).catch(unlessAbsent)) ?? [];
      const files = entries.filter((entry) => entry.isFile()).map((entry) => path.join(entry.parentPath, entry.name));
      return files.map((file) => path.relative(this.#root, file).split(path.sep).join('/'));
    });
  }

  async #at<Result>(key: string, work: (file: string) => Promise<Result>): Promise<Result> {
    const file = path.join(this.#root, key);
    if (!file.startsWith(this.#root + path.sep)) throw new StoreError(`${key} is not inside ${this.#root}`);
    try {
      return await work(file);
    } catch (error) {
      throw new StoreError(`Cannot use ${file} (${codeOf(error)})`);
    }
  }
}

/** A hard link is made only if its name is free, and so needs no lock. Gives undefined if the link is not possible. */
function linkIfAbsent(draft: string, file: string): Promise<boolean | undefined> {
  return link(draft, file).then(
    () => true,
    (error) => (codeOf(error) === 'EEXIST' ? false : undefined),
  );
}

/** Rethrows any error but "no such file". That includes a path that is a folder, or that leads through a file. */
function unlessAbsent(error: unknown): undefined {
  if (!['ENOENT', 'ENOTDIR', 'EISDIR', 'ERR_FS_EISDIR'].includes(codeOf(error))) throw error;
}

async function read(file: string): Promise<StoredFile | undefined> {
  const bytes = await readFile(file).catch(unlessAbsent);
  return bytes && { bytes, tag: createHash('sha256').update(bytes).digest('hex') };
}
