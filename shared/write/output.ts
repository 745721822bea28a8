import type { Decimal } from '../table/decimal.ts';
import type { Fault } from '../table/failure.ts';

/** One number read back from a protected file. */
export interface PublishedNumber {
  /** Which of the job's value columns. */
  readonly variable: number;
  readonly cell: number;
  readonly value: Decimal;
}

/** Writes one protected file and reads it back. It knows codes and layout, and holds no true value. */
export interface Output {
  /** What follows the job's name in the file's key: `''`, `.csv` or `/<table>.csv`. */
  readonly suffix: string;
  /** Cells that have a value in `published`, and that the file must not show: a JJ problem's `w` cells. */
  readonly withheld?: readonly number[];
  /** Renders `published[variable][cell]`, each in units of the variable's last published decimal. */
  write(published: readonly (readonly bigint[])[]): Promise<Uint8Array>;
  /**
   * Reads a protected file of this layout, whoever wrote it, and passes each number to `visit`. Returns what is wrong
   * with the file as a file: a cell that it should hold and does not, a row that is no cell, a word for a number.
   * A total that the input lacked may be absent.
   */
  readBack(bytes: Uint8Array, visit: (found: PublishedNumber) => void): Promise<Fault[]>;
}
