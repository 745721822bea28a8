import { powerOfTen } from './decimal.ts';

export const Status = { safe: 0, sensitive: 1, fixed: 2, empty: 3 } as const;

export interface Dimension {
  readonly name: string;
  /** The column of its finest codes, by which a job with other settings may know it. */
  readonly column?: string;
  /** Every code, totals and subtotals included. */
  readonly codes: readonly string[];
  /** The position of the grand total in `codes`. */
  readonly total: number;
  /** Whether its codes are times. */
  readonly period?: boolean;
  /** Each split is one way in which a code is the sum of others. With overlapping subtotals, a code has several. */
  readonly splits: readonly { readonly parent: number; readonly children: readonly number[] }[];
}

/**
 * Sparse rows: relation `r` says that `coefficient[k] * value[cell[k]]`, summed over `start[r] <= k < start[r + 1]`,
 * equals `rhs[r]`. Coefficients are whole numbers, and a cell stands at most once in a relation. In a labelled table
 * the total comes first, with coefficient -1.
 */
export interface Relations {
  readonly start: Int32Array;
  readonly cell: Int32Array;
  readonly coefficient: Float64Array;
  readonly rhs: readonly bigint[];
}

/** Which cells exist and how they add up. Linked tables share one structure, in which a shared cell stands once. */
export interface Structure {
  readonly size: number;
  /** None for a JJ problem, whose cells are known by their index. */
  readonly dimensions: readonly Dimension[];
  /** `codes[d][cell]` is a position in `dimensions[d].codes`. A table that lacks a dimension sits at its total. */
  readonly codes: readonly Int32Array[];
  /** 1 for a cell that is the total of no relation. */
  readonly inner: Uint8Array;
  readonly relations: Relations;
}

/** One value column of a structure. Amounts are in units of `10^-scale`. */
export interface ValueColumn extends Structure {
  /** The name of the value column. */
  readonly variable: string;
  /** At least `decimals`. */
  readonly scale: number;
  /** How many decimals are published. */
  readonly decimals: number;
  /** Every published value is a multiple of this many last decimals: 1000 for a table of whole thousands. */
  readonly step: bigint;
  readonly value: readonly bigint[];
  /** The cells whose figures are in print already, true or not, and must stay as they are. */
  readonly inPrint?: ReadonlyMap<number, InPrint>;
  /** For the rest of a part, which no file shows: the value column whose settings it has. */
  readonly restOf?: string;
}

export interface InPrint {
  readonly value: bigint;
  readonly file: string;
  readonly place: string;
}

/** The ratio of two value columns, each known by its position, should stay `within` so many percent of the true one. */
export interface KeptRatio {
  readonly of: number;
  readonly to: number;
  readonly within: number;
}

/**
 * A figure that is not published, and that anyone can work out: some cells, less some others. If cells of earlier releases
 * are among its terms, `offset` is how far those put it from its true value.
 */
export interface Sum {
  readonly cells: readonly number[];
  readonly minus?: readonly number[];
  readonly offset?: bigint;
}

/**
 * A sum that is sensitive, and must move like a cell with these levels. It is the union of the sensitive parts of one
 * relation, or the difference of cells of two tables.
 */
export interface Unpublished extends Sum {
  readonly kind: 'union' | 'difference';
  readonly lpl: bigint;
  readonly upl: bigint;
  /** Its largest contribution, and who makes that, where they are known. */
  readonly largest?: bigint;
  readonly leader?: number;
}

export const termsOfSum = ({ cells, minus = [] }: Sum): number[] => [...cells, ...minus];

/** A value column that is the sum of others, each known by its position. They share one scale and grid. */
export interface ColumnSum {
  readonly total: number;
  readonly parts: readonly number[];
  /** 1 for each cell in which it holds. */
  readonly holds: Uint8Array;
}

/** A value column and all that its published form must satisfy. */
export interface Table extends ValueColumn {
  /** A `Status` for each cell. Fixed and empty cells keep their value, rounded to the published precision. */
  readonly status: Uint8Array;
  /**
   * A sensitive cell is published at or below `value - lpl`, or at or above `value + upl`. A level of 0 closes its
   * side, and at least one of the two is positive. Both are 0 on every other cell.
   */
  readonly lpl: readonly bigint[];
  readonly upl: readonly bigint[];
  /** Absolute bounds on the published value; `undefined` is no bound. */
  readonly lower: readonly (bigint | undefined)[];
  readonly upper: readonly (bigint | undefined)[];
  /** The cost of a change of 1 in the published number. Never negative. */
  readonly cost: Float64Array;
  /** Whether the settings or the input say what a change costs. If not, the search avoids damage. */
  readonly hasOwnCost: boolean;
  /** A move of this much is no damage, however small the cell: the minimum, in a table of counts. */
  readonly harmless: bigint;
  /** Each reason for which a cell can be sensitive, such as `p-percent(p=15)` or `supplied`, with its cells. */
  readonly reasons: readonly { readonly name: string; readonly cells: readonly number[] }[];
  readonly unpublished: readonly Unpublished[];
  /** Sums of no records at all, which must be published as 0: the same records in two tables, less each other. */
  readonly ties: readonly Sum[];
  /** For each sensitive cell of microdata, the contributor that it protects. All of one's cells should take one side. */
  readonly leaders: ReadonlyMap<number, number>;
  /** Sensitive cells that differ only in their period, and so take one side. */
  readonly series: readonly (readonly number[])[];
}

/** The distance between two values that can be published, in the column's own units. */
export function gridUnit({ scale, decimals, step }: Pick<ValueColumn, 'scale' | 'decimals' | 'step'>): bigint {
  return powerOfTen(scale - decimals) * step;
}

/** The precision as the `decimals` setting gives it: -3 for whole thousands. */
export function precisionOf({ decimals, step }: ValueColumn): number {
  return decimals - (/0*$/.exec(String(step))?.[0].length ?? 0);
}

/** Whether a change takes a sensitive cell, or a union, far enough on a side that is open. */
export function isFarEnough(change: bigint, lpl: bigint, upl: bigint): boolean {
  return (lpl > 0n && change <= -lpl) || (upl > 0n && change >= upl);
}

export function sensitiveCellsOf({ status }: Pick<Table, 'status'>): number[] {
  const cells: number[] = [];
  for (let cell = status.indexOf(Status.sensitive); cell >= 0; cell = status.indexOf(Status.sensitive, cell + 1))
    cells.push(cell);
  return cells;
}

/** A cell's codes, one for each dimension; for a JJ problem, its index. */
export function cellCodes(structure: Structure, cell: number): string[] {
  if (structure.dimensions.length === 0) return [String(cell)];
  return structure.dimensions.map((dimension, d) => dimension.codes[structure.codes[d][cell]]);
}

/** A cell as a message names it: `region=North, size=Total`, or `cell 17`. */
export function cellName(structure: Structure, cell: number): string {
  if (structure.dimensions.length === 0) return `cell ${cell}`;
  const codes = cellCodes(structure, cell);
  return structure.dimensions.map(({ name }, d) => `${name}=${codes[d]}`).join(', ');
}

/** The dimension under which a JJ problem's cells are known. */
export const INDEX_COLUMN = 'index';
