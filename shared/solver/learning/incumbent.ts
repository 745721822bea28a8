import { type Candidate, objectiveOf, sidesOf } from '../model/model.ts';
import { toVertex } from '../rounding/vertex.ts';
import type { Search } from '../threads/search-state.ts';
import { coldLpWork } from '../threads/work.ts';
import type { Experiments } from './experiments.ts';
import { meetGoals } from './meet-goals.ts';
import { memberOf } from './population.ts';

/** Before it rounds again, the search does this many times the work that the last rounding took. */
const SEARCH_TO_ROUNDING = 12;
const SEARCH_TO_TIE_ROUNDING = 4;
/** The shares of the time budget that one vertex LP and one repair LP may take. */
const VERTEX_SHARE = 0.04;
const REPAIR_SHARE = 0.05;
const REPAIR_STALLED_ROUNDS = 2;
/** An estimate was wrong if the solution turns out to cost more than this many times as much. */
const ESTIMATE_TOLERANCE = 1.005;
/** At most this share of the time budget is held back for making the last table. */
const MOST_RESERVE = 0.2;
/** Where an LP takes more nominal seconds than this, easing the sides is the quicker way to a first table, and is tried so often. */
const SLOW_LP = { seconds: 5, easings: 6 };
const FEW_MOVED = 0.02;
const MOST_RESIDUAL_FACTOR = 16;

/** Keeps the best solution of the model, and rounds it to a table as often as the search can afford. */
export class Incumbent {
  /** It need not be in whole steps, and until it has been rounded its cost is only an estimate. */
  best?: Candidate;
  readonly #search: Search;
  readonly #experiments: Experiments;
  /** The most that rounding can add to the cost: one step in every cell. A greater increase means a wrong estimate. */
  readonly #roundingCost: number;
  /** The last `best` that gave a table. */
  #confirmed?: Candidate;
  #dueAt = 0;

  constructor(search: Search, experiments: Experiments) {
    this.#search = search;
    this.#experiments = experiments;
    this.#roundingCost = search.model.weight.reduce((sum, weight) => sum + weight, 0) / search.model.unit;
  }

  get bestCost(): number {
    return this.best?.cost ?? Infinity;
  }

  offer(candidate: Candidate): void {
    if (candidate.cost < this.bestCost * (1 - 1e-7)) this.best = candidate;
  }

  /** The cost under which a solution is useful. If `best` lost much in rounding, a near tie may round better. */
  get toBeat(): number {
    const { table, work } = this.#search;
    const loss = (table?.cost ?? 0) - this.bestCost;
    const wantsTie = loss > 1e-5 * this.bestCost && this.best === this.#confirmed && work >= this.#dueAt;
    return this.bestCost + (wantsTie ? loss / 2 : 0);
  }

  /** Takes the best of a round of experiments and the best table of any worker, and makes a table if one is due. */
  consider(candidate?: Candidate): void {
    const search = this.#search;
    const isTie = candidate && candidate.cost < this.toBeat && candidate.cost >= this.bestCost * (1 - 1e-7);
    for (const each of [candidate, search.table]) if (each) this.offer(each);
    if (search.table && this.best === search.table) this.#confirmed = search.table;
    const startWork = search.work;
    if (isTie) {
      search.makeTable(candidate.change);
      this.#dueAt = search.work + SEARCH_TO_TIE_ROUNDING * (search.work - startWork);
    } else if (search.table && startWork >= this.#dueAt) this.flush();
  }

  /** Rounds `best` to a table now. If that fails or brings no gain, the previous incumbent is restored. */
  flush(): void {
    const search = this.#search;
    const { best } = this;
    if (!best || best === this.#confirmed) return;
    const [startWork, startTime] = [search.work, performance.now()];
    const made = this.#makeTable(best);
    search.reserve = Math.min((1.5 * (performance.now() - startTime)) / 1000, MOST_RESERVE * search.task.seconds);
    this.#dueAt = search.work + SEARCH_TO_ROUNDING * (search.work - startWork);
    if (made && made.cost < (this.#confirmed?.cost ?? Infinity)) this.#confirmed = made;
    this.best = this.#confirmed ?? search.table;
    if (!made || made.cost > ESTIMATE_TOLERANCE * best.cost) this.#dropUnderestimates();
  }

  /** Some sides leave residuals that cannot be removed, and so look too cheap. Drops such members, and charges more. */
  #dropUnderestimates(): void {
    const experiments = this.#experiments;
    const { population } = experiments;
    experiments.residualFactor = Math.min(2 * experiments.residualFactor, MOST_RESIDUAL_FACTOR);
    population.members = population.members.filter(({ cost }) => cost >= this.bestCost);
    if (this.best) population.admit(memberOf(this.#search.model, this.best));
  }

  /** Whether few cells without a side would still have moved after rounding. */
  #isThin({ change }: Candidate): boolean {
    const { sensitive, unit, size } = this.#search.model;
    let moved = 0;
    for (let cell = 0; cell < size; cell++) if (!sensitive[cell] && Math.abs(change[cell]) * unit > 0.5) moved++;
    return moved < FEW_MOVED * size;
  }

  /** Returns the solution, or its table if that is cheaper or rounding cannot explain the loss. Nothing on failure. */
  #makeTable(candidate: Candidate): Candidate | undefined {
    const search = this.#search;
    const { model, task } = search;
    // The first table should come soon, so it waits for no LP.
    const budget = search.uses('vertex') && search.table ? VERTEX_SHARE * Math.max(task.seconds, 2) : 0;
    const vertex = toVertex(model, candidate, budget, search.secondsLeft() + search.reserve / 2);
    const { change, work } =
      vertex.change || !search.uses('thin') || this.#isThin(candidate) ? vertex : this.#experiments.thinned(candidate);
    search.work += work;
    let solution = change ? { ...candidate, change, cost: objectiveOf(model, change) } : candidate;
    let table = search.makeTable(solution.change);
    const easings = !search.table && coldLpWork(search.entries) > SLOW_LP.seconds ? SLOW_LP.easings : 0;
    for (let easing = 0; easing < easings && !table && !search.isOver(); easing++) {
      const eased = this.#experiments.eased();
      search.work += eased.work;
      table = search.makeTable(eased.change);
      solution = { ...candidate, ...table };
    }
    if (!table && (!search.table || coldLpWork(search.entries) < REPAIR_SHARE * task.seconds)) {
      const repaired = meetGoals(search, sidesOf(model, candidate.change), REPAIR_STALLED_ROUNDS);
      solution = { ...candidate, ...repaired };
      table = repaired && search.makeTable(repaired.change);
    }
    if (!table) return undefined;
    const loss = table.cost - solution.cost;
    return loss > 0 && loss < this.#roundingCost ? solution : { ...solution, ...table };
  }
}
