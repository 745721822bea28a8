import type { Amounted } from './records.ts';
import type { Sum, ValueColumn } from './table.ts';

/** The status that the input gives a cell. `released` declares it safe, whatever the rules say. */
export const Mark = { none: 0, sensitive: 1, fixed: 2, empty: 3, released: 4 } as const;

/** What the rules know of each cell's contributors. Amounts are absolute values. */
export interface Contributions {
  /** Weighted, so not always whole. Absent when the input does not say. */
  readonly count?: Float64Array;
  /** The count with no weights, where there are any. */
  readonly respondents?: Float64Array;
  /** The sum of all contributions. */
  readonly magnitude: readonly bigint[];
  /** `largest[0][cell]` is the largest contribution, `largest[1][cell]` the next, as far as the rules need. */
  readonly largest: readonly (readonly bigint[])[];
}

/** The difference of some cells of two tables, with the records that it holds. */
export interface Subtraction extends Sum {
  readonly records: readonly number[];
  /** Records that an earlier release had, and today's file lacks: how many, and their sum. */
  readonly gone?: { readonly count: number; readonly value: bigint };
}

/** A value column as it was read, before any rule or default. */
export interface RawTable extends ValueColumn {
  /** A `Mark` for each cell. */
  readonly mark: Uint8Array;
  /** The levels that the input supplies, or 0. */
  readonly lpl: readonly bigint[];
  readonly upl: readonly bigint[];
  readonly lower: readonly (bigint | undefined)[];
  readonly upper: readonly (bigint | undefined)[];
  /** The costs that the input supplies, or NaN. */
  readonly cost: Float64Array;
  /** Whether the values count people or firms. */
  readonly counts: boolean;
  readonly hasHoldings?: boolean;
  /** 1 for each cell of the tables that `fixTotals` lists. */
  readonly fixedTotals?: Uint8Array;
  /** Of holdings, where there are any. */
  readonly contributions?: Contributions;
  /** Of single records, where there are holdings and a rule asks. */
  readonly units?: Contributions;
  readonly records?: Amounted;
  /** How its cells relate to those that earlier releases made of the same records. */
  readonly earlier?: { readonly ties: readonly Sum[]; readonly subtractions: readonly Subtraction[] };
}
