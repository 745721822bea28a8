import { abs } from '../table/decimal.ts';
import { isTooFew } from './min-count.ts';
import { bothWays, type Rule, ratio, times } from './rule.ts';

export type Request = { column: string; share: number; range: number; count?: number };

/**
 * The request rule: a cell moves by `range` percent if a contributor who asked for protection has more than `share`
 * percent of it, or is among fewer than `count`. `place` is the rule's place among the request rules.
 */
export function request({ column, share, range, count = 0 }: Request, place: number): Rule {
  const [most, factor] = [ratio(share, 100), ratio(range, 100)];
  return {
    name: `request(column=${column}, share=${share}, range=${range}${count ? `, count=${count}` : ''})`,
    ranks: 1,
    needsRecords: true,
    range,
    levels(cell) {
      const asked = cell.asked?.[place];
      if (asked === undefined) return undefined;
      const isExposed = asked * most.denominator > most.numerator * cell.magnitude || isTooFew(cell.count, count);
      return isExposed ? bothWays(times(factor, abs(cell.value))) : undefined;
    },
  };
}
