import { type CellProfile, distortionOf, SEVERE_COUNTS } from '../../solver/gentle/distortion.ts';
import type { GentleResult } from '../../solver/gentle/gentle-pass.ts';
import { makeGentle } from '../../solver/make-gentle.ts';
import type { Problem, Solution } from '../../solver/model/problem.ts';
import { joined } from '../../table/stack.ts';
import { Status } from '../../table/table.ts';
import type { TableModel } from './table-model.ts';

/** The fraction by which the gentle pass may raise the cost, if no cost was given and the table is not proved optimal. */
const ALLOWANCE = 0.005;
/** Beyond this many cells, only a table that has severe distortion is worth the time. */
const MOST_FOR_TIES = 50_000;
const MOST_CELLS = 300_000;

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
  if (steps.length > MOST_CELLS) return { steps };
  const profile = profileOf(models);
  const distortion = distortionOf(problem, profile, steps);
  const mostCost = hasOwnCost || optimal ? cost : cost * (1 + ALLOWANCE);
  const isWorthIt =
    steps.length <= MOST_FOR_TIES
      ? distortion.some(Boolean)
      : !hasOwnCost && distortion.slice(0, SEVERE_COUNTS).some(Boolean);
  return isWorthIt ? makeGentle({ problem, steps, profile, mostCost }, seconds) : { steps };
}
