import { powerOfTen } from '../table/decimal.ts';
import type { RawTable } from '../table/raw-table.ts';
import type { KeptRatio } from '../table/table.ts';

// Published figures should make sense together: wages do not exceed turnover, and no turnover stands beside no enterprises.

/** Two value columns, each known by its position. */
export interface Order {
  /** `at-most`: the first is at most the second. `counts`: the first is a count or a ratio's denominator, and is 0 only where the second is. */
  readonly kind: 'at-most' | 'counts';
  readonly first: number;
  readonly second: number;
}

/** Whether two figures, in units of `10^-scales`, keep an order. */
export function orderTest(
  { kind }: Pick<Order, 'kind'>,
  scales: readonly number[],
): (first: bigint, second: bigint) => boolean {
  if (kind === 'counts') return (first, second) => first !== 0n || second === 0n;
  const [one, other] = scales.map((scale) => powerOfTen(Math.max(...scales) - scale));
  return one === other ? (first, second) => first <= second : (first, second) => first * one <= second * other;
}

/** The orders that the true values keep in every cell. If the settings declare the relations, none is `at-most`. */
export function findOrders(
  variables: readonly RawTable[],
  ratios: readonly KeptRatio[],
  areDeclared: boolean,
): Order[] {
  const counts = (first: number, second: number): boolean =>
    (variables[first].counts && !variables[second].counts) ||
    ratios.some(({ of, to }) => to === first && of === second);
  const shown = [...variables.keys()].filter((v) => !variables[v].restOf && variables[v].value.some(Boolean));
  const candidates = shown.flatMap((first) =>
    shown.flatMap((second): Order[] => [
      ...(first === second || areDeclared ? [] : [{ kind: 'at-most' as const, first, second }]),
      ...(counts(first, second) ? [{ kind: 'counts' as const, first, second }] : []),
    ]),
  );
  return candidates.filter((order) => {
    const [first, second] = [variables[order.first], variables[order.second]];
    const holds = orderTest(order, [first.scale, second.scale]);
    return first.value.every((value, cell) => holds(value, second.value[cell]));
  });
}
