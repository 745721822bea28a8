import { penaltyOf } from '../../solver/model/elastic.ts';
import type { Bounds, Outcome, Problem, Solution } from '../../solver/model/problem.ts';
import { type SoftConstraints, softBounds } from '../../solver/model/soft-constraints.ts';
import { costOf } from '../../solver/model/validity.ts';
import { JobFailure } from '../../table/failure.ts';
import { sharedFloats } from '../../table/shared-arrays.ts';
import type { Slot } from './clock.ts';
import type { ColumnTask } from './column-task.ts';
import { impossible, sidesImpossible } from './explain.ts';
import { forcedSides, noSidesForPeriods } from './periods.ts';
import { type Priority, prioritiesOf } from './priorities.ts';
import { atLeastBriefly, type SearchOptions, search } from './search.ts';
import { sidesAfter, type Teams, teamsIn } from './sides.ts';
import { flippedCells, withSides } from './table-model.ts';

const LEAST_EXPLAINING_SECONDS = 5;
/** How long a search may overrun with no table before soft constraints are given up: a fixed part, and parts for each cell and each sensitive one. */
const OVERRUN = { seconds: 5, perCell: 4e-5, perSensitive: 7e-4 };
/** The least time planned for finding which soft constraints can be met. It lets that search end with an exact LP. */
const LEAST_PLANNED_SECONDS = 10;

/** The share of the time for the search that chooses the contributors' sides, where they cannot all keep one. */
const FREE_SHARE = 0.4;
const MOST_FOR_STRICT_AIMS = 1000;
/** A two-way table of so many cells nearly always has room for its aims, and as plain bounds they take far less memory. */
const VAST = { cells: 200_000, relations: 2 };

function withAimsAsBounds(problem: Problem, aims: Bounds): Problem {
  const [min, max] = [sharedFloats(aims.min.length), sharedFloats(aims.min.length)];
  for (let cell = 0; cell < min.length; cell++) {
    min[cell] = Math.max(problem.min[cell], aims.min[cell]);
    max[cell] = Math.min(problem.max[cell], aims.max[cell]);
  }
  return { ...problem, min, max, elastic: undefined };
}

/** A valid table, and the problem that it was the best of. Both may have auxiliary cells, after the table's own. */
export interface Found {
  readonly problem: Problem;
  readonly solution: Solution;
}

/** Each team keeps the side that it took, so that no later step need know of teams. */
function foundIn({ team, ...problem }: Problem, solution: Solution): Found {
  const sides = Int8Array.from(
    team ?? [],
    (own, cell) => own && (solution.steps[cell] >= problem.above[cell] ? 1 : -1),
  );
  return { problem: withSides(problem, sides), solution };
}

/** No table was found in which these cells repeat their earlier values or, `isForMargins`, meet their sums with their margins. */
export interface CannotRepeat {
  readonly cannotRepeat: readonly number[];
  readonly isForMargins?: boolean;
}

/** Looks for a valid table that meets as many soft constraints as it can. It does not preserve any statistic. */
export class Finder {
  readonly #task: ColumnTask;
  readonly #options: SearchOptions;
  readonly #planned: number;
  readonly #until: number;
  /** The problem in which fixed cells may be rounded either way. A table is called impossible only if this problem is. */
  readonly #loosest: Problem;

  constructor(task: ColumnTask, slot: Slot, options: SearchOptions) {
    this.#task = task;
    this.#options = options;
    this.#planned = slot.planned;
    this.#until = options.clock.elapsed + slot.seconds;
    this.#loosest = task.model.looser ?? task.model.problem;
  }

  #slot(share: number): Slot {
    return { planned: share * this.#planned, seconds: share * Math.max(0, this.#until - this.#options.clock.elapsed) };
  }

  /** Searches a problem that can still be relaxed, and so gives up soon after its slot if it has found no table. */
  #try(problem: Problem, slot: Slot): Promise<Outcome> {
    const most = problem.sensitive.reduce(
      (sum, isSensitive) => sum + OVERRUN.perCell + isSensitive * OVERRUN.perSensitive,
      slot.seconds + OVERRUN.seconds,
    );
    return search(problem, slot, Math.min(most, this.#options.clock.hardSecondsLeft / 2), this.#options);
  }

  /** A table may miss its aims because keeping them costs more than their penalty. A small problem tries again without a choice. */
  async #withinAims(problem: Problem, solution: Solution): Promise<Found> {
    const { elastic } = problem;
    if (!elastic || elastic.min.length > MOST_FOR_STRICT_AIMS || penaltyOf(problem, solution.steps) === 0)
      return foundIn(problem, solution);
    const strict = softBounds(elastic).impose({ ...problem, elastic: undefined });
    const slot = this.#slot(1);
    const outcome = await search(
      strict,
      slot,
      Math.min(Math.max(slot.seconds, 1), this.#options.clock.hardSecondsLeft),
      this.#options,
    );
    return outcome.status === 'found' ? foundIn(strict, outcome) : foundIn(problem, solution);
  }

  /** A table of `problem` that misses few of the `constraints`. */
  #nearest(problem: Problem, constraints: SoftConstraints): Promise<Outcome> {
    const seconds = Math.max(this.#slot(1 / 4).seconds, 1);
    const slot = { planned: Math.max(this.#planned, LEAST_PLANNED_SECONDS), seconds };
    return search(constraints.penalise({ ...problem, elastic: undefined }), slot, this.#options.clock.hardSecondsLeft, {
      ...this.#options,
      method: 'learning',
      isTrial: true,
      say() {},
    });
  }

  /** The problem on these sides and with these teams, and then the one in which fixed cells may be rounded either way. */
  #problems(sides: Int8Array, { ofCell, ofLeader }: Teams): Problem[] {
    const { problem, looser } = this.#task.model;
    const team = ofLeader.size > 0 || ofCell.some(Boolean) ? ofCell : undefined;
    const { aims } = this.#task;
    const all = [problem, looser ?? []]
      .flat()
      .map((own): Problem => ({ ...withSides(own, sides), team, elastic: aims }));
    const isVastAndFlat =
      problem.min.length > VAST.cells && problem.rows.cell.length <= VAST.relations * problem.min.length;
    return aims && isVastAndFlat ? [withAimsAsBounds(all[0], aims), ...all] : all;
  }

  /** The best table of the first of `problems` that can meet every soft constraint at once, as is usual. */
  async #meetingAll(
    problems: readonly Problem[],
    priorities: readonly Priority[],
    share: number,
  ): Promise<Found | undefined> {
    for (const start of problems) {
      const problem = priorities.reduce((so, { constraints }) => constraints.impose(so), start);
      const outcome = await this.#try(problem, this.#slot(share));
      if (outcome.status === 'found') return this.#withinAims(problem, outcome);
    }
    return undefined;
  }

  /** The best table on these sides, in `share` of the time that is left. */
  async #onSides(
    sides: Int8Array,
    teams: Teams,
    priorities: readonly Priority[],
    share: number,
  ): Promise<Found | CannotRepeat | 'impossible' | 'not-found'> {
    const { model } = this.#task;
    const problems = this.#problems(sides, teams);
    const loosest = problems[problems.length - 1];
    const found = await this.#meetingAll(priorities.length > 0 ? problems : problems.slice(0, -1), priorities, share);
    if (found) return found;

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
      if (['ties', 'unpublished'].includes(kind) && missed.count > 0 && this.#task.plain)
        return { cannotRepeat: missed.cells(), isForMargins: true };
      problem = constraints.filter(outcome.steps).impose(problem);
      feasible = outcome;
    }
    const slot = this.#slot(share);
    const outcome = await (feasible
      ? this.#try(problem, { ...slot, seconds: Math.max(slot.seconds, share) })
      : search(problem, slot, this.#options.clock.hardSecondsLeft, this.#options));
    if (outcome.status === 'found') return this.#withinAims(problem, outcome);
    if (!feasible) return outcome.status;
    // The last search ran out of time, so the table that showed the constraints to be feasible has to do.
    const steps = feasible.steps.slice(0, model.table.size);
    const unproved = { lowerBound: 0, optimal: false, ended: 'time-limit' as const, history: [] };
    return foundIn(loosest, { ...feasible, ...unproved, steps, cost: costOf(loosest, steps) });
  }

  /** Finds a table, or names the cells whose earlier values rule every table out. Otherwise it fails and says why. */
  async find(): Promise<Found | CannotRepeat> {
    const task = this.#task;
    const forced = forcedSides(task.model, task.keptSides);
    const [series, all] = [false, true].map((withLeaders) => teamsIn(task, forced, withLeaders));
    const onSides = async (own: ColumnTask, share: number): Promise<Found | CannotRepeat> => {
      const outcome = await this.#onSides(forced, series, prioritiesOf(own, series.ofLeader), share);
      if (typeof outcome === 'string') throw await this.#explain(outcome, forced, series);
      return outcome;
    };
    if (all.ofLeader.size === 0) return onSides(task, 1);
    const oneSided = await this.#meetingAll(this.#problems(forced, all), prioritiesOf(task, all.ofLeader), 1);
    if (oneSided) return oneSided;
    // Something has to give, and it may be a contributor's one side. A search without that rule shows which suits each.
    const free = await onSides(task, FREE_SHARE);
    return 'cannotRepeat' in free ? free : onSides({ ...task, leaderSides: sidesAfter(task, free.solution.steps) }, 1);
  }

  async #explain(status: 'impossible' | 'not-found', sides: Int8Array, { ofCell }: Teams): Promise<JobFailure> {
    const { model, keptSides } = this.#task;
    const { clock, say } = this.#options;
    if (ofCell.some(Boolean)) {
      const untied = await this.#try(withSides(this.#loosest, sides), this.#slot(0));
      if (untied.status === 'found') return noSidesForPeriods(model.table);
    }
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
