import type { EarlierValue } from '../../memory/cell-history.ts';
import { possiblyRenamed } from '../../memory/code-names.ts';
import type { Publication } from '../../memory/publication.ts';
import type { Finding } from '../../report/verdict.ts';
import { toFloat } from '../../table/decimal.ts';
import { Status, sensitiveCellsOf } from '../../table/table.ts';
import type { TableModel } from '../adjust/table-model.ts';
import type { Choice } from '../choose.ts';
import { stepsOf } from './constraints.ts';
import type { Past } from './past.ts';

/** A published value is remembered to about seven digits. */
const SINGLE_PRECISION = 1e-7;

const UNMATCHED = {
  message: (cells: string): string =>
    `An earlier version of the product published ${cells} in a table whose figures cannot be matched with these. If they are the same, this is a second table of them, and the two together can reveal true values.`,
  fix: 'If the figures are the same, publish the earlier table and not this one. If they are new, nothing need be done, and giving the job a new name ends this concern.',
};

/** The concern, if any, for a cell whose true value is unchanged. `same` lists how it was published with that value. */
function ofSameValue(
  plain: TableModel,
  cell: number,
  steps: number,
  same: readonly EarlierValue[],
): 'second-value' | 'already-published' | undefined {
  const isSensitive = plain.table.status[cell] === Status.sensitive;
  const wasSensitive = same.some(({ sensitive }) => sensitive);
  const repeated = same.filter(({ change }) => stepsOf(plain, cell, change) === steps);
  // A cell that keeps its value and its status tells nothing new.
  if (repeated.some(({ sensitive }) => sensitive === isSensitive)) return undefined;
  if (!isSensitive) return wasSensitive ? 'already-published' : undefined;
  if (repeated.length > 0) return undefined;
  return wasSensitive ? 'second-value' : 'already-published';
}

/** Whether a revised cell has turned sensitive or safe, and its safe value is within the level of its sensitive one. */
function isGivenAway({ table }: TableModel, cell: number, change: number, before: EarlierValue): boolean {
  if (before.sensitive === (table.status[cell] === Status.sensitive)) return false;
  const truth = toFloat(table.value[cell], table.scale);
  const noise = SINGLE_PRECISION * Math.abs(before.published);
  if (before.sensitive) {
    const earlierTruth = before.published - before.change;
    return Math.abs(truth + change - earlierTruth) + noise < Math.abs(before.change);
  }
  const [lpl, upl] = [table.lpl[cell], table.upl[cell]];
  const level = toFloat(before.published < truth ? lpl || upl : upl || lpl, table.scale);
  return Math.abs(before.published - truth) + noise < level;
}

/** The cells of each concern in one value column, and whether it revises any figure that this job has published. */
function compareColumn({ ownTables, histories }: Past, { id, prepared, release, columns }: Choice, v: number) {
  const plain = prepared.plain[v];
  const found = { 'second-value': [] as number[], 'already-published': [] as number[], unmatched: [] as number[] };
  let isRevision = false;
  for (let cell = 0; cell < plain.table.size; cell++) {
    const all = histories[v].of(cell).filter(({ table }) => table !== id);
    if (all.length === 0) continue;
    // If another job published this cell with a different or unknown true value, its table may well be unrelated. So only
    // this job's own earlier values count as revised, and another job's unmatched value counts only while it is the latest.
    const isUnmatched = ({ isUnmatched, table, number }: EarlierValue): boolean =>
      Boolean(isUnmatched) && (ownTables.has(table) || number === all[0].number);
    if (plain.table.status[cell] === Status.sensitive && all.some(isUnmatched)) found.unmatched.push(cell);

    const same = all.filter(({ sameValue }) => sameValue);
    const code = same.length > 0 && ofSameValue(plain, cell, release.adjustments[v].steps[cell], same);
    if (code) found[code].push(cell);
    const revised =
      same.length === 0 && all.find(({ table, published }) => ownTables.has(table) && !Number.isNaN(published));
    if (revised && isGivenAway(plain, cell, columns[v].changes[cell], revised)) found['already-published'].push(cell);
    isRevision ||= Boolean(revised);
  }
  return { ...found, isRevision };
}

/** Compares a table with what other tables have published. A table that is given again is not compared with itself. */
export async function compareWithPast(past: Past, choice: Choice): Promise<Finding[]> {
  const { memory, own } = past;
  const { id, isReused, prepared, columns } = choice;
  const latest = own.findLast(({ tables }) => tables.at(-1) !== id);
  const before = latest && (await memory.log.entry<Publication>(latest.number)).body;
  const earlierCodes = prepared.input.settings.previous ? undefined : before?.codes;
  const compared = columns.map((_, v) => compareColumn(past, choice, v));
  // If the job's last table was migrated and no figure revises it, this may be the same input, parsed differently then.
  const isReadOtherwise = before?.hasEarlierRules && !compared.some(({ isRevision }) => isRevision);
  return compared.flatMap((found, variable): Finding[] => {
    const { table } = prepared.plain[variable];
    const sensitive = sensitiveCellsOf(table);
    const renamed = earlierCodes ? possiblyRenamed(memory.secret, table, sensitive, earlierCodes) : [];
    const unmatched = isReadOtherwise ? sensitive : found.unmatched;
    return [
      { code: 'second-value', variable, cells: found['second-value'] },
      { code: 'already-published', variable, cells: found['already-published'] },
      { code: 'sides-lost', variable, cells: renamed },
      isReused
        ? { code: 'earlier-release', variable, cells: columns[variable].shortfalls ?? [] }
        : { code: 'earlier-release', variable, cells: unmatched, ...UNMATCHED },
    ];
  });
}
