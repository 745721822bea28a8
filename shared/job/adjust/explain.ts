import { formatAmount } from '../../report/amount.ts';
import { type Conflict, explainConflict } from '../../solver/conflict/conflict.ts';
import type { Loosening } from '../../solver/conflict/loosening.ts';
import type { Problem } from '../../solver/model/problem.ts';
import { type Fault, JobFailure } from '../../table/failure.ts';
import { cellName, Status, type Table } from '../../table/table.ts';
import type { TableModel } from './table-model.ts';

const MOST_NAMED = 12;
/** Advice to publish a negative number, or to fill an empty cell, is given only where nothing else helps. */
const LAST_RESORT = 1000;
const LOOSEN =
  'Loosen "maxChange", "fixTotals", "published", "placement", the bounds or the fixed cells, or merge small categories.';

function findConflict({ table, base }: TableModel, problem: Problem, seconds: number): Promise<Conflict | undefined> {
  const boundWeight = (cell: number, bound: Loosening['bound']): number => {
    const isZero = table.value[cell] === 0n && problem.min[cell] === problem.max[cell];
    if (table.inPrint?.has(cell)) return 1;
    return isZero || (bound === 'min' && problem.min[cell] === -Number(base[cell])) ? LAST_RESORT : 1;
  };
  return explainConflict(problem, boundWeight, seconds);
}

/** The failure for a `problem` that was proved to have no valid table. */
export async function impossible(model: TableModel, problem: Problem, seconds: number): Promise<JobFailure> {
  const conflict = await findConflict(model, problem, seconds);
  const verdict = `it is impossible to protect every sensitive cell of ${model.table.variable} within the bounds and keep the totals`;
  const fix = conflict ? LOOSEN : `${LOOSEN} A larger "timeLimit" leaves time to name the cells that conflict.`;
  return new JobFailure('impossible', [{ problem: verdict, fix }, ...describe(model, problem, conflict)]);
}

/** The failure for a `problem` that only its kept sides make impossible. The `flipped` cells change side once freed. */
export async function sidesImpossible(
  model: TableModel,
  problem: Problem,
  kept: Int8Array,
  flipped: readonly number[],
  seconds: number,
): Promise<JobFailure> {
  const conflict = await findConflict(model, problem, seconds);
  const named = conflict?.cells.filter((cell) => kept[cell] !== 0) ?? [];
  const fix = `${LOOSEN} Setting "previous" to false frees the sides, but the two releases may then average to a true value.`;
  return new JobFailure('sides-conflict', [
    ...sideFaults(model.table, kept, named.length > 0 ? named : flipped, 'no valid table lets it', fix),
    ...describe(model, problem, conflict),
  ]);
}

/** The failure for an input that was released before, on other sides than this job has to keep. */
export function recordedSidesDiffer(table: Table, kept: Int8Array, flipped: readonly number[]): JobFailure {
  const why = 'the release that these same values already have does not';
  const fix = 'One input has only one result. Set "previous" to false to publish that result here too.';
  return new JobFailure('sides-conflict', sideFaults(table, kept, flipped, why, fix));
}

/** The failure for cells that have moved one way under this key, and with today's true values the other way elsewhere. */
export function sidesDifferElsewhere(table: Table, kept: Int8Array, cells: readonly number[]): JobFailure {
  const why = 'another job has published this same true value on the other side';
  const fix = 'Put tables that share cells in one job. If the other table is unrelated, set "previous" to false.';
  return new JobFailure('sides-conflict', sideFaults(table, kept, cells, why, fix));
}

function sideFaults(table: Table, kept: Int8Array, cells: readonly number[], why: string, fix: string): Fault[] {
  return cells.map((cell) => ({
    place: cellName(table, cell),
    problem: `this sensitive cell must move the same way as in the earlier release, and ${why}`,
    fix,
    detail: `It moved ${kept[cell] > 0 ? 'up' : 'down'}.`,
  }));
}

function describe({ table, base }: TableModel, problem: Problem, conflict: Conflict | undefined): Fault[] {
  if (!conflict) return [];
  const { rows, cells, loosening, remedy } = conflict;
  const at = (cell: number, steps: number): string =>
    formatAmount((base[cell] + BigInt(steps)) * table.step, table.decimals);
  const demands = (cell: number): string => {
    const clauses = (atMost: number, atLeast: number): string[] => [
      ...(Number.isFinite(atMost) ? [`at most ${at(cell, atMost)}`] : []),
      ...(Number.isFinite(atLeast) ? [`at least ${at(cell, atLeast)}`] : []),
    ];
    const [min, max] = [problem.min[cell], problem.max[cell]];
    const safe = problem.sensitive[cell] ? clauses(problem.below[cell], problem.above[cell]).join(' or ') : '';
    const bounds = min === max ? `exactly ${at(cell, min)}` : clauses(max, min).reverse().join(' and ');
    const parts = [safe && `${safe} to be safe`, bounds && `${bounds} by its bounds`].filter(Boolean);
    return `${cellName(table, cell)} (${formatAmount(table.value[cell], table.scale)}) must be ${parts.join(', and ')}`;
  };
  const total = (row: number): string =>
    table.dimensions.length === 0 ? `relation ${row + 1}` : cellName(table, problem.rows.cell[problem.rows.start[row]]);
  const sensitiveFirst = cells.toSorted((a, b) => problem.sensitive[b] - problem.sensitive[a]);
  const conflictFault: Fault = {
    problem:
      `the protection and bounds of these cells conflict: ${list(sensitiveFirst, (cell) => cellName(table, cell))}` +
      (rows.length > 0 ? `. They are tied by these totals: ${list([...new Set(rows.map(total))], String)}` : ''),
    fix: 'Give any one of them more room.',
    detail: `${list(sensitiveFirst, demands, ';\n')}.`,
  };
  const remedies = {
    least: 'the least loosening that allows a valid table',
    enough: 'a loosening that allows a valid table',
    partial: 'the least loosening that settles this conflict',
  };
  const inConflict = new Set(cells);
  const nearestFirst = loosening.toSorted((a, b) => Number(inConflict.has(b.cell)) - Number(inConflict.has(a.cell)));
  const loosenings = nearestFirst.map(({ cell, bound, steps }): Fault => {
    const [verb, side, sign] = bound === 'min' ? (['Lower', 'lower', -1] as const) : (['Raise', 'upper', 1] as const);
    const isFixed = table.status[cell] === Status.fixed || table.status[cell] === Status.empty;
    const now = problem[bound][cell];
    const printed = table.inPrint?.get(cell);
    if (printed) {
      return {
        file: printed.file,
        place: `${printed.place}, ${cellName(table, cell)}`,
        problem: 'this figure in print leaves no valid table',
        fix: 'Check it. If it is right, leave it out of "published", and announce that it has changed.',
        detail: `It would have to be ${at(cell, now + sign * steps)}.`,
      };
    }
    return {
      place: cellName(table, cell),
      problem: `${isFixed ? 'this cell is fixed, and needs to move' : `its ${side} bound is too tight`}`,
      fix:
        `${isFixed ? 'Let it move' : 'Loosen it'}: this is ` +
        `${loosening.length > 1 ? `one of ${loosening.length} parts of ` : ''}${remedies[remedy]}.`,
      detail: `${verb} its ${side} bound by ${formatAmount(BigInt(steps) * table.step, table.decimals)}, from ${at(cell, now)} to ${at(cell, now + sign * steps)}.`,
    };
  });
  return cells.length > 0 ? [conflictFault, ...loosenings] : loosenings;
}

function list<Item>(items: readonly Item[], name: (item: Item) => string, between = '; '): string {
  const more = items.length > MOST_NAMED ? [`and ${items.length - MOST_NAMED} more`] : [];
  return [...items.slice(0, MOST_NAMED).map(name), ...more].join(between);
}
