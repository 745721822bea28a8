import { readReport } from '../../shared/job/save-report.ts';
import { isNamedByAny, mayBeSideFile, settingsInForce } from '../../shared/job/side-files.ts';
import { readRecord } from '../../shared/migrate/stack-records.ts';
import { classifyKey, folderOf, reportKey } from '../../shared/storage/keys.ts';
import type { Place } from '../../shared/storage/store.ts';
import type { Services } from '../services.ts';
import { dependenciesOn } from './dependency-index.ts';
import { Snapshot } from './snapshot.ts';

// A hierarchy or a file of levels can be a CSV, like a table. It is a side file, and no job, if another job reads it.

const MOST_NEIGHBOURS = 20;

/** Whether settings (in force, or in the dependency index) name the file, or a job still in the inbox has read it. */
export async function isSideFile(services: Services, inbox: Snapshot): Promise<boolean> {
  const { key } = inbox.source;
  const inForce = mayBeSideFile(key) ? await settingsInForce(inbox.source) : undefined;
  if (inForce !== undefined && (await isNamedByAny([inForce], inbox.source))) return true;
  for (const { dependant } of await dependenciesOn(services, key)) {
    if (classifyKey(dependant) === 'settings') {
      if (await isNamedBy(services, [dependant], key)) return true;
    } else {
      const inputs = (await readRecord(services.reports, dependant))?.record.inputs;
      if (inputs?.some((input) => input.key === key) && (await services.inbox.head(dependant))) return true;
    }
  }
  return false;
}

/** Whether recent settings in its folder name the file. They may have come with it, and not been handled yet. */
export async function isNamedByNeighbour(services: Services, key: string): Promise<boolean> {
  if (!mayBeSideFile(key)) return false;
  const { files } = await services.inbox.page(folderOf(key));
  const newestFirst = files.toSorted((first, second) => +second.modified - +first.modified).map((file) => file.key);
  const settings = newestFirst.filter((each) => classifyKey(each) === 'settings');
  return isNamedBy(services, settings.slice(0, MOST_NEIGHBOURS), key);
}

/** Settings that cannot be fetched count as not naming the file, so that they cannot make its job fail. */
function isNamedBy(services: Services, settingsKeys: readonly string[], key: string): Promise<boolean> {
  const inbox = services.inbox.with({ unreachableIsAbsent: true });
  return isNamedByAny(settingsKeys, new Snapshot({ ...services, inbox }, key).source).catch(() => false);
}

/** Removes the report of a side file or of mended settings, unless the report describes a table or an earlier release. */
export async function withdrawReport(reports: Place, key: string): Promise<void> {
  const report = await readReport(reports, key);
  if (!report || 'verdict' in report || (report.status === 'failed' && report.earlierRelease)) return;
  await reports.remove(reportKey(key).replace(/json$/, 'html'));
  await reports.remove(reportKey(key));
}
