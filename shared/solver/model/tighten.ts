import type { Problem } from './problem.ts';
import { canFall, canRise } from './validity.ts';

const MOST_PASSES = 8;
/** Sums of whole numbers below this are exact in a float. */
const EXACT_SUM = 2 ** 52;

/** If a cell's bounds rule out one side, turns the other into a plain bound. False if no valid value is left. */
export function settleCell(problem: Problem, cell: number): boolean {
  const { min, max, sensitive, below, above } = problem;
  if (sensitive[cell]) {
    const falls = canFall(problem, cell);
    const rises = canRise(problem, cell);
    if (!falls && !rises) return false;
    if (!falls) min[cell] = Math.max(min[cell], above[cell]);
    if (!rises) max[cell] = Math.min(max[cell], below[cell]);
    if (!falls || !rises) sensitive[cell] = 0;
  }
  return min[cell] <= max[cell];
}

/** Gives each team the side to which one of its cells is settled, in place. False if some cell cannot take it. */
export function settleTeams(problem: Problem): boolean {
  const { team, sensitive, min, max, below, above } = problem;
  const rises = new Map<number, boolean>();
  team?.forEach((id, cell) => {
    if (id !== 0 && !sensitive[cell]) rises.set(id, min[cell] >= above[cell]);
  });
  for (let cell = 0; team && rises.size > 0 && cell < team.length; cell++) {
    if (!rises.has(team[cell])) continue;
    if (rises.get(team[cell])) min[cell] = Math.max(min[cell], above[cell]);
    else max[cell] = Math.min(max[cell], below[cell]);
    team[cell] = 0;
    if (!settleCell(problem, cell)) return false;
  }
  return true;
}

/**
 * Narrows each cell's bounds, in place, to what the other cells of its rows leave it. Returns false on a
 * contradiction, which is a proof: the arithmetic is in whole numbers, and a sum too large to be exact is not used.
 */
export function tighten(problem: Problem): boolean {
  for (let cell = 0; cell < problem.min.length; cell++) if (!settleCell(problem, cell)) return false;
  for (let pass = 0, changed = true; changed && pass < MOST_PASSES; pass++) {
    changed = false;
    if (!settleTeams(problem)) return false;
    for (let row = 0; row < problem.rhs.length; row++) {
      for (const sign of [1, -1]) {
        const narrowed = narrowRow(problem, row, sign);
        if (narrowed === undefined) return false;
        changed ||= narrowed;
      }
    }
  }
  return settleTeams(problem);
}

/** Applies `sign * sum <= sign * rhs`. Returns whether a bound moved, or `undefined` on a contradiction. */
function narrowRow(problem: Problem, row: number, sign: number): boolean | undefined {
  const { min, max, rows } = problem;
  let spare = sign * problem.rhs[row];
  let size = Math.abs(spare);
  let unbounded = -1;
  for (let k = rows.start[row]; k < rows.start[row + 1]; k++) {
    const factor = sign * rows.coefficient[k];
    const least = factor * (factor > 0 ? min : max)[rows.cell[k]];
    if (least > -EXACT_SUM) {
      spare -= least;
      size += Math.abs(least);
    } else if (unbounded < 0) unbounded = k;
    else return false;
  }
  if (size > EXACT_SUM) return false;
  if (unbounded < 0 && spare < 0) return undefined;
  let changed = false;
  const [from, to] = unbounded < 0 ? [rows.start[row], rows.start[row + 1]] : [unbounded, unbounded + 1];
  for (let k = from; k < to; k++) {
    const cell = rows.cell[k];
    const factor = sign * rows.coefficient[k];
    const reach = Math.floor(spare / Math.abs(factor));
    if (factor > 0) {
      const limit = (unbounded < 0 ? min[cell] : 0) + reach;
      if (limit >= max[cell]) continue;
      max[cell] = limit;
    } else {
      const limit = (unbounded < 0 ? max[cell] : 0) - reach;
      if (limit <= min[cell]) continue;
      min[cell] = limit;
    }
    if (!settleCell(problem, cell)) return undefined;
    changed = true;
  }
  return changed;
}

/** A problem whose bounds, sides and weights can be changed in place. */
export function copyOf(problem: Problem): Problem {
  const { weight, min, max, sensitive, below, above } = problem;
  return {
    ...problem,
    weight: weight.slice(),
    min: min.slice(),
    max: max.slice(),
    sensitive: sensitive.slice(),
    below: below.slice(),
    above: above.slice(),
    team: problem.team && Int32Array.from(sensitive, (own, cell) => own && (problem.team?.[cell] ?? 0)),
  };
}
