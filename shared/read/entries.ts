import { roundingOf } from '../table/additivity.ts';
import { shortest, toFloat } from '../table/decimal.ts';
import { DecimalColumn } from '../table/decimal-column.ts';
import { groupRows } from '../table/tuple-index.ts';
import { Figures, type Floats, type Line } from './arithmetic/figures.ts';
import { type CellColumns, CodeColumn } from './draft.ts';

/** A table's data while its labels are interpreted. An entry is a row of a long table, or a cell of a cross-tab. */
export interface Entries {
  readonly size: number;
  /** The columns that identify a cell. Their codes say in full what the labels may only imply. */
  readonly codes: readonly CodeColumn[];
  /** The label columns to write to the protected file, as the input wrote them. */
  readonly labels: readonly CodeColumn[];
  readonly bodies: readonly CellColumns[];
  /** Where each entry was read. */
  readonly lines: Int32Array;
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

function pickBody(body: CellColumns, from: readonly number[]): CellColumns {
  const pick = (numbers: readonly number[]): number[] =>
    numbers.length > 0 ? from.map((entry) => numbers[entry]) : [];
  const amounts = (column: DecimalColumn): DecimalColumn => pickAmounts(column, from);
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
    percents: new Set([...from.keys()].filter((at) => body.percents.has(from[at]))),
  };
}

/** The entries at `from`, in that order. */
export function pickEntries({ codes, labels, bodies, lines }: Entries, from: readonly number[]): Entries {
  const pick = (column: CodeColumn): CodeColumn => columnLike(column, from.length, (at) => textAt(column, from[at]));
  return {
    size: from.length,
    codes: codes.map(pick),
    labels: labels.map(pick),
    bodies: bodies.map((body) => pickBody(body, from)),
    lines: Int32Array.from(from, (entry) => lines[entry]),
  };
}

const floats = new WeakMap<DecimalColumn, Floats>();

/** A column's floats, which are worked out again only if it has grown. */
export function floatsOf(column: DecimalColumn): Floats {
  const { units, scale } = column;
  let known = floats.get(column);
  if (known?.values.length !== units.length) {
    const values = new Float64Array(units.length);
    for (let at = 0; at < units.length; at++)
      values[at] = units[at] === undefined ? Number.NaN : toFloat(units[at] as bigint, scale);
    known = { values, unit: toFloat(roundingOf(units, scale, scale).unit, scale) };
    floats.set(column, known);
  }
  return known;
}

/** The figures of the first value column, with `lineOf` for their lines and the codes in `others` for their contexts. */
export function figuresOf(
  { size, bodies }: Entries,
  lineOf: ArrayLike<number>,
  lines: readonly Line[],
  others: readonly CodeColumn[],
): Figures {
  const contexts = others.length === 1 ? Int32Array.from(others[0].ids) : groupCodes(others, size).ids;
  return new Figures(lineOf, lines, contexts, floatsOf(bodies[0].value));
}

/** A label's depth: the spaces, and the dots or dashes before a word, that it starts with. */
function indentOf(label: string): number {
  return /^\s*(?:[.·•>–-][\s.·•>–-]*(?=\p{L}))?/u.exec(label)?.[0].replaceAll('\t', '  ').length ?? 0;
}

/** An entry's code in `column`, with the indent of its label. */
export function lineAt({ labels }: Entries, column: CodeColumn, entry: number): Line {
  const written = columnAt(labels, column.position);
  return { label: textAt(column, entry), indent: written ? indentOf(textAt(written, entry)) : 0 };
}

/** The figures along a column, with its codes as lines in the order in which they first appear. */
export function figuresAlong(entries: Entries, column: CodeColumn): Figures {
  const lines: Line[] = [];
  for (let entry = 0; lines.length < column.texts.length; entry++) {
    if (column.ids[entry] === lines.length) lines.push(lineAt(entries, column, entry));
  }
  const others = entries.codes.filter((other) => other !== column);
  return figuresOf(entries, column.ids, lines, others);
}
