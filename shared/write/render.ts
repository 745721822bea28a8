import { stringify } from 'csv-stringify/sync';
import { openCsv } from '../files/csv.ts';
import { guardText } from '../files/formula-guard.ts';
import type { InputFile } from '../files/input-file.ts';
import { openParquet, parquetBytes } from '../files/parquet.ts';
import { encodeText, TextFile } from '../files/text-file.ts';
import { openWorkbook } from '../files/xlsx/read-workbook.ts';
import { labelCell, numberCell, sheetNames, workbookBytes } from '../files/xlsx/write-workbook.ts';
import { formatDecimal, shortest } from '../table/decimal.ts';
import { fail } from '../table/fault-list.ts';
import type { CodesColumn, Dialect, FileLayout, Layout, NumbersColumn } from '../table/layout.ts';
import { Slot } from '../table/layout.ts';
import type { Output } from './output.ts';
import { faultsOf, readLayout } from './read-back.ts';

const NAME = 'the protected table';
/** Lines are joined in chunks, because a million short strings take several times the memory of their text. */
const LINES_PER_CHUNK = 1000;

type Format = Pick<Output, 'write' | 'readBack'>;
type Published = Parameters<Output['write']>[0];

const fileOf = (bytes: Uint8Array): InputFile => ({ name: NAME, open: () => [bytes] });

function numberAt(
  { variable, cells, slots }: NumbersColumn,
  row: number,
  published: Published,
  decimals: readonly number[],
  { writesAbsent, trimsZeros }: Pick<Layout, 'writesAbsent'> & Pick<Dialect, 'trimsZeros'>,
): string {
  if ((cells[row] < 0 && !writesAbsent) || slots[row] === Slot.withheld || slots[row] === Slot.heading) return '';
  const units = published[variable][cells[row]] ?? 0n;
  if (units === 0n && slots[row] === Slot.blank) return '';
  const number = { units, scale: decimals[variable] };
  const shown = trimsZeros ? shortest(number) : number;
  return formatDecimal(shown.units, shown.scale);
}

function* rowsShown({ rows, columns, omitsZeros }: Layout, published: Published): Generator<number> {
  for (let row = 0; row < rows; row++) {
    if (!omitsZeros || columns.some((column) => 'cells' in column && published[column.variable][column.cells[row]]))
      yield row;
  }
}

/** The writer of each file. `variables` give the published precision of each value column. */
export function outputsOf(files: readonly FileLayout[], variables: readonly { decimals: number }[]): Output[] {
  const decimals = variables.map((variable) => variable.decimals);
  return files.map((file) => {
    if (file.format === 'xlsx')
      return { suffix: '', withheld: file.sheets.flatMap(withheldIn), ...workbookOutput(file.sheets, decimals) };
    const output =
      file.format === 'csv'
        ? csvOutput(file.layout, decimals, file.dialect)
        : parquetOutput(file.layout, decimals, file.wholeColumns);
    return { suffix: file.suffix, withheld: withheldIn(file.layout), ...output };
  });
}

function withheldIn({ columns, unwritten = [] }: Layout): number[] {
  const blanked = columns.flatMap((column) =>
    'cells' in column ? [...column.cells.filter((_, row) => column.slots[row] === Slot.withheld)] : [],
  );
  return [...blanked, ...unwritten];
}

function headerRows({ above = [], columns }: Layout): (readonly string[])[] {
  return [...above, columns.map(({ header }) => header)];
}

function parquetOutput(layout: Layout, decimals: readonly number[], wholeColumns: readonly string[]): Format {
  return {
    async write(published) {
      const rows = [...rowsShown(layout, published)];
      return parquetBytes(
        layout.columns.map((column) => ({
          name: column.header,
          isNumeric: 'cells' in column || wholeColumns.includes(column.header),
          texts: rows.map((row) =>
            'codes' in column ? column.codes[row] : numberAt(column, row, published, decimals, layout),
          ),
        })),
      );
    },
    readBack: (bytes, visit) =>
      faultsOf(async (faults) => readLayout(await openParquet(fileOf(bytes)), layout, '.', faults, visit)),
  };
}

function csvOutput(layout: Layout, decimals: readonly number[], dialect: Dialect): Format {
  const { separator, mark, newline } = dialect;
  const field = (text: string): string =>
    /^[\w.]*$/.test(text) ? text : stringify([[text]], { delimiter: separator, eof: false, quoted_match: /[\r\n]/ });
  const manner = { writesAbsent: layout.writesAbsent, trimsZeros: dialect.trimsZeros };
  return {
    async write(published) {
      const written = new Map<string, string>();
      const code = (text: string): string => {
        if (/^\w*$/.test(text)) return text;
        if (!written.has(text)) written.set(text, field(guardText(text)));
        return written.get(text) as string;
      };
      const textAt = (column: CodesColumn | NumbersColumn, row: number): string => {
        if ('codes' in column) return code(column.codes[row]);
        const text = numberAt(column, row, published, decimals, manner);
        if (mark === '.') return text;
        return separator === mark ? field(text.replace('.', mark)) : text.replace('.', mark);
      };
      const chunks: string[] = [];
      const lines = headerRows(layout).map((row) => row.map(code).join(separator));
      for (const row of rowsShown(layout, published)) {
        if (lines.length === LINES_PER_CHUNK) chunks.push(lines.splice(0).join(newline));
        lines.push(layout.columns.map((column) => textAt(column, row)).join(separator));
      }
      return encodeText([...chunks, ...lines, ''].join(newline), dialect);
    },
    readBack: (bytes, visit) =>
      faultsOf(async (faults) => {
        const text = new TextFile(fileOf(bytes), dialect.statedEncoding);
        const headers = layout.columns.map(({ header }) => header);
        const own = await openCsv(text, headers, separator);
        const grid = (own.head.at(0)?.fields.length ?? 0) > 1 ? own : await openCsv(text, headers);
        await readLayout(grid, layout, mark, faults, visit);
      }),
  };
}

/** How many rows a label is merged over: its own, and those below it that have only finer labels. */
function rowsSpanned({ merges, columns, rows }: Layout, own: CodesColumn, row: number): number {
  if (!merges) return 1;
  const labels = columns.filter((column) => 'codes' in column);
  const continues = (below: number): boolean =>
    labels.findIndex(({ codes }) => codes[below] !== '') > labels.indexOf(own);
  let end = row + 1;
  while (own.codes[row] !== '' && end < rows && continues(end)) end++;
  return end - row;
}

/** A new workbook with a sheet for each layout. Nothing of the input's workbook is carried over. */
function workbookOutput(tables: readonly Layout[], decimals: readonly number[]): Format {
  const names = sheetNames(tables.map(({ sheet }) => sheet));
  const layouts = tables.map((layout, at) => ({ ...layout, sheet: names[at] }));
  return {
    write: (published) =>
      workbookBytes(
        layouts.map((layout) => {
          const { sheet, columns } = layout;
          const body = Array.from(rowsShown(layout, published), (row) =>
            columns.map((column) =>
              'codes' in column
                ? labelCell(column.codes[row], rowsSpanned(layout, column, row))
                : numberCell(numberAt(column, row, published, decimals, layout)),
            ),
          );
          return { sheet, data: [...headerRows(layout).map((row) => row.map((text) => labelCell(text))), ...body] };
        }),
      ),
    readBack: (bytes, visit) =>
      faultsOf(async (faults) => {
        const grids = await openWorkbook(fileOf(bytes));
        if (grids.length !== layouts.length) {
          const problem = `The workbook should have exactly these sheets: ${layouts.map(({ sheet }) => sheet).join(', ')}.`;
          fail('bad-input', { file: NAME, problem, fix: 'Add those that are missing, and remove the others.' });
        }
        for (const [at, layout] of layouts.entries()) {
          await readLayout(grids.find(({ sheet }) => sheet === layout.sheet) ?? grids[at], layout, '.', faults, visit);
        }
      }),
  };
}
