import { dependantsInOldIndex } from '../../shared/migrate/stack-records.ts';
import { baseName, classifyKey, digest, folderOf, RECORDS } from '../../shared/storage/keys.ts';
import type { Input } from '../../shared/storage/stack/job-record.ts';
import { fold } from '../../shared/table/words.ts';
import type { Services } from '../services.ts';
import { ABSENT, isFolder } from './snapshot.ts';

// An index from each side file to the jobs that depend on it, which the file's name and folder alone do not tell. An
// entry is an empty object, `.cta/readers/<hash of the file's key>/<digest that the job saw>/<job's key>`, so one
// listing finds the jobs that saw other content than a new upload has.

const DIGEST_LENGTH = 12;

export interface Dependency {
  /** The key of a job that read or looked for the file, or of settings that name it. */
  readonly dependant: string;
  /** The start of the digest that it saw, `ABSENT` if the file was missing, or undefined if that was not recorded. */
  readonly seen?: string;
}

const folderFor = (file: string): string => `${RECORDS}readers/${digest(fold(file)).slice(0, 32)}/`;

export function shortDigest(content: string | undefined): string {
  return content?.slice(0, DIGEST_LENGTH) ?? ABSENT;
}

function entryKeys(dependant: string, inputs: readonly Input[]): Set<string> {
  const entries = inputs.flatMap(({ key, state, content }) => {
    // Missing settings need no entry: when they arrive, their name and folder say which tables they govern.
    if (key === dependant || isFolder(key) || (state === ABSENT && classifyKey(key) === 'settings')) return [];
    // A job looks in its own folder for a file that is not at the path given, so it depends on both places.
    const places = state === ABSENT ? [key, folderOf(dependant) + baseName(key)] : [key];
    return places.map((place) => `${folderFor(place)}${shortDigest(content)}/${dependant}`);
  });
  return new Set(entries);
}

/** Adds the index entries for `inputs`, and removes those that only `earlier` needed. */
export async function recordDependencies(
  { reports }: Services,
  dependant: string,
  inputs: readonly Input[],
  earlier: readonly Input[] = [],
): Promise<void> {
  const entries = entryKeys(dependant, inputs);
  for (const key of entries) await reports.put(key, new Uint8Array(), { ifAbsent: true });
  for (const key of entryKeys(dependant, earlier)) if (!entries.has(key)) await reports.remove(key);
}

/** Removes a deleted table's entries. Otherwise each change to a side file would check every job that ever read it. */
export async function unindexIfDeleted(services: Services, dependant: string, inputs: readonly Input[]): Promise<void> {
  if (await services.inbox.head(dependant)) return;
  await recordDependencies(services, dependant, [], inputs);
  // If the table was uploaded again meanwhile, its job may rely on the entries that were just removed.
  if (await services.inbox.head(dependant)) await recordDependencies(services, dependant, inputs);
}

export async function dependenciesOn({ reports }: Services, file: string): Promise<Dependency[]> {
  const folder = folderFor(file);
  const [keys, old] = await Promise.all([reports.listAll(folder), dependantsInOldIndex(reports, file)]);
  const entries = keys.map((key) => {
    const [seen, ...dependant] = key.slice(folder.length).split('/');
    return { seen, dependant: dependant.join('/') };
  });
  return [...entries, ...old.map((dependant) => ({ dependant }))];
}
