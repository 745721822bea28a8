import { joined } from '../table/stack.ts';

const COLUMNS = {
  /** The first two words of the cell's key. */
  high: Uint32Array,
  low: Uint32Array,
  /** A keyed hash of its true value. */
  tag: Uint32Array,
  /** Its published value less its true one. */
  change: Float64Array,
  /** Its published value as a single-precision float. It is encrypted, since most published values are true ones. */
  masked: Uint32Array,
  /** A `Kind`. */
  kind: Uint8Array,
  /** Which draw of the margin it had, or `DRAW_UNKNOWN`. */
  draw: Int8Array,
  /** The id of the table that gave it this value. */
  table: Uint32Array,
  /** The number of its entry in the log. It is stored as 0 in that entry, which has no number until it is written. */
  number: Uint32Array,
};
const NAMES = Object.keys(COLUMNS) as (keyof typeof COLUMNS)[];

/** An `unmatched` cell was sensitive in a table of which only the sides are known, so that its figures cannot be recognised. */
export const Kind = { safe: 0, sensitive: 1, unmatched: 2 } as const;
/** The draw of a value that is known only from a `cells.csv`. It counts as the first draw. */
export const DRAW_UNKNOWN = -1;

/** What the log holds of published cells, a row for each, stored column by column. No code or true value can be read in it. */
export type CellRows = { readonly [Name in keyof typeof COLUMNS]: InstanceType<(typeof COLUMNS)[Name]> };

export type TopicRows = readonly [topic: string, rows: CellRows];

/** Rows with each column in base64. */
export type EncodedRows = Readonly<Partial<Record<keyof CellRows, string>>>;

function byColumn<Result>(column: (name: keyof CellRows) => unknown): Result {
  return Object.fromEntries(NAMES.map((name) => [name, column(name)])) as Result;
}

export function blankRows(length: number): CellRows {
  return byColumn((name) => new COLUMNS[name](length));
}

export function joinRows(all: readonly CellRows[]): CellRows {
  return all.length === 0 ? blankRows(0) : byColumn((name) => joined(all.map((rows) => rows[name])));
}

export function pickRows(rows: CellRows, positions: Int32Array): CellRows {
  return byColumn((name) => {
    const [from, to] = [rows[name], new COLUMNS[name](positions.length)];
    for (let at = 0; at < positions.length; at++) to[at] = from[positions[at]];
    return to;
  });
}

export function filterRows(rows: CellRows, keep: (at: number) => boolean): CellRows {
  const positions = new Int32Array(rows.tag.length);
  let count = 0;
  for (let at = 0; at < positions.length; at++) if (keep(at)) positions[count++] = at;
  return count === positions.length ? rows : pickRows(rows, positions.subarray(0, count));
}

/** A column of zeros is left out. */
export function encodeRows(rows: CellRows): EncodedRows {
  return byColumn((name) => {
    const { buffer, byteOffset, byteLength } = rows[name];
    const isNeeded = name === 'high' || rows[name].some(Boolean);
    return isNeeded ? Buffer.from(buffer, byteOffset, byteLength).toString('base64') : undefined;
  });
}

/** `number` is that of the entry that holds the rows. */
export function decodeRows(encoded: EncodedRows, number: number): CellRows {
  const rows = blankRows(Buffer.byteLength(encoded.high ?? '', 'base64') / Uint32Array.BYTES_PER_ELEMENT);
  for (const name of NAMES) Buffer.from(rows[name].buffer).write(encoded[name] ?? '', 'base64');
  return { ...rows, number: rows.number.map((own) => own || number) };
}
