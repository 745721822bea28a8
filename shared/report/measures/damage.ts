import { toFloat } from '../../table/decimal.ts';
import { Status } from '../../table/table.ts';
import type { VariableReport } from '../report.ts';
import { type Adjusted, isChanged } from './statistics.ts';

/** Safe cells are counted in bands by their change as a share of their value. These are the bands' upper ends. */
export const BANDS = [0.01, 0.05, 0.1, 0.5, Infinity];

/** A safe cell's change as a share of its value. 0 for any other cell, for a true zero, and for mere rounding. */
export function shareMoved(adjusted: Adjusted, cell: number): number {
  const { table, before, change } = adjusted;
  const counts = table.status[cell] === Status.safe && before[cell] !== 0 && isChanged(adjusted, cell);
  // A cell that moves by exactly half must not pass it by a float's error.
  return counts ? Math.abs(change[cell] / before[cell]) * (1 - 1e-12) : 0;
}

export function measureDamage(adjusted: Adjusted): Pick<VariableReport, 'safeCells' | 'changedSigns'> {
  const { table, before, change } = adjusted;
  const safeCells = [0, ...BANDS.map(() => 0)];
  let changedSigns = 0;
  for (let cell = 0; cell < table.size; cell++) {
    changedSigns += Number(before[cell] * (before[cell] + change[cell]) < 0);
    if (table.status[cell] !== Status.safe) continue;
    const share = shareMoved(adjusted, cell);
    safeCells[share === 0 ? 0 : 1 + BANDS.findIndex((end) => share <= end)]++;
  }
  return { safeCells, changedSigns };
}

/** The safe cells that moved by more than half. Any that changed its sign is among them. A count may move by the minimum. */
export function damagedCells(adjusted: Adjusted): number[] {
  const { inPrint, restOf, scale, size } = adjusted.table;
  const harmless = toFloat(adjusted.table.harmless, scale);
  const cells: number[] = [];
  for (let cell = 0; !restOf && cell < size; cell++)
    if (shareMoved(adjusted, cell) > 0.5 && Math.abs(adjusted.change[cell]) > harmless && !inPrint?.has(cell))
      cells.push(cell);
  return cells;
}

/** The `count` cells with the greatest `score` above 0, the greatest first. */
export function topCells(size: number, count: number, score: (cell: number) => number): number[] {
  const top: { cell: number; score: number }[] = [];
  for (let cell = 0; cell < size; cell++) {
    const own = score(cell);
    if (!(own > (top[count - 1]?.score ?? 0))) continue;
    top.splice(top.findLastIndex((other) => other.score >= own) + 1, 0, { cell, score: own });
    top.splice(count);
  }
  return top.map(({ cell }) => cell);
}
