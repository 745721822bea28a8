import type { SheetLook } from '../table/look.ts';
import type { Range } from '../table/range.ts';
import type { TextFile } from './text-file.ts';

export interface Row {
  readonly fields: readonly string[];
  readonly line: number;
}

export type RowVisitor = (fields: readonly string[], line: number) => void;

/** How many rows are looked at to find a table's header. */
export const HEAD_ROWS = 100;

/** A block of merged cells, by its corners. */
export type Merge = Record<'first' | 'last', { readonly line: number; readonly column: number }>;

/** What a person sees of a sheet, besides the text of its cells. */
export interface Formatting {
  readonly isHidden: boolean;
  readonly hiddenRows: ReadonlySet<number>;
  readonly hiddenColumns: ReadonlySet<number>;
  /** Blocks of merged cells. A block's text is stored in its first cell. */
  readonly merges: readonly Merge[];
  /** Whether raised footnote marks were left out. */
  readonly hadFootnotes: boolean;
}

/** Which file a table came from, and in what format. */
export interface Origin {
  readonly file: string;
  readonly sheet?: string;
  readonly look?: SheetLook;
  /** The columns of a Parquet file that hold whole numbers. */
  readonly wholeColumns?: readonly string[];
  /** In Eurostat's TSV, how many labels the first field of each line holds. They have been split into columns. */
  readonly joinedLabels?: number;
  /** Absent for a sheet and for Parquet, whose numbers have a decimal point. */
  readonly text?: { readonly file: TextFile; readonly separator: string };
}

/** The rows of a file or of a sheet, before anything is known of their meaning. */
export interface Grid extends Origin {
  readonly formatting?: Formatting;
  /** The first rows that are not blank. */
  readonly head: readonly Row[];
  /** Visits every row. It may be called more than once. */
  scan(visit: RowVisitor): Promise<void>;
  /** `line 14`, or `sheet Sales, cell C7`. */
  place(line: number, column?: number): string;
}

export function isBlank(field: string | undefined): boolean {
  return !field || field.trim() === '';
}

/** The number of fields up to the last that is not blank. */
export function extent(fields: readonly string[]): number {
  return fields.findLastIndex((field) => !isBlank(field)) + 1;
}

export function filled(fields: readonly string[]): number {
  return fields.filter((field) => !isBlank(field)).length;
}

/** A row's fields in some columns. Those to the left become blanks, so that each field keeps its position. */
export function fieldsWithin(fields: readonly string[], { left, right }: Pick<Range, 'left' | 'right'>) {
  if (left === 0 && right === undefined) return fields;
  return Array.from({ length: (right ?? fields.length - 1) + 1 }, (_, at) => (at < left ? '' : (fields[at] ?? '')));
}

/** Thrown to end a scan once the sample is full. */
class SampleComplete extends Error {}

/** The rows that are not blank, up to some 200,000 fields, and whether those are all. */
export async function sampleOf(grid: Grid): Promise<{ rows: Row[]; isWhole: boolean }> {
  const rows: Row[] = [];
  let size = 0;
  const isWhole = await grid
    .scan((fields, line) => {
      if (extent(fields) === 0) return;
      rows.push({ fields, line });
      size += Math.max(10, fields.length);
      if (size > 200_000 && rows.length >= HEAD_ROWS) throw new SampleComplete();
    })
    .then(
      () => true,
      (error) => (error instanceof SampleComplete ? false : Promise.reject(error)),
    );
  return { rows, isWhole };
}

/** The most frequent number, the larger winning a tie. */
export function commonest(numbers: readonly number[]): { value: number; times: number } {
  const times = new Map<number, number>();
  for (const number of numbers) times.set(number, (times.get(number) ?? 0) + 1);
  const [best] = [...times].sort((a, b) => b[1] - a[1] || b[0] - a[0]);
  return best ? { value: best[0], times: best[1] } : { value: 0, times: 0 };
}
