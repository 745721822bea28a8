/**
 * A number's place in a protected file: `given` in the input, `added` as a computed total (which a file that is read
 * back may lack), `blank` as in the input, `withheld` as a JJ `w` cell, or in a `heading` row, which has no numbers.
 */
export const Slot = { given: 0, added: 1, blank: 2, withheld: 3, heading: 4 } as const;

export interface CodesColumn {
  readonly header: string;
  readonly codes: readonly string[];
}

export interface NumbersColumn {
  readonly header: string;
  readonly variable: number;
  /** The job's cell in each row, or -1. */
  readonly cells: Int32Array;
  readonly slots: Uint8Array;
}

/** Where each code and each number of a protected table stands. It holds no true value. */
export interface Layout {
  readonly sheet: string;
  readonly rows: number;
  /** The rows of labels above the columns' own headers. */
  readonly above?: readonly (readonly string[])[];
  /** Whether a label that is written once is merged with the blanks below it. */
  readonly merges?: boolean;
  /** Inner cells that have no row: the rest beside an "of which". */
  readonly unwritten?: readonly number[];
  /** A cross-tab's cell that does not exist is written as 0, not left blank. */
  readonly writesAbsent?: boolean;
  /** A row that is 0 throughout is left out, since true zeros have no row. */
  readonly omitsZeros?: boolean;
  readonly columns: readonly (CodesColumn | NumbersColumn)[];
}

/** How a text file spells a table. */
export interface Dialect {
  readonly encoding: string;
  readonly bom: boolean;
  readonly newline: string;
  readonly separator: string;
  readonly mark: '.' | ',';
  /** The `encoding` setting, without which some encodings cannot be told. */
  readonly statedEncoding?: string;
  /** Whether to drop the zeros that end a fraction. */
  readonly trimsZeros?: boolean;
}

/** A file of the protected place. `suffix` follows the job's name in its key: `''`, `.csv` or `/<table>.csv`. */
export type FileLayout = { readonly suffix: string } & (
  | { readonly format: 'csv'; readonly layout: Layout; readonly dialect: Dialect }
  | { readonly format: 'parquet'; readonly layout: Layout; readonly wholeColumns: readonly string[] }
  | { readonly format: 'xlsx'; readonly sheets: readonly Layout[] }
);
