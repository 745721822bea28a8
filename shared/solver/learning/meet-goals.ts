import { GoalLp } from '../highs/goal-lp.ts';
import type { Candidate } from '../model/model.ts';
import { agreed, teamsOf } from '../model/teams.ts';
import type { Search } from '../threads/search-state.ts';
import { coldLpWork, pivotWork } from '../threads/work.ts';

/** Under 1, so that two cells that block each other do not always flip together. */
const FLIP_CHANCE = 0.7;
/** Up to this many entries, warm simplex beats the interior-point method after a few flips. */
const SIMPLEX_ENTRIES = 5000;

/**
 * The paper's repair: solve the goal LP, reverse the goals that resist, and repeat until all are met. Gives up after
 * `mostStalled` rounds in a row that do not bring the resisting cells to a new low.
 */
export function meetGoals(search: Search, goals: Int8Array, mostStalled: number): Candidate | undefined {
  const sides = agreed(search.model, goals);
  const mates = new Map(teamsOf(search.model).flatMap((cells) => cells.map((cell) => [cell, cells])));
  const lp = new GoalLp(search.model);
  const start = search.entries > SIMPLEX_ENTRIES ? 'interior' : 'warm';
  try {
    for (let idle = 0, fewest = Infinity; idle < mostStalled && !search.isOver(); ) {
      const result = lp.solve(sides, search.secondsLeft(), start);
      search.work += start === 'warm' ? pivotWork(lp.pivots, search.entries) : coldLpWork(search.entries);
      if (!result || result.resisting.length === 0) return result;
      for (const cell of result.resisting) {
        search.resisted[cell]++;
        if (search.random.next() < FLIP_CHANCE) for (const own of mates.get(cell) ?? [cell]) sides[own] *= -1;
      }
      idle = result.resisting.length < fewest ? 0 : idle + 1;
      fewest = Math.min(fewest, result.resisting.length);
      // A feasible goal may be missed just because its penalty is too low.
      if (idle % 4 === 3) lp.raisePenalty();
    }
    return undefined;
  } finally {
    lp.dispose();
  }
}
