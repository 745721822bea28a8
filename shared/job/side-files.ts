import { companionOwner } from '../read/infer/companions.ts';
import { JobFiles } from '../read/job-files.ts';
import { namedFiles, readSettings } from '../read/job-settings.ts';
import { TEXT_EXTENSIONS } from '../read/open-grids.ts';
import { TAU_EXTENSIONS } from '../read/tables.ts';
import { findSettings } from '../settings/find.ts';
import type { Inbox, JobSource } from '../storage/inbox.ts';
import { extensionOf, folderOf, stemOf } from '../storage/keys.ts';
import { unlessFailure } from '../table/failure.ts';
import { fold, foldName } from '../table/words.ts';

/** The key of the settings that govern a job. Those inside a zip are not seen. */
export function settingsInForce(source: JobSource): Promise<string | undefined> {
  return findSettings(source, JobFiles.beside(source));
}

/** The hierarchies, levels and earlier release that settings name. It throws a `JobFailure` if they cannot be read. */
export async function filesNamedBy(settingsKey: string, source: JobSource): Promise<Set<string | undefined>> {
  const files = JobFiles.beside(source);
  const settings = await readSettings(files, settingsKey);
  const companions = Object.values(settings.columns).flatMap((name) => (name && extensionOf(name) ? [name] : []));
  return namedFiles(settings, settingsKey, files, companions);
}

/** Whether any of these settings name the file, so that it is no job itself. Those that cannot be read name nothing. */
export async function isNamedByAny(settingsKeys: readonly string[], source: JobSource): Promise<boolean> {
  for (const key of settingsKeys) {
    if ((await filesNamedBy(key, source).catch(unlessFailure))?.has(source.key)) return true;
  }
  return false;
}

/** Whether a file that is named like a table could be a side file instead. */
export function mayBeSideFile(key: string): boolean {
  return TEXT_EXTENSIONS.includes(extensionOf(key));
}

const isTauSide = (key: string): boolean => ['rda', 'hst'].includes(extensionOf(key));

/** Makes a test of whether `job` would read the file `key` because of its name alone. `beside` lists their folder. */
export function foundByListing(beside: readonly string[]): (key: string, job: string) => boolean {
  const stemsOf = (keys: readonly string[]): Set<string> => new Set(keys.map((key) => fold(stemOf(key))));
  const described = stemsOf(beside.filter((key) => extensionOf(key) === 'rda'));
  const data = stemsOf(beside.filter((key) => !isTauSide(key)));
  return (key, job) => {
    if (!isTauSide(key)) return companionOwner(key) === foldName(stemOf(job));
    const [own, wanted] = [key, job].map((each) => fold(stemOf(each)));
    const isSpare = extensionOf(key) === 'rda' ? !described.has(wanted) : !data.has(own);
    return own === wanted || (isSpare && TAU_EXTENSIONS.includes(extensionOf(job)));
  };
}

/** The jobs in the same folder that would read `key` because of its name alone. */
export async function findersOf(inbox: Inbox, key: string): Promise<string[]> {
  const owner = companionOwner(key);
  if (!owner && !isTauSide(key)) return [];
  const beside = await inbox.list(folderOf(key), owner ? [`${owner}.`] : undefined);
  const finds = foundByListing(beside);
  return beside.filter((job) => finds(key, job));
}
