import { formatDecimal, shortest } from '../table/decimal.ts';
import { type Column, type Layout, type NumbersColumn, Slot } from '../table/layout.ts';
import { FLAG } from '../table/method-note.ts';
import type { Annotations, Published } from './output.ts';

/** The texts of a table's body, in any format. Numbers have a decimal point. */
export interface Fields {
  /** The rows that are written. */
  readonly rows: Iterable<number>;
  at(column: Column, row: number): string;
}

function* rowsShown({ rows, columns, omitsZeros }: Layout, published: Published): Generator<number> {
  for (let row = 0; row < rows; row++) {
    if (!omitsZeros || columns.some((column) => 'cells' in column && published[column.variable][column.cells[row]]))
      yield row;
  }
}

export function fieldsOf(
  layout: Layout,
  published: Published,
  decimals: readonly number[],
  annotations?: Annotations,
  trimsZeros = false,
): Fields {
  const numberAt = ({ variable, cells, slots }: NumbersColumn, row: number): string => {
    if ((cells[row] < 0 && !layout.writesAbsent) || slots[row] === Slot.withheld || slots[row] === Slot.heading)
      return '';
    const units = published[variable][cells[row]] ?? 0n;
    if (units === 0n && slots[row] === Slot.blank) return '';
    const number = { units, scale: decimals[variable] };
    const shown = trimsZeros ? shortest(number) : number;
    return formatDecimal(shown.units, shown.scale);
  };
  return {
    rows: rowsShown(layout, published),
    at(column, row) {
      if ('codes' in column) return column.codes[row];
      if ('cells' in column) return numberAt(column, row);
      const { variable, cells } = column.flagged;
      return annotations?.flags[variable]?.[cells[row]] && numberAt(column.flagged, row) !== '' ? FLAG : '';
    },
  };
}

export function headerRows({ above = [], columns }: Layout): (readonly string[])[] {
  return [...above, columns.map(({ header }) => header)];
}
