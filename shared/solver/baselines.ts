import { decideFeasibility, FINEST_GRID } from './bound/feasibility.ts';
import { isBigMSafe, maxMovesUnder, solveSidesMip } from './highs/sides-mip.ts';
import { meetGoals } from './learning/meet-goals.ts';
import { DOWN, type Model, UP } from './model/model.ts';
import type { Search } from './threads/search-state.ts';

/** Dandekar and Cox's rule: order the sensitive cells by size, here that of their levels, and alternate the sides. */
function alternatingSides(model: Model): Int8Array {
  const sides = new Int8Array(model.size);
  const width = (cell: number): number => model.above[cell] - model.below[cell];
  const ordered = Array.from(model.choices).sort((first, second) => width(second) - width(first));
  for (const [rank, cell] of ordered.entries()) sides[cell] = rank % 2 === 0 ? UP : DOWN;
  return sides;
}

const MOST_STALLED_ROUNDS = 10;
const FEASIBILITY_NODES = 50_000;

/** The ordering heuristic. Sides that no table allows are reversed, without which it fails on most sparse tables. */
export function runOrdering(search: Search): void {
  const solution = meetGoals(search, alternatingSides(search.model), MOST_STALLED_ROUNDS);
  if (solution) search.makeTable(solution.change);
  if (!search.table && !search.isOver()) decideFeasibility(search, FEASIBILITY_NODES);
}

/** HiGHS's branch and cut, started from the ordering's table. That table's cost gives small, valid big Ms. */
export function runExact(search: Search): void {
  const { model } = search;
  runOrdering(search);
  // Whole steps are imposed only if the optimum without them does not round to an equally good table.
  for (const grid of model.unit < FINEST_GRID ? [undefined, model] : [undefined]) {
    if (!search.table || search.isOver()) return;
    const { change: start, cost } = search.table;
    const maxMove = maxMovesUnder(model, cost);
    const isBoundValid = model.choices.every((cell) => isBigMSafe(model, cell, maxMove(cell)));
    const prove = (bound: number): void => search.prove(isBoundValid ? Math.min(bound, cost) : 0, true);
    const solved = solveSidesMip(model, {
      maxMove,
      start,
      grid,
      seconds: search.secondsLeft(),
      onTable: (change) => search.makeTable(change),
      onBound: (bound) => {
        if (bound > search.bound * 1.0001) prove(bound);
        return search.isOver();
      },
    });
    if (solved.change) search.makeTable(solved.change);
    if (solved.status !== 'infeasible') prove(solved.bound);
  }
}
