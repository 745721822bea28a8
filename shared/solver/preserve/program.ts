import type { Program } from '../highs/highs.ts';
import { ProgramBuilder } from '../highs/program-builder.ts';
import type { Problem } from '../model/problem.ts';

/** Changes are scaled so that none at the start is larger than this, to suit HiGHS's tolerances. */
const LARGEST_CHANGE = 1e4;
/** Missing a moment's target by the effect of one step costs as much as this many steps of the costliest cell. */
const MISS_PENALTY = 1e4;
/** With free sides a cell may move this many times the start's largest change. A larger big M would weaken the MIP. */
const MAX_MOVE_FACTOR = 8;

/**
 * Cell `c` changes by `unit * (x[2c] - x[2c + 1])` steps. Then come two slack columns for each moment, by which its
 * target may be overshot or undershot at a penalty, so that the program always has a solution.
 */
export function preservingProgram(
  problem: Problem,
  start: Float64Array,
  momentCount: number,
  sides: 'kept' | 'free',
): { program: Program; unit: number } {
  const { weight, sensitive, below, above } = problem;
  const largest = start.reduce((most, steps) => Math.max(most, Math.abs(steps)), 1);
  const unit = Math.max(1, largest / LARGEST_CHANGE);
  const costliest = weight.reduce((most, cost) => Math.max(most, cost), Number.MIN_VALUE);
  const maxMove = sides === 'free' ? MAX_MOVE_FACTOR * largest : Infinity;
  const builder = new ProgramBuilder();
  const choices: { cell: number; min: number; max: number }[] = [];
  for (let cell = 0; cell < start.length; cell++) {
    let [min, max] = [problem.min[cell], problem.max[cell]];
    if (sensitive[cell]) {
      [min, max] = [Math.max(min, -maxMove), Math.min(max, maxMove)];
      if (sides === 'free' && min <= below[cell] && above[cell] <= max) choices.push({ cell, min, max });
      else if (start[cell] >= above[cell]) min = Math.max(min, above[cell]);
      else max = Math.min(max, below[cell]);
    }
    const whole = sides === 'free' && unit === 1;
    builder.change(weight[cell] / costliest, min / unit, max / unit, whole);
  }
  for (let miss = 0; miss < 2 * momentCount; miss++) builder.column(MISS_PENALTY, 0, Infinity);
  builder.relations(problem, unit);
  for (const { cell, min, max } of choices) {
    const rises = builder.column(0, 0, 1, true);
    builder.link(2 * cell, rises, -above[cell] / unit, 0, Infinity);
    builder.link(2 * cell, rises, -max / unit, -Infinity, 0);
    builder.link(2 * cell + 1, rises, -below[cell] / unit, -below[cell] / unit, Infinity);
    builder.link(2 * cell + 1, rises, -min / unit, -Infinity, -min / unit);
  }
  return { program: builder.build(), unit };
}
