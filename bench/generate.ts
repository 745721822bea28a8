import { Random } from '../shared/solver/random.ts';

/** One dimension: the parent of each code, where code 0 is the total and parents come before their children. */
export type Tree = readonly number[];

/** A tree with this many children under each code of each level. */
export function tree(...widths: number[]): Tree {
  const parents = [-1];
  let level = [0];
  for (const width of widths)
    level = level.flatMap((parent) => Array.from({ length: width }, () => parents.push(parent) - 1));
  return parents;
}

/** A cross-classified table with all its totals, as a dense array of cells. */
class Grid {
  readonly size: number;
  readonly #trees: readonly Tree[];
  readonly #strides: number[];

  constructor(trees: readonly Tree[]) {
    this.#trees = trees;
    this.#strides = trees.map((_, d) => trees.slice(d + 1).reduce((size, { length }) => size * length, 1));
    this.size = this.#strides[0] * trees[0].length;
  }

  code(cell: number, d: number): number {
    return Math.floor(cell / this.#strides[d]) % this.#trees[d].length;
  }

  /** Every cell that an inner cell with these codes counts in, itself first. */
  covering(codes: readonly number[]): number[] {
    return this.#trees.reduce<number[]>(
      (cells, parents, d) => {
        const offsets: number[] = [];
        for (let code = codes[d]; code >= 0; code = parents[code]) offsets.push(code * this.#strides[d]);
        return cells.flatMap((cell) => offsets.map((offset) => cell + offset));
      },
      [0],
    );
  }

  /** Each total, followed by its parts. */
  *relations(): Generator<number[]> {
    for (const [d, parents] of this.#trees.entries()) {
      const children = parents.map((): number[] => []);
      for (const [code, parent] of parents.entries()) children[parent]?.push(code);
      for (let cell = 0; cell < this.size; cell++) {
        const code = this.code(cell, d);
        if (children[code].length > 0)
          yield [cell, ...children[code].map((child) => cell + (child - code) * this.#strides[d])];
      }
    }
  }
}

function leavesOf(parents: Tree): number[] {
  const inner = new Set(parents);
  return [...parents.keys()].filter((code) => !inner.has(code));
}

interface Cell {
  readonly value: number;
  readonly cost: number;
  readonly level: number;
  /** How far it may move either way. */
  readonly maxMove: number;
}

/** The cells for which `describe` gives something, and the relations among them, as a JJ file. */
function toJj(grid: Grid, describe: (cell: number) => Cell | undefined): string {
  const index = new Int32Array(grid.size).fill(-1);
  const cells: string[] = [];
  for (let cell = 0; cell < grid.size; cell++) {
    const found = describe(cell);
    if (!found) continue;
    const { value, cost, level, maxMove } = found;
    const status = value === 0 ? 'z' : level > 0 ? 'u' : 's';
    index[cell] = cells.length;
    cells.push(`${cells.length} ${value} ${cost} ${status} ${value - maxMove} ${value + maxMove} ${level} ${level} 0`);
  }
  const relations: string[] = [];
  for (const relation of grid.relations()) {
    if (relation.some((cell) => index[cell] < 0)) continue;
    const terms = relation.map((cell, k) => `${index[cell]} (${k === 0 ? -1 : 1})`);
    relations.push(`0 ${terms.length} : ${terms.join(' ')}`);
  }
  return `0\n${cells.length}\n${cells.join('\n')}\n${relations.length}\n${relations.join('\n')}\n`;
}

/** The paper's kind: values from 1 to 1000, a tenth empty, and levels and bounds at a fifth of the value. */
export function uniform(sides: readonly number[], sensitiveShare: number, seed: number): string {
  const random = new Random(seed);
  const grid = new Grid(sides.map((side) => tree(side)));
  const values = new Float64Array(grid.size);
  const sensitive = new Uint8Array(grid.size);
  for (let cell = 0; cell < grid.size; cell++) {
    const codes = sides.map((_, d) => grid.code(cell, d));
    if (codes.includes(0) || random.next() < 0.1) continue;
    const value = 1 + random.below(1000);
    for (const total of grid.covering(codes)) values[total] += value;
    sensitive[cell] = random.next() < sensitiveShare / 0.9 ? 1 : 0;
  }
  return toJj(grid, (cell) => {
    const maxMove = Math.ceil(values[cell] / 5);
    return { value: values[cell], cost: 1, level: sensitive[cell] * maxMove, maxMove };
  });
}

export interface Survey {
  readonly trees: readonly Tree[];
  readonly firms: number;
  readonly relativeCost?: boolean;
  /** Publish only the margins that cross this many dimensions: a set of linked tables. */
  readonly crossing?: number;
}

/** Log-normal firms, spread unevenly, under the p% rule with p = 15. Totals can be sensitive. */
export function business({ trees, firms, relativeCost, crossing = trees.length }: Survey, seed: number): string {
  const random = new Random(seed);
  const grid = new Grid(trees);
  const leaves = trees.map((parents) => random.shuffle(leavesOf(parents)));
  const [values, largest, second] = [0, 1, 2].map(() => new Float64Array(grid.size));
  for (let firm = 0; firm < firms; firm++) {
    const turnover = Math.ceil(Math.exp(5 + 1.8 * random.normal()));
    for (const cell of grid.covering(leaves.map((codes) => codes[Math.floor(random.next() ** 2 * codes.length)]))) {
      values[cell] += turnover;
      second[cell] = Math.max(second[cell], Math.min(turnover, largest[cell]));
      largest[cell] = Math.max(largest[cell], turnover);
    }
  }
  return toJj(grid, (cell) => {
    if (trees.filter((_, d) => grid.code(cell, d) > 0).length > crossing) return undefined;
    const value = values[cell];
    const level = Math.max(0, Math.ceil(0.15 * largest[cell] - (value - largest[cell] - second[cell])));
    return { value, cost: relativeCost ? Number((1 / (value || 1)).toPrecision(6)) : 1, level, maxMove: value };
  });
}
