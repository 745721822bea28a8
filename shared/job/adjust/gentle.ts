import { type CellProfile, distortionOf } from '../../solver/gentle/distortion.ts';
import type { GentleResult } from '../../solver/gentle/gentle-pass.ts';
import { makeGentle } from '../../solver/make-gentle.ts';
import type { Problem, Solution } from '../../solver/model/problem.ts';
import { joined } from '../../table/stack.ts';
import { Status } from '../../table/table.ts';
import type { TableModel } from './table-model.ts';

/** The fraction by which the gentle pass may raise the cost, if no cost was given and the table is not proved optimal. */
const ALLOWANCE = 0.005;
/** On a larger table the pass gains nothing over the search's own thinning, in the time that it would get. */
export const MOST_GENTLE_CELLS = 20_000;

function profileOf(models: readonly TableModel[]): CellProfile {
  return {
    value: joined(models.map(({ base, problem }) => problem.origin.map((offset, cell) => Number(base[cell]) + offset))),
    isSafe: joined(models.map(({ table }) => table.status.map((status) => Number(status === Status.safe)))),
    isTotal: joined(models.map(({ table }) => table.inner.map((isInner) => 1 - isInner))),
  };
}

/** The gentlest table that is found at the cost of `solution`, or within the allowance. */
export async function gentler(
  models: readonly TableModel[],
  problem: Problem,
  solution: Solution,
  hasOwnCost: boolean,
  seconds: number,
): Promise<GentleResult> {
  const { steps, cost, optimal } = solution;
  if (steps.length > MOST_GENTLE_CELLS) return { steps };
  const profile = profileOf(models);
  const distortion = distortionOf(problem, profile, steps);
  const mostCost = hasOwnCost || optimal ? cost : cost * (1 + ALLOWANCE);
  return distortion.some(Boolean) ? makeGentle({ problem, steps, profile, mostCost }, seconds) : { steps };
}
