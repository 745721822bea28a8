import type { Figures } from '../memory/figures.ts';
import { LEDGERS, Ledger } from '../memory/ledger.ts';
import { commit, type Memory } from '../memory/publication.ts';
import { memoryIncomplete } from '../memory/records.ts';
import { digest } from '../storage/keys.ts';
import type { Place } from '../storage/store.ts';
import { migrateCells, OLD_CELLS } from './old-cells.ts';
import { migrateJob, OLD_RELEASES, readOldLedger } from './old-jobs.ts';

// Format versions 1 and 2 had no log. Each of their records is turned into an entry of the log once, and is never changed.
// A topic that has a posting has been migrated, so a migration that is cut short goes on where it stopped.

/** This topic gets a posting once every old record that could be listed has been migrated. */
const ALL_MIGRATED = `notes/${digest('migrated')}`;

/** Whether a place that has no log holds any record of releases. */
export async function holdsRecords(reports: Place, jobName: string): Promise<boolean> {
  for (const folder of [LEDGERS, OLD_CELLS, OLD_RELEASES]) if ((await reports.listAll?.(folder))?.length) return true;
  return (await reports.get(new Ledger(reports, jobName).key)) !== undefined;
}

/** Migrates the releases of the running job. The first call after an upgrade also migrates those of every other job. */
export async function migrateJobs(memory: Memory, jobName: string, figures: readonly Figures[]): Promise<void> {
  const { reports, secret, log } = memory;
  if (!secret.isUpgraded) return;
  await migrateJob(memory, jobName, figures);
  const isToDo = async (): Promise<boolean> => (await log.postings(ALL_MIGRATED)).length === 0;
  if (!reports.listAll || !(await isToDo())) return;

  const records = async (folder: string): Promise<string[]> =>
    ((await reports.listAll?.(folder)) ?? []).filter((key) => key.endsWith('.json.gz')).sort();
  const topics = (await records(OLD_CELLS)).map((key) => `cells/${key.slice(OLD_CELLS.length, -'.json.gz'.length)}`);
  await migrateCells(memory, topics);
  const ledgers = await records(LEDGERS);
  if (ledgers.length === 0 && (await records(OLD_RELEASES)).length > 0)
    throw memoryIncomplete(LEDGERS, 'the records of the jobs that an earlier version published are missing');
  for (const key of ledgers) {
    const name = await jobNameOf(reports, key);
    if (name !== undefined) await migrateJob(memory, name);
  }
  await commit(memory, { postings: { [ALL_MIGRATED]: {} } }, isToDo);
}

/** Recovers a job's name from the digest in its ledger's key, by trying each prefix of the key of one of its files. */
async function jobNameOf(reports: Place, ledgerKey: string): Promise<string | undefined> {
  const { published, replacing } = (await readOldLedger(reports, ledgerKey))?.content ?? {};
  const file = published?.outputs.at(0) ?? replacing?.at(0)?.key ?? '';
  const starts = Array.from({ length: file.length }, (_, at) => file.slice(0, at + 1));
  return starts.find((name) => new Ledger(reports, name).key === ledgerKey);
}
