import { shortest } from '../table/decimal.ts';
import { DecimalColumn } from '../table/decimal-column.ts';
import { groupRows } from '../table/tuple-index.ts';
import { type CellColumns, CodeColumn } from './draft.ts';

/** A table's data while its labels are interpreted. An entry is a row of a long table, or a cell of a cross-tab. */
export interface Entries {
  readonly size: number;
  /** The columns that identify a cell. Their codes say in full what the labels may only imply. */
  readonly codes: readonly CodeColumn[];
  /** The label columns to write to the protected file, as the input wrote them. */
  readonly labels: readonly CodeColumn[];
  readonly bodies: readonly CellColumns[];
  /** For each entry, its place among the rows that were read. */
  readonly rows: Int32Array;
}

export const textAt = (column: CodeColumn, entry: number): string => column.texts[column.ids[entry]];

export const nameOf = ({ header, position }: CodeColumn): string => header || `column ${Math.ceil(position) + 1}`;

export function columnAt(columns: readonly CodeColumn[], position: number): CodeColumn | undefined {
  return columns.find((column) => column.position === position);
}

/** Numbers the combinations of some columns' codes, and gives each entry's number. */
export function groupCodes(columns: readonly CodeColumn[], size: number): ReturnType<typeof groupRows> {
  const ids = columns.map((column) => column.ids);
  return groupRows(ids, size);
}

/** A column in the place of `like`, with a text for each entry. */
export function columnLike(
  like: Pick<CodeColumn, 'header' | 'position'>,
  size: number,
  text: (entry: number) => string,
): CodeColumn {
  const column = new CodeColumn(like.header, like.position, (own) => own);
  column.ids = new Int32Array(size).map((_, entry) => column.idOf(text(entry)));
  return column;
}

/** The column with each text changed, or the same column if none is. */
export function recode(column: CodeColumn, change: (text: string) => string): CodeColumn {
  const texts = column.texts.map(change);
  if (texts.every((text, id) => text === column.texts[id])) return column;
  return columnLike(column, column.ids.length, (entry) => texts[column.ids[entry]]);
}

/** The amounts at some entries, at no more decimals than those need. */
function pickAmounts({ units, scale }: DecimalColumn, from: readonly number[]): DecimalColumn {
  const picked = new DecimalColumn();
  for (const entry of units.length > 0 ? from : []) {
    const own = units[entry];
    picked.push(own === undefined ? undefined : shortest({ units: own, scale }));
  }
  return picked;
}

export function pickBody(body: CellColumns, from: readonly number[]): CellColumns {
  const pick = (numbers: readonly number[]): number[] =>
    numbers.length > 0 ? from.map((entry) => numbers[entry]) : [];
  const amounts = (column: DecimalColumn): DecimalColumn => pickAmounts(column, from);
  const among = (entries: Set<number>): Set<number> => new Set([...from.keys()].filter((at) => entries.has(from[at])));
  return {
    value: amounts(body.value),
    lpl: amounts(body.lpl),
    upl: amounts(body.upl),
    lower: amounts(body.lower),
    upper: amounts(body.upper),
    largest: body.largest.map(amounts),
    mark: pick(body.mark),
    cost: pick(body.cost),
    count: pick(body.count),
    percents: among(body.percents),
    unavailable: among(body.unavailable),
  };
}

/** The entries at `from`, in that order. */
export function pickEntries({ codes, labels, bodies, rows }: Entries, from: readonly number[]): Entries {
  const pick = (column: CodeColumn): CodeColumn => columnLike(column, from.length, (at) => textAt(column, from[at]));
  return {
    size: from.length,
    codes: codes.map(pick),
    labels: labels.map(pick),
    bodies: bodies.map((body) => pickBody(body, from)),
    rows: Int32Array.from(from, (entry) => rows[entry]),
  };
}
