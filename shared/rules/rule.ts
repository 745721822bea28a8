import { parseDecimal, powerOfTen } from '../table/decimal.ts';

/** What a rule may know of a cell. Amounts are in units of `10^-scale`. */
export interface CellFacts {
  readonly value: bigint;
  readonly scale: number;
  /** Marked sensitive by hand. */
  readonly marked: boolean;
  readonly count: number;
  /** The count with no weights. */
  readonly respondents: number;
  /** The sum of the absolute contributions. */
  readonly magnitude: bigint;
  /** The largest absolute contributions, largest first. */
  readonly largest: readonly bigint[];
  /** The rest is known only of microdata. These of its contributors have the value 0. */
  readonly zeros?: { readonly count: number; readonly respondents: number };
  /** For each request rule, the largest contribution of those who asked for protection, if any did. */
  readonly asked?: readonly (bigint | undefined)[];
  /** Whether all its contributors have consented to publication. */
  readonly isWaived?: boolean;
}

/** An exact fraction with a positive denominator. */
export interface Ratio {
  readonly numerator: bigint;
  readonly denominator: bigint;
}

/** A cell's protection levels. Without `down`, it may only move up. */
export interface Levels {
  readonly down?: Ratio;
  readonly up: Ratio;
  /** How far the rule wants an intruder to be off. The margin is a share of this, or else of each level itself. */
  readonly allowance?: Ratio;
}

export interface Rule {
  /** With its parameters: `p-percent(p=15)`. */
  readonly name: string;
  /** How many of the largest contributions it reads. */
  readonly ranks?: number;
  readonly needsCount?: boolean;
  /** Whether it reads facts that only microdata has. */
  readonly needsRecords?: boolean;
  /** Whether it judges single records where there are holdings. */
  readonly judgesUnits?: boolean;
  /** Its levels are public knowledge, so a secret margin would hide nothing. */
  readonly hasNoMargin?: boolean;
  /** The rule's `range`, a percentage. For a cell of 0 it is used as an absolute amount instead. */
  readonly range?: number;
  /** `undefined` for a safe cell. */
  levels(cell: CellFacts): Levels | undefined;
}

/** `top / bottom`, exactly as the settings wrote them. */
export function ratio(top: number, bottom: number): Ratio {
  const [a, b] = [top, bottom].map((number) => parseDecimal(String(number)));
  if (!a || !b) throw new RangeError('A rule takes finite numbers');
  return { numerator: a.units * powerOfTen(b.scale), denominator: b.units * powerOfTen(a.scale) };
}

export function times({ numerator, denominator }: Ratio, amount: bigint): Ratio {
  return { numerator: numerator * amount, denominator };
}

export function largerRatio(a: Ratio | undefined, b: Ratio): Ratio {
  return a && a.numerator * b.denominator > b.numerator * a.denominator ? a : b;
}

export function bothWays(level: Ratio): Levels {
  return { down: level, up: level };
}

/**
 * The levels against an intruder who overestimates by `rest` and must be off by `distance`. A move away from 0 adds to
 * that error, so `distance - rest` is enough. A move towards 0 first cancels it, and needs `distance + rest`. If the
 * contributions have mixed signs, either side may cancel it, so both get the larger level.
 */
export function aroundEstimate(cell: CellFacts, distance: Ratio, rest: bigint, symmetric: boolean): Levels | undefined {
  const { numerator, denominator } = distance;
  const away = { numerator: numerator - denominator * rest, denominator };
  const towards = { numerator: numerator + denominator * rest, denominator };
  if (away.numerator <= 0n) return undefined;
  if (symmetric) return { ...bothWays(away), allowance: distance };
  return {
    down: cell.value === -cell.magnitude ? away : towards,
    up: cell.value === cell.magnitude ? away : towards,
    allowance: distance,
  };
}

export function sumOfLargest(cell: CellFacts, ranks: number): bigint {
  let sum = 0n;
  for (let rank = 0; rank < ranks; rank++) sum += cell.largest[rank];
  return sum;
}
