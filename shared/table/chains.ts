import { grouped } from './records.ts';

// When each boundary of some size classes has moved, no two cells show what lies between them, but several do: once all but
// one of a cell's atoms are known, so is the last.

/** Some cells, or codes, of each of two tables. */
export type CellsOfBoth = readonly [readonly number[], readonly number[]];

/** The `cells` of the table `larger`, less those of the other, leave one atom. */
export interface Chain {
  readonly cells: CellsOfBoth;
  readonly larger: number;
}

const LONGEST_CHAIN = 8;

/** The chains of three cells or more. `cellOf[t][atom]` is the atom's cell in table `t`, which is below `sizes[t]`, or -1. */
export function chainsAmong(cellOf: readonly Int32Array[], sizes: readonly number[]): Chain[] {
  const unknown = sizes.map((size) => new Int32Array(size));
  const ready: number[][] = [];
  for (const t of [0, 1]) {
    for (const cell of cellOf[t]) if (cell >= 0) unknown[t][cell]++;
    for (let cell = 0; cell < sizes[t]; cell++) if (unknown[t][cell] === 1) ready.push([t, cell]);
  }
  const atomsOf = sizes.map((size, t) =>
    grouped(
      cellOf[t].map((cell) => (cell < 0 ? size : cell)),
      size + 1,
    ),
  );
  /** For each atom that is known, the cells of each table that show it. */
  const known = new Map<number, CellsOfBoth>();
  const found: Chain[] = [];
  for (const [t, cell] of ready) {
    const atoms = [...atomsOf[t](cell)];
    const atom = atoms.find((own) => !known.has(own));
    const shown = (u: number): number[] => [
      ...(u === t ? [cell] : []),
      ...atoms.flatMap((own) => known.get(own)?.[u] ?? []),
    ];
    const cells: CellsOfBoth = [shown(0), shown(1)];
    const length = cells[0].length + cells[1].length;
    if (atom === undefined || length > LONGEST_CHAIN) continue;
    known.set(atom, cells);
    const other = cellOf[1 - t][atom];
    const isCell = other >= 0 && atomsOf[1 - t](other).length === 1;
    if (length > 2 && !isCell) found.push({ cells, larger: t });
    if (other >= 0 && --unknown[1 - t][other] === 1) ready.push([1 - t, other]);
  }
  return found;
}
