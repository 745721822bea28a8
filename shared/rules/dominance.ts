import { aroundEstimate, type Rule, ratio, sumOfLargest, times } from './rule.ts';

/**
 * The (n,k) rule: the n largest must not hold more than k% of the cell.
 * With Xn = x1 + ... + xn and R = X - Xn, the levels are (100/k - 1) * Xn - R up and (100/k - 1) * Xn + R down.
 */
export function dominance({ n, k }: { n: number; k: number }, symmetric: boolean): Rule {
  const { numerator, denominator } = ratio(100, k);
  const factor = { numerator: numerator - denominator, denominator };
  return {
    name: `dominance(n=${n}, k=${k})`,
    ranks: n,
    levels(cell) {
      const largest = sumOfLargest(cell, n);
      return aroundEstimate(cell, times(factor, largest), cell.magnitude - largest, symmetric);
    },
  };
}
