import { abs, divideNearest, larger, powerOfTen, smaller } from '../table/decimal.ts';
import type { Published } from './audit.ts';

/**
 * Another tool's floats end in digits that mean nothing, as in 110.99999999999999. This puts such numbers back on the
 * grid of `decimals`, and lets a total be off by as much. The tolerance is the larger of 5e-10 and 1e-14 of the largest
 * number, but never more than 1e-6 or a tenth of the grid's step.
 */
export function withoutFloatNoise({ scale, value }: Published, decimals: number): Published {
  if (scale <= decimals) return { scale, value };
  const step = powerOfTen(scale - decimals);
  const largest = value.reduce<bigint>((most, amount) => larger(most, abs(amount ?? 0n)), 0n);
  const noise = larger(powerOfTen(scale) / 2_000_000_000n, largest / powerOfTen(14));
  const most = powerOfTen(scale) / powerOfTen(Math.max(6, decimals + 1));
  const slack = smaller(noise, most);
  const snapped = value.map((amount) => {
    if (amount === undefined) return undefined;
    const nearest = divideNearest(amount, step) * step;
    return abs(nearest - amount) <= slack ? nearest : amount;
  });
  return { scale, value: snapped, slack };
}
