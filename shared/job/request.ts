import type { Method } from '../solver/model/problem.ts';
import type { JobSource } from '../storage/inbox.ts';
import type { Store } from '../storage/store.ts';

export { METHODS, type Method } from '../solver/model/problem.ts';

/** News of a running job. It never holds a true value. */
export interface JobProgress {
  readonly stage: 'reading' | 'searching' | 'auditing' | 'publishing';
  readonly message: string;
  /** Since the job's start. */
  readonly seconds: number;
}

/** What a job's memory grows with. */
export interface JobSize {
  /** The cells of one value column, totals included. */
  readonly cells: number;
  /** The number of terms in all the relations of one value column. */
  readonly terms: number;
  readonly valueColumns: number;
  /** The records of microdata. @default 0 */
  readonly records?: number;
}

export interface JobRequest {
  readonly source: JobSource;
  readonly store: Store;
  /** Seconds for the whole job. It overrides the settings. */
  readonly timeLimit?: number;
  /** For when neither this request nor the settings give one. */
  readonly defaultTimeLimit: number;
  /** Seconds by which the job must end even without a valid table. @default 900 more than the time limit */
  readonly hardSeconds?: number;
  /** Seconds spent before this call, such as on start-up. They count against both limits. @default 0 */
  readonly spentSeconds?: number;
  /** It steers the search, and has no bearing on the margin. @default 1 */
  readonly seed?: number;
  /**
   * The number of search threads. It may be a function of the number of cells in one value column, since each thread's
   * memory grows with that. @default the available cores
   */
  readonly workers?: number | ((cells: number) => number);
  /** @default 'learning' */
  readonly method?: Method;
  /** Whether to hold the table for approval, and publish nothing: always, or if there is a concern. @default 'never' */
  readonly hold?: 'never' | 'on-concern' | 'always';
  /** Is called with the number of cells read so far, and may throw a `JobFailure` to stop before memory runs out. */
  onCellsRead?(cells: number): void;
  /** Is called with the job's size as soon as it has been read, and may throw a `JobFailure` to refuse it. */
  onSize?(size: JobSize): void;
  onProgress?(event: JobProgress): void;
}
