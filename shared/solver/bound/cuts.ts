import { leastMove, type Model } from '../model/model.ts';

/** `sum(factor * |change|) >= least`, true of every valid table. No cut here uses a big M. */
export interface Cut {
  readonly cells: Int32Array;
  readonly factors: Float64Array;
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
  const { rows, sensitive, below, above, min, max, team } = model;
  const [first, end] = [rows.start[row], rows.start[row + 1]];
  /** The cells of a team make one pair. */
  const pairs = new Map<number, [number, number]>();
  let target = model.rhs[row];
  let least = 0;
  for (let k = first; k < end && pairs.size <= MOST_PARTITIONED; k++) {
    const [cell, factor] = [rows.cell[k], rows.coefficient[k]];
    if (sensitive[cell]) {
      const key = team?.[cell] || -1 - cell;
      const [down, up] = pairs.get(key) ?? [0, 0];
      pairs.set(key, [down + factor * below[cell], up + factor * above[cell]]);
    } else target -= factor * Math.min(Math.max(0, min[cell]), max[cell]);
    least += Math.abs(factor) * leastMove(model, cell);
  }
  if (pairs.size > MOST_PARTITIONED) return undefined;
  const residual = pairs.size === 0 ? Math.abs(target) : partitionResidual([...pairs.values()], target);
  if (residual <= 1e-10 * least) return undefined;
  const factors = rows.coefficient.subarray(first, end).map(Math.abs);
  return { cells: rows.cell.subarray(first, end), factors, least: least + residual };
}

/**
 * The triangle inequality on a relation: the largest move in `moves` is at most the sum of the other cells' moves and
 * the right-hand side. The cells of its team move as one with it. Returns the cut only if `moves` violates it, with a key
 * that is the same for the same cut.
 */
export function triangleCut(
  { rows, rhs, team, sensitive }: Model,
  row: number,
  moves: Float64Array,
): (Cut & { key: number }) | undefined {
  const { cell, coefficient } = rows;
  const [first, end] = [rows.start[row], rows.start[row + 1]];
  let greatest = 0;
  let mover = -1;
  for (let k = first; k < end; k++) {
    const move = Math.abs(coefficient[k]) * moves[cell[k]];
    if (move <= greatest) continue;
    greatest = move;
    mover = k;
  }
  if (mover < 0) return undefined;
  const own = sensitive[cell[mover]] && team?.[cell[mover]];
  const isWith = (k: number): boolean => k === mover || (!!own && team?.[cell[k]] === own && sensitive[cell[k]] === 1);
  let together = 0;
  let others = Math.abs(rhs[row]);
  for (let k = first; k < end; k++) {
    if (isWith(k)) together += coefficient[k] * moves[cell[k]];
    else others += Math.abs(coefficient[k]) * moves[cell[k]];
  }
  if (Math.abs(together) - others <= 1e-4 * greatest + 1e-6) return undefined;
  const sign = Math.sign(together);
  return {
    key: sign * (mover + 1),
    cells: cell.subarray(first, end),
    factors: coefficient
      .subarray(first, end)
      .map((factor, at) => (isWith(first + at) ? -sign * factor : Math.abs(factor))),
    least: -Math.abs(rhs[row]),
  };
}
