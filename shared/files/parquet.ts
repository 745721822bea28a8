import { parquetMetadata, parquetRead, parquetSchema, type SchemaElement } from 'hyparquet';
import { type ColumnSource, parquetWriteBuffer } from 'hyparquet-writer';
import { fail } from '../table/fault-list.ts';
import { checkLimit } from '../table/limits.ts';
import { type Grid, HEAD_ROWS, type Row, type RowVisitor } from './grid.ts';
import { type InputFile, readAll } from './input-file.ts';
import { checkUnzipped } from './zip.ts';

const EXACT_DIGITS = 15;

/** The shortest decimal that rounds to this 32-bit float: 0.1, and not 0.10000000149. */
function shortestSingle(number: number): number {
  for (let digits = 6; ; digits++) {
    const short = Number(number.toPrecision(digits));
    if (Math.fround(short) === number) return short;
  }
}

function textOf(value: unknown, { type, scale }: SchemaElement): string {
  if (value instanceof Date) return value.toISOString().replace(/T00:00:00\.000Z$|\.000Z$/, '');
  // As in a sheet, text that starts like a number is padded, so that its decimal mark is not taken for granted.
  if (typeof value === 'string') return /^-?\d/.test(value) ? `${value} ` : value;
  if (typeof value !== 'number') return typeof value === 'object' && value !== null ? '#NESTED' : String(value ?? '');
  if (Number.isNaN(value)) return '';
  return scale ? value.toFixed(scale) : String(type === 'FLOAT' ? shortestSingle(value) : value);
}

/** The header is line 0, so that a row's line is its row number. Row groups are unpacked one at a time. */
export async function openParquet(input: InputFile): Promise<Grid> {
  // The library's errors may quote the file, so none is passed on.
  const damaged = (): never =>
    fail('bad-input', {
      file: input.name,
      problem: 'The file is cut off, damaged, or not Parquet at all.',
      fix: 'Export it again, and upload it whole.',
    });
  const bytes = await readAll(input);
  const file = new Uint8Array(bytes).buffer;
  const metadata = await Promise.resolve(file).then(parquetMetadata).catch(damaged);
  const columns = parquetSchema(metadata).children.map(({ element }) => element);
  const chunks = metadata.row_groups.flatMap((group) => group.columns);
  const unzipped = chunks.reduce((sum, { meta_data }) => sum + Number(meta_data?.total_uncompressed_size ?? 0), 0);
  checkLimit('columns', columns.length, input.name);
  checkUnzipped('unzippedBytes', unzipped, bytes.length, input.name);
  for (const group of metadata.row_groups)
    checkLimit('rowGroupFields', Number(group.num_rows) * columns.length, input.name);

  // Its import reserves WebAssembly memory, which a job on other files should not need.
  const { compressors } = await import('hyparquet-compressors');
  const header = columns.map(({ name }) => name);
  const fieldsOf = (row: readonly unknown[]): string[] => columns.map((column, at) => textOf(row[at], column));
  async function visitRows(visit: RowVisitor, most: number): Promise<void> {
    visit(header, 0);
    let rowStart = 0;
    for (const group of metadata.row_groups) {
      const rowEnd = Math.min(most, rowStart + Number(group.num_rows));
      let rows: unknown[][] = [];
      const onComplete = (read: unknown[][]): void => {
        rows = read;
      };
      if (rowEnd > rowStart)
        await parquetRead({ file, metadata, compressors, rowStart, rowEnd, onComplete }).catch(damaged);
      for (const row of rows) visit(fieldsOf(row), ++rowStart);
    }
  }
  const head: Row[] = [];
  await visitRows((fields, line) => void head.push({ fields, line }), HEAD_ROWS - 1);
  return {
    file: input.name,
    head,
    wholeColumns: columns.filter(({ type }) => type === 'INT32' || type === 'INT64').map(({ name }) => name),
    place: (line) => (line === 0 ? 'header' : `row ${line}`),
    scan: (visit) => visitRows(visit, Infinity),
  };
}

/** A column that `isNumeric` is written as numbers, unless it has a word or a number too long to hold exactly. */
export function parquetBytes(
  columns: readonly { name: string; isNumeric: boolean; texts: readonly string[] }[],
): Uint8Array {
  const columnData = columns.map(({ name, isNumeric, texts }): ColumnSource => {
    const typed = (type: ColumnSource['type'], convert: (text: string) => unknown): ColumnSource => ({
      name,
      type,
      data: texts.map((text) => (text === '' ? null : convert(text))),
    });
    if (isNumeric && texts.every((text) => /^-?\d{0,18}$/.test(text))) return typed('INT64', BigInt);
    const isShort = (text: string): boolean =>
      /^-?[\d.]*$/.test(text) && text.replace(/^[-0.]+|\./g, '').length <= EXACT_DIGITS;
    return isNumeric && texts.every(isShort) ? typed('DOUBLE', Number) : typed('STRING', String);
  });
  return new Uint8Array(parquetWriteBuffer({ columnData }));
}
