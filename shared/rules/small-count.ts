import { powerOfTen } from '../table/decimal.ts';
import { DEFAULT_RANGE } from './manual.ts';
import { isTooFew, type MinCount } from './min-count.ts';
import { largerRatio, type Rule, ratio, times } from './rule.ts';

/**
 * The minimum-count rule for a table of counts. A published 2 looks as disclosive whether true or not, so a small count
 * goes to 0 or to at least the minimum. With weights or holdings, a large count can still have too few contributors.
 * Such a cell goes to 0, or up by `range` percent.
 */
export function smallCount({ count, range, weighted = true }: MinCount, ofHoldings: boolean): Rule {
  return {
    name: `min-count(count=${count}${range === undefined ? '' : `, range=${range}`}${weighted ? '' : ', unweighted'})`,
    hasNoMargin: true,
    levels(cell) {
      const shortfall = BigInt(count) * powerOfTen(cell.scale) - cell.value;
      const hasFew = (!weighted && isTooFew(cell.respondents, count)) || (ofHoldings && isTooFew(cell.count, count));
      if (cell.value <= 0n || (shortfall <= 0n && !hasFew)) return undefined;
      const share = times(ratio(range ?? (shortfall > 0n ? 0 : DEFAULT_RANGE), 100), cell.value);
      return {
        down: { numerator: cell.value, denominator: 1n },
        up: largerRatio(share, { numerator: shortfall, denominator: 1n }),
      };
    },
  };
}
