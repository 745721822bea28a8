import type { Problem } from './problem.ts';

// A cell may pass its elastic bounds, at a price. So a problem that has them is never less feasible, and one search finds
// a table that keeps them all or, where none does, passes them by little.

/** A step beyond an elastic bound costs this many times the cell's weight, besides the weight itself. */
export const ELASTIC_PENALTY = 50;

type Elastic = Pick<Problem, 'elastic' | 'weight' | 'min' | 'max'>;

/** What some steps of a problem, or changes of a model, pay for passing its elastic bounds. */
export function penaltyOf({ elastic, weight }: Elastic, moves: Float64Array): number {
  let penalty = 0;
  for (let cell = 0; elastic && cell < elastic.min.length; cell++)
    penalty += weight[cell] * Math.max(0, elastic.min[cell] - moves[cell], moves[cell] - elastic.max[cell]);
  return ELASTIC_PENALTY * penalty;
}

/**
 * The problem or model in which each elastic bound is hard. A cell whose move passes them gets just that much more room
 * on either side, unless `isNoise` says that it need not have.
 */
export function hardened<Kind extends Elastic>(
  given: Kind,
  moves: Float64Array,
  isNoise: (excess: number, bound: number) => boolean = () => false,
  giveWay: (move: number, sign: number) => number = (move) => move,
): Kind {
  const { elastic } = given;
  if (!elastic) return given;
  const limit = (cell: number, sign: number): number => {
    const [move, min, max] = [moves[cell], elastic.min[cell], elastic.max[cell]];
    const [bound, excess] = [sign < 0 ? min : max, Math.max(min - move, move - max)];
    if (excess <= 0 || isNoise(excess, move < min ? min : max)) return bound;
    return giveWay(sign * (move - bound) > 0 ? move : bound + sign * excess, sign);
  };
  const has = (cell: number): boolean => cell < elastic.min.length;
  return {
    ...given,
    elastic: undefined,
    min: given.min.map((min, cell) => (has(cell) ? Math.max(min, limit(cell, -1)) : min)),
    max: given.max.map((max, cell) => (has(cell) ? Math.min(max, limit(cell, 1)) : max)),
  };
}
