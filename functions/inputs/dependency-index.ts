import { dependantsInOldIndex } from '../../shared/migrate/stack-records.ts';
import { baseName, classifyKey, digest, folderOf, RECORDS } from '../../shared/storage/keys.ts';
import type { Input } from '../../shared/storage/stack/job-record.ts';
import { fold } from '../../shared/table/words.ts';
import type { Services } from '../services.ts';
import { ABSENT, isFolder } from './snapshot.ts';

// A side file's name and place need not lead back to the jobs that read it. So each job leaves an empty note for each such
// file, whose key says what it saw there. One listing then tells which jobs an upload of the file is news to.

const DIGEST_LENGTH = 12;

export interface Dependency {
  /** A job, or settings that name the file. */
  readonly dependant: string;
  /** The start of the file's digest, or `ABSENT`. Nothing where that is not known. */
  readonly seen?: string;
}

const folderFor = (file: string): string => `${RECORDS}readers/${digest(fold(file)).slice(0, 32)}/`;

export function shortDigest(content: string | undefined): string {
  return content?.slice(0, DIGEST_LENGTH) ?? ABSENT;
}

function entryKeys(dependant: string, inputs: readonly Input[]): Set<string> {
  const entries = inputs.flatMap(({ key, state, content }) => {
    // Settings that are yet to come find their tables by their own name and place.
    if (key === dependant || isFolder(key) || (state === ABSENT && classifyKey(key) === 'settings')) return [];
    // A file that is not at its path is looked for beside the job.
    const places = state === ABSENT ? [key, folderOf(dependant) + baseName(key)] : [key];
    return places.map((place) => `${folderFor(place)}${shortDigest(content)}/${dependant}`);
  });
  return new Set(entries);
}

/** Leaves the entries for `inputs` in place of those for `earlier`. */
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

/** Takes back the entries of a job whose upload has gone, or each change of a file would look at all the jobs there ever were. */
export async function dropDependenciesIfGone(
  services: Services,
  dependant: string,
  inputs: readonly Input[],
): Promise<void> {
  if (await services.inbox.head(dependant)) return;
  await recordDependencies(services, dependant, [], inputs);
  // An upload that has come meanwhile may have found these very entries in place.
  if (await services.inbox.head(dependant)) await recordDependencies(services, dependant, inputs);
}

export async function dependenciesOn({ reports }: Services, file: string): Promise<Dependency[]> {
  const folder = folderFor(file);
  const [keys, old] = await Promise.all([reports.list(folder, { deep: true }), dependantsInOldIndex(reports, file)]);
  const entries = keys.map((key) => {
    const [seen, ...dependant] = key.slice(folder.length).split('/');
    return { seen, dependant: dependant.join('/') };
  });
  return [...entries, ...old.map((dependant) => ({ dependant }))];
}
