import type { InputFile } from '../files/input-file.ts';
import type { Decimal } from '../table/decimal.ts';
import type { Fault } from '../table/failure.ts';

/** One number read back from a protected file. */
export interface PublishedNumber {
  /** Which of the job's value columns. */
  readonly variable: number;
  readonly cell: number;
  readonly value: Decimal;
  /** Whether it has the flag, in a file that has flags. */
  readonly isFlagged?: boolean;
}

/** `published[variable][cell]`, each in units of the variable's last published decimal. */
export type Published = readonly (readonly bigint[])[];

/** What is published besides the figures. `flags[variable][cell]` is 1 for a cell that has the flag. */
export interface Annotations {
  readonly flags: readonly Uint8Array[];
  readonly note: string;
}

/** Writes one protected file and reads it back. It knows codes and layout, and holds no true value. */
export interface Output {
  /** See `outputKey`. */
  readonly suffix: string;
  /** The percent of change above which a cell has the flag, in a file that has flags. */
  readonly flag?: number;
  /** Cells that have a value in `published`, and that the file must not show: a JJ problem's `w` cells. */
  readonly withheld?: readonly number[];
  write(published: Published, annotations?: Annotations): Promise<Uint8Array>;
  /**
   * Reads a protected file of this layout, whoever wrote it, and passes each number to `visit`. Returns what is wrong
   * with the file as a file: a cell that it should hold and does not, a row that is no cell, a word for a number.
   * A total that the input lacked may be absent.
   */
  readBack(bytes: Uint8Array, visit: (found: PublishedNumber) => void): Promise<Fault[]>;
}

export type Format = Pick<Output, 'write' | 'readBack'>;

export const NAME = 'the protected table';

export const fileOf = (bytes: Uint8Array): InputFile => ({ name: NAME, open: () => [bytes] });
