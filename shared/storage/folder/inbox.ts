import { createReadStream, statSync } from 'node:fs';
import { readdir, stat } from 'node:fs/promises';
import path from 'node:path';
import { JobFailure } from '../../table/failure.ts';
import type { Inbox, JobSource } from '../inbox.ts';
import { codeOf } from './scratch.ts';

const ABSENT = ['ENOENT', 'ENOTDIR', 'ENAMETOOLONG', 'ERR_INVALID_ARG_VALUE'];

/** The job for a file, a zip or a folder on disk. Its key is the base name, so results are named after it. */
export function localSource(file: string, settingsFile?: string): JobSource {
  const absolute = path.resolve(file);
  const root = path.dirname(absolute);
  return {
    inbox: folderInbox(root),
    key: path.basename(absolute) + (isFolder(absolute) ? '/' : ''),
    settingsKey: settingsFile && path.relative(root, path.resolve(settingsFile)).split(path.sep).join('/'),
  };
}

export function isFolder(file: string): boolean {
  try {
    return statSync(file).isDirectory();
  } catch {
    return false;
  }
}

function folderInbox(root: string): Inbox {
  const unreadable = (key: string, error: unknown): JobFailure => {
    const fix = 'Check that it exists and that you may read it.';
    return new JobFailure('missing-file', [{ file: key, problem: `it cannot be read (${codeOf(error)})`, fix }]);
  };
  const unlessAbsent =
    (key: string) =>
    (error: unknown): undefined => {
      if (!ABSENT.includes(codeOf(error))) throw unreadable(key, error);
    };
  const size = async (key: string): Promise<number | undefined> => {
    const found = await stat(path.resolve(root, key)).catch(unlessAbsent(key));
    return found?.isFile() ? found.size : undefined;
  };
  return {
    size,
    async *open(key) {
      try {
        yield* createReadStream(path.resolve(root, key));
      } catch (error) {
        throw unreadable(key, error);
      }
    },
    async list(folder) {
      const entries = await readdir(path.resolve(root, folder), { withFileTypes: true }).catch(unlessAbsent(folder));
      const keys: string[] = [];
      for (const entry of entries ?? []) {
        const key = folder + entry.name;
        if (entry.isFile() || (entry.isSymbolicLink() && (await size(key)) !== undefined)) keys.push(key);
      }
      return keys.sort();
    },
  };
}
