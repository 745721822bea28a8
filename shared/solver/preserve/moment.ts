import type { Problem } from '../model/problem.ts';
import { canFall, canRise } from '../model/validity.ts';

/** A variance, or with a partner a covariance, to keep within `tolerance` of its true value, as a share of it. */
export interface Moment {
  readonly cells: Int32Array;
  /** The true value of each of `cells`, in steps. */
  readonly values: Float64Array;
  /** The other variable on the same cells, true and as it will be published. */
  readonly partner?: { readonly before: Float64Array; readonly after: Float64Array };
  readonly tolerance: number;
}

/** The moment's relative error at `steps`, and how it changes with a step of each of its cells. */
export function linearise({ origin }: Problem, { cells, values, partner }: Moment, steps: Float64Array) {
  const adjusted = values.map((value, at) => value + (steps[cells[at]] - origin[cells[at]]));
  const truth = dot(centred(values), centred(partner?.before ?? values));
  const other = centred(partner?.after ?? adjusted);
  const reached = dot(centred(adjusted), other);
  const slope = other.map((deviation) => ((partner ? 1 : 2) * deviation) / truth);
  return {
    error: reached === truth ? 0 : reached / truth - 1,
    slope,
    steepest: slope.reduce((most, value) => Math.max(most, Math.abs(value)), Number.MIN_VALUE),
  };
}

/** The largest error of any moment at `steps`, as a multiple of its tolerance. At most 1 means that all are kept. */
export function worstError(problem: Problem, moments: readonly Moment[], steps: Float64Array): number {
  return Math.max(...moments.map((moment) => Math.abs(linearise(problem, moment, steps).error) / moment.tolerance));
}

export function centred(values: Float64Array): Float64Array {
  const mean = values.reduce((sum, value) => sum + value, 0) / values.length;
  return values.map((value) => value - mean);
}

export function dot(a: Float64Array, b: Float64Array): number {
  return a.reduce((sum, value, at) => sum + value * b[at], 0);
}

/**
 * Fixes a few sides, so that moves which must be made anyway cancel each moment's error. Changes `y` to values `a`
 * alter the variance by `2 Cov(a, y) + Var(y)`. The second term hardly depends on the sides, so it is taken from
 * `reference`. The first is about 0 with free sides, so the cells with most leverage get the sides that make it cancel
 * the second. Other cells undo some of that, so the errors of earlier attempts, `missed`, are added to the error to
 * cancel.
 */
export function withCancellingSides(
  problem: Problem,
  moments: readonly Moment[],
  reference: Float64Array,
  missed: readonly Float64Array[],
): Problem {
  const restricted = { ...problem, below: problem.below.slice(), above: problem.above.slice() };
  const { below, above } = restricted;
  for (const moment of moments) {
    const { cells } = moment;
    const { slope } = linearise(problem, moment, problem.origin);
    const free = [...cells.keys()]
      .filter((at) => isFree(restricted, cells[at]))
      .sort((a, b) => Math.abs(slope[b]) - Math.abs(slope[a]));
    let error = [reference, ...missed].reduce((sum, steps) => sum + linearise(problem, moment, steps).error, 0);
    for (const at of free) error -= slope[at] * reference[cells[at]];
    for (const at of free) {
      const cell = cells[at];
      const rises = slope[at] * error < 0;
      const left = error + slope[at] * (rises ? above[cell] : below[cell]);
      if (Math.abs(error) <= moment.tolerance || Math.abs(left) >= Math.abs(error)) continue;
      if (rises) below[cell] = -Infinity;
      else above[cell] = Infinity;
      error = left;
    }
  }
  return restricted;
}

/**
 * Fixes each free cell on the side that it took in the partner variable, or the opposite side if the two are negatively
 * correlated. Keeping both variances and the covariance keeps the correlation, which independent changes would weaken.
 */
export function withPartnerSides(problem: Problem, { cells, values, partner }: Moment): Problem {
  if (!partner) return problem;
  const direction = Math.sign(dot(centred(values), centred(partner.before)));
  const [below, above] = [problem.below.slice(), problem.above.slice()];
  for (const [at, cell] of cells.entries()) {
    if (!isFree(problem, cell)) continue;
    const change = direction * (partner.after[at] - partner.before[at]);
    if (change >= 1) below[cell] = -Infinity;
    if (change <= -1) above[cell] = Infinity;
  }
  return { ...problem, below, above };
}

function isFree(problem: Problem, cell: number): boolean {
  return problem.sensitive[cell] === 1 && canFall(problem, cell) && canRise(problem, cell);
}
