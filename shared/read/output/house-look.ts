import type { Column, Layout } from '../../table/layout.ts';
import type { CellLook, ColumnLook } from '../../table/look.ts';
import type { Structure } from '../../table/table.ts';
import { cellsOfRows, kindsOfRows, numbersIn, sumKinds, treeOf } from './code-levels.ts';

const HEADER: CellLook = {
  fontWeight: 'bold',
  textColor: '#FFFFFF',
  backgroundColor: '#27406B',
  wrap: true,
  alignVertical: 'bottom',
};
const RULE = 'thin #D8DDE5';
const WASH = '#EEF2F9';

/** The look of a table that came with none: a dark header, indented hierarchies, bold totals and grouped thousands. */
export function withHouseLook(layout: Layout, structure: Structure, decimals: readonly number[]): Layout {
  const { above = [], across = [], columns } = layout;
  const [cells, kinds] = [cellsOfRows(layout), kindsOfRows(layout, structure)];
  const numbers = numbersIn(layout);
  const kindsAcross = sumKinds(
    structure,
    across,
    Int32Array.from(numbers, (own) => own.cells.find((cell) => cell >= 0) ?? -1),
  );
  const ofRow = (row: number, isSum = false): CellLook => ({
    bottom: RULE,
    fontWeight: isSum || kinds[row] !== '' ? 'bold' : undefined,
    backgroundColor: kinds[row].includes(':0') ? WASH : undefined,
  });
  const lookOf = (column: Column): ColumnLook => {
    const headers = new Array(above.length + 1).fill({ ...HEADER, align: 'cells' in column ? 'right' : 'left' });
    if ('cells' in column) {
      const isSum = across.length > 0 && kindsAcross[numbers.indexOf(column)] !== '';
      const places = decimals[column.variable];
      const format = places > 0 ? `#,##0.${'0'.repeat(places)}` : '#,##0';
      return { headers, cell: (row) => ({ ...ofRow(row, isSum), format }) };
    }
    const d = 'codes' in column ? column.dimension : undefined;
    // A dimension with a column for each level, or with indents of its own, shows its hierarchy already.
    const isShown =
      columns.filter((other) => 'codes' in other && other.dimension === d).length > 1 ||
      ('codes' in column && column.codes.some((code) => /^[\s.]/.test(code)));
    const depthAt = (row: number): number =>
      d === undefined || isShown || cells[row] < 0
        ? 0
        : treeOf(structure.dimensions[d]).depth[structure.codes[d][cells[row]]];
    return { headers, cell: (row) => ({ ...ofRow(row), indent: depthAt(row) || undefined }) };
  };
  const sheetLook = { isFrozen: true, hasGridLines: false, fitsWidths: true };
  return { ...layout, sheetLook, columns: columns.map((column) => ({ ...column, look: lookOf(column) })) };
}
