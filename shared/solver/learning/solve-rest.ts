import { maxMovesUnder, QUICK_MIP, solveSidesMip } from '../highs/sides-mip.ts';
import { type Candidate, fixSides, leastMove, objectiveOf, sidesOf } from '../model/model.ts';
import { teamsOf } from '../model/teams.ts';
import type { Search } from '../threads/search-state.ts';
import { coldLpWork, mipWork } from '../threads/work.ts';
import { memberOf, type Population } from './population.ts';

/** How many sides are left to branch and cut. More than this, and one MIP takes as long as many small ones. */
const OPEN_SIDES = 20;
/** The work of such a MIP, as a number of LP solves. */
const LPS = 4;

/** Fixes all sides of `best` but those that resist least, and has HiGHS solve for these, if `budget` can pay for it. */
export function solveRest(search: Search, population: Population, best: Candidate, budget: number): Candidate {
  const { model, entries } = search;
  if (LPS * coldLpWork(entries) > budget) return best;
  const resistance = population.resistances(memberOf(model, best), population.members);
  const sides = sidesOf(model, best.change);
  const byResistance = Array.from(resistance.keys()).sort((first, second) => resistance[first] - resistance[second]);
  for (const choice of byResistance.slice(0, OPEN_SIDES)) sides[model.choices[choice]] = 0;
  for (const cells of teamsOf(model))
    if (cells.some((cell) => sides[cell] === 0)) for (const cell of cells) sides[cell] = 0;
  const affordable = maxMovesUnder(model, best.cost);
  // Small big Ms make a tight model. They may exclude a better table, which is acceptable in a heuristic.
  const likely = (cell: number): number => Math.abs(best.change[cell]) + 3 * leastMove(model, cell);
  const { change, simplexIterations } = solveSidesMip(fixSides(model, sides), {
    maxMove: (cell) => Math.min(affordable(cell), model.sensitive[cell] && !sides[cell] ? likely(cell) : Infinity),
    start: best.change,
    seconds: search.secondsLeft(),
    options: QUICK_MIP,
    onBound: (_, pivots) => search.isOver() || mipWork(pivots, entries) > budget,
  });
  search.work += mipWork(simplexIterations, entries);
  return change ? { change, cost: objectiveOf(model, change) } : best;
}
