import type { Layout, NumbersColumn } from '../../table/layout.ts';
import type { Dimension, Structure } from '../../table/table.ts';

/** Where each code stands in its dimension's tree. Of overlapping subtotals, the first that holds a code counts. */
interface Tree {
  /** 0 for the total, and 1 for the codes below it. */
  readonly depth: Int32Array;

  /** Its place when each total comes before its parts, and siblings are sorted by name. */
  readonly place: Int32Array;
}

const trees = new WeakMap<Dimension, Tree>();

export function treeOf(dimension: Dimension): Tree {
  const known = trees.get(dimension);
  if (known) return known;
  const { codes, splits, total } = dimension;
  const { compare } = new Intl.Collator('en', { numeric: true });
  const below = new Map<number, number[]>();
  for (const { parent, children } of splits) below.set(parent, [...(below.get(parent) ?? []), ...children]);
  const tree = {
    depth: new Int32Array(codes.length),

    place: new Int32Array(codes.length).fill(-1),
  };
  let next = 0;
  const byName = (a: number, b: number): number => compare(codes[a], codes[b]);
  const visit = (code: number, depth: number): void => {
    if (tree.place[code] >= 0) return;
    [tree.place[code], tree.depth[code]] = [next++, depth];
    for (const child of below.get(code)?.sort(byName) ?? []) visit(child, depth + 1);
  };
  visit(total, 0);
  const parts = new Set(splits.flatMap(({ children }) => children));
  for (const code of [...codes.keys()].sort(byName)) if (!parts.has(code)) visit(code, 1);
  trees.set(dimension, tree);
  return tree;
}

export const numbersIn = ({ columns }: Layout): NumbersColumn[] => columns.filter((column) => 'cells' in column);

/** For each row, one of its cells, or -1 if it has none. */
export function cellsOfRows(layout: Layout): Int32Array {
  const numbers = numbersIn(layout);
  return new Int32Array(layout.rows).map((_, row) => numbers.find(({ cells }) => cells[row] >= 0)?.cells[row] ?? -1);
}

/**
 * For each of some cells, in which of the dimensions `among` it is the total of others of them, and at what depth. That is
 * empty for a cell that is no total.
 */
export function sumKinds(
  { dimensions, codes }: Structure,
  among: readonly (number | undefined)[],
  cells: Int32Array,
): string[] {
  const kinds = [...new Set(among)].flatMap((d) => {
    if (d === undefined) return [];
    const used = new Set(cells.map((cell) => codes[d][cell] ?? -1));
    const sums = new Set(
      dimensions[d].splits.flatMap(({ parent, children }) => (children.some((code) => used.has(code)) ? parent : [])),
    );
    const { depth } = treeOf(dimensions[d]);
    return (cell: number): string => (sums.has(codes[d][cell]) ? `${d}:${depth[codes[d][cell]]} ` : '');
  });
  return Array.from(cells, (cell) => (cell < 0 ? 'heading' : kinds.map((kindOf) => kindOf(cell)).join('')));
}

/** The `sumKinds` of the rows, in the dimensions down the side. */
export function kindsOfRows(layout: Layout, structure: Structure): string[] {
  const down = layout.columns.map((column) => ('codes' in column ? column.dimension : undefined));
  return sumKinds(structure, down, cellsOfRows(layout));
}

/** The layout with its rows in the order of the dimensions' trees. Each row must have its codes in full. */
export function inTreeOrder(layout: Layout, { dimensions, codes }: Structure): Layout {
  const cells = cellsOfRows(layout);
  const places = layout.columns.flatMap((column) => {
    const d = 'codes' in column ? column.dimension : undefined;
    return d === undefined ? [] : [cells.map((cell) => treeOf(dimensions[d]).place[codes[d][cell]])];
  });
  const rows = cells.map((_, row) => row).sort((a, b) => places.reduce((order, own) => order || own[a] - own[b], 0));
  const columns = layout.columns.map((column) => {
    if ('codes' in column) return { ...column, codes: Array.from(rows, (row) => column.codes[row]) };
    if (!('cells' in column)) return column;
    return {
      ...column,
      cells: rows.map((row) => column.cells[row]),
      slots: Uint8Array.from(rows, (row) => column.slots[row]),
    };
  });
  return { ...layout, columns };
}
