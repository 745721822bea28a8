import { CellHistory, type CellValue } from '../memory/cell-history.ts';
import { DRAW_UNKNOWN } from '../memory/cell-rows.ts';
import type { FileColumn } from '../memory/cells-file.ts';
import { type CodeNames, listCodes } from '../memory/code-names.ts';
import { type Figures, fingerprintOf } from '../memory/figures.ts';
import { Ledger, type LedgerContent } from '../memory/ledger.ts';
import type { JobPosting, Memory, NewEntry, Publication, Release } from '../memory/publication.ts';
import { commit, jobTopic } from '../memory/publication.ts';
import { FORMAT_VERSION, memoryIncomplete, readRecord, type StoredRecord } from '../memory/records.ts';
import { RECORDS } from '../storage/keys.ts';
import type { Place } from '../storage/store.ts';
import { migrateCells, OLD_CELLS, oldCellsKey } from './old-cells.ts';
import { readReleasedCells } from './old-cells-file.ts';
import { type SideList, sensitiveIn, sidesByHash, sidesByName } from './old-sides.ts';

/** How each input's table was found, under a hash that only the old reader and the old solver could make again. */
export const OLD_RELEASES = `${RECORDS}releases/`;

interface OldLedger extends LedgerContent {
  /** Of all releases before the latest. */
  readonly earlierSides: SideList;
  /** It was written before its release was recorded, so without such a record it is of a job that never published. */
  readonly latest?: { readonly release: string; readonly sides: SideList; readonly codes?: CodeNames };
  /** In format version 2, the id of each table. A 0 stands for those of version 1. */
  readonly releases?: readonly number[];
}

type OldRelease = Release<{ readonly steps: readonly number[] }>;

export async function readOldLedger(reports: Place, key: string): Promise<StoredRecord<OldLedger> | undefined> {
  const record = await readRecord<OldLedger>(reports, key);
  return record && record.formatVersion < FORMAT_VERSION ? record : undefined;
}

/**
 * Makes one publication of a job's old ledger, its latest release record and its `cells.csv`, which is the only place where
 * format version 1 left a table's cells. `atHand` are the job's figures of today, if it is the job that is running.
 */
export async function migrateJob(memory: Memory, jobName: string, atHand?: readonly Figures[]): Promise<void> {
  const { reports, secret, log } = memory;
  const topic = jobTopic(secret, jobName);
  const isToDo = async (): Promise<boolean> => (await log.postings(topic)).length === 0;
  const ledger = (await isToDo()) ? await readOldLedger(reports, new Ledger(reports, jobName).key) : undefined;
  if (!ledger?.content.latest) return;
  const { earlierSides, latest, releases = [], published, replacing } = ledger.content;
  const isVersion1 = ledger.formatVersion === 1;
  const release = await readRecord<OldRelease>(reports, `${OLD_RELEASES}${latest.release}.json.gz`);
  if (!published && !replacing && !release) return;

  const variables = latest.sides.map(({ variable }) => variable);
  const file =
    published || replacing ? await readReleasedCells(memory, jobName, variables, isVersion1, latest.codes) : undefined;
  const historyOf = (figures: Figures): CellHistory => new CellHistory(secret, figures, jobName);
  if (!isVersion1)
    await checkCellsAreThere(
      reports,
      file?.flatMap((column) => historyOf(column).topics),
    );
  // Version 2's hashes of sides can be matched only with cells that are known, so without the file they wait for their job.
  const known = file ?? atHand;
  if (!isVersion1 && !known) return;

  const table = Number.parseInt(latest.release.slice(0, 8), 16) || 1;
  const tables = [...releases.filter((id) => id !== 0 && id !== table), table];
  const isLatestLost = !release && earlierSides.length > 0;
  const lists = { earlier: earlierSides, latest: isLatestLost ? [] : latest.sides };
  const sides = isVersion1
    ? sidesByName(lists, file)
    : sidesByHash(secret, lists, known ?? [], file, releases.includes(0));
  const draw = isVersion1 ? DRAW_UNKNOWN : 0;
  const valueIn =
    ({ changes, statuses }: FileColumn) =>
    (cell: number): CellValue | undefined =>
      statuses[cell] === 'empty'
        ? undefined
        : { change: changes[cell], sensitive: statuses[cell] === 'sensitive', draw, table };
  const sources = [
    ...sides.map(({ figures, sideOf }) => ({ figures, valueAt: (cell: number) => sideOf(cell, table) })),
    ...(file ?? []).map((column) => ({ figures: column, valueAt: valueIn(column) })),
  ];
  const rows: NonNullable<NewEntry['rows']>[number][] = [];
  for (const { figures, valueAt } of sources) {
    const history = historyOf(figures);
    await migrateCells(memory, history.topics);
    await history.read(memory);
    rows.push(...history.rowsFor(valueAt, new Set(tables)));
  }

  const whole = file && release && wholeTable(memory, file, release.content);
  const body: Publication = {
    job: jobName,
    at: published?.publishedAt ?? new Date().toISOString(),
    table,
    codes: latest.codes ?? (file && listCodes(secret, file[0], file.flatMap(sensitiveIn))),
    release: whole?.release,
    hasEarlierRules: isVersion1 || release?.formatVersion === 1,
  };
  const job: JobPosting = { tables, variables, outputs: published?.outputs ?? [] };
  await commit(memory, { body, rows, postings: { [topic]: job, ...(whole && { [whole.topic]: {} }) } }, isToDo);
}

/** The table in the form in which it can be given again, unless the file is of another table than the record. */
function wholeTable({ secret }: Memory, file: readonly FileColumn[], old: OldRelease) {
  const fits = ({ size }: FileColumn, v: number): boolean => size === old.adjustments[v].steps.length;
  if (file.length !== old.adjustments.length || !file.every(fits)) return undefined;
  const { topic, order } = fingerprintOf(secret, file);
  const adjustments = old.adjustments.map(({ steps: _, ...search }, v) => ({
    ...search,
    changes: Array.from(order, (cell) => file[v].changes[cell]),
  }));
  return { topic, release: { ...old, adjustments } };
}

/** Format version 2 recorded the cells of each release: under some of its `topics`, where those are known. */
async function checkCellsAreThere(reports: Place, topics: readonly string[] | undefined): Promise<void> {
  for (const topic of topics ?? []) if (await reports.get(oldCellsKey(topic))) return;
  if (topics || (await reports.listAll?.(OLD_CELLS))?.length === 0)
    throw memoryIncomplete(OLD_CELLS, 'the records of the cells that an earlier version published are missing');
}
