import type { SolvedTable } from '../../memory/publication.ts';
import { population } from '../../report/measures/statistics.ts';
import type { HistoryPoint, PreserveTarget } from '../../report/report.ts';
import type { Order } from '../../rules/orders.ts';
import { hardened } from '../../solver/model/elastic.ts';
import { ENDINGS, type Ending } from '../../solver/model/problem.ts';
import { costOf } from '../../solver/model/validity.ts';
import { keepMoments } from '../../solver/preserve/keep-moments.ts';
import { withMeanKept } from '../../solver/preserve/mean.ts';
import { summedGroups } from '../../table/stack.ts';
import type { ColumnSum, KeptRatio } from '../../table/table.ts';
import { aimsOf, inTurn, orderBounds, orderLimits } from './between-columns.ts';
import type { Slot } from './clock.ts';
import { type ColumnTask, stackTasks, withoutEarlierValues, withoutMargins } from './column-task.ts';
import { Finder, type Found } from './find-table.ts';
import { gentler, MOST_GENTLE_CELLS } from './gentle.ts';
import { type Finished, momentsOf } from './moments.ts';
import { atLeastBriefly, type SearchOptions, search } from './search.ts';

export interface AdjustOptions extends SearchOptions {
  readonly preserve: readonly PreserveTarget['statistic'][];
  readonly orders: readonly Order[];
  readonly ratios: readonly KeptRatio[];
}

const LEAST_MENDING_SECONDS = 3;
/** The time is divided into shares. A column's first search gets one, and preserving its variance or covariance this many. */
const MOMENT_SHARES = 4;
/** The gentle pass's shares of time: fewer if it only breaks ties, and more if it may raise the cost a little. */
const GENTLE_SHARES = { ties: 0.05, paying: 0.3 };
const MOST_HISTORY_POINTS = 200;

/** Columns that are stacked take longer than they would one by one. */
const weightOf = (group: readonly number[]): number => group.length ** 1.4;

/**
 * Finds a table for the columns of `group`. Where no table lets some sensitive cells repeat their earlier values, it
 * replaces their tasks in `columns` with ones that free them, and searches again.
 */
async function findForGroup(
  columns: ColumnTask[],
  group: readonly number[],
  sums: readonly ColumnSum[],
  slot: Slot,
  options: SearchOptions,
): Promise<Found> {
  const { size } = columns[0].model.table;
  const until = options.clock.elapsed + slot.seconds;
  for (let { seconds } = slot; ; seconds = Math.max(1, until - options.clock.elapsed)) {
    const found = await new Finder(stackTasks(columns, group, sums), { ...slot, seconds }, options).find();
    if (!('cannotRepeat' in found)) return found;
    for (const [at, v] of group.entries()) {
      const own = found.cannotRepeat.filter((cell) => Math.floor(cell / size) === at).map((cell) => cell % size);
      columns[v] = (found.isForMargins ? withoutMargins : withoutEarlierValues)(columns[v], own);
    }
  }
}

/** Finds a table for `group` within what the finished columns leave it. A ratio within the group takes a second search. */
async function findAmongOthers(
  columns: ColumnTask[],
  group: readonly number[],
  finished: readonly (Float64Array | undefined)[],
  sums: readonly ColumnSum[],
  slot: Slot,
  options: AdjustOptions,
): Promise<Found> {
  const { orders, ratios } = options;
  const models = columns.map(({ model }) => model);
  const { size } = models[0].table;
  const limits = orderLimits(models, group, orders, sums);
  const find = (steps: typeof finished, own: Slot): Promise<Found> => {
    for (const v of group) {
      const pinned = steps[v];
      const bounds = pinned ? { min: pinned, max: pinned } : orderBounds({ models, steps }, v, orders);
      const aims = pinned ? undefined : aimsOf({ models, steps }, v, ratios);
      columns[v] = { ...columns[v], orderBounds: bounds, orderLimits: limits, aims };
    }
    return findForGroup(columns, group, sums, own, options);
  };
  const within = ratios.filter(({ of, to }) => group.includes(of) && group.includes(to));
  if (within.length === 0) return find(finished, slot);
  const half = { planned: slot.planned / 2, seconds: slot.seconds / 2 };
  const { steps } = (await find(finished, half)).solution;
  const withDenominators = [...finished];
  for (const { to } of within.filter((own) => !within.some(({ of }) => of === own.to)))
    withDenominators[to] = steps.slice(group.indexOf(to) * size, (group.indexOf(to) + 1) * size);
  return find(withDenominators, half);
}

/** A table that the search found, and each column's task as it stood at the end. */
export interface Searched {
  readonly release: SolvedTable;
  readonly columns: readonly ColumnTask[];
}

/** Adjusts each value column in turn. Columns that are tied by a sum are adjusted together. */
export async function adjust(
  tasks: readonly ColumnTask[],
  sums: readonly ColumnSum[],
  options: AdjustOptions,
): Promise<Searched> {
  const columns = [...tasks];
  const { clock, method, seed, preserve } = options;
  const { size } = columns[0].model.table;
  const groups = inTurn(
    summedGroups(sums, columns.length),
    columns.map(({ model }) => model),
    options.orders.length + options.ratios.length > 0,
  );
  const hasOwnCost = (group: readonly number[]): boolean => group.some((v) => columns[v].model.table.hasOwnCost);
  const keepsMean = preserve.includes('mean');
  const keepsMoments = (g: number): boolean =>
    preserve.includes('variance') || (g > 0 && preserve.includes('covariance'));
  const meanShares = (g: number): number => (keepsMean ? (keepsMoments(g) ? 1 : 3) : 0);
  const gentleShares = (g: number): number =>
    size * groups[g].length > MOST_GENTLE_CELLS ? 0 : GENTLE_SHARES[hasOwnCost(groups[g]) ? 'ties' : 'paying'];
  const allShares = groups.reduce(
    (sum, group, g) =>
      sum + weightOf(group) * (1 + meanShares(g) + (keepsMoments(g) ? MOMENT_SHARES : gentleShares(g))),
    0,
  );
  let sharesLeft = allShares;

  const adjustments: SolvedTable['adjustments'][number][] = [];
  const finished: Finished[] = [];
  const endings: Ending[] = [];
  let late = false;
  for (const [g, group] of groups.entries()) {
    const nextSlot = (each: number): Slot => {
      const shares = each * weightOf(group);
      sharesLeft -= shares;
      return clock.slot(shares / allShares, (sharesLeft + shares) / allShares);
    };
    const begunAt = clock.elapsed;
    const done = columns.map((_, v) => adjustments[v]?.steps);
    const names = group.map((v) => columns[v].model.table.variable).join(' and ');
    const subject = groups.length > 1 ? `part ${g + 1} of ${groups.length} (${names})` : undefined;
    const plain = await findAmongOthers(columns, group, done, sums, nextSlot(1), { ...options, subject });
    const models = group.map((v) => columns[v].model);
    const firstAt = plain.solution.history.find((point) => point.cost !== undefined)?.seconds ?? 0;
    late ||= clock.isLate(begunAt, firstAt);
    let { problem, solution } = plain;
    if (keepsMean) {
      options.say(`Preserving the mean of ${names}`);
      const slot = nextSlot(meanShares(g));
      let stricter = problem;
      for (const [at, { table }] of models.entries()) {
        if (table.restOf) continue;
        const cells = population(table).map((cell) => cell + at * size);
        stricter = withMeanKept(stricter, cells);
      }
      const outcome = await search(stricter, slot, atLeastBriefly(slot, clock), options);
      if (outcome.status === 'found') [problem, solution] = [stricter, outcome];
    }
    let { steps } = solution;

    if (keepsMoments(g)) {
      options.say(`Preserving the spread of ${names}`);
      const slot = nextSlot(MOMENT_SHARES);
      const moments = models.flatMap((model, at) =>
        model.table.restOf ? [] : momentsOf(model, at * size, finished, preserve),
      );
      // A statistic that was asked for comes before the aims, which nobody may have asked for.
      steps = await keepMoments(
        { ...problem, elastic: undefined },
        solution,
        moments,
        { planned: slot.seconds, most: atLeastBriefly(slot, clock, LEAST_MENDING_SECONDS) },
        (restricted, seconds) =>
          search(restricted, { planned: slot.planned / 3, seconds }, seconds, { ...options, say() {} }),
      );
    } else {
      const slot = nextSlot(gentleShares(g));
      const capped = { ...slot, seconds: Math.min(slot.seconds, 2 * slot.planned) };
      const seconds = atLeastBriefly(capped, clock, hasOwnCost(group) ? 0.1 : 1);
      ({ steps } = await gentler(models, hardened(problem, steps), solution, hasOwnCost(group), seconds));
    }

    const { lowerBound } = solution;
    endings.push(solution.ended);
    const history = thinned([
      ...solution.history,
      { seconds: clock.elapsed, cost: costOf(problem, steps), lowerBound },
    ]);
    for (const [at, v] of group.entries()) {
      const own = steps.subarray(at * size, (at + 1) * size);
      // The whole group's cost and bound are recorded on its first column, so that they are counted once.
      const carries = Number(at === 0);
      adjustments[v] = {
        steps: own,
        hasAims: columns[v].aims !== undefined,
        lowerBound: carries * lowerBound,
        plainCost: carries * plain.solution.cost,
        history,
      };
      if (!models[at].table.restOf) finished.push({ model: models[at], steps: own });
    }
  }
  const ended = ENDINGS.find((ending) => endings.includes(ending));
  const facts = { method, seed, timeLimit: clock.timeLimit, ended };
  return { release: { madeAt: new Date().toISOString(), search: facts, adjustments, late }, columns };
}

function thinned(history: readonly HistoryPoint[]): HistoryPoint[] {
  const stride = Math.ceil(history.length / MOST_HISTORY_POINTS);
  return history.filter((_, at) => at % stride === 0 || at === history.length - 1);
}
