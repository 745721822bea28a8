import { abs, type Decimal, powerOfTen } from '../table/decimal.ts';
import { gridUnit, Status, type Table } from '../table/table.ts';

/**
 * Whether a published figure must have the flag: if its cell is sensitive, or has moved by more than `percent` and by more
 * than rounding. Among counts with a minimum no 0 has it, since that would tell a small count from a true 0.
 */
export function needsFlag(table: Table, cell: number, { units, scale }: Decimal, percent: number): boolean {
  if (table.harmless > 0n && units === 0n) return false;
  if (table.status[cell] === Status.sensitive) return true;
  const finer = powerOfTen(scale);
  const truth = table.value[cell] * finer;
  const change = abs(units * powerOfTen(table.scale) - truth);
  return (
    2n * change > gridUnit(table) * finer && change * 100_000_000n > BigInt(Math.round(percent * 1e6)) * abs(truth)
  );
}
