import { type CellsOfBoth, type Chain, chainsAmong } from './chains.ts';
import { grouped, innerCellsOf, mix, type Numbers, type Partition, sumUp } from './records.ts';
import { groupRows } from './tuple-index.ts';

// Two tables of the same records cut them into "atoms": the records that one inner cell of each has in common. The atoms
// show which sums of cells are equal in the two tables, and which cells of one lie within cells of the other.

/** Groups of records, each with its entry in either table's file, or -1 where that file lacks them. */
export interface Groups {
  readonly entries: readonly [Int32Array, Int32Array];
  readonly sizes: Int32Array;
}

/** The cells of the table `larger`, less those of the other, are the records of some `groups`. */
export interface Difference extends Chain {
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
function between(numbers: readonly Numbers[], { cells, larger }: Chain): number {
  const sum = (t: number): number => cells[t].reduce((all, cell) => all + numbers[t][cell], 0);
  return sum(larger) - sum(1 - larger);
}

/** A table is compared with several others, over the same groups. */
const sizesOfCells = new WeakMap<Sizes, Map<Partition, Sizes>>();

function sizesInCells(table: Partition, cellOf: Int32Array, ofGroups: Sizes): Sizes {
  const { size, parts, totals } = table;
  const [magnitudes, largest] = [new Float64Array(size), new Float64Array(size)];
  for (let group = 0; group < cellOf.length; group++) {
    const cell = cellOf[group];
    if (cell < 0) continue;
    magnitudes[cell] += ofGroups.magnitudes[group];
    if (ofGroups.largest[group] > largest[cell]) largest[cell] = ofGroups.largest[group];
  }
  for (let k = 0; k < parts.length; k++) largest[totals[k]] = Math.max(largest[totals[k]], largest[parts[k]]);
  return { magnitudes: sumUp(table, magnitudes), largest };
}

/** `table[key]` for each of `keys`, where -1 stays -1. */
function lookUp(table: Int32Array, keys: Int32Array): Int32Array {
  const found = new Int32Array(keys.length);
  for (let at = 0; at < keys.length; at++) found[at] = keys[at] < 0 ? -1 : table[keys[at]];
  return found;
}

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
    const cells = tables.map(({ innerOf }, t) => lookUp(innerOf, entries[t]));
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
      let kept = 0;
      while (so && kept < so.length && to.includes(so[kept])) kept++;
      if (!so || kept < so.length) holders[cell] = so?.filter((one) => to.includes(one)) ?? to;
    };
    const [inner, theirs] = [this.#inner[t], this.#inner[1 - t]];
    for (let atom = 0; atom < inner.length; atom++)
      if (inner[atom] >= 0) narrow(inner[atom], above[theirs[atom]] ?? []);
    for (let k = 0; k < own.parts.length; k++) narrow(own.totals[k], holders[own.parts[k]] ?? []);
    return Array.from(holders, (cells) => cells ?? []);
  }

  /** For each table and dimension, a hash of the records of each cell's code if the other table has such a code, or else 0. */
  #sharedCodes(): Int32Array[][] {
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
    return this.#tables.map(({ codes }, t) => {
      const theirs = new Set(hashesOfCodes[1 - t].flatMap((hashes) => [...hashes.values()]));
      return codes.map((own, d) => {
        const shared = new Map([...hashesOfCodes[t][d]].filter(([, hash]) => theirs.has(hash)));
        return own.map((code) => shared.get(code) ?? 0);
      });
    });
  }

  /**
   * The cells of the first table that are sums of the second's inner cells, each with those, or with the one cell that
   * has the same records. Then the differences of cells that stand at the same place in both tables, and of short
   * chains of cells. `elsewhere` counts the nested cells at different places that differ by one or two records.
   */
  compare(): { sums: Map<number, readonly number[]>; differences: Difference[]; elsewhere: number } {
    const holders = [0, 1].map((t) => this.#holders(t));
    const isInner = this.#tables.map(({ size }) => new Uint8Array(size));
    for (const t of [0, 1]) for (const cell of this.#inner[t]) if (cell >= 0) isInner[t][cell] = 1;
    // For each cell, whether the other table's inner cells that lie within it fill it. The first table's cells also list those.
    const innerWithin = new Map<number, number[]>();
    const isSum = this.#sizes.map((sizes, t) => {
      const filled = new Int32Array(sizes.length);
      holders[1 - t].forEach((own, other) => {
        if (!isInner[1 - t][other]) return;
        for (const cell of own) {
          filled[cell] += this.#sizes[1 - t][other];
          if (t === 0 && !innerWithin.get(cell)?.push(other)) innerWithin.set(cell, [other]);
        }
      });
      return filled.map((size, cell) => Number(size === sizes[cell]));
    });
    const sums = new Map<number, readonly number[]>();
    for (const cell of [...isSum[0].keys()].filter((own) => isSum[0][own])) {
      const same = holders[0][cell].find((other) => this.#sizes[1][other] === this.#sizes[0][cell]);
      sums.set(cell, same === undefined ? (innerWithin.get(cell) ?? []) : [same]);
    }

    const shared = this.#sharedCodes();
    // A cell's place is its codes, as far as the other table has codes with the same records.
    const places = shared.map((own, t) =>
      new Int32Array(this.#tables[t].size).map((_, cell) => own.reduce((sum, hashes) => sum + hashes[cell], 0)),
    );
    const chains = [
      ...chainsAmong(
        this.#inner,
        this.#tables.map(({ size }) => size),
      ),
      ...this.#chainsOfCodes(shared, places),
    ];
    const differences = chains.map(({ cells, larger }) => this.#difference(larger, cells[larger], cells[1 - larger]));
    let elsewhere = 0;
    for (const t of [0, 1]) {
      for (let other = 0; other < holders[1 - t].length; other++) {
        // If either cell is a sum of the other table's, then one table alone shows their difference.
        for (const cell of isSum[1 - t][other] ? [] : holders[1 - t][other]) {
          if (isSum[t][cell]) continue;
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
  #sums(of: Int32Array): Int32Array[] {
    return this.#tables.map((table, t) => {
      const [sums, cells] = [new Int32Array(table.size), this.#cellOfGroup[t]];
      for (let group = 0; group < cells.length; group++) if (cells[group] >= 0) sums[cells[group]] += of[group];
      return sumUp(table, sums);
    });
  }

  /**
   * Tells how many times its largest contribution a difference holds at the least, without listing its records. `further` is
   * the size of a contribution that it holds besides them.
   */
  spreads(sizes: Sizes): (difference: Difference, further?: number) => number {
    const known = sizesOfCells.get(sizes) ?? new Map<Partition, Sizes>();
    sizesOfCells.set(sizes, known);
    const ofCells = this.#tables.map((table, t) => {
      if (!known.has(table)) known.set(table, sizesInCells(table, this.#cellOfGroup[t], sizes));
      return known.get(table) as Sizes;
    });
    const sums = ofCells.map(({ magnitudes }) => magnitudes);
    return (own, further = 0) =>
      (between(sums, own) + further) /
      Math.max(further, ...own.cells[own.larger].map((cell) => ofCells[own.larger].largest[cell]));
  }

  /** The chains between the codes of two dimensions, such as two sets of size classes, at every place that both tables have. */
  #chainsOfCodes(shared: readonly Int32Array[][], places: readonly Int32Array[]): Chain[] {
    const codesOfAtoms = this.#tables.map(({ codes }, t) => codes.map((own) => lookUp(own, this.#inner[t])));
    /** The cells of table `t` whose other codes are all shared, by the place of those and then by their code in `d`. */
    const slicesOf = (t: number, d: number): Map<number, Map<number, number>> => {
      const { codes, size } = this.#tables[t];
      const slices = new Map<number, Map<number, number>>();
      for (let cell = 0; cell < size; cell++) {
        if (codes.some((own, e) => e !== d && own[cell] !== 0 && shared[t][e][cell] === 0)) continue;
        const place = (places[t][cell] - shared[t][d][cell]) | 0;
        slices.set(place, (slices.get(place) ?? new Map()).set(codes[d][cell], cell));
      }
      return slices;
    };
    const pairs = codesOfAtoms[0].flatMap((_, d) => codesOfAtoms[1].map((__, e) => [d, e]));
    return pairs.flatMap((pair) => {
      const { index } = groupRows(
        pair.map((d, t) => codesOfAtoms[t][d]),
        this.#inner[0].length,
      );
      const codes = [0, 1].map((t) => index.column(t));
      const chains = chainsAmong(
        codes,
        codes.map((own) => own.reduce((most, code) => Math.max(most, code + 1), 0)),
      );
      if (chains.length === 0) return [];
      const slices = pair.map((d, t) => slicesOf(t, d));
      const common = [...slices[0].keys()].filter((place) => slices[1].has(place));
      return common.flatMap((place) =>
        chains.flatMap(({ cells, larger }): Chain[] => {
          const here = (t: number): number[] => cells[t].flatMap((code) => slices[t].get(place)?.get(code) ?? []);
          const chain: Chain = { cells: [here(0), here(1)], larger };
          return chain.cells[1 - larger].length > 0 && between(this.#sizes, chain) > 0 ? [chain] : [];
        }),
      );
    });
  }
}
