import { fieldsWithin, isBlank, type Row } from '../../files/grid.ts';
import { type DecimalMark, withNumbers } from '../../files/numbers.ts';
import { needsOf } from '../../rules/catalogue.ts';
import { checkCells } from '../../table/limits.ts';
import { columnLetters } from '../../table/range.ts';
import { tidy } from '../../table/words.ts';
import { CodeColumn, namesPosition, numberStyleOf, type Options } from '../draft.ts';
import type { Page } from '../page.ts';
import type { Notes } from '../plan/notes.ts';
import type { Block, ColumnUses } from '../plan/reading-plan.ts';
import { asSeen } from './as-seen.ts';
import { cellReader } from './cell-reader.ts';
import { headerName, valueNames } from './columns.ts';
import { type Records, recordsOf } from './records.ts';

/** A column with no use is read until it has this many different texts, which is enough to tell what it holds. */
const MOST_SPARE_TEXTS = 1000;

/** A block's rows of headers. If it has none, it gets one that calls its columns `column A`, `column B` and so on. */
export function headerRowsOf({ rows }: Page, { headerLines, range }: Block): Row[] {
  const within = (row?: Row): readonly string[] => fieldsWithin(row?.fields ?? [], range);
  if (headerLines.length > 0)
    return headerLines.map((line) => ({ line, fields: within(rows.find((row) => row.line === line)) }));
  const body = rows.filter(({ line }) => line >= range.top).map(within);
  const isUsed = (at: number): boolean => body.some((fields) => !isBlank(fields[at]));
  return [{ line: range.top - 1, fields: body[0].map((_, at) => (isUsed(at) ? `column ${columnLetters(at)}` : '')) }];
}

/** The header of a long table. Of several rows, the first that names the values counts, and the others fill its gaps. */
export function longHeader(page: Page, block: Block, { settings }: Options): Row {
  const rows = headerRowsOf(page, block);
  const values = valueNames(settings).map(headerName);
  const main = rows.find(({ fields }) => fields.some((field) => values.includes(headerName(field)))) ?? rows[0];
  const widest = rows.reduce((most, row) => (row.fields.length > most.fields.length ? row : most));
  const fields = widest.fields.map(
    (_, at) => [main, ...rows].find((row) => !isBlank(row.fields[at]))?.fields[at] ?? '',
  );
  return { fields, line: rows[rows.length - 1].line };
}

/** The rows of a long table, or of microdata. */
export function longRecords(page: Page, block: Block, options: Options, notes: Notes): Records {
  const header = longHeader(page, block, options);
  const isValue = (column: number): boolean =>
    valueNames(options.settings).some(
      (name) => headerName(name) === headerName(header.fields[column] ?? '') || namesPosition(name, column),
    );
  // A merged cell's text is copied to each row in microdata, and in the columns after the values. Merged labels are
  // left blank, since they are filled in later like any label that is written once.
  const spreads = (column: number): boolean =>
    !isValue(column) && (options.settings.microdata || column > header.fields.findIndex((_, at) => isValue(at)));
  return recordsOf(asSeen(page.grid, block, header, spreads, options, notes), header, isValue, notes);
}

/** A label keeps its indent, which may show a hierarchy. */
function indented(field: string): string {
  const text = tidy(field);
  return text === '' ? '' : (/^[ \t\u00a0\u3000]*/.exec(field)?.[0] ?? '') + text;
}

/** A table's rows as they were written, with their numbers read. */
export interface Parsed extends Record<'labels' | 'statuses' | 'spare', readonly CodeColumn[]> {
  readonly records: Records;
  readonly mark: DecimalMark;
  /** The line of each row. */
  readonly lines: Int32Array;
  readonly variables: readonly Omit<ReturnType<typeof cellReader>, 'read'>[];
}

/** Reads every row of a table that has one for each cell. */
export async function parseRows(records: Records, uses: ColumnUses, options: Options, notes: Notes): Promise<Parsed> {
  const { header } = records;
  const { ranks } = needsOf(options.settings);
  const statusPositions = new Set(uses.roles.map(({ status }) => status).filter((at) => at >= 0));
  const { result, mark } = await withNumbers(records, numberStyleOf(options), notes.faults, async (numbers) => {
    const labels = uses.labels.map((at) => new CodeColumn(header[at], at, indented));
    const [statuses, spare] = [[...statusPositions], uses.spare].map((own) =>
      own.map((at) => new CodeColumn(header[at], at)),
    );
    const wanted = [...labels, ...statuses];
    const variables = uses.roles.map((own) => cellReader(records, own, ranks, numbers, notes));
    const lines: number[] = [];
    await records.scan((fields, line) => {
      const entry = lines.push(line) - 1;
      checkCells(lines.length, options.onCellsRead, records.file);
      for (const column of wanted) column.ids[entry] = column.idOf(fields[column.position]);
      for (const column of spare)
        if (column.texts.length < MOST_SPARE_TEXTS) column.ids[entry] = column.idOf(fields[column.position]);
      for (const reader of variables) reader.read(fields, line);
    });
    for (const column of wanted) column.ids = Int32Array.from(column.ids);
    return { labels, statuses, spare, variables, lines: Int32Array.from(lines) };
  });
  return { ...result, records, mark };
}
