import { cellName, type KeptRatio, Status } from '../../table/table.ts';
import type { RatioReport } from '../report.ts';
import { CLOSE } from './intruders.ts';
import type { Adjusted } from './statistics.ts';

const MOST_NAMED = 12;

export function median(numbers: readonly number[]): number {
  return Float64Array.from(numbers).sort()[numbers.length >> 1] ?? 0;
}

export const largest = (numbers: readonly number[]): number => numbers.reduce((most, own) => Math.max(most, own), 0);

/** How far each published ratio is from the true one, and what someone who knows the true denominator learns from it. */
export function measureRatio(columns: readonly Adjusted[], { of, to, within }: KeptRatio): RatioReport {
  const [above, below] = [columns[of], columns[to]];
  const factor = ({ before, change }: Adjusted, cell: number): number => 1 + change[cell] / before[cell];
  const cells = [...above.before.keys()].filter((cell) => above.before[cell] !== 0 && below.before[cell] !== 0);
  // A ratio that has lost its denominator is wholly wrong.
  const errorAt = (cell: number): number =>
    factor(below, cell) === 0 ? 1 : Math.abs(factor(above, cell) / factor(below, cell) - 1);
  const errors = cells.map(errorAt);
  const missed = cells
    .filter((cell) => 100 * errorAt(cell) > within * (1 + 1e-9))
    .sort((a, b) => errorAt(b) - errorAt(a));
  const moved = cells.filter((cell) => above.table.status[cell] === Status.sensitive && below.change[cell] !== 0);
  return {
    of: above.table.variable,
    to: below.table.variable,
    within,
    cells: cells.length,
    missed: missed.length,
    worst: missed.slice(0, MOST_NAMED).map((cell) => cellName(above.table, cell)),
    medianError: median(errors),
    largestError: largest(errors),
    reader: {
      tries: moved.length,
      sides: moved.filter((cell) => above.change[cell] * below.change[cell] > 0).length,
      close: moved.filter((cell) => errorAt(cell) < CLOSE).length,
    },
  };
}
