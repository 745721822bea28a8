import { type CellValue, type EarlierValue, repeats } from '../../memory/cell-history.ts';
import { listCodes } from '../../memory/code-names.ts';
import { MEMBERS_TOPIC, type MembersPosting, postMembers } from '../../memory/members.ts';
import { commit, type FiguresPosting, type JobPosting, jobTopic, type Publication } from '../../memory/publication.ts';
import { toFloat } from '../../table/decimal.ts';
import { Status, sensitiveCellsOf } from '../../table/table.ts';
import { sidesTaken } from '../adjust/sides.ts';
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

function sidesOf({ leaderSides }: Past, { columns, release }: Choice, v: number): Map<number, number> {
  return sidesTaken(columns[v].model, release.adjustments[v].steps, leaderSides[v]).sides;
}

/** Writes the blocks that say which cells each record is in, and which side each contributor took. Returns their postings. */
async function postContributors(past: Past, choice: Choice): Promise<[string, { block: string }][]> {
  const { memory, related, contributors } = past;
  const { records } = choice.prepared.input.variables[0];
  if (!related || !records || related.tables.has(choice.id)) return [];
  const columns = choice.columns.map(({ model: { table }, changes, published }, v) => ({
    tags: related.records.tags[v],
    published: Float64Array.from(published, (units) => toFloat(units, table.decimals)),
    changes,
    sensitive: table.status.map((status) => Number(status === Status.sensitive)),
  }));
  const members = { keys: related.records.keys, entryOf: records.entryOf, tables: records.tables, columns };
  const postings: [string, { block: string }][] = [
    [MEMBERS_TOPIC, await postMembers(memory, choice.id, related.records.variables, members)],
  ];
  for (const [v, sides] of contributors.entries()) {
    const posting = await sides.post(sidesOf(past, choice, v));
    if (posting) postings.push([sides.topic, posting]);
  }
  return postings;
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
  const { memory, jobName, fingerprint, histories, related, contributors } = past;
  if (memory.log.length === logLength) return true;
  for (const topic of [jobTopic(memory.secret, jobName), fingerprint.topic]) {
    if ((await memory.log.postings(topic)).some(({ number }) => number > logLength)) return false;
  }
  if (related) {
    const postings = await memory.log.postings<MembersPosting>(MEMBERS_TOPIC);
    if (postings.some((posting) => posting.number > logLength && related.records.mayMatch(posting))) return false;
  }
  for (const [v, sides] of contributors.entries()) {
    await sides.read();
    const own = sidesOf(past, choice, v);
    if ([...sides.of([...own.keys()])].some(([leader, side]) => side !== own.get(leader))) return false;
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
  const { id, isReused, columns } = choice;
  const tables = columns.map(({ model }) => model.table);
  const rows = histories.flatMap((history, v) => history.rowsFor(valuesOf(choice, v), new Set([...ownTables, id])));
  const ofContributors = await postContributors(past, choice);
  if (own.at(-1)?.tables.at(-1) === id && ofContributors.length === 0 && rows.every(([, { tag }]) => tag.length === 0))
    return true;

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
  const postings: Record<string, object> = {
    [jobTopic(memory.secret, jobName)]: job,
    ...Object.fromEntries(ofContributors),
  };
  if (!isReused) postings[fingerprint.topic] = { terms: termsOf(past) } satisfies FiguresPosting;
  const isEntered = await commit(memory, { body, rows, postings }, () => fitsLaterEntries(past, choice, logLength));
  for (const [, { block }] of isEntered ? [] : ofContributors) await memory.reports.remove(block);
  return isEntered;
}
