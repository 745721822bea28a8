import type { Outcome, Problem, Solution } from '../../solver/model/problem.ts';
import { type SoftConstraints, softSides } from '../../solver/model/soft-constraints.ts';
import { costOf } from '../../solver/model/validity.ts';
import { JobFailure } from '../../table/failure.ts';
import type { Slot } from './clock.ts';
import type { ColumnTask } from './column-task.ts';
import { impossible, sidesImpossible } from './explain.ts';
import { flipSeries, followFullestPeriod, forcedSides, noSidesForPeriods } from './periods.ts';
import { type Priority, prioritiesOf } from './priorities.ts';
import { atLeastBriefly, type SearchOptions, search } from './search.ts';
import { flippedCells, withSides } from './table-model.ts';

const LEAST_EXPLAINING_SECONDS = 5;
/** How long a search may overrun with no table before soft constraints are given up: a fixed part, and one for each cell. */
const OVERRUN = { seconds: 5, perCell: 4e-5 };
/** The least time planned for finding which soft constraints can be met. It lets that search end with an exact LP. */
const LEAST_PLANNED_SECONDS = 10;
const PERIOD_ROUNDS = 6;

/** A valid table, and the problem that it was the best of. Both may have auxiliary cells, after the table's own. */
export interface Found {
  readonly problem: Problem;
  readonly solution: Solution;
}

/** No table was found in which these sensitive cells repeat their earlier values. */
export interface CannotRepeat {
  readonly cannotRepeat: readonly number[];
}

/** Looks for a valid table that meets as many soft constraints as it can. It does not preserve any statistic. */
export class Finder {
  readonly #task: ColumnTask;
  readonly #options: SearchOptions;
  readonly #planned: number;
  readonly #until: number;
  /** The problem in which fixed cells may be rounded either way. A table is called impossible only if this problem is. */
  readonly #loosest: Problem;
  readonly #priorities: readonly Priority[];

  constructor(task: ColumnTask, slot: Slot, options: SearchOptions) {
    this.#task = task;
    this.#options = options;
    this.#planned = slot.planned;
    this.#until = options.clock.elapsed + slot.seconds;
    this.#loosest = task.model.looser ?? task.model.problem;
    this.#priorities = prioritiesOf(task);
  }

  #slot(share: number): Slot {
    return { planned: share * this.#planned, seconds: share * Math.max(0, this.#until - this.#options.clock.elapsed) };
  }

  /** Searches a problem that can still be relaxed, and so gives up soon after its slot if it has found no table. */
  #try(problem: Problem, slot: Slot): Promise<Outcome> {
    const most = slot.seconds + OVERRUN.seconds + OVERRUN.perCell * problem.weight.length;
    return search(problem, slot, Math.min(most, this.#options.clock.hardSecondsLeft / 2), this.#options);
  }

  /** A table of `problem` that misses few of the `constraints`. */
  #nearest(problem: Problem, constraints: SoftConstraints): Promise<Outcome> {
    const seconds = Math.max(this.#slot(1 / 4).seconds, 1);
    const slot = { planned: Math.max(this.#planned, LEAST_PLANNED_SECONDS), seconds };
    return search(constraints.penalise(problem), slot, this.#options.clock.hardSecondsLeft, {
      ...this.#options,
      method: 'learning',
      say() {},
    });
  }

  /** The best table on these sides, in `share` of the time that is left. */
  async #onSides(sides: Int8Array, share: number): Promise<Found | CannotRepeat | 'impossible' | 'not-found'> {
    const { model } = this.#task;
    const priorities = this.#priorities;
    const [strict, loosest] = [model.problem, this.#loosest].map((problem) => withSides(problem, sides));
    // Usually every soft constraint can be met at once.
    for (const start of [...(model.looser ? [strict] : []), ...(priorities.length > 0 ? [loosest] : [])]) {
      const problem = priorities.reduce((so, { constraints }) => constraints.impose(so), start);
      const outcome = await this.#try(problem, this.#slot(share));
      if (outcome.status === 'found') return { problem, solution: outcome };
    }

    // Otherwise take the kinds in order of priority: find a table that meets many of a kind, and make those it meets hard.
    let problem = loosest;
    let feasible: Solution | undefined;
    for (const [at, { kind, constraints }] of priorities.entries()) {
      const isLast = at === priorities.length - 1;
      const meetingAll = isLast ? undefined : await this.#try(constraints.impose(problem), this.#slot(0));
      const outcome = meetingAll?.status === 'found' ? meetingAll : await this.#nearest(problem, constraints);
      if (outcome.status !== 'found') return outcome.status;
      const missed = constraints.filter(outcome.steps, false);
      if (kind === 'sensitiveSteps' && missed.count > 0) return { cannotRepeat: missed.cells() };
      problem = constraints.filter(outcome.steps).impose(problem);
      feasible = outcome;
    }
    const slot = this.#slot(share);
    const outcome = await (feasible
      ? this.#try(problem, { ...slot, seconds: Math.max(slot.seconds, share) })
      : search(problem, slot, this.#options.clock.hardSecondsLeft, this.#options));
    if (outcome.status === 'found') return { problem, solution: outcome };
    if (!feasible) return outcome.status;
    // The last search ran out of time, so the table that showed the constraints to be feasible has to do.
    const steps = feasible.steps.slice(0, model.table.size);
    const unproved = { lowerBound: 0, optimal: false, ended: 'time-limit' as const, history: [] };
    return { problem: loosest, solution: { ...feasible, ...unproved, steps, cost: costOf(loosest, steps) } };
  }

  /** Finds a table, or names the cells whose earlier values rule every table out. Otherwise it fails and says why. */
  async find(): Promise<Found | CannotRepeat> {
    const { model, keptSides } = this.#task;
    const forced = forcedSides(model, keptSides);
    const hasFreeSeries = model.table.series.some(([first]) => forced[first] === 0);
    const free = await this.#onSides(forced, hasFreeSeries ? 1 / 2 : 1);
    if (typeof free === 'string') throw await this.#explain(free, forced);
    if (!hasFreeSeries || 'cannotRepeat' in free) return free;

    let sides = followFullestPeriod(model, forced, free.solution.steps);
    for (let round = 0; round < PERIOD_ROUNDS; round++) {
      const tied = await this.#onSides(sides, 1);
      if (typeof tied !== 'string') return tied;
      const wanted = softSides(model.problem, sides);
      const nearest = await this.#nearest(withSides(this.#loosest, forced), wanted);
      if (nearest.status === 'found')
        sides = flipSeries(model.table, forced, sides, wanted.filter(nearest.steps, false).cells());
    }
    throw noSidesForPeriods(model.table);
  }

  async #explain(status: 'impossible' | 'not-found', sides: Int8Array): Promise<JobFailure> {
    const { model, keptSides } = this.#task;
    const { clock, say } = this.#options;
    if (status === 'not-found') {
      return new JobFailure('not-found', [
        {
          problem: `no valid table for ${model.table.variable} was found in the time allowed, though one may exist`,
          fix: 'Loosen "maxChange", "fixTotals" or the bounds, use the learning method, or allow the job more time.',
        },
      ]);
    }
    say('No valid table exists. Looking for the cause');
    const explaining = (): number => atLeastBriefly(clock.slot(1, 1), clock, LEAST_EXPLAINING_SECONDS);
    const loosest = this.#loosest;
    const problem = withSides(loosest, sides);
    if (!keptSides.some(Boolean)) return impossible(model, problem, explaining());
    const free = await search(loosest, { planned: this.#planned, seconds: 0 }, explaining() / 2, this.#options);
    if (free.status === 'impossible') return impossible(model, loosest, explaining());
    const flipped =
      free.status === 'found'
        ? flippedCells(loosest, free.steps, sides)
        : [...sides.keys()].filter((cell) => sides[cell]);
    return sidesImpossible(model, problem, sides, flipped, explaining());
  }
}
