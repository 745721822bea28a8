import type { EarlierValue } from '../../memory/cell-history.ts';
import { cellIdentity } from '../../memory/cell-identity.ts';
import { DRAW_UNKNOWN } from '../../memory/cell-rows.ts';
import { type FileColumn, PREVIOUS_FIX, readCellsFile } from '../../memory/cells-file.ts';
import { comparable } from '../../memory/figures.ts';
import { fail } from '../../table/fault-list.ts';
import { Status, type Table } from '../../table/table.ts';

/** What the `cells.csv` that the setting `previous` names says of one value column's cells. */
export type PreviousCells = ReadonlyMap<number, EarlierValue>;

/** A code of the file is a total if it is today's total, or if it is `Total` and today's table has no such code. */
function withTotals(column: FileColumn, table: Table): FileColumn {
  const dimensions = column.dimensions.map((dimension) => {
    const today = table.dimensions.find(({ name }) => name.toLowerCase() === dimension.name);
    const isTotal = (code: string): boolean =>
      code.toLowerCase() === today?.codes[today.total]?.toLowerCase() ||
      (code.toLowerCase() === 'total' && !today?.codes.includes(code));
    return { ...dimension, total: dimension.codes.findIndex(isTotal) };
  });
  return { ...column, dimensions };
}

export async function readPrevious(
  { file, bytes }: { file: string; bytes: Uint8Array },
  tables: readonly Table[],
): Promise<PreviousCells[]> {
  const [first] = tables;
  const columns = (await readCellsFile(file, bytes)).map((column) => withTotals(column, first));
  const names = first.dimensions.map(({ name }) => name.toLowerCase());
  const isRelated = ({ dimensions }: FileColumn): boolean =>
    names.length === 0 || dimensions.some(({ name }) => names.includes(name));
  const cells = new Map(first.value.map((_, cell) => [cellIdentity(first, cell), cell]));
  if (!columns.some((column) => isRelated(column) && (names.length > 0 || cells.has(cellIdentity(column, 0))))) {
    const problem = 'it has none of the dimensions of this table';
    fail('bad-input', { file, place: 'line 1', problem, fix: PREVIOUS_FIX });
  }

  return tables.map(({ variable, value, scale }) => {
    const named = columns.filter((column) => column.variable === variable.toLowerCase());
    const earlier = new Map<number, EarlierValue>();
    // A job's only value column is the same column under a new name, unless the file knows this name.
    for (const column of named.length === 0 && tables.length === 1 ? columns : named) {
      for (const [row, change] of column.changes.entries()) {
        const cell = cells.get(cellIdentity(column, row));
        if (cell === undefined) continue;
        earlier.set(cell, {
          sameValue: column.values[row] === comparable({ units: value[cell], scale }),
          change,
          published: column.values[row] + change,
          sensitive: column.status[row] === Status.sensitive,
          draw: DRAW_UNKNOWN,
          table: 0,
          number: 0,
        });
      }
    }
    return earlier;
  });
}

/** -1 or 1 for each sensitive cell for which `earlier` gives a value that was sensitive too, and 0 for the others. */
export function sidesFrom({ status }: Table, earlier: (cell: number) => EarlierValue | undefined): Int8Array {
  return new Int8Array(status.length).map((_, cell) => {
    const before = status[cell] === Status.sensitive ? earlier(cell) : undefined;
    return before?.sensitive ? Math.sign(before.change) : 0;
  });
}
