import type { EarlierValue } from '../../memory/cell-history.ts';
import { DRAW_UNKNOWN } from '../../memory/cell-rows.ts';
import { smaller, toFloat } from '../../table/decimal.ts';
import { partsOf } from '../../table/frame.ts';
import { Status, type Table, termsOfSum } from '../../table/table.ts';
import type { Constraints } from '../adjust/column-task.ts';
import { sidesDifferElsewhere } from '../adjust/explain.ts';
import { isProtected, type TableModel } from '../adjust/table-model.ts';
import type { History } from './history.ts';

/** The constraints on a value column, and for each of its cells which draw of the margin it gets. */
export interface Recalled extends Omit<Constraints, 'leaderSides'> {
  readonly draws: Uint8Array;
}

/** Tolerances for a change: relative for floating-point error, and absolute for true values rounded to six decimals. */
const NOISE = { relative: 1e-12, absolute: 1e-6 };

/** The steps that would make this change, or NaN if it would take the cell off today's grid. */
export function stepsOf({ table, problem }: TableModel, cell: number, change: number): number {
  const unit = Number(table.step) / 10 ** table.decimals;
  const steps = change / unit + problem.origin[cell];
  const isOnGrid = Math.abs(steps - Math.round(steps)) <= NOISE.relative * Math.abs(steps) + NOISE.absolute / unit;
  return isOnGrid ? Math.round(steps) + 0 : Number.NaN;
}

/**
 * Turns what was published of a column's cells into constraints on its next table:
 * 1. A sensitive cell with the same true value repeats its published value, if that meets its level before any margin.
 * 2. If it does not, the cell keeps its side and gets a new draw of the margin.
 * 3. A revised cell keeps the side that it had under this job's name, and prefers one that it had under another. If this is
 *    a revision of the job's table, it keeps its very move while that meets its level, and otherwise gets a new draw.
 * 4. A safe cell with the same true value repeats its published value.
 *
 * `plain` is the column with no margin, and `ownSides` are the sides under this job's name. Without a `history`, the
 * table is free of all other releases.
 */
export function constraintsOf(
  plain: TableModel,
  ownSides: Int8Array,
  history?: History,
  ownTables: ReadonlySet<number> = new Set(),
): Recalled {
  const { size, status } = plain.table;
  const recalled: Recalled = {
    keptSides: ownSides.slice(),
    preferredSides: new Int8Array(size),
    sensitiveSteps: new Float64Array(size).fill(Number.NaN),
    safeSteps: new Float64Array(size).fill(Number.NaN),
    draws: new Uint8Array(size),
  };
  if (!history) return recalled;
  for (let cell = 0; cell < size; cell++) {
    if (status[cell] === Status.safe) constrainSafe(plain, cell, history, recalled);
    if (status[cell] === Status.sensitive) constrainSensitive(plain, cell, history, recalled);
  }
  keepMoves(plain, history, ownTables, recalled);
  const onBothSides = [...ownSides.keys()].filter((cell) => ownSides[cell] * recalled.keptSides[cell] < 0);
  if (onBothSides.length > 0) throw sidesDifferElsewhere(plain.table, ownSides, onBothSides);
  spreadToEqualCells(plain, recalled.sensitiveSteps);
  return recalled;
}

function constrainSafe(plain: TableModel, cell: number, history: History, recalled: Recalled): void {
  const same = history.repeatable(cell);
  const earlier = same.find(({ sensitive }) => sensitive) ?? same.at(0);
  const steps = earlier ? stepsOf(plain, cell, earlier.change) : Number.NaN;
  if (steps >= plain.problem.min[cell] && steps <= plain.problem.max[cell])
    recalled[earlier?.sensitive ? 'sensitiveSteps' : 'safeSteps'][cell] = steps;
}

function constrainSensitive(plain: TableModel, cell: number, history: History, recalled: Recalled): void {
  const { keptSides, preferredSides, sensitiveSteps, draws } = recalled;
  const all = [...history.of(cell), ...history.inAnyPeriod(cell)];
  const same = history.repeatable(cell);
  const repeated = (same.length > 0 ? same : all).find(
    ({ sameValue, change }) =>
      sameValue && change * keptSides[cell] >= 0 && isProtected(plain, cell, stepsOf(plain, cell, change)),
  );
  const unrepeatable = same.find(({ sensitive }) => sensitive);
  if (repeated) {
    keptSides[cell] = Math.sign(repeated.change);
    sensitiveSteps[cell] = stepsOf(plain, cell, repeated.change);
    draws[cell] = lastDraw(all.filter(({ sameValue, change }) => sameValue && change === repeated.change));
  } else if (unrepeatable) {
    keptSides[cell] = Math.sign(unrepeatable.change);
    draws[cell] = lastDraw(same) + Number(!metSymmetricLevel(plain.table, cell, unrepeatable));
  } else {
    if (keptSides[cell] === 0) preferredSides[cell] = Math.sign(all.find(({ sensitive }) => sensitive)?.change ?? 0);
    draws[cell] = lastDraw(all);
  }
}

/**
 * If a cell's move grew with its value, a firm that revises its own figure could work out the share of the margin, and
 * then its rival's figure. So a revision keeps each move as an amount. A table in which most figures are new is no revision.
 */
function keepMoves(plain: TableModel, history: History, ownTables: ReadonlySet<number>, recalled: Recalled): void {
  const { status, inner, unpublished } = plain.table;
  if (ownTables.size === 0) return;
  const revised = new Map<number, EarlierValue>();
  let balance = 0;
  for (let cell = 0; cell < status.length; cell++) {
    const all = history.of(cell);
    const own = all.find(({ table, published }) => ownTables.has(table) && !Number.isNaN(published));
    if (own && inner[cell]) balance += own.sameValue ? 1 : -1;
    if (own && !all.some(({ sameValue }) => sameValue)) revised.set(cell, own);
  }
  // A contributor who joins or leaves a cell would be given away exactly, unless the move changes.
  const mustChange = new Set(unpublished.filter(({ offset }) => offset !== undefined).flatMap(termsOfSum));
  for (const [cell, { change, sensitive }] of balance >= 0 ? revised : []) {
    const steps =
      Math.round((change * 10 ** plain.table.decimals) / Number(plain.table.step) + plain.problem.origin[cell]) + 0;
    const isAllowed = steps >= plain.problem.min[cell] && steps <= plain.problem.max[cell] && !mustChange.has(cell);
    if (status[cell] === Status.safe && !sensitive && isAllowed) recalled.safeSteps[cell] = steps;
    if (status[cell] !== Status.sensitive || !sensitive || change * recalled.keptSides[cell] <= 0) continue;
    if (isAllowed && isProtected(plain, cell, steps)) recalled.sensitiveSteps[cell] = steps;
    else recalled.draws[cell]++;
  }
}

function lastDraw(values: readonly EarlierValue[]): number {
  return values.reduce((last, { draw }) => Math.max(last, draw), 0);
}

/**
 * A value from a `cells.csv` that meets the smaller of a cell's two levels is taken to have been made with symmetric levels.
 * Today's level on that side differs by an amount that a reader does not know, so the cell needs no new draw of the margin.
 */
function metSymmetricLevel({ lpl, upl, scale }: Table, cell: number, { change, draw }: EarlierValue): boolean {
  return draw === DRAW_UNKNOWN && Math.abs(change) >= toFloat(smaller(lpl[cell], upl[cell]), scale);
}

/** The draws that the sensitive cells had when they were given these steps. */
export function drawsOf(plain: TableModel, steps: Float64Array, history: History): Uint8Array {
  return plain.table.status.map((status, cell) => {
    const same = status === Status.sensitive ? history.repeatable(cell) : [];
    return lastDraw(same.filter(({ change }) => stepsOf(plain, cell, change) === steps[cell]));
  });
}

/**
 * A total with only one part that is not zero equals that part. If one of the two repeats an earlier value, so must the
 * other, or a margin of its own would rule that value out.
 */
function spreadToEqualCells(plain: TableModel, values: Float64Array): void {
  const { relations, status, value } = plain.table;
  if (values.every(Number.isNaN)) return;
  const pairs: number[][] = [];
  for (let relation = 0; relation < relations.rhs.length; relation++) {
    const total = relations.cell[relations.start[relation]];
    const parts = status[total] === Status.sensitive ? partsOf(relations, relation).filter((part) => value[part]) : [];
    if (parts.length === 1 && value[parts[0]] === value[total]) pairs.push([total, parts[0]], [parts[0], total]);
  }
  for (let hasSpread = true; hasSpread; ) {
    hasSpread = false;
    for (const [cell, other] of pairs) {
      if (!Number.isNaN(values[cell]) || status[cell] !== Status.sensitive || !isProtected(plain, cell, values[other]))
        continue;
      values[cell] = values[other];
      hasSpread = true;
    }
  }
}
