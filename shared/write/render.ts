import { stringify } from 'csv-stringify/sync';
import { openCsv } from '../files/csv.ts';
import { guardText } from '../files/formula-guard.ts';
import { openParquet, parquetBytes } from '../files/parquet.ts';
import { encodeText, TextFile } from '../files/text-file.ts';
import { type Column, type Dialect, type FileLayout, type Layout, Slot } from '../table/layout.ts';
import { fieldsOf, headerRows } from './fields.ts';
import { type Format, fileOf, type Output } from './output.ts';
import { faultsOf, readLayout } from './read-back.ts';
import { workbookOutput } from './workbook.ts';

/** Lines are joined in chunks, because a million short strings take several times the memory of their text. */
const LINES_PER_CHUNK = 1000;

/** The writer of each file. `variables` give the published precision of each value column. */
export function outputsOf(files: readonly FileLayout[], variables: readonly { decimals: number }[]): Output[] {
  const decimals = variables.map((variable) => variable.decimals);
  return files.map((file) => {
    const { suffix, flag } = file;
    if (file.format === 'xlsx')
      return {
        suffix,
        flag,
        withheld: file.sheets.flatMap(withheldIn),
        ...workbookOutput(file.sheets, decimals, flag !== undefined, file.frame),
      };
    const output =
      file.format === 'csv'
        ? csvOutput(file.layout, decimals, file.dialect)
        : parquetOutput(withOneHeader(file.layout), decimals, file.wholeColumns);
    return { suffix, flag, withheld: withheldIn(file.layout), ...output };
  });
}

function withheldIn({ columns, unwritten = [] }: Layout): number[] {
  const blanked = columns.flatMap((column) =>
    'cells' in column ? [...column.cells.filter((_, row) => column.slots[row] === Slot.withheld)] : [],
  );
  return [...blanked, ...unwritten];
}

/** Parquet has one row of headers, each its own. So several rows are joined, with the labels that were written once filled in. */
function withOneHeader(layout: Layout): Layout {
  const rows = headerRows(layout);
  const names = new Set<string>();
  let before: string[] = [];
  const columns = layout.columns.map((column, at) => {
    if ('flagged' in column) return { ...column, header: `${[...names].at(-1)}_flag` };
    const own = rows.map((row) => row[at].trim());
    const first = own.findIndex(Boolean);
    before = own.map((text, row) => (row < first && !('codes' in column) ? (before[row] ?? '') : text));
    const joined = rows.length > 1 ? before.filter(Boolean).join(' / ') : column.header;
    const header = joined === '' || names.has(joined) ? `${joined} column ${at + 1}`.trim() : joined;
    names.add(header);
    return { ...column, header };
  });
  return { ...layout, above: [], columns };
}

function parquetOutput(layout: Layout, decimals: readonly number[], wholeColumns: readonly string[]): Format {
  return {
    async write(published, annotations) {
      const fields = fieldsOf(layout, published, decimals, annotations);
      const rows = [...fields.rows];
      return parquetBytes(
        layout.columns.map((column) => ({
          name: column.header,
          isNumeric: 'cells' in column || wholeColumns.includes(column.header),
          texts: rows.map((row) => fields.at(column, row)),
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

  return {
    async write(published, annotations) {
      const fields = fieldsOf(layout, published, decimals, annotations, dialect.trimsZeros);
      const written = new Map<string, string>();
      const code = (text: string): string => {
        if (/^\w*$/.test(text)) return text;
        if (!written.has(text)) written.set(text, field(guardText(text)));
        return written.get(text) as string;
      };
      const textAt = (column: Column, row: number): string => {
        if ('codes' in column) return code(column.codes[row]);
        const text = fields.at(column, row);
        if (mark === '.') return text;
        return separator === mark ? field(text.replace('.', mark)) : text.replace('.', mark);
      };
      const chunks: string[] = [];
      const lines = headerRows(layout).map((row) => row.map(code).join(separator));
      for (const row of fields.rows) {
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
