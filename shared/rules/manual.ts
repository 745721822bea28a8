import { abs } from '../table/decimal.ts';
import { bothWays, type Rule, ratio, times } from './rule.ts';

export const DEFAULT_RANGE = 20;

/** A cell marked sensitive by hand moves by `range` percent. */
export function manual({ range }: { range?: number }): Rule {
  const factor = ratio(range ?? DEFAULT_RANGE, 100);
  return {
    name: `manual(range=${range ?? DEFAULT_RANGE})`,
    range,
    levels: (cell) => (cell.marked ? bothWays(times(factor, abs(cell.value))) : undefined),
  };
}
