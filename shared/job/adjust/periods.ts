import { canFall, canRise } from '../../solver/model/validity.ts';
import { JobFailure } from '../../table/failure.ts';
import { fail } from '../../table/fault-list.ts';
import { cellName, type Table } from '../../table/table.ts';
import type { TableModel } from './table-model.ts';

// A series is a cell that is sensitive in several periods, and it must take one side in all of them.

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

export function noSidesForPeriods({ variable }: Table): JobFailure {
  const problem = `no valid table for ${variable} was found in which each sensitive cell takes one side in all periods`;
  return new JobFailure('not-found', [{ problem, fix: `Loosen "maxChange", "fixTotals" or the bounds. ${NO_PERIOD}` }]);
}
