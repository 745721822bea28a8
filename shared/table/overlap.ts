import { grouped, innerCellsOf, mix, type Numbers, type Partition, sumUp } from './records.ts';
import { groupRows } from './tuple-index.ts';

// Two tables of the same records cut them into "atoms": the records that one inner cell of each has in common. The atoms
// show which sums of cells are equal in the two tables, and which cells of one lie within cells of the other.

/** Groups of records, each with its entry in either table's file, or -1 where that file lacks them. */
export interface Groups {
  readonly entries: readonly [Int32Array, Int32Array];
  readonly sizes: Int32Array;
}

/** Some cells of each of the two tables. */
export type CellsOfBoth = readonly [readonly number[], readonly number[]];

/** The cells of the table `larger`, less those of the other, are the records of some `groups`. */
export interface Difference {
  readonly cells: CellsOfBoth;
  readonly larger: number;
  groups(): number[];
  /** Equal for two differences that have the same records. */
  readonly key: string;
}

/** For each group, the sum of its contributions' sizes, and the most that one of its contributors can have in any cell. */
export interface Sizes {
  readonly magnitudes: Float64Array;
  readonly largest: Float64Array;
}

/** What the cells of a difference leave of some number. */
function between(numbers: readonly Numbers[], { cells, larger }: Pick<Difference, 'cells' | 'larger'>): number {
  const sum = (t: number): number => cells[t].reduce((all, cell) => all + numbers[t][cell], 0);
  return sum(larger) - sum(1 - larger);
}

/** A difference is sought among at most this many inner cells. */
const LONGEST_CHAIN = 8;

export class Overlap {
  readonly #tables: readonly [Partition, Partition];
  /** For each table, each atom's inner cell, or -1. */
  readonly #inner: Int32Array[];
  readonly #cellOfGroup: Int32Array[];
  readonly #atomsOf: ((cell: number) => Int32Array)[];
  readonly #groupsOf: (atom: number) => Int32Array;
  /** For each table, the number of records in each cell, and a hash of those that both files have. */
  readonly #sizes: Int32Array[];
  readonly #hashes: Int32Array[];
  readonly #innerCells: ((cell: number) => number[])[];

  constructor(tables: readonly [Partition, Partition], { entries, sizes }: Groups) {
    this.#tables = tables;
    const cells = tables.map(({ innerOf }, t) => entries[t].map((entry) => (entry < 0 ? -1 : innerOf[entry])));
    const { index, ids } = groupRows(cells, sizes.length);
    this.#inner = [0, 1].map((t) => index.column(t));
    this.#groupsOf = grouped(ids, index.size);
    this.#atomsOf = tables.map(({ size }, t) =>
      grouped(
        this.#inner[t].map((cell) => (cell < 0 ? size : cell)),
        size + 1,
      ),
    );
    this.#cellOfGroup = cells;
    this.#sizes = this.#sums(sizes);
    this.#hashes = this.#sums(
      sizes.map((_, group) => (cells[0][group] < 0 || cells[1][group] < 0 ? 0 : mix(group + 1))),
    );
    this.#innerCells = tables.map(innerCellsOf);
  }

  /** The inner cells that a cell of table `t` sums. */
  innerCells(t: number, cell: number): number[] {
    return this.#innerCells[t](cell);
  }

  /**
   * The smallest sets of inner cells that have the same records in both tables. Every other equality between the two
   * tables follows from these.
   */
  equalSums(): CellsOfBoth[] {
    const seen = this.#tables.map(({ size }) => new Uint8Array(size));
    const found: CellsOfBoth[] = [];
    for (const start of this.#inner[0]) {
      if (start < 0 || seen[0][start]) continue;
      const cells: [number[], number[]] = [[start], []];
      const open = [[0, start]];
      let isClosed = true;
      seen[0][start] = 1;
      for (const [t, cell] of open) {
        for (const atom of this.#atomsOf[t](cell)) {
          const other = this.#inner[1 - t][atom];
          if (other < 0) isClosed = false;
          if (other < 0 || seen[1 - t][other]) continue;
          seen[1 - t][other] = 1;
          cells[1 - t].push(other);
          open.push([1 - t, other]);
        }
      }
      if (isClosed) found.push(cells);
    }
    return found;
  }

  /** For each cell of table `t`, the cells of the other that hold all of its records. */
  #holders(t: number): (readonly number[])[] {
    const [own, other] = [this.#tables[t], this.#tables[1 - t]];
    const above: number[][] = Array.from({ length: other.size }, (_, cell) => [cell]);
    for (let k = other.parts.length - 1; k >= 0; k--) above[other.parts[k]].push(...above[other.totals[k]]);
    const holders = new Array<readonly number[] | undefined>(own.size);
    const narrow = (cell: number, to: readonly number[]): void => {
      const so = holders[cell];
      holders[cell] = !so ? to : so.every((one) => to.includes(one)) ? so : so.filter((one) => to.includes(one));
    };
    for (const [atom, cell] of this.#inner[t].entries())
      if (cell >= 0) narrow(cell, above[this.#inner[1 - t][atom]] ?? []);
    for (let k = 0; k < own.parts.length; k++) narrow(own.totals[k], holders[own.parts[k]] ?? []);
    return Array.from(holders, (cells) => cells ?? []);
  }

  /** For each table, a number for each cell's place: its codes, as far as the other table has codes with the same records. */
  #places(): Int32Array[] {
    const hashesOfCodes = this.#tables.map(({ codes }, t) =>
      codes.map((own) => {
        // A code's records are those of its largest cell.
        const largest = new Map<number, number>();
        for (const [cell, code] of own.entries())
          if (code !== 0 && this.#sizes[t][cell] > (this.#sizes[t][largest.get(code) ?? -1] ?? 0))
            largest.set(code, cell);
        return new Map([...largest].map(([code, cell]) => [code, this.#hashes[t][cell]]));
      }),
    );
    return this.#tables.map(({ codes, size }, t) => {
      const theirs = new Set(hashesOfCodes[1 - t].flatMap((hashes) => [...hashes.values()]));
      const shared = (d: number, cell: number): number => {
        const hash = hashesOfCodes[t][d].get(codes[d][cell]) ?? 0;
        return theirs.has(hash) ? hash : 0;
      };
      return new Int32Array(size).map((_, cell) => codes.reduce((place, __, d) => place + shared(d, cell), 0));
    });
  }

  /**
   * The cells of the first table that are sums of the second's inner cells, each with those, or with the one cell that
   * has the same records. Then the differences of cells that stand at the same place in both tables, and of short chains
   * of inner cells. `elsewhere` counts the nested cells at different places that differ by one or two records.
   */
  compare(): { sums: Map<number, readonly number[]>; differences: Difference[]; elsewhere: number } {
    const holders = [0, 1].map((t) => this.#holders(t));
    const isInner = (t: number, cell: number): boolean => this.#atomsOf[t](cell).length > 0;
    const within = this.#tables.map(({ size }) => Array.from({ length: size }, (): number[] => []));
    for (const t of [0, 1])
      for (const [cell, own] of holders[t].entries()) for (const holder of own) within[1 - t][holder].push(cell);
    const innerWithin = (t: number, cell: number): number[] => within[t][cell].filter((other) => isInner(1 - t, other));
    const isSum = this.#sizes.map((sizes, t) =>
      Array.from(
        sizes,
        (size, cell) => innerWithin(t, cell).reduce((sum, other) => sum + this.#sizes[1 - t][other], 0) === size,
      ),
    );
    const sums = new Map<number, readonly number[]>();
    for (const cell of [...isSum[0].keys()].filter((own) => isSum[0][own])) {
      const same = holders[0][cell].find((other) => this.#sizes[1][other] === this.#sizes[0][cell]);
      sums.set(cell, same === undefined ? innerWithin(0, cell) : [same]);
    }

    const places = this.#places();
    const differences = this.#chains();
    let elsewhere = 0;
    for (const t of [0, 1]) {
      for (const [cell, inside] of within[t].entries()) {
        // If either cell is a sum of the other table's, then one table alone shows their difference.
        for (const other of isSum[t][cell] ? [] : inside.filter((own) => !isSum[1 - t][own])) {
          if (places[t][cell] === places[1 - t][other]) differences.push(this.#difference(t, [cell], [other]));
          else if (this.#sizes[t][cell] - this.#sizes[1 - t][other] <= 2) elsewhere++;
        }
      }
    }
    return { sums, differences, elsewhere };
  }

  #difference(larger: number, whole: readonly number[], part: readonly number[]): Difference {
    const cells: CellsOfBoth = larger === 0 ? [whole, part] : [part, whole];
    const groups = (): number[] => {
      const taken = new Set(part.flatMap(this.#innerCells[1 - larger]));
      return whole
        .flatMap(this.#innerCells[larger])
        .flatMap((cell) => [...this.#atomsOf[larger](cell)])
        .filter((atom) => !taken.has(this.#inner[1 - larger][atom]))
        .flatMap((atom) => [...this.#groupsOf(atom)]);
    };
    const key = `${between(this.#sizes, { cells, larger })} ${between(this.#hashes, { cells, larger }) | 0}`;
    return { cells, larger, groups, key };
  }

  /** For each cell of both tables, the sum of a number that each group has. */
  #sums<List extends Numbers>(of: List): List[] {
    return this.#tables.map((table, t) => {
      const [sums, cells] = [new (of.constructor as new (length: number) => List)(table.size), this.#cellOfGroup[t]];
      for (let group = 0; group < cells.length; group++) if (cells[group] >= 0) sums[cells[group]] += of[group];
      return sumUp(table, sums);
    });
  }

  /**
   * Tells how many times its largest contribution a difference holds at the least, without listing its records. `further` is
   * the size of a contribution that it holds besides them.
   */
  spreads({ magnitudes, largest }: Sizes): (difference: Difference, further?: number) => number {
    const sums = this.#sums(magnitudes);
    const most = this.#tables.map(({ size, parts, totals }, t) => {
      const [own, cells] = [new Float64Array(size), this.#cellOfGroup[t]];
      for (let group = 0; group < cells.length; group++)
        if (cells[group] >= 0 && largest[group] > own[cells[group]]) own[cells[group]] = largest[group];
      for (let k = 0; k < parts.length; k++) own[totals[k]] = Math.max(own[totals[k]], own[parts[k]]);
      return own;
    });
    return (own, further = 0) =>
      (between(sums, own) + further) /
      Math.max(further, ...own.cells[own.larger].map((cell) => most[own.larger][cell]));
  }

  /**
   * Finds the atoms that follow from several cells in turn, as when each boundary of some size classes has moved: once
   * all but one of a cell's atoms are known, so is the last.
   */
  #chains(): Difference[] {
    const unknown = this.#tables.map(({ size }, t) =>
      new Int32Array(size).map((_, cell) => this.#atomsOf[t](cell).length),
    );
    const ready = [0, 1].flatMap((t) =>
      [...unknown[t].keys()].filter((cell) => unknown[t][cell] === 1).map((cell) => [t, cell]),
    );
    /** For each atom that is known, the cells of each table that show it. */
    const known = new Map<number, CellsOfBoth>();
    const found: Difference[] = [];
    for (const [t, cell] of ready) {
      const atoms = [...this.#atomsOf[t](cell)];
      const atom = atoms.find((own) => !known.has(own));
      const shown = [0, 1].map((u) => [
        ...(u === t ? [cell] : []),
        ...atoms.flatMap((own) => known.get(own)?.[u] ?? []),
      ]);
      const cells: CellsOfBoth = [shown[0], shown[1]];
      if (atom === undefined || shown[0].length + shown[1].length > LONGEST_CHAIN) continue;
      known.set(atom, cells);
      const other = this.#inner[1 - t][atom];
      const isCell = other >= 0 && this.#atomsOf[1 - t](other).length === 1;
      if (shown[0].length + shown[1].length > 2 && !isCell) found.push(this.#difference(t, shown[t], shown[1 - t]));
      if (other >= 0 && --unknown[1 - t][other] === 1) ready.push([1 - t, other]);
    }
    return found;
  }
}
