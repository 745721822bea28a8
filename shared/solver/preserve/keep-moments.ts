import { countdown } from '../countdown.ts';
import type { Outcome, Problem, Solution } from '../model/problem.ts';
import { costOf } from '../model/validity.ts';
import { type Moment, withCancellingSides, withPartnerSides, worstError } from './moment.ts';
import { preserveMoments } from './tangents.ts';

const SIDE_SEARCHES = 2;
const LEAST_SEARCH_SECONDS = 0.1;
/** A table that keeps only some of the moments may cost this many times as much as one that keeps none. */
const MOST_FOR_A_PART = 1.5;

/**
 * The cheapest table found that keeps the moments. It first repairs the starts most likely to succeed: the partner
 * variable's sides for a covariance, then the solution's own. Any time left goes to searching for better sides. If all
 * of that fails, only the first moment is kept if that is cheap. Otherwise the solution is returned unchanged.
 */
export async function keepMoments(
  problem: Problem,
  solution: Solution,
  moments: readonly Moment[],
  { planned, most }: { planned: number; most: number },
  solve: (problem: Problem, seconds: number) => Promise<Outcome>,
): Promise<Float64Array> {
  const [plannedLeft, mostLeft] = [countdown(planned), countdown(most)];
  const miss = worstError(problem, moments, solution.steps);
  if (miss <= 1 && solution.optimal) return solution.steps;
  const found: (Float64Array | undefined)[] = [];
  const covariance = moments.findLast((moment) => moment.partner);
  if (covariance && miss > 1) {
    const outcome = await solve(withPartnerSides(problem, covariance), most / 5);
    if (outcome.status === 'found') found.push(await preserveMoments(problem, outcome.steps, moments, most / 3));
  }
  const leftBeforeRepair = plannedLeft();
  found.push(await preserveMoments(problem, solution.steps, moments, 0.8 * (found[0] ? plannedLeft() : mostLeft())));
  const repairSeconds = Math.max(found.at(-1) ? 1.5 * (leftBeforeRepair - plannedLeft()) : 0, plannedLeft() / 10);
  const tried: Float64Array[] = [];
  for (let tries = SIDE_SEARCHES; tries > 0 && Number.isFinite(miss); tries--) {
    const forSearch = plannedLeft() / tries - repairSeconds;
    if (forSearch < LEAST_SEARCH_SECONDS) continue;
    const outcome = await solve(withCancellingSides(problem, moments, solution.steps, tried), forSearch);
    if (outcome.status !== 'found') break;
    tried.push(outcome.steps);
    found.push(await preserveMoments(problem, outcome.steps, moments, plannedLeft() / tries));
  }
  const [best] = found.filter((steps) => steps !== undefined).sort((a, b) => costOf(problem, a) - costOf(problem, b));
  if (best) return best;
  const partly = await preserveMoments(problem, solution.steps, moments.slice(0, 1), mostLeft());
  return partly && (moments.length === 1 || costOf(problem, partly) <= MOST_FOR_A_PART * solution.cost)
    ? partly
    : solution.steps;
}
