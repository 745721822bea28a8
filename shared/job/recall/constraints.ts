import type { Publication } from '../../memory/cell-memory.ts';
import { UNTAGGED } from '../../memory/release-identity.ts';
import { smaller, toFloat } from '../../table/decimal.ts';
import { partsOf } from '../../table/frame.ts';
import type { Table } from '../../table/table.ts';
import { Status } from '../../table/table.ts';
import type { Constraints } from '../adjust/column-task.ts';
import { sidesDifferElsewhere } from '../adjust/explain.ts';
import type { TableModel } from '../adjust/table-model.ts';
import { isProtected } from '../adjust/table-model.ts';
import type { History } from './history.ts';

/** The constraints on a value column, and for each of its cells which draw of the margin it gets. */
export interface Recalled extends Constraints {
  readonly draws: Uint8Array;
}

/** A float's error in a change, as a share of it, and what rounding a true value to six decimals can hide. */
const NOISE = { relative: 1e-12, absolute: 1e-6 };

/** The steps that would make the same change again, or NaN if that would leave today's grid. */
export function stepsOf({ table, problem }: TableModel, cell: number, { change }: Publication): number {
  const unit = Number(table.step) / 10 ** table.decimals;
  const steps = change / unit + problem.origin[cell];
  const isOnGrid = Math.abs(steps - Math.round(steps)) <= NOISE.relative * Math.abs(steps) + NOISE.absolute / unit;
  return isOnGrid ? Math.round(steps) + 0 : Number.NaN;
}

/**
 * Turns what was published of a column's cells into constraints on its next table:
 * 1. A sensitive cell with the same true value repeats its published value, if that meets its level before any margin.
 * 2. If it does not, the cell keeps its side and gets a new draw of the margin.
 * 3. A revised cell keeps the side that it had under this job's name, and prefers one that it had under another.
 * 4. A safe cell with the same true value repeats its published value.
 *
 * `plain` is the column with no margin, and `ownSides` are the sides under this job's name. Without a `history`, the
 * table is free of all other releases.
 */
export function constraintsOf(plain: TableModel, ownSides: Int8Array, history?: History): Recalled {
  const { size, status } = plain.table;
  const recalled: Recalled = {
    keptSides: ownSides.slice(),
    preferredSides: new Int8Array(size),
    sensitiveValues: new Float64Array(size).fill(Number.NaN),
    safeValues: new Float64Array(size).fill(Number.NaN),
    draws: new Uint8Array(size),
  };
  if (!history) return recalled;
  for (let cell = 0; cell < size; cell++) {
    if (status[cell] === Status.safe) constrainSafe(plain, cell, history, recalled);
    if (status[cell] === Status.sensitive) constrainSensitive(plain, cell, history, recalled);
  }
  const onBothSides = [...ownSides.keys()].filter((cell) => ownSides[cell] * recalled.keptSides[cell] < 0);
  if (onBothSides.length > 0) throw sidesDifferElsewhere(plain.table, ownSides, onBothSides);
  spreadToEqualCells(plain, recalled.sensitiveValues);
  return recalled;
}

function constrainSafe(plain: TableModel, cell: number, history: History, recalled: Recalled): void {
  const same = history.of(cell).filter(({ sameValue }) => sameValue);
  const earlier = same.find(({ sensitive }) => sensitive) ?? same.at(0);
  const steps = earlier ? stepsOf(plain, cell, earlier) : Number.NaN;
  if (steps >= plain.problem.min[cell] && steps <= plain.problem.max[cell])
    recalled[earlier?.sensitive ? 'sensitiveValues' : 'safeValues'][cell] = steps;
}

function constrainSensitive(plain: TableModel, cell: number, history: History, recalled: Recalled): void {
  const { keptSides, preferredSides, sensitiveValues, draws } = recalled;
  const inThisPeriod = history.of(cell);
  const all = inThisPeriod.concat(history.inAnyPeriod(cell));
  const same = inThisPeriod.filter(({ sameValue }) => sameValue);
  const repeatable = (same.length > 0 ? same : all).find(
    (one) => one.sameValue && one.change * keptSides[cell] >= 0 && isProtected(plain, cell, stepsOf(plain, cell, one)),
  );
  const earlier = repeatable ?? same.find(({ sensitive }) => sensitive);
  if (!earlier) {
    const latest = all.find(({ sensitive }) => sensitive);
    if (keptSides[cell] === 0) preferredSides[cell] = Math.sign(latest?.change ?? 0);
    draws[cell] = latest?.draw ?? 0;
    return;
  }
  keptSides[cell] = Math.sign(earlier.change);
  if (repeatable) sensitiveValues[cell] = stepsOf(plain, cell, repeatable);
  draws[cell] = repeatable
    ? repeatable.draw
    : Math.max(...same.map(({ draw }) => draw)) + Number(!metSymmetricLevel(plain.table, cell, earlier));
}

/** Whether a table of format version 1 misses only the level of its side. Its shares carry into revisions. */
function metSymmetricLevel({ lpl, upl, scale }: Table, cell: number, { change, release }: Publication): boolean {
  return release === UNTAGGED && Math.abs(change) >= toFloat(smaller(lpl[cell], upl[cell]), scale);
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
