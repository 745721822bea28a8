import type { ColumnLook, SheetLook } from './look.ts';

/**
 * A number's place in a protected file: `given` in the input, `added` as a computed total (which a file that is read
 * back may lack), `blank` as in the input, `withheld` as a JJ `w` cell, or in a `heading` row, which has no numbers.
 */
export const Slot = { given: 0, added: 1, blank: 2, withheld: 3, heading: 4 } as const;

interface Headed {
  readonly header: string;
  /** In a workbook. */
  readonly look?: ColumnLook;
}

export interface CodesColumn extends Headed {
  readonly codes: readonly string[];
  /** The position of the dimension whose codes these are. A column of units or of labels has none. */
  readonly dimension?: number;
  readonly isLabels?: boolean;
}

export interface NumbersColumn extends Headed {
  readonly variable: number;
  /** The job's cell in each row, or -1. */
  readonly cells: Int32Array;
  readonly slots: Uint8Array;
}

export interface FlagsColumn extends Headed {
  readonly flagged: NumbersColumn;
}

export type Column = CodesColumn | NumbersColumn | FlagsColumn;

/** Where a table's rows and columns stood in the sheet that it was read from. A line of 0 or a column of -1 was added. */
export interface SheetSource {
  readonly sheet: SheetLook;
  readonly headerLines: readonly number[];
  readonly lines: Int32Array;
  readonly columns: readonly number[];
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
  readonly columns: readonly Column[];
  /** For a cross-tab, the dimension of each row of headers. */
  readonly across?: readonly (number | undefined)[];
  readonly source?: SheetSource;
  readonly sheetLook?: Pick<SheetLook, 'isFrozen' | 'hasGridLines'> & { readonly fitsWidths?: boolean };
}

/** The text around the tables of a workbook that is made for publication. */
export interface Frame {
  readonly title?: string;
  readonly notes: readonly string[];
  /** What each sheet's table holds. */
  readonly descriptions: readonly string[];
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

/** A file of the protected place. `outputKey` makes its key of its `suffix`, and `flag` is that of the settings. */
export type FileLayout = { readonly suffix: string; readonly flag?: number } & (
  | { readonly format: 'csv'; readonly layout: Layout; readonly dialect: Dialect }
  | { readonly format: 'parquet'; readonly layout: Layout; readonly wholeColumns: readonly string[] }
  | { readonly format: 'xlsx'; readonly sheets: readonly Layout[]; readonly frame?: Frame }
);

export function withoutLooks(file: FileLayout): FileLayout {
  if (file.format !== 'xlsx') return file;
  const bare = (layout: Layout): Layout => ({
    ...layout,
    sheetLook: undefined,
    columns: layout.columns.map((column) => ({ ...column, look: undefined })),
  });
  return { ...file, sheets: file.sheets.map(bare) };
}
