import type { GentleRequest, GentleResult } from '../gentle/gentle-pass.ts';
import type { Member } from '../learning/population.ts';
import type { Method, Problem } from '../model/problem.ts';

/** The stages of the learning method that the benchmark can leave out. */
export const STAGES = ['learn', 'rest', 'vertex', 'thin', 'cuts', 'branch', 'tree'] as const;
export type Stage = (typeof STAGES)[number];

/** What a worker thread is asked to do. */
export interface Task {
  readonly problem: Problem;
  readonly method: Method;
  /** The time budget for which the stages are planned. */
  readonly seconds: number;
  /** When to stop improving, and when to stop looking for a first table, as times of `Date.now()`. */
  readonly softDeadline: number;
  readonly hardDeadline: number;
  readonly seed: number;
  /** Which of how many workers this is. */
  readonly worker: number;
  readonly workers: number;
  /** Whether the first rounds of cuts run even past the soft deadline. */
  readonly needsBound?: boolean;
  /** Stages to leave out, so that the benchmark can measure what each earns. */
  readonly without: readonly Stage[];
  /** One number in shared memory, which the main thread sets to 1 when the search is over. */
  readonly stop: Int32Array;
}

/** Asks a worker thread for a gentle pass instead of a search. It answers with a `gentle` message. */
export interface GentleTask extends GentleRequest {
  /** A time of `Date.now()`. */
  readonly deadline: number;
}

/** A valid table of the task's problem. Workers send their own and receive the others'. */
export interface TableMessage {
  readonly kind: 'table';
  readonly steps: Float64Array;
  readonly cost: number;
  /** For passing elastic bounds. */
  readonly penalty: number;
}

/** A new member of the population that the workers share. Each episode has a population of its own. */
export interface MemberMessage extends Member {
  readonly kind: 'member';
  readonly episode: number;
}

/** What the main thread passes on to the other workers. A bound is on the cost with the penalty, and `ofCost` without. */
export type SharedMessage =
  TableMessage | MemberMessage | { readonly kind: 'bound'; readonly lowerBound: number; readonly ofCost: number };

/** What a worker tells the main thread. `failed` carries an error's name and stack frames, never its message. */
export type Message =
  | SharedMessage
  | { readonly kind: 'impossible' | 'no-gain' | 'bounded' }
  | ({ readonly kind: 'gentle' } & GentleResult)
  | { readonly kind: 'done'; readonly heapBytes: number }
  | { readonly kind: 'failed'; readonly where: string };

/** A table within this share of the bound counts as optimal: the rest is HiGHS's tolerance. */
export const OPTIMAL_GAP = 1e-6;
