import { JobFailure } from './failure.ts';

const MIB = 2 ** 20;

/** The largest input that a job takes. */
export const LIMITS = {
  /** Of a text file, which is streamed. */
  fileBytes: 2048 * MIB,
  /** Of a zip, a workbook or a Parquet file, which is held in memory. */
  archiveBytes: 256 * MIB,
  /** Of a settings, hierarchy or other side file. */
  sideFileBytes: 32 * MIB,
  /** Of all that a zip or a gzip file holds. */
  unzippedBytes: 1024 * MIB,
  unzippedWorkbookBytes: 256 * MIB,
  /** Unzipped over zipped size, once the former passes `anyRatioBytes`. */
  compressionRatio: 200,
  anyRatioBytes: 64 * MIB,
  /** A row group of Parquet is unpacked whole. */
  rowGroupFields: 64_000_000,
  filesInJob: 1000,
  /** Totals included. */
  cells: 4_000_000,
  /** Pairs of a holding and a cell in which it has records. */
  holdings: 16_000_000,
  /** In all the relations of a JJ problem. */
  terms: 50_000_000,
  dimensions: 10,
  /** Among which dimensions are inferred. */
  unnamedColumns: 100,
  hierarchyDepth: 20,
  lineLength: 1_000_000,
  columns: 16_384,
  /** Of one number, on either side of its decimal mark. */
  digits: 50,
} as const;

const WORDING: Record<Exclude<keyof typeof LIMITS, 'anyRatioBytes' | 'digits'>, [unit: string, fix: string]> = {
  fileBytes: ['bytes in a file', 'Leave out the columns that the table does not need, or tabulate the records first.'],
  archiveBytes: ['bytes in a zip, a workbook or a Parquet file', 'Send the data as a CSV file of its own.'],
  sideFileBytes: ['bytes in a side file', 'Check that this is the file that you meant.'],
  unzippedBytes: ['unzipped bytes', 'Send the data as a plain CSV file.'],
  unzippedWorkbookBytes: ['unzipped bytes in a workbook', 'Save the table as CSV.'],
  compressionRatio: ['unzipped bytes for each zipped byte', 'Send the data without compression.'],
  rowGroupFields: ['fields in a row group', 'Write the file with smaller row groups, or with fewer columns.'],
  filesInJob: ['files in a job', 'Keep only the tables that are linked, with their side files.'],
  cells: ['cells, totals included', 'Use fewer dimensions or coarser codes, or split the table.'],
  holdings: ['pairs of a holding and a cell', 'Leave the holding blank on records that stand alone.'],
  terms: ['terms in relations', 'Split the problem into parts that share no cell.'],
  unnamedColumns: ['columns to infer dimensions from', 'Name the columns of codes in the "dimensions" setting.'],
  dimensions: ['dimensions', 'Name fewer in the "dimensions" setting.'],
  hierarchyDepth: ['levels in a hierarchy', 'Leave out the levels that are not published.'],
  lineLength: ['characters in a line', 'Check that the file is a table, with line ends and with every quote closed.'],
  columns: ['columns', 'Give the table in long form, with one row for each cell.'],
};

/** Refuses an input as soon as `amount` passes a limit. */
export function checkLimit(limit: keyof typeof WORDING, amount: number, file: string, place?: string): void {
  if (amount <= LIMITS[limit]) return;
  const [unit, fix] = WORDING[limit];
  const problem = `The input is over the limit of ${LIMITS[limit].toLocaleString('en')} ${unit}.`;
  throw new JobFailure('over-limit', [{ file, place, problem, fix }]);
}

/** Is called with the number of cells read so far. It may throw to stop the job before memory runs out. */
export type OnCellsRead = (cells: number) => void;

/** Checks the limit on cells, and passes the count on to the caller's own check. */
export function checkCells(cells: number, onCellsRead: OnCellsRead | undefined, file: string, place?: string): void {
  checkLimit('cells', cells, file, place);
  onCellsRead?.(cells);
}
