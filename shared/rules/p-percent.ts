import { aroundEstimate, type Rule, ratio, sumOfLargest, times } from './rule.ts';

/**
 * The p% and p/q rules: the next `coalition` contributors must not estimate the largest to within p%.
 * With R = X - x1 - ... - x[coalition + 1], the levels are p/q * x1 - R up and p/q * x1 + R down.
 */
export function pPercent(
  { p, q = 100, coalition = 1 }: { p: number; q?: number; coalition?: number },
  symmetric: boolean,
): Rule {
  const factor = ratio(p, q);
  return {
    name: `p-percent(p=${p}${q === 100 ? '' : `, q=${q}`}${coalition === 1 ? '' : `, coalition=${coalition}`})`,
    ranks: coalition + 1,
    levels(cell) {
      const rest = cell.magnitude - sumOfLargest(cell, coalition + 1);
      return aroundEstimate(cell, times(factor, cell.largest[0]), rest, symmetric);
    },
  };
}
