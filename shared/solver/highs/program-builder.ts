import type { Problem } from '../model/problem.ts';
import { RowBuilder } from '../model/sparse-rows.ts';
import type { Program } from './highs.ts';

/** Collects a linear program: add columns, then for each row its terms and its bounds. */
export class ProgramBuilder {
  readonly #rows = new RowBuilder();
  readonly #cost: number[] = [];
  readonly #lower: number[] = [];
  readonly #upper: number[] = [];
  readonly #whole: number[] = [];
  readonly #rowLower: number[] = [];
  readonly #rowUpper: number[] = [];

  /** Returns the new column's position. */
  column(cost: number, lower: number, upper: number, whole = false): number {
    this.#lower.push(lower);
    this.#upper.push(upper);
    this.#whole.push(whole ? 1 : 0);
    return this.#cost.push(cost) - 1;
  }

  /** Adds two columns, a rise and a fall, whose difference is a change from `min` to `max`. */
  change(cost: number, min: number, max: number, whole = false): void {
    this.column(cost, Math.max(0, min), Math.max(0, max), whole);
    this.column(cost, Math.max(0, -max), Math.max(0, -min), whole);
  }

  term(column: number, coefficient: number): void {
    if (coefficient !== 0) this.#rows.term(column, coefficient);
  }

  /** Closes the row of the terms given since the last one. */
  endRow(lower: number, upper: number): void {
    this.#rows.endRow();
    this.#rowLower.push(lower);
    this.#rowUpper.push(upper);
  }

  /** Adds the row `lower <= column + factor * other <= upper`. */
  link(column: number, other: number, factor: number, lower: number, upper: number): void {
    this.term(column, 1);
    this.term(other, factor);
    this.endRow(lower, upper);
  }

  /** Adds the relations as rows, where cell `c` changes by `unit` times column `2c` less column `2c + 1`. */
  relations({ rows, rhs }: Pick<Problem, 'rows' | 'rhs'>, unit = 1): void {
    for (let row = 0; row < rhs.length; row++) {
      for (let k = rows.start[row]; k < rows.start[row + 1]; k++) {
        this.term(2 * rows.cell[k], rows.coefficient[k]);
        this.term(2 * rows.cell[k] + 1, -rows.coefficient[k]);
      }
      this.endRow(rhs[row] / unit, rhs[row] / unit);
    }
  }

  build(): Program {
    return {
      cost: Float64Array.from(this.#cost),
      lower: Float64Array.from(this.#lower),
      upper: Float64Array.from(this.#upper),
      whole: Int32Array.from(this.#whole),
      rows: this.#rows.build(),
      rowLower: Float64Array.from(this.#rowLower),
      rowUpper: Float64Array.from(this.#rowUpper),
    };
  }
}
