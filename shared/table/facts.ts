import { abs, powerOfTen } from './decimal.ts';
import { type Frame, partsOf } from './frame.ts';
import { type Contributions, Mark, type RawTable } from './raw-table.ts';
import type { Structure } from './table.ts';

/** An amount for each cell, `undefined` where it is not known. */
export type Amounts = (bigint | undefined)[];

/** What is known of each cell of one value column: a mutable `RawTable`, while the input is being read. */
export interface Facts {
  readonly value: Amounts;
  /** How many rounded figures each value is the sum of: 1 as given, 0 if it is exact. */
  readonly roundings: Float64Array;
  readonly mark: Uint8Array;
  readonly lpl: Amounts;
  readonly upl: Amounts;
  readonly lower: Amounts;
  readonly upper: Amounts;
  /** NaN where it is not known, as is `count`. */
  readonly cost: Float64Array;
  readonly count: Float64Array;
  readonly magnitude: Amounts;
  readonly largest: Amounts[];
  /** These two come only from microdata, and mean what they do in a `RawTable`. */
  respondents?: Float64Array;
  units?: Facts;
}

export function blankFacts(size: number, ranks: number): Facts {
  const amounts = (): Amounts => new Array(size).fill(undefined);
  return {
    value: amounts(),
    roundings: new Float64Array(size),
    mark: new Uint8Array(size),
    lpl: amounts(),
    upl: amounts(),
    lower: amounts(),
    upper: amounts(),
    cost: new Float64Array(size).fill(Number.NaN),
    count: new Float64Array(size).fill(Number.NaN),
    magnitude: amounts(),
    largest: Array.from({ length: ranks }, amounts),
  };
}

/** Multiplies amounts in place by `10^digits`. */
export function shift(amounts: Amounts, digits: number): void {
  if (digits === 0) return;
  const factor = powerOfTen(digits);
  for (let at = 0; at < amounts.length; at++) {
    const amount = amounts[at];
    if (amount) amounts[at] = amount * factor;
  }
}

/** Gives every amount `digits` more decimals. */
export function rescale(facts: Facts, digits: number): void {
  const { value, lpl, upl, lower, upper, magnitude, largest, units } = facts;
  if (digits === 0) return;
  for (const amounts of [value, lpl, upl, lower, upper, magnitude, ...largest]) shift(amounts, digits);
  if (units) rescale(units, digits);
}

/** Enters a contribution among a cell's largest, if it is one of them. */
export function keepIfLargest(largest: readonly Amounts[], cell: number, size: bigint): void {
  let rank = largest.length;
  for (; rank > 0 && size > (largest[rank - 1][cell] ?? -1n); rank--) {
    if (rank < largest.length) largest[rank][cell] = largest[rank - 1][cell];
  }
  if (rank < largest.length) largest[rank][cell] = size;
}

function sumOf(amounts: Amounts, cells: Int32Array): bigint {
  let sum = 0n;
  for (const cell of cells) sum += amounts[cell] ?? 0n;
  return sum;
}

/** Computes from its parts whatever the input omits for each total. An inner cell with no value becomes empty. */
export function completeTotals(frame: Frame, facts: Facts): void {
  const { value, roundings, mark, count, respondents, magnitude, largest } = facts;
  for (const cell of frame.order) {
    const relation = frame.definition[cell];
    if (relation < 0) {
      if (value[cell] === undefined && mark[cell] === Mark.none) mark[cell] = Mark.empty;
      value[cell] ??= 0n;
      continue;
    }
    const parts = partsOf(frame.relations, relation);
    if (value[cell] === undefined) {
      value[cell] = sumOf(value, parts);
      for (const part of parts) roundings[cell] += roundings[part];
      if (mark[cell] === Mark.none && parts.every((part) => mark[part] === Mark.empty)) mark[cell] = Mark.empty;
    }
    if (Number.isNaN(count[cell])) count[cell] = parts.reduce((sum, part) => sum + count[part], 0);
    if (respondents) respondents[cell] = parts.reduce((sum, part) => sum + respondents[part], 0);
    if (largest.length === 0) continue;
    if (magnitude[cell] === undefined) {
      for (const part of parts) for (const rank of largest) keepIfLargest(largest, cell, rank[part] ?? 0n);
    }
    // Where contributions cancel, a total's own value understates their size.
    const cancels = parts.some((part) => (magnitude[part] ?? 0n) > abs(value[part] ?? 0n) || (value[part] ?? 0n) < 0n);
    if (magnitude[cell] === undefined || cancels) magnitude[cell] = sumOf(magnitude, parts);
  }
}

export type Variable = Pick<
  RawTable,
  'variable' | 'scale' | 'decimals' | 'step' | 'counts' | 'hasHoldings' | 'records'
>;

const known = (amounts: Amounts): bigint[] => amounts.map((amount) => amount ?? 0n);

function contributionsOf({ count, respondents, magnitude, largest }: Facts): Contributions | undefined {
  const isCounted = !count.some(Number.isNaN);
  if (!isCounted && largest.length === 0) return undefined;
  return {
    count: isCounted ? count : undefined,
    respondents,
    magnitude: known(magnitude),
    largest: largest.map(known),
  };
}

export function toRawTable(structure: Structure, variable: Variable, facts: Facts): RawTable {
  return {
    ...structure,
    ...variable,
    value: known(facts.value),
    mark: facts.mark,
    lpl: known(facts.lpl),
    upl: known(facts.upl),
    lower: facts.lower,
    upper: facts.upper,
    cost: facts.cost,
    contributions: contributionsOf(facts),
    units: facts.units && contributionsOf(facts.units),
  };
}
