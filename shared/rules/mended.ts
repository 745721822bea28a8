import { larger, smaller } from '../table/decimal.ts';
import type { Amounts } from '../table/facts.ts';
import { totalOf } from '../table/frame.ts';
import { LIMITS } from '../table/limits.ts';
import type { ValueColumn } from '../table/table.ts';

/**
 * In a table that does not add up, a cell's real value may be the one that the other cells imply. Restoring additivity
 * could then move it onto that value, so its protection levels must hold from there too. Returns, for each such cell,
 * the least and the most that an implied value exceeds the stated one by.
 */
export function mendedValues(column: ValueColumn): Map<number, { least: bigint; most: bigint }> {
  const { relations, value, size, inner } = column;
  const { start, cell, coefficient, rhs } = relations;
  const mended = new Map<number, { least: bigint; most: bigint }>();
  const allow = (at: number, amount: bigint): void => {
    if (amount === 0n) return;
    const { least = 0n, most = 0n } = mended.get(at) ?? {};
    mended.set(at, { least: smaller(least, amount), most: larger(most, amount) });
  };
  /** Visits each term with the change that would alone make its relation hold. */
  const eachCorrection = (
    values: readonly bigint[],
    visit: (at: number, amount: bigint, isTotal: boolean) => void,
  ): void => {
    for (let relation = 0; relation < rhs.length; relation++) {
      const total = totalOf(relations, relation);
      let excess = -rhs[relation];
      for (let k = start[relation]; k < start[relation + 1]; k++) excess += BigInt(coefficient[k]) * values[cell[k]];
      for (let k = start[relation]; k < start[relation + 1]; k++) {
        visit(cell[k], -excess / BigInt(coefficient[k]), cell[k] === total);
      }
    }
  };

  // A total's real value may be the sum of its parts. A part is suspect only if all its relations imply the same value.
  const agreed: Amounts = new Array(size).fill(undefined);
  eachCorrection(value, (at, amount, isTotal) => {
    if (isTotal) allow(at, amount);
    agreed[at] = (agreed[at] ?? amount) === amount ? amount : 0n;
  });
  for (let at = 0; at < size; at++) if (inner[at]) allow(at, agreed[at] ?? 0n);

  // A total's real value may also be the sum of subtotals that have been corrected themselves.
  const summed = [...value];
  for (let pass = 0, changed = mended.size > 0; changed && pass < LIMITS.hierarchyDepth; pass++) {
    changed = false;
    eachCorrection(summed, (at, amount, isTotal) => {
      if (!isTotal || amount === 0n) return;
      summed[at] += amount;
      changed = true;
    });
  }
  for (let at = 0; at < size; at++) allow(at, summed[at] - value[at]);
  return mended;
}
