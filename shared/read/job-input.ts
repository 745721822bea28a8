import type { Settings } from '../settings/schema.ts';
import type { FileLayout } from '../table/layout.ts';
import type { RawTable } from '../table/raw-table.ts';
import type { ColumnSum } from '../table/table.ts';

/** One of a job's tables, as a part of the structure that they share. */
export interface TableView {
  readonly name: string;
  readonly dimensions: readonly string[];
  readonly cells: Int32Array;
}

/** All that a job's files say. */
export interface JobInput {
  readonly settings: Settings;
  readonly settingsKey?: string;
  /** Every file that was read, side files too. */
  readonly sourceKeys: string[];
  /** One for each value column. They share one structure. */
  readonly variables: RawTable[];
  readonly sums: ColumnSum[];
  /** The dimensions that were read, in the form of the `dimensions` setting. */
  readonly dimensions: Settings['dimensions'];
  /** Whether anything says which cells are sensitive. It can be false only under `needsNoSensitivity`. */
  readonly isJudged: boolean;
  readonly tables: TableView[];
  readonly layouts: FileLayout[];
  /** The file that the `previous` setting names. */
  readonly previous?: { readonly file: string; readonly bytes: Uint8Array };
  readonly ignoredColumns: string[];
  /** They hold no true value. */
  readonly warnings: string[];
}
