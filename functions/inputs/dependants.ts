import { findersOf } from '../../shared/job/side-files.ts';
import { baseName, classifyKey, folderOf, RECORDS, stemOf } from '../../shared/storage/keys.ts';
import { fold } from '../../shared/table/words.ts';
import type { Services } from '../services.ts';
import { dependenciesOn, shortDigest } from './dependency-index.ts';
import { Snapshot } from './snapshot.ts';

const FOLDER_SETTINGS = 'cta.json';

/** The jobs that an upload of this file may affect. `plan` then decides from each job's record whether it does. */
export async function dependantsOf(services: Services, key: string): Promise<string[]> {
  const inbox = new Snapshot(services, '');
  const entries = await dependenciesOn(services, key);
  const now = entries.length > 0 ? shortDigest(await inbox.contentOf(key)) : '';
  const upToDate = new Set(entries.filter(({ seen }) => seen === now).map(({ dependant }) => dependant));
  const outdated = entries.filter(({ seen, dependant }) => (seen ? seen !== now : !upToDate.has(dependant)));
  const byName = (await dependantsByName(services, inbox, key)).filter((job) => !upToDate.has(job));
  const jobs = [...new Set([...outdated.map(({ dependant }) => dependant), ...byName])];
  return jobs.filter((job) => job !== key && classifyKey(job) === 'job' && !job.startsWith(services.prefix + RECORDS));
}

async function dependantsByName(services: Services, inbox: Snapshot, key: string): Promise<string[]> {
  if (classifyKey(key) !== 'settings') return findersOf(inbox, key);
  const [folder, name] = [folderOf(key), baseName(key)];
  if (fold(name) === FOLDER_SETTINGS) return withoutNearerSettings(await services.inbox.listAll(folder), folder);
  const owner = name.slice(0, -`.${FOLDER_SETTINGS}`.length);
  const similar = await inbox.list(folder, [`${stemOf(owner)}.`]);
  return similar.filter((job) => [baseName(job), stemOf(job)].includes(owner));
}

function withoutNearerSettings(keys: readonly string[], top: string): string[] {
  const all = new Set(keys);
  const isCovered = (folder: string): boolean =>
    folder !== top && (all.has(folder + FOLDER_SETTINGS) || isCovered(folderOf(folder)));
  return keys.filter((key) => !all.has(`${key}.${FOLDER_SETTINGS}`) && !isCovered(folderOf(key)));
}
