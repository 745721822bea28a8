import type { Settings } from '../settings/schema.ts';
import type { GridPicture } from '../table/grid-picture.ts';
import type { FileLayout } from '../table/layout.ts';
import type { RawTable } from '../table/raw-table.ts';
import type { ColumnSum, KeptRatio } from '../table/table.ts';
import type { ReadingPlan } from './plan/reading-plan.ts';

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
  readonly ratios: KeptRatio[];
  readonly plan: ReadingPlan;
  /** Whether the settings or the files' own metadata say how the tables are laid out. */
  readonly isStated: boolean;
  /** The top of each sheet or file, with the role of each field. They hold true values. */
  readonly pictures: readonly GridPicture[];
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
