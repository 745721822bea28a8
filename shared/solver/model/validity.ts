import type { Problem } from './problem.ts';
import { teamsOf } from './teams.ts';

export function canFall({ min, below }: Problem, cell: number): boolean {
  return below[cell] >= min[cell] && below[cell] > -Infinity;
}

export function canRise({ max, above }: Problem, cell: number): boolean {
  return above[cell] <= max[cell] && above[cell] < Infinity;
}

export function costOf(problem: Problem, steps: Float64Array): number {
  let cost = 0;
  for (let cell = 0; cell < steps.length; cell++) {
    cost += problem.weight[cell] * Math.abs(steps[cell] - problem.origin[cell]);
  }
  return cost;
}

/** Whether whole `steps` solve the problem. The search's own check: the audit that guards publication is elsewhere. */
export function isValid(problem: Problem, steps: Float64Array): boolean {
  const { min, max, sensitive, below, above, rows, rhs } = problem;
  for (let cell = 0; cell < steps.length; cell++) {
    const step = steps[cell];
    if (!Number.isSafeInteger(step) || step < min[cell] || step > max[cell]) return false;
    if (sensitive[cell] && step > below[cell] && step < above[cell]) return false;
  }
  for (let row = 0; row < rhs.length; row++) {
    let sum = 0;
    for (let k = rows.start[row]; k < rows.start[row + 1]; k++) sum += rows.coefficient[k] * steps[rows.cell[k]];
    if (sum !== rhs[row]) return false;
  }
  const rises = (cell: number): boolean => steps[cell] >= above[cell];
  return teamsOf(problem).every((cells) => cells.every((cell) => rises(cell) === rises(cells[0])));
}
