import { canFall, canRise } from '../../solver/model/validity.ts';
import { JobFailure } from '../../table/failure.ts';
import { fail } from '../../table/fault-list.ts';
import { cellName, type Table } from '../../table/table.ts';
import { groupRows } from '../../table/tuple-index.ts';
import type { TableModel } from './table-model.ts';

// A series is a cell that is sensitive in several periods, and it must take one side in all of them. The solver has no
// constraint that ties the sides of several cells, so each series is given its side before the search.

const NO_PERIOD = 'If the periods are unrelated, give their dimension "period": false.';

/** Adds to `kept` the side of each series that has no choice, because of an earlier release or a closed side. */
export function forcedSides({ table, problem }: TableModel, kept: Int8Array): Int8Array {
  const sides = kept.slice();
  for (const cells of table.series) {
    const free = cells.filter((cell) => kept[cell] === 0);
    const earlier = cells.map((cell) => kept[cell]).filter(Boolean);
    const isOpen = (side: number): boolean => free.every((cell) => (side > 0 ? canRise : canFall)(problem, cell));
    const open = (earlier.length > 0 ? earlier.reverse() : [-1, 1]).filter(isOpen);
    if (open.length === 0 && free.every((cell) => canRise(problem, cell) || canFall(problem, cell))) {
      fail(earlier.length > 0 ? 'sides-conflict' : 'impossible', {
        place: cellName(table, free[0]),
        problem:
          'this sensitive cell must take one side in all periods, and its bounds or an earlier release leave none that is open in each',
        fix: `Loosen its bounds. ${NO_PERIOD}`,
      });
    }
    if (earlier.length > 0 || open.length === 1) for (const cell of free) sides[cell] = open[0] ?? 0;
  }
  return sides;
}

/** Gives each free series the side that `steps` gave it in the period with most sensitive cells, since those sides fit together. */
export function followFullestPeriod({ table, problem }: TableModel, forced: Int8Array, steps: Float64Array): Int8Array {
  const periods = table.codes.filter((_, d) => table.dimensions[d].period);
  const { ids, index } = groupRows(periods, table.size);
  const fullness = new Int32Array(index.size);
  for (const cells of table.series) for (const cell of cells) fullness[ids[cell]]++;
  const sides = forced.slice();
  for (const cells of table.series.filter(([first]) => forced[first] === 0)) {
    const [leader] = cells.toSorted((a, b) => fullness[ids[b]] - fullness[ids[a]] || ids[a] - ids[b]);
    for (const cell of cells) sides[cell] = steps[leader] >= problem.above[leader] ? 1 : -1;
  }
  return sides;
}

/** Gives the other side to each free series that has a cell among `missed`. */
export function flipSeries(
  { series }: Table,
  forced: Int8Array,
  sides: Int8Array,
  missed: readonly number[],
): Int8Array {
  const isMissed = new Set(missed);
  const flipped = sides.slice();
  for (const cells of series) {
    if (forced[cells[0]] === 0 && cells.some((cell) => isMissed.has(cell)))
      for (const cell of cells) flipped[cell] *= -1;
  }
  return flipped;
}

export function noSidesForPeriods({ variable }: Table): JobFailure {
  const problem = `no valid table for ${variable} was found in which each sensitive cell takes one side in all periods`;
  return new JobFailure('not-found', [{ problem, fix: `Loosen "maxChange", "fixTotals" or the bounds. ${NO_PERIOD}` }]);
}
