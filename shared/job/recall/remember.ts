import { type CellValue, type EarlierValue, repeats } from '../../memory/cell-history.ts';
import { listCodes } from '../../memory/code-names.ts';
import { commit, type FiguresPosting, type JobPosting, jobTopic, type Publication } from '../../memory/publication.ts';
import { Status, sensitiveCellsOf } from '../../table/table.ts';
import type { Choice } from '../choose.ts';
import type { Proposal } from '../propose.ts';
import type { Past } from './past.ts';
import { termsOf } from './same-table.ts';

/** How the chosen table publishes each cell of one value column. */
function valuesOf({ id, columns }: Choice, v: number): (cell: number) => CellValue | undefined {
  const { model, changes, draws } = columns[v];
  const { status } = model.table;
  return (cell) =>
    status[cell] === Status.empty
      ? undefined
      : { change: changes[cell], sensitive: status[cell] === Status.sensitive, draw: draws[cell], table: id };
}

/** Two tests of a conflict between a cell's value in this table and one that another job has logged since it was made. */
export const CLASHES = {
  /** The other gives the same true value another published value, or moves the sensitive cell the other way. */
  disagrees: (own: CellValue, other: EarlierValue): boolean =>
    other.sameValue ? !repeats(own, other) : own.sensitive && other.sensitive && own.change * other.change < 0,
  /** The other would have constrained this one, whether or not they agree. */
  overlaps: (own: CellValue, other: EarlierValue): boolean => other.sameValue || (own.sensitive && other.sensitive),
};

/**
 * Whether a table that was made when the log had `logLength` entries can still be published. It cannot if a later entry is
 * of the same job or the same figures, or `clashes` with it in some cell.
 */
export async function fitsLaterEntries(
  past: Past,
  choice: Choice,
  logLength: number,
  clashes = CLASHES.disagrees,
): Promise<boolean> {
  const { memory, jobName, fingerprint, histories } = past;
  if (memory.log.length === logLength) return true;
  for (const topic of [jobTopic(memory.secret, jobName), fingerprint.topic]) {
    if ((await memory.log.postings(topic)).some(({ number }) => number > logLength)) return false;
  }
  for (const [v, history] of histories.entries()) {
    await history.read(memory);
    const valueAt = valuesOf(choice, v);
    for (let cell = 0; cell < fingerprint.order.length; cell++) {
      const own = valueAt(cell);
      if (!own) continue;
      const others = own.sensitive ? [...history.of(cell), ...history.inAnyPeriod(cell)] : history.of(cell);
      if (others.some((other) => other.number > logLength && clashes(own, other))) return false;
    }
  }
  return true;
}

/** The table as the log stores it: with changes in place of steps, and its cells in `order`. */
function wholeTable({ release, columns }: Choice, order: Int32Array): Publication['release'] {
  const adjustments = release.adjustments.map(({ steps: _, ...search }, v) => ({
    ...search,
    changes: Array.from(order, (cell) => columns[v].changes[cell]),
  }));
  return { ...release, adjustments };
}

/**
 * Enters a table in the log, after which it binds every later job. Resolves to false, having entered nothing, if another job
 * has meanwhile entered a table that this one does not agree with.
 */
export async function remember({ past, choice, cleared }: Proposal): Promise<boolean> {
  const { memory, jobName, fingerprint, histories, own, ownTables, logLength } = past;
  const { id, isReused, prepared, columns } = choice;
  const tables = columns.map(({ model }) => model.table);
  const rows = histories.flatMap((history, v) => history.rowsFor(valuesOf(choice, v), new Set([...ownTables, id])));
  if (own.at(-1)?.tables.at(-1) === id && rows.every(([, { tag }]) => tag.length === 0)) return true;

  const body: Publication = {
    job: jobName,
    at: new Date().toISOString(),
    table: id,
    codes: listCodes(memory.secret, tables[0], tables.flatMap(sensitiveCellsOf)),
    release: isReused ? undefined : wholeTable(choice, fingerprint.order),
  };
  const job: JobPosting = {
    tables: [id],
    variables: tables.map(({ variable }) => variable.toLowerCase()),
    outputs: cleared.files.map(({ key }) => key),
  };
  const postings: Record<string, JobPosting | FiguresPosting> = { [jobTopic(memory.secret, jobName)]: job };
  if (!isReused) postings[fingerprint.topic] = { terms: termsOf(past, prepared) };
  return commit(memory, { body, rows, postings }, () => fitsLaterEntries(past, choice, logLength));
}
