import { randomUUID } from 'node:crypto';
import { mkdir, readdir, rm, stat, writeFile } from 'node:fs/promises';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { digest } from '../keys.ts';

/** A lock is held for one read and one rename. One that is this old belongs to a process that died. */
const STALE_LOCK_MS = 5000;
const DRAFT_ATTEMPTS = 20;

export const codeOf = (error: unknown): string => (error as NodeJS.ErrnoException).code ?? '';

/** The folder for locks, and for drafts: a file is written here and then moved, so that nobody sees a part of it. */
export class Scratch {
  readonly #folder: string;
  #swept?: Promise<void>;

  constructor(folder: string) {
    this.#folder = folder;
  }

  /** Writes a draft and gives it to `use`. If another job's sweep has removed it meanwhile, it is written again. */
  async withDraft<Result>(bytes: Uint8Array, mode: number, use: (draft: string) => Promise<Result>): Promise<Result> {
    this.#swept ??= this.#sweep();
    await this.#swept;
    for (let attempt = 1; ; attempt++) {
      await mkdir(this.#folder, { recursive: true, mode: 0o700 });
      const draft = path.join(this.#folder, randomUUID());
      try {
        await writeFile(draft, bytes, { mode, flush: true });
        return await use(draft);
      } catch (error) {
        if (codeOf(error) !== 'ENOENT' || attempt === DRAFT_ATTEMPTS) throw error;
      } finally {
        await rm(draft, { force: true });
      }
    }
  }

  /** Runs `work` under an exclusive lock on `file`. */
  async locked<Result>(file: string, work: () => Promise<Result>): Promise<Result> {
    const lock = path.join(this.#folder, `${digest(path.relative(this.#folder, file))}.lock`);
    for (;;) {
      try {
        await writeFile(lock, '', { flag: 'wx' });
        break;
      } catch (error) {
        if (codeOf(error) !== 'EEXIST') throw error;
        await removeIfStale(lock);
        await sleep(10);
      }
    }
    return work().finally(() => rm(lock, { force: true }));
  }

  /** Removes what killed jobs left, which may hold true values. */
  async #sweep(): Promise<void> {
    for (const name of await readdir(this.#folder).catch(() => [])) {
      const file = path.join(this.#folder, name);
      // A file that cannot be removed is no reason to stop a job.
      await (name.endsWith('.lock') ? removeIfStale(file) : rm(file)).catch(() => {});
    }
  }
}

async function removeIfStale(lock: string): Promise<void> {
  const held = await stat(lock).catch(() => undefined);
  if (held && Math.abs(Date.now() - held.mtimeMs) > STALE_LOCK_MS) await rm(lock, { force: true });
}
