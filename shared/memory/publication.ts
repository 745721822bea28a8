import { randomUUID } from 'node:crypto';
import type { Place } from '../storage/store.ts';
import { type CellPosting, discardPosting, postRows } from './cell-postings.ts';
import { type CellRows, joinRows, type TopicRows } from './cell-rows.ts';
import type { CodeNames } from './code-names.ts';
import type { Log } from './log.ts';
import { inBatches } from './records.ts';
import { keyedHash, type Secret } from './secret.ts';

// A publication is one entry of the log. It has a posting for each question that a later job may ask:
//
//   topic       the question
//   cells/      What was published of these cells, by any job?
//   names/      Which tables were published under this job's name?
//   figures/    Has a table been published for exactly these figures?
//   members/    Which cells was each of these records published in?
//   sides/      Which side has each contributor taken in this value column?

/** The memory of one reports place. */
export interface Memory {
  readonly reports: Place;
  readonly secret: Secret;
  readonly log: Log;
}

/** How the search for one value column went. */
export interface ColumnSearch {
  readonly lowerBound: number;
  /** The cost of the best table found with nothing preserved. */
  readonly plainCost: number;
  /** Whether the search avoided damage, or kept ratios. */
  readonly hasAims?: boolean;
  readonly history: readonly { readonly seconds: number; readonly cost?: number; readonly lowerBound: number }[];
}

/** A table, and how it was found. `Cells` is the form in which each column has its changes. */
export interface SolvedTable<Cells = { readonly steps: Float64Array }> {
  readonly madeAt: string;
  readonly search: {
    readonly method: string;
    readonly seed: number;
    readonly timeLimit: number;
    readonly ended?: 'optimal' | 'no-gain' | 'time-limit';
  };
  readonly adjustments: readonly (ColumnSearch & Cells)[];
  /** Whether a first valid table came only after the time limit. */
  readonly late: boolean;
}

/** The body of a publication's entry. */
export interface Publication {
  readonly job: string;
  readonly at: string;
  /** The table's id. A table that is published again keeps it. */
  readonly table: number;
  readonly codes?: CodeNames;
  /** The whole table, unless an earlier entry has it. Its changes are in the cell order of `Fingerprint.order`. */
  readonly release?: SolvedTable<{ readonly changes: readonly number[] }>;
  /** Whether it was migrated from a version of the product that protected less. */
  readonly hasEarlierRules?: boolean;
}

export interface JobPosting {
  /** Table ids, with this entry's own last. Only a migrated entry has others: those of the job's older tables. */
  readonly tables: readonly number[];
  /** The names of its value columns, in lower case. */
  readonly variables: readonly string[];
  /** Its keys in the protected place. */
  readonly outputs: readonly string[];
}

export interface FiguresPosting {
  /** A digest of what was asked of the table. A migrated entry has none. */
  readonly terms?: string;
}

export function jobTopic(secret: Secret, jobName: string): string {
  return `names/${keyedHash(secret, 'job', jobName).toString('hex')}`;
}

export interface NewEntry {
  readonly body?: Publication;
  /** A topic may come more than once. */
  readonly rows?: readonly TopicRows[];
  readonly postings?: Readonly<Record<string, object>>;
}

/** Writes an entry to the log, as `Log.append` does. */
export async function commit(memory: Memory, parts: NewEntry, stillHolds: () => Promise<boolean>): Promise<boolean> {
  const { reports, log } = memory;
  const { body, rows = [], postings } = parts;
  const byTopic = new Map<string, CellRows[]>();
  for (const [topic, own] of rows) if (own.tag.length > 0) byTopic.set(topic, [...(byTopic.get(topic) ?? []), own]);
  const ofCells = await inBatches([...byTopic], async ([topic, all]) => {
    return [topic, await postRows(reports, joinRows(all), await log.postings<CellPosting>(topic))] as const;
  });
  const entry = { id: randomUUID(), postings: { ...Object.fromEntries(ofCells), ...postings }, body };
  if (await log.append(entry, stillHolds)) return true;
  for (const [, posting] of ofCells) await discardPosting(reports, posting);
  return false;
}
