import { leastMove, type Model } from '../model/model.ts';

/** `sum(factor * |change|) >= least`, true of every valid table. No cut here uses a big M. */
export interface Cut {
  readonly cells: readonly number[];
  readonly factors: readonly number[];
  readonly least: number;
}

/** The best partition is found exactly, in `2^(n/2)` steps, for a relation with up to this many sensitive cells. */
const MOST_PARTITIONED = 22;

/** Every sum that takes one number from each pair, ascending. */
function signedSums(pairs: readonly (readonly [number, number])[]): Float64Array {
  const sums = new Float64Array(2 ** pairs.length);
  for (const [at, [low, high]] of pairs.entries()) {
    for (let k = 0; k < 2 ** at; k++) {
      sums[k + 2 ** at] = sums[k] + high;
      sums[k] += low;
    }
  }
  return sums.sort();
}

/** How near to `target` a sum that takes one number from each pair can come. */
export function partitionResidual(pairs: readonly (readonly [number, number])[], target: number): number {
  const left = signedSums(pairs.slice(0, pairs.length >> 1));
  const right = signedSums(pairs.slice(pairs.length >> 1));
  let residual = Infinity;
  for (let low = 0, high = right.length - 1; low < left.length && high >= 0; ) {
    const miss = left[low] + right[high] - target;
    residual = Math.min(residual, Math.abs(miss));
    if (miss < 0) low++;
    else high--;
  }
  return residual;
}

/**
 * The paper's set-partition bound for one relation. Put each cell at the smallest change that its side allows. Whatever
 * the sides, the relation is then off by at least the residual of the best partition. Only moves beyond the least can
 * make that up, so the cells' `|change| - leastMove`, weighted by their coefficients, sum to the residual or more.
 */
export function partitionCut(model: Model, row: number): Cut | undefined {
  const { rows, sensitive, below, above, min, max } = model;
  const cells = Array.from(rows.cell.subarray(rows.start[row], rows.start[row + 1]));
  const coefficients = rows.coefficient.subarray(rows.start[row], rows.start[row + 1]);
  const pairs: [number, number][] = [];
  let target = model.rhs[row];
  let least = 0;
  for (const [k, cell] of cells.entries()) {
    if (sensitive[cell]) pairs.push([coefficients[k] * below[cell], coefficients[k] * above[cell]]);
    else target -= coefficients[k] * Math.min(Math.max(0, min[cell]), max[cell]);
    least += Math.abs(coefficients[k]) * leastMove(model, cell);
  }
  if (pairs.length > MOST_PARTITIONED) return undefined;
  const residual = partitionResidual(pairs, target);
  if (residual <= 1e-10 * least) return undefined;
  return { cells, factors: Array.from(coefficients, Math.abs), least: least + residual };
}

/**
 * The triangle inequality on a relation: the largest move in `moves` is at most the sum of the other cells' moves and
 * the right-hand side. Returns the cut only if `moves` violates it.
 */
export function triangleCut({ rows, rhs }: Model, row: number, moves: Float64Array): Cut | undefined {
  let sum = 0;
  let greatest = 0;
  let mover = -1;
  for (let k = rows.start[row]; k < rows.start[row + 1]; k++) {
    const move = Math.abs(rows.coefficient[k]) * moves[rows.cell[k]];
    sum += move;
    if (move > greatest) [greatest, mover] = [move, k - rows.start[row]];
  }
  if (2 * greatest - sum - Math.abs(rhs[row]) <= 1e-4 * greatest + 1e-6) return undefined;
  const coefficients = rows.coefficient.subarray(rows.start[row], rows.start[row + 1]);
  return {
    cells: Array.from(rows.cell.subarray(rows.start[row], rows.start[row + 1])),
    factors: Array.from(coefficients, (coefficient, k) => (k === mover ? -1 : 1) * Math.abs(coefficient)),
    least: -Math.abs(rhs[row]),
  };
}
