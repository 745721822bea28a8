/** Sparse rows: row `r` has `coefficient[k]` on `cell[k]` for `start[r] <= k < start[r + 1]`. */
export interface Rows {
  readonly start: Int32Array;
  readonly cell: Int32Array;
  readonly coefficient: Float64Array;
}

export interface Bounds {
  readonly min: Float64Array;
  readonly max: Float64Array;
}

/**
 * Choose a whole number of steps for each cell, a step being one unit of the last published decimal, to minimise
 * `sum(weight * |steps - origin|)`. Every number here is whole (or infinite) except `weight` and `origin`.
 */
export interface Problem {
  /** The cost of one step. Never negative. */
  readonly weight: Float64Array;
  /** The number of steps at which a cell costs nothing: its true value less that value rounded to the grid. */
  readonly origin: Float64Array;
  readonly min: Float64Array;
  readonly max: Float64Array;
  /** 1 for a cell that must have `steps <= below` or `steps >= above`. A forbidden side has an infinite limit. */
  readonly sensitive: Uint8Array;
  /** A sensitive cell's limits: the ends of its protection interval, given by its lower and upper protection levels. */
  readonly below: Float64Array;
  readonly above: Float64Array;
  /** Sensitive cells with the same number here, unless it is 0, take the same side. Later cells have none. */
  readonly team?: Int32Array;
  /** Bounds that the first so many cells pass only at a high price. See `elastic.ts`. */
  readonly elastic?: Bounds;
  /** Each row's `sum(coefficient * steps)` must equal its `rhs`. */
  readonly rows: Rows;
  readonly rhs: Float64Array;
}

export const METHODS = ['learning', 'exact', 'ordering'] as const;
export type Method = (typeof METHODS)[number];

/** The state of a search, `seconds` after its start. */
export interface Progress {
  readonly seconds: number;
  /** Of the best valid table so far; absent until there is one. */
  readonly cost?: number;
  readonly lowerBound: number;
}

export interface SolveOptions {
  /** @default 'learning' */
  readonly method?: Method;
  /** The time budget for which the search plans its stages. */
  readonly seconds: number;
  /** How much of that budget is spent already. It ends the search sooner, and changes none of its decisions. */
  readonly spentSeconds?: number;
  /** How long from now the search may go on while it has no valid table. @default 900 */
  readonly hardSeconds?: number;
  /** @default 1 */
  readonly seed?: number;
  /** @default 1 */
  readonly workers?: number;
  /** Whether the first rounds of cuts run even if the time is up. */
  readonly needsBound?: boolean;
  readonly onProgress?: (progress: Progress) => void;
}

/** Why a search ended, from the weakest reason to the strongest: out of time, no more gains, or proved optimal. */
export const ENDINGS = ['time-limit', 'no-gain', 'optimal'] as const;
export type Ending = (typeof ENDINGS)[number];

export interface Solution {
  readonly status: 'found';
  readonly steps: Float64Array;
  readonly cost: number;
  /** No valid table costs less, among those that pass the elastic bounds no further than this one. */
  readonly lowerBound: number;
  readonly optimal: boolean;
  readonly ended: Ending;
  /** Each improvement of the cost or the bound. */
  readonly history: readonly Progress[];
}

/** `impossible` is proved; `not-found` is not. */
export type Outcome = Solution | { readonly status: 'impossible' | 'not-found' };
