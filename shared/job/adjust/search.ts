import { percentUp } from '../../report/page/markup.ts';
import { blockedCells } from '../../solver/conflict/conflict.ts';
import type { Method, Outcome, Problem } from '../../solver/model/problem.ts';
import { solve } from '../../solver/solve.ts';
import type { Clock, Slot } from './clock.ts';

export interface SearchOptions {
  readonly clock: Clock;
  readonly method: Method;
  readonly seed: number;
  readonly workers: number;
  /** The search only shows what can be met, and nobody reads its bound. */
  readonly isTrial?: boolean;
  /** The value columns that are being searched, if the job has others too. */
  readonly subject?: string;
  readonly say: (message: string) => void;
}

/** Steps such as preserving a statistic or explaining a failure get this long by default, even past the time limit. */
const LEAST_SECONDS = 1;

export function atLeastBriefly(slot: Slot, clock: Clock, least = LEAST_SECONDS): number {
  return Math.min(Math.max(slot.seconds, least), clock.hardSecondsLeft);
}

/** One call of the solver. It goes on past `slot`, up to `hardSeconds`, only while it has no table. */
export async function search(
  problem: Problem,
  slot: Slot,
  hardSeconds: number,
  options: SearchOptions,
): Promise<Outcome> {
  if (blockedCells(problem).length > 0) return { status: 'impossible' };
  const { clock, method, seed, workers, subject, say } = options;
  const startedAt = clock.elapsed;
  const outcome = await solve(problem, {
    method,
    seed,
    workers,
    seconds: Math.max(slot.planned, slot.seconds),
    spentSeconds: Math.max(0, slot.planned - slot.seconds),
    hardSeconds,
    needsBound: slot.planned > 0 && !options.isTrial,
    onProgress({ cost, lowerBound }) {
      if (!cost) return;
      say(
        `Searching${subject ? ` ${subject}` : ''}: ${subject ? 'its' : 'the'} gap to the proved bound is ${percentUp(Math.max(0, 1 - lowerBound / cost))}`,
      );
    },
  });
  if (outcome.status !== 'found') return outcome;
  return {
    ...outcome,
    history: outcome.history.map((point) => ({ ...point, seconds: startedAt + point.seconds })),
  };
}
