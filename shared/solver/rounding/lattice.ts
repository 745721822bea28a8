import type { Problem, Rows } from '../model/problem.ts';
import type { Triangulation } from './triangulate.ts';

/** A number this close to an integer is treated as that integer. */
const WHOLE = 1e-3;

/**
 * The rows in triangular form: each defines one cell, its head, from free cells and earlier heads. A row with no head
 * gets a slack cell, numbered after the problem's cells, which is 0 in a valid table.
 */
export class Lattice {
  /** The number of cells, including the slack cells. */
  readonly size: number;
  readonly #problem: Problem;
  readonly #columns: Rows;
  /** For each row, the cell that it defines and that cell's coefficient. */
  readonly #head: Int32Array;
  readonly #headFactor: Float64Array;
  /** Rows in an order in which each needs only free cells and earlier heads. */
  readonly #order: number[];
  readonly #rank: Int32Array;
  readonly #isHead: Uint8Array;

  constructor(problem: Problem, columns: Rows, triangulate: Triangulation) {
    const cells = problem.min.length;
    const count = problem.rhs.length;
    this.#problem = problem;
    this.#columns = columns;
    const { order, headEntry } = triangulate(problem, this.#columns);
    this.#order = order;
    this.#isHead = new Uint8Array(cells);
    for (const row of order) this.#isHead[problem.rows.cell[headEntry[row]]] = 1;
    let size = cells;
    this.#head = headEntry.map((entry) => (entry < 0 ? size++ : problem.rows.cell[entry]));
    this.#headFactor = Float64Array.from(headEntry, (entry) => (entry < 0 ? -1 : problem.rows.coefficient[entry]));
    for (let row = 0; row < count; row++) if (headEntry[row] < 0) order.push(row);
    this.size = size;
    this.#rank = new Int32Array(count);
    for (const [rank, row] of this.#order.entries()) this.#rank[row] = rank;
  }

  /**
   * Rounds each free cell up or down within its bounds, whichever leaves its rows with the smaller error so far.
   * Rounding each to the nearest would lose an adjustment that is spread thinly over many cells.
   */
  roundFree(fractional: Float64Array, min: Float64Array, max: Float64Array): Float64Array {
    const { start, cell: rowOf, coefficient } = this.#columns;
    const steps = new Float64Array(this.size);
    const error = new Float64Array(this.#head.length);
    for (let cell = 0; cell < fractional.length; cell++) {
      if (!this.isFree(cell)) continue;
      const exact = fractional[cell];
      let drift = 0;
      let stiffness = 1;
      for (let k = start[cell]; k < start[cell + 1]; k++) {
        drift += coefficient[k] * error[rowOf[k]];
        stiffness += coefficient[k] ** 2;
      }
      const either = Math.min(
        Math.max(Math.round(exact - drift / stiffness), Math.floor(exact + WHOLE)),
        Math.ceil(exact - WHOLE),
      );
      steps[cell] = Math.min(Math.max(either, min[cell]), max[cell]) + 0;
      for (let k = start[cell]; k < start[cell + 1]; k++) error[rowOf[k]] += coefficient[k] * (steps[cell] - exact);
    }
    return steps;
  }

  isFree(cell: number): boolean {
    return this.#isHead[cell] === 0;
  }

  /** Recomputes, in place, every head and slack from the free cells. */
  complete(steps: Float64Array): void {
    const { rows, rhs } = this.#problem;
    for (const row of this.#order) {
      const head = this.#head[row];
      let rest = rhs[row];
      for (let k = rows.start[row]; k < rows.start[row + 1]; k++) {
        if (rows.cell[k] !== head) rest -= rows.coefficient[k] * steps[rows.cell[k]];
      }
      steps[head] = rest * this.#headFactor[row] + 0;
    }
  }

  /** Calls `take` for each cell of the move that adds one step to `free`: that cell, and the heads that follow it. */
  moveOf(free: number, take: (cell: number, amount: number) => void): void {
    const columns = this.#columns;
    // Rows that the move has disturbed and not yet settled, the earliest in the order last.
    const rows: number[] = [];
    const sums: number[] = [];
    const add = (cell: number, amount: number): void => {
      take(cell, amount);
      if (cell >= this.#isHead.length) return;
      for (let k = columns.start[cell]; k < columns.start[cell + 1]; k++) {
        const row = columns.cell[k];
        if (this.#head[row] === cell) continue;
        const known = rows.indexOf(row);
        if (known >= 0) sums[known] += amount * columns.coefficient[k];
        else {
          let at = rows.length;
          for (; at > 0 && this.#rank[rows[at - 1]] < this.#rank[row]; at--) {
            rows[at] = rows[at - 1];
            sums[at] = sums[at - 1];
          }
          rows[at] = row;
          sums[at] = amount * columns.coefficient[k];
        }
      }
    };
    add(free, 1);
    for (let row = rows.pop(); row !== undefined; row = rows.pop()) {
      const sum = sums.pop() ?? 0;
      if (sum !== 0) add(this.#head[row], -sum * this.#headFactor[row]);
    }
  }
}
