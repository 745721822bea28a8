import { type Grid, type Origin, type Row, sampleOf } from '../files/grid.ts';

/** A sheet or a file, with those of its first rows that are not blank. Its layout is inferred from them. */
export interface Page {
  readonly grid: Grid;
  readonly rows: readonly Row[];
  /** Whether `rows` reach the end. */
  readonly isWhole: boolean;
}

export async function pageOf(grid: Grid, isMicrodata: boolean): Promise<Page> {
  return { grid, ...(isMicrodata ? { rows: grid.head, isWhole: false } : await sampleOf(grid)) };
}

/** `sales.csv`, or `sales.xlsx, sheet North`. */
export function titleOf({ file, sheet }: Pick<Origin, 'file' | 'sheet'>): string {
  return sheet === undefined ? file : `${file}, sheet ${sheet}`;
}

/** The line breaks within a row's fields. In a text file, each is a line that a spreadsheet does not count as a row. */
function breaksIn({ grid }: Page, { fields }: Row): number {
  return grid.text ? fields.join().split('\n').length - 1 : 0;
}

/** The row in which a spreadsheet shows a line. */
export function rowNumber(page: Page, line: number): number {
  return page.rows.reduce((row, own) => (own.line < line ? row - breaksIn(page, own) : row), line);
}

export function lineNumber(page: Page, row: number): number {
  return page.rows.reduce((line, own) => (own.line < line ? line + breaksIn(page, own) : line), row);
}
