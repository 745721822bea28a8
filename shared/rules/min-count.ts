import { abs } from '../table/decimal.ts';
import { bothWays, type Rule, ratio, times } from './rule.ts';

export type MinCount = { count: number; range?: number; weighted?: boolean; nonZero?: boolean };

/** Weights are summed as floats, and ten times 0.3 must count as 3. */
const WEIGHT_NOISE = 1e-9;

export function isTooFew(contributors: number, minimum: number): boolean {
  return contributors > 0 && contributors < minimum - WEIGHT_NOISE;
}

/** A cell with some contributors, but fewer than `count`, moves by `range` percent. With `nonZero`, zeros do not count. */
export function minCount({ count, range, weighted = true, nonZero = false }: MinCount): Rule {
  const factor = ratio(range ?? 0, 100);
  return {
    name: `min-count(count=${count}, range=${range}${weighted ? '' : ', unweighted'}${nonZero ? ', nonZero' : ''})`,
    needsRecords: nonZero,
    needsCount: true,
    range,
    levels(cell) {
      const kind = weighted ? 'count' : 'respondents';
      const zeros = nonZero ? (cell.zeros?.[kind] ?? 0) : 0;
      const hasFew =
        zeros > 0 ? cell.magnitude > 0n && cell[kind] - zeros < count - WEIGHT_NOISE : isTooFew(cell[kind], count);
      return hasFew ? bothWays(times(factor, abs(cell.value))) : undefined;
    },
  };
}
