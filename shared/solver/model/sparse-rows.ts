import type { Rows } from './problem.ts';

/** Collects sparse rows, one term at a time. */
export class RowBuilder {
  readonly #start: number[];
  #cell: Int32Array;
  #coefficient: Float64Array;
  #terms: number;

  /** The new rows follow those of `first`. */
  constructor(first?: Rows) {
    this.#start = Array.from(first?.start ?? [0]);
    this.#cell = first?.cell ?? new Int32Array(0);
    this.#coefficient = first?.coefficient ?? new Float64Array(0);
    this.#terms = this.#cell.length;
  }

  get count(): number {
    return this.#start.length - 1;
  }

  term(cell: number, coefficient: number): void {
    if (this.#terms === this.#cell.length) {
      const length = Math.ceil(1.3 * this.#terms) + 64;
      const [cells, coefficients] = [new Int32Array(length), new Float64Array(length)];
      cells.set(this.#cell);
      coefficients.set(this.#coefficient);
      [this.#cell, this.#coefficient] = [cells, coefficients];
    }
    this.#cell[this.#terms] = cell;
    this.#coefficient[this.#terms++] = coefficient;
  }

  endRow(): void {
    this.#start.push(this.#terms);
  }

  /** The rows so far. They share the builder's storage, which later terms only add to. */
  build(): Rows {
    return {
      start: Int32Array.from(this.#start),
      cell: this.#cell.subarray(0, this.#terms),
      coefficient: this.#coefficient.subarray(0, this.#terms),
    };
  }
}

/** The same matrix by columns: "row" `c` of the result lists the rows in which cell `c` stands. */
export function transpose(rows: Rows, cells: number): Rows {
  const start = new Int32Array(cells + 1);
  for (const cell of rows.cell) start[cell + 1]++;
  for (let cell = 0; cell < cells; cell++) start[cell + 1] += start[cell];
  const next = start.slice(0, cells);
  const rowOf = new Int32Array(rows.cell.length);
  const coefficient = new Float64Array(rows.cell.length);
  for (let row = 0; row + 1 < rows.start.length; row++) {
    for (let k = rows.start[row]; k < rows.start[row + 1]; k++) {
      const at = next[rows.cell[k]]++;
      rowOf[at] = row;
      coefficient[at] = rows.coefficient[k];
    }
  }
  return { start, cell: rowOf, coefficient };
}
