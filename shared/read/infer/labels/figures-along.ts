import { roundingOf } from '../../../table/additivity.ts';
import { toFloat } from '../../../table/decimal.ts';
import type { DecimalColumn } from '../../../table/decimal-column.ts';
import { Figures, type Floats, type Line } from '../../arithmetic/figures.ts';
import type { CodeColumn } from '../../draft.ts';
import { columnAt, type Entries, groupCodes, textAt } from '../../entries.ts';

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

/** Numbers each entry by its codes in some columns. */
export function contextsOf(columns: readonly CodeColumn[], size: number): Int32Array {
  return columns.length === 1 ? Int32Array.from(columns[0].ids) : groupCodes(columns, size).ids;
}

/** The figures of the first value column, with `lineOf` for their lines and the codes in `others` for their contexts. */
export function figuresOf(
  { size, bodies }: Entries,
  lineOf: ArrayLike<number>,
  lines: readonly Line[],
  others: readonly CodeColumn[],
): Figures {
  return new Figures(lineOf, lines, contextsOf(others, size), floatsOf(bodies[0].value));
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
