import type { Settings } from '../../settings/schema.ts';
import type { Range } from '../../table/range.ts';
import type { Axis, CodeColumn, Presentation } from '../draft.ts';

/** Some settings, as a file would hold them. */
export type Stated = Partial<Settings>;

/**
 * Why a file is read as it is: the settings or its metadata say so, the manual gives its headers that meaning, its
 * figures prove it at long odds, or it merely seemed likely.
 */
export type Ground = 'stated' | 'documented' | 'proved' | 'guessed';

/** One thing that was decided about a file. It holds no true value. */
export interface Decision {
  readonly ground: Ground;
  readonly says: string;
  /** The settings that state it. An empty list or object stands for what the other decisions put under that key. */
  readonly settings?: Stated;
  /** The next likeliest reading. A guess has one if, and only if, it bears on safety. */
  readonly otherwise?: { readonly when: string; readonly settings?: Stated };
}

/** The columns of a cross-tab, by their positions in the file. */
export interface CrossTab {
  readonly labels: readonly number[];
  readonly values: readonly number[];
  /** The columns of values that belong to no group, although they follow a header that is written once for one. */
  readonly ungrouped: readonly number[];
  /** What else each cell has, such as a `status`: its column for each column of values, or -1. */
  readonly beside: Readonly<Record<string, readonly number[]>>;
  /** The grids that hold the cells' levels, statuses and so on, by the known column that each stands for. */
  readonly companions: Readonly<Record<string, Block>>;
}

/** Where a table stands. Its `range` counts a text file's lines. */
export interface Block {
  readonly file: string;
  readonly sheet?: string;
  /** Tells it from the other tables of its sheet or file. */
  readonly name?: string;
  readonly range: Range;
  /** The lines of its header, from the top. */
  readonly headerLines: readonly number[];
  /** The lines that repeat the header, as at the top of each printed page. */
  readonly repeatedLines?: readonly number[];
  /** Absent for a long table and for microdata. */
  readonly crossTab?: CrossTab;
}

/** The position of each known column, such as `value` or `protection`, or -1. */
export type Roles = Record<string, number>;

/** The use of each column of a long table, or of a cross-tab that has been laid out as one. */
export interface ColumnUses {
  /** One for each column of values. */
  readonly roles: readonly Roles[];
  /** The columns that may hold codes, and those that have no use so far. */
  readonly labels: readonly number[];
  readonly spare: readonly number[];
}

/** A column that says something of each cell: a status, a flag, or the marks that stand on the figures. */
export interface Flag {
  readonly column: CodeColumn;
  /** The `Mark` that each of its texts stands for. */
  readonly meanings: readonly number[];
  /** The value column that it is about, if not all. */
  readonly variable?: number;
  /** Whether it is the column of statuses. Any other can only make cells sensitive. */
  readonly isStatus: boolean;
}

/** A cell that anyone can work out and that the file does not show: one entry, less its "of which" entries. */
export interface Rest {
  readonly whole: number;
  readonly parts: readonly number[];
}

/** What the rows of a table are. */
export interface RowUses {
  /** For each cell, the row that it is read from. The `rests` follow the cells that the file shows. */
  readonly rows: Int32Array;
  readonly rests: readonly Rest[];
  /** The dimensions, with their totals and subtotals, and each cell's codes. */
  readonly axes: readonly Axis[];
  readonly presentation: Presentation;
}

export interface TablePlan extends ColumnUses, RowUses {
  /** Several if the sheets or blocks are the codes of a dimension, and none if an `.rda` describes the file. */
  readonly blocks: readonly Block[];
  readonly flags: readonly Flag[];
  /** Which value columns are protected. The others are computed from those. */
  readonly variables: readonly number[];
}

/** How a job's files are read. `infer` makes it, with every heuristic, and `apply` follows it, with none. */
export interface ReadingPlan {
  /** Empty for microdata and for a JJ problem, whose settings leave nothing of this open. */
  readonly tables: readonly TablePlan[];
  readonly decisions: readonly Decision[];
}
