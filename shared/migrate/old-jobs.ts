import { CellHistory } from '../memory/cell-history.ts';
import { DRAW_UNKNOWN, type TopicRows } from '../memory/cell-rows.ts';
import type { FileColumn } from '../memory/cells-file.ts';
import { type CodeNames, listCodes } from '../memory/code-names.ts';
import { type Figures, fingerprintOf } from '../memory/figures.ts';
import { Ledger, type LedgerContent } from '../memory/ledger.ts';
import type { JobPosting, Memory, Publication, SolvedTable } from '../memory/publication.ts';
import { commit, jobTopic } from '../memory/publication.ts';
import { FORMAT_VERSION, memoryIncomplete, readRecord, type StoredRecord } from '../memory/records.ts';
import { RECORDS } from '../storage/keys.ts';
import type { Place } from '../storage/store.ts';
import { Status, sensitiveCellsOf } from '../table/table.ts';
import { migrateCells, OLD_CELLS, oldCellsKey } from './old-cells.ts';
import { readReleasedCells } from './old-cells-file.ts';
import { type OldValues, type SideList, sidesByColumn, sidesByHash, sidesByName } from './old-sides.ts';

/** The old records of each input's table and search. Their keys are hashes that today's code cannot compute. */
export const OLD_RELEASES = `${RECORDS}releases/`;

interface OldLedger extends LedgerContent {
  /** The sides of all releases before the latest. */
  readonly earlierSides: SideList;
  /** This was written before the release's own record. If that record is absent, the table was never published. */
  readonly latest?: { readonly release: string; readonly sides: SideList; readonly codes?: CodeNames };
  /** In format version 2, the id of each table. A 0 stands for those of version 1. */
  readonly releases?: readonly number[];
}

type OldSolvedTable = SolvedTable<{ readonly steps: readonly number[] }>;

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
  const release = await readRecord<OldSolvedTable>(reports, `${OLD_RELEASES}${latest.release}.json.gz`);
  if (!published && !replacing && !release) return;

  const variables = latest.sides.map(({ variable }) => variable);
  const file =
    published || replacing ? await readReleasedCells(memory, jobName, variables, isVersion1, latest.codes) : undefined;
  if (!isVersion1) await checkCellsAreThere(memory, jobName, file);
  // Version 2 stored sides under hashes of the cells. With no file to name the cells, they are migrated when their job runs.
  const known = (file ?? atHand)?.at(0);
  if (!isVersion1 && !known) return;

  const table = Number.parseInt(latest.release.slice(0, 8), 16) || 1;
  const tables = [...releases.filter((id) => id !== 0 && id !== table), table];
  const latestSides = release || earlierSides.length === 0 ? latest.sides : [];
  const isAllInFile = !isVersion1 && file && earlierSides.length === 0;
  const sides = (isAllInFile ? [] : sidesByColumn(earlierSides, latestSides, file)).map((column) =>
    known && !isVersion1 ? sidesByHash(secret, column, known, releases.includes(0)) : sidesByName(column),
  );
  const rows: TopicRows[] = [];
  for (const { figures, valueAt } of [...sides, ...(file ?? []).map((column) => valuesIn(column, isVersion1))]) {
    const history = new CellHistory(secret, figures, jobName);
    await migrateCells(memory, history.topics);
    await history.read(memory);
    rows.push(...history.rowsFor((cell) => valueAt(cell, table), new Set(tables)));
  }

  const whole = file && release && wholeTable(memory, file, release.content);
  const body: Publication = {
    job: jobName,
    at: published?.publishedAt ?? new Date().toISOString(),
    table,
    codes: latest.codes ?? (file && listCodes(secret, file[0], file.flatMap(sensitiveCellsOf))),
    release: whole?.release,
    hasEarlierRules: isVersion1 || release?.formatVersion === 1,
  };
  const job: JobPosting = { tables, variables, outputs: published?.outputs ?? [] };
  await commit(memory, { body, rows, postings: { [topic]: job, ...(whole && { [whole.topic]: {} }) } }, isToDo);
}

/** The table in the form that the log keeps for reuse, or undefined if `cells.csv` and the record differ in size. */
function wholeTable({ secret }: Memory, file: readonly FileColumn[], old: OldSolvedTable) {
  const fits = ({ size }: FileColumn, v: number): boolean => size === old.adjustments[v].steps.length;
  if (file.length !== old.adjustments.length || !file.every(fits)) return undefined;
  const { topic, order } = fingerprintOf(secret, file);
  const adjustments = old.adjustments.map(({ steps: _, ...search }, v) => ({
    ...search,
    changes: Array.from(order, (cell) => file[v].changes[cell]),
  }));
  return { topic, release: { ...old, adjustments } };
}

function valuesIn(column: FileColumn, isVersion1: boolean): OldValues {
  const { changes, status } = column;
  const draw = isVersion1 ? DRAW_UNKNOWN : 0;
  const valueAt: OldValues['valueAt'] = (cell, table) => {
    if (status[cell] === Status.empty) return undefined;
    return { change: changes[cell], sensitive: status[cell] === Status.sensitive, draw, table };
  };
  return { figures: column, valueAt };
}

/** Format version 2 recorded the cells of every release, so some record of them must exist. */
async function checkCellsAreThere({ reports, secret }: Memory, jobName: string, file?: FileColumn[]): Promise<void> {
  const topics = file?.flatMap((column) => new CellHistory(secret, column, jobName).topics);
  for (const topic of topics ?? []) if (await reports.get(oldCellsKey(topic))) return;
  if (topics || (await reports.listAll?.(OLD_CELLS))?.length === 0)
    throw memoryIncomplete(OLD_CELLS, 'the records of the cells that an earlier version published are missing');
}
