import type { AuditCheck } from '../audit/findings.ts';
import type { FailureCode, Fault } from '../table/failure.ts';
import type { Concern } from './verdict.ts';

/** The state of the search, `seconds` after the start of the job that ran it. */
export interface HistoryPoint {
  readonly seconds: number;
  readonly cost?: number;
  readonly lowerBound: number;
}

export interface BeforeAndAfter {
  readonly before: number;
  readonly after: number;
}

/** One reader, played on the table as written. Errors are shares of the figure that they are after. */
export interface ReaderReport {
  readonly reader:
    | 'outsider'
    | 'second-contributor'
    | 'rival'
    | 'informed'
    | 'series'
    | 'subtracter'
    | 'averager'
    | 'reviser';
  /** How many cells, unions or series they can try. */
  readonly tries: number;
  readonly nearest: number;
  readonly median: number;
  /** In how many tries they come within 2.5%. */
  readonly close: number;
}

/** What the adjustment did to one column's growth rates. Errors are differences of rates, so 0.05 is five points. */
export interface GrowthReport {
  /** Growth is measured from the period before or, in a table without periods, from the job's last release. */
  readonly since: 'period' | 'release';
  readonly rates: number;
  readonly medianError: number;
  readonly largestError: number;
  readonly offByFivePoints: number;
  /** How many cells have turned sensitive or safe, and the first hundred of them. */
  readonly broken: number;
  readonly breaks: readonly { readonly cell: string; readonly turned: 'sensitive' | 'safe' }[];
}

/** One of the `ratios`, over the cells in which both columns are not 0. Errors are shares of the true ratio. */
export interface RatioReport {
  readonly of: string;
  readonly to: string;
  readonly within: number;
  readonly cells: number;
  readonly missed: number;
  /** The names of the cells that miss it by most. */
  readonly worst: readonly string[];
  readonly medianError: number;
  readonly largestError: number;
  /** Someone who knows the true denominator: in how many sensitive cells it moved, shows the side, and gives the value within 2.5%. */
  readonly reader: { readonly tries: number; readonly sides: number; readonly close: number };
}

/** What the adjustment did to one value column. */
export interface VariableReport {
  readonly name: string;
  readonly decimals: number;
  readonly sensitiveCells: number;
  /** Those that were not merely rounded to the published precision. */
  readonly changedCells: number;
  readonly cost: number;
  /** The safe cells by how far they moved: not at all, up to 1%, 5%, 10% and 50% of their value, and further. */
  readonly safeCells: readonly number[];
  readonly changedSigns: number;
  /** How near each reader comes to a true value. */
  readonly readers: readonly ReaderReport[];
  readonly growth?: GrowthReport;
  /** Over all cells. */
  readonly loss: {
    readonly meanAbsoluteDeviation: number;
    readonly summedRelativeDeviation: number;
    readonly hellingerDistance: number;
    readonly largestChange: number;
  };
  /** Over the inner cells, like `variance` and `correlation`. */
  readonly mean: BeforeAndAfter;
  readonly variance: BeforeAndAfter;
  /** Of the adjusted values with the true ones. Absent where either is constant. */
  readonly correlation?: number;
  /** Each reason for which a cell can be sensitive, and the number of cells that it applies to. */
  readonly rules: readonly { readonly name: string; readonly cells: number }[];
  readonly history: readonly HistoryPoint[];
}

/** How two value columns relate, over the inner cells. */
export interface PairReport {
  readonly variables: readonly [string, string];
  readonly covariance: BeforeAndAfter;
  readonly correlation?: BeforeAndAfter;
}

/** How far a preserved variance or covariance may be from its true value, as a share of it. */
export const PRESERVE_TOLERANCE = 0.001;

/** One statistic that the settings ask to preserve, measured on the table as written. */
export interface PreserveTarget extends BeforeAndAfter {
  readonly statistic: 'mean' | 'variance' | 'covariance';
  readonly variables: readonly string[];
  readonly met: boolean;
}

export interface ReportBase {
  readonly formatVersion: 1;
  /** The job's key in the inbox. */
  readonly key: string;
  readonly startedAt: string;
  /** Absent while the job runs. */
  readonly finishedAt?: string;
  readonly seconds: number;
  /** The keys that this job wrote in the protected place. */
  readonly outputs: readonly string[];
  readonly warnings: readonly string[];
  /** The settings file in force: `null` if there is none, and absent if the job ended before it was read. */
  readonly settingsKey?: string | null;
  /** The settings as used, with their defaults. */
  readonly settings?: Readonly<Record<string, unknown>>;
  /** Every file that the job read. */
  readonly sources?: readonly string[];
  /** With several value columns, a cell counts once for each. */
  readonly cells?: number;
  readonly sensitiveCells?: number;
}

export interface RunningReport extends ReportBase {
  readonly status: 'running';
  /** Present while a table that was approved is being published. */
  readonly approval?: Signature;
}

/** Who approved or rejected a table, and when. */
export interface Signature {
  readonly by: string;
  readonly at: string;
}

/** The report of any job that has a table. */
export interface TableReport extends ReportBase {
  /** A note on the method, which is safe to publish beside the table. */
  readonly methodNote: string;
  /** `review` if there is any concern. */
  readonly verdict: 'ready' | 'review';
  readonly concerns: readonly Concern[];
  readonly cells: number;
  readonly sensitiveCells: number;
  readonly audit: readonly AuditCheck[];
  /** Of the table as written. */
  readonly cost: number;
  /** No valid table costs less, given the sides and values that this one had to keep. */
  readonly lowerBound: number;
  readonly gap: number;
  readonly optimal: boolean;
  /** The tables that the bound is for: all, or those that do no more damage than this one, and keep its ratios as well. */
  readonly boundOver?: 'all' | 'no-more-damage';
  readonly search: {
    readonly method: string;
    readonly seed: number;
    readonly timeLimit: number;
    /** Its table was proved the best, it had stopped gaining, or its time was up. An old table may lack it. */
    readonly ended?: 'optimal' | 'no-gain' | 'time-limit';
  };
  /** `reused` says that an earlier job made this table, at `madeAt`. */
  readonly release: { readonly reused: boolean; readonly madeAt: string; readonly keptSides: number };
  readonly variables: readonly VariableReport[];
  readonly pairs: readonly PairReport[];
  readonly ratios?: readonly RatioReport[];
  /** Cells of two tables that stand at different places, and happen to differ by one or two records. They are not protected. */
  readonly chanceDifferences?: number;
  /** `extraCost` is `cost` less that of the best table found with nothing preserved. */
  readonly preserve?: { readonly targets: readonly PreserveTarget[]; readonly extraCost: number };
}

export interface ProtectedReport extends TableReport {
  readonly status: 'protected';
  /** Present if the table was held first. */
  readonly approval?: Signature;
}

export interface HeldReport extends TableReport {
  readonly status: 'held';
  /** `files` are the keys of the table in the reports place. `id` tells it from any other that is held for this key. */
  readonly held: { readonly id: string; readonly files: readonly string[] };
}

export interface RejectedReport extends TableReport {
  readonly status: 'rejected';
  readonly rejection: Signature;
}

export interface FailedReport extends ReportBase {
  readonly status: 'failed';
  /** Confidential: `message` and each fault's `detail` may quote true values. Only `code` may be logged. */
  readonly error: { readonly code: FailureCode; readonly message: string; readonly faults: readonly Fault[] };
  /** The release of this key that is still in the protected place. */
  readonly earlierRelease?: { readonly publishedAt: string; readonly outputs: readonly string[] };
}

/** The content of `report.json`. */
export type Report = RunningReport | FinalReport | RejectedReport;
/** What a job ends in. */
export type FinalReport = ProtectedReport | HeldReport | FailedReport;
