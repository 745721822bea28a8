import type { Records } from '../apply/records.ts';
import type { CodeColumn, Options, PageHeader } from '../draft.ts';
import type { Block, RowUses } from '../plan/reading-plan.ts';

/** What a table's layout already tells of its columns of labels. */
export interface Labelling {
  /** Their positions. All of them are written back. */
  readonly labels: readonly number[];
  /** In a cross-tab, the position of the first label that runs across the top. */
  readonly acrossFrom?: number;
  /** Picks the columns that identify a cell. */
  choose(columns: readonly CodeColumn[]): CodeColumn[];
  finish?(uses: RowUses): RowUses;
}

/** A table with a row for each cell or record, and the options with what the file itself adds to them. */
export interface Source {
  readonly records: Records;
  readonly options: Options;
  readonly blocks: readonly Block[];
  readonly labelling?: Labelling;
  /** The columns that hold codes although they have a known header, as `status` may hold those of employment. */
  readonly categories?: readonly number[];
  /** The header of each block. With several, the last column of `records` has their names. */
  readonly pages: readonly PageHeader[];
}
