import { labelCell, numberCell, type SheetCell, type SheetContent } from '../files/xlsx/write-workbook.ts';
import type { CodesColumn, Layout } from '../table/layout.ts';
import type { CellLook, HeaderLook } from '../table/look.ts';
import { type Fields, headerRows } from './fields.ts';
import { pagesAcross } from './print.ts';

/** The lines of text above and below a table. */
export interface Margins {
  readonly above: readonly string[];
  readonly below: readonly string[];
}

export const TITLE: HeaderLook = { fontWeight: 'bold', fontSize: 14, height: 24, textColor: '#1C2430' };
const NOTE: CellLook = { fontSize: 9, textColor: '#566173', wrap: true, alignVertical: 'top' };
/** In characters. A note is spread over enough columns to be `note` wide. */
const WIDTH = { usual: 9, padding: 3, most: 60, header: 16, note: 70, widestNote: 120 };
const FLAG_HEADER_SCALE = 0.6;
const NOTE_LINE_POINTS = 12.5;

/** How many rows a label is merged over: its own, and those below it that have only finer labels. */
function rowsSpanned({ merges, columns, rows }: Layout, own: CodesColumn, row: number): number {
  const labels = columns.filter((column) => 'codes' in column);
  if (!merges || own.codes[row] === '') return 1;
  const continues = (below: number): boolean =>
    labels.findIndex(({ codes }) => codes[below] !== '') > labels.indexOf(own);
  let end = row + 1;
  while (end < rows && continues(end)) end++;
  return end - row;
}

/** The rows of headers. A merge is kept where the cells that it covers are blank. */
function headerCells(layout: Layout): SheetCell[][] {
  const texts = headerRows(layout);
  const lookAt = (row: number, at: number) => layout.columns[at]?.look?.headers[row];
  const covered = new Set<string>();
  return texts.map((own, row) =>
    own.map((text, at) => {
      if (covered.has(`${row} ${at}`)) return null;
      const isFree = (r: number, c: number): boolean => texts[r]?.[c] === '' && !covered.has(`${r} ${c}`);
      const spanned = [at];
      while (lookAt(row, at + spanned.length)?.joinsLeft && isFree(row, at + spanned.length))
        spanned.push(at + spanned.length);
      let rows = 1;
      while (lookAt(row + rows, at)?.joinsAbove && spanned.every((c) => isFree(row + rows, c))) rows++;
      for (let r = row; r < row + rows; r++) for (const c of spanned) covered.add(`${r} ${c}`);
      return labelCell(text, lookAt(row, at), rows, spanned.length);
    }),
  );
}

/** Each column's own width or, if the table has none of its own or the column was added, one that fits its texts. */
function widthsOf(layout: Layout, rows: readonly number[], fields: Fields): (number | undefined)[] {
  const headers = headerRows(layout);
  return layout.columns.map((column, at) => {
    const isAdded = 'flagged' in column || ('codes' in column && column.isLabels);
    if (!column.look || !(layout.sheetLook?.fitsWidths || isAdded)) return column.look?.width;
    const lengthAt = (row: number): number => {
      const { length } = fields.at(column, row);
      return 'cells' in column ? (4 * length) / 3 : length + 1.5 * (column.look?.cell(row).indent ?? 0);
    };
    const words = headers.flatMap((row) => (row[at].length > WIDTH.header ? row[at].split(' ') : row[at]));
    if ('flagged' in column) return Math.ceil(FLAG_HEADER_SCALE * column.header.length) + WIDTH.padding;
    const longest = rows.reduce(
      (most, row) => Math.max(most, lengthAt(row)),
      Math.max(...words.map(({ length }) => length)),
    );
    return Math.min(WIDTH.most, Math.ceil(longest) + WIDTH.padding);
  });
}

/** A line of small print that wraps over the first columns: no more than `most`, unless those are too narrow. */
export function noteRow(text: string, widths: readonly (number | undefined)[], most = widths.length): SheetCell[] {
  let [columns, width] = [0, 0];
  while (width < WIDTH.note || (columns < most && width < WIDTH.widestNote)) width += widths[columns++] ?? WIDTH.usual;
  const lines = text.split('\n').reduce((sum, line) => sum + Math.ceil((line.length + 1) / width), 0);
  return [
    labelCell(text, { ...NOTE, height: Math.min(409, NOTE_LINE_POINTS * lines + 3) }, 1, columns),
    ...new Array(columns - 1).fill(null),
  ];
}

/** One table as a sheet. */
export function sheetOf(layout: Layout, fields: Fields, { above, below }: Margins): SheetContent {
  const { sheet, columns, sheetLook } = layout;
  const rows = [...fields.rows];
  const coveredUntil = columns.map(() => 0);
  const body = rows.map((row) =>
    columns.map((column, at) => {
      if (row < coveredUntil[at]) return null;
      const [text, look] = [fields.at(column, row), column.look?.cell(row)];
      if ('cells' in column) return numberCell(text, look);
      const spanned = 'codes' in column ? rowsSpanned(layout, column, row) : 1;
      coveredUntil[at] = row + spanned;
      return labelCell(text, look, spanned);
    }),
  );
  const widths = widthsOf(layout, rows, fields);
  const titles = above.map((text, at) => [labelCell(text, at === 0 ? TITLE : { textColor: NOTE.textColor })]);
  const top = above.length > 0 ? [...titles, []] : [];
  const head = [...top, ...headerCells(layout)];
  const printed = widths.map((width) => width ?? WIDTH.usual);
  const across = sheetLook && pagesAcross(columns, printed);
  // Notes keep within the columns that every page repeats, if those are wide enough, so that no page cuts them off.
  const foot = below.length > 0 ? [[], ...below.map((text) => noteRow(text, widths, across?.labelColumns))] : [];
  const isFrozen = sheetLook?.isFrozen || above.length > 0;
  return {
    sheet,
    print: sheetLook && { headerRows: [top.length + 1, head.length], across },
    data: [...head, ...body, ...foot],
    ...(widths.some(Boolean) && { columns: widths.map((width) => ({ width })) }),
    ...(sheetLook?.hasGridLines === false && { showGridLines: false }),
    ...(isFrozen && { stickyRowsCount: head.length }),
    ...(isFrozen && layout.across && { stickyColumnsCount: columns.findIndex((column) => 'cells' in column) }),
    ...(sheetLook && printed.reduce((sum, width) => sum + width, 0) > 90 && { orientation: 'landscape' as const }),
  };
}
