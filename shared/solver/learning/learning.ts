import { decideFeasibility } from '../bound/feasibility.ts';
import { Prover } from '../bound/prover.ts';
import type { Search } from '../threads/search-state.ts';
import { Experiments } from './experiments.ts';
import { Incumbent } from './incumbent.ts';
import { solveRest } from './solve-rest.ts';

/** The effort is 1 when the time budget pays for this many initial rounds, and grows as the budget's square root. */
const USUAL_ROUNDS = 70;
const EFFORT = { least: 0.5, most: 2, perEpisode: 1.3, choicesForUsual: 100 };
/** An episode ends when its best cost has not fallen by `EPISODE_GAIN` for this many rounds per member. */
const IDLE_ROUNDS = 1.25;
const EPISODE_GAIN = 1e-4;
/** The `rest` stage may add this share to an episode's work. */
const REST_SHARE = 0.2;
/** The search ends when the cost has not fallen by this share for some time. `#isOver` sets that from `STALL_LIMIT`. */
const LEAST_GAIN = 5e-4;
const STALL_LIMIT = { seconds: 8, ofBudget: 1 / 8, rounds: 40, least: 1.5 };
/** Under this optimality gap little is left to gain, so the wait shrinks with the gap's square. */
const WIDE_GAP = 0.02;
const FEASIBILITY_ROUNDS = 6;

/** The default method: a first table, then episodes that each explore, learn until they stall, and solve for the rest. */
export class Learning {
  readonly #search: Search;
  readonly #experiments: Experiments;
  readonly #incumbent: Incumbent;
  #episode = 0;
  #roundWork = 0;
  #lastGain = { cost: Infinity, work: 0 };

  constructor(search: Search) {
    this.#search = search;
    this.#experiments = new Experiments(search.model, search.random, search.isOver);
    this.#incumbent = new Incumbent(search, this.#experiments);
  }

  run(): void {
    const search = this.#search;
    const { task, model } = search;
    if (!this.#findTable() || search.isStopped()) return;
    const prover = task.worker === 0 ? new Prover(search, this.#incumbent) : undefined;
    prover?.begin();
    const affordable = Math.sqrt((task.seconds * task.workers) / this.#roundWork / USUAL_ROUNDS);
    const needed = Math.sqrt(model.choices.length / EFFORT.choicesForUsual);
    while (!this.#isOver()) {
      const effort = Math.min(affordable, needed * EFFORT.perEpisode ** this.#episode, EFFORT.most);
      this.#experiments.setEffort(Math.max(effort, EFFORT.least));
      this.#runEpisode();
      prover?.goOn(this.#episode);
    }
    this.#incumbent.flush();
  }

  #findTable(): boolean {
    const search = this.#search;
    for (let round = 0; round < FEASIBILITY_ROUNDS && !search.table && !search.isOver(); round++) {
      this.#round('explore');
      this.#incumbent.flush();
      if (!search.table && !search.isOver()) decideFeasibility(search, 20 * 5 ** round);
    }
    if (search.table) this.#incumbent.offer(search.table);
    return search.table !== undefined;
  }

  /** Workers share each episode's population. When one starts the next episode, the others follow. */
  #runEpisode(): void {
    const search = this.#search;
    const incumbent = this.#incumbent;
    const { population } = this.#experiments;
    const [episode, startWork] = [this.#episode, search.work];
    const goesOn = (): boolean => this.#episode === episode && !this.#isOver();
    for (let made = 0; made < population.size && goesOn(); made += 4 * search.task.workers) this.#round('explore');
    for (let idle = 0, mark = Infinity; idle < IDLE_ROUNDS * population.size && goesOn(); idle++) {
      this.#round(search.uses('learn') && population.members.length > 0 ? 'learn' : 'explore');
      const cost = population.members[0]?.cost ?? Infinity;
      if (cost < mark * (1 - EPISODE_GAIN)) [idle, mark] = [-1, cost];
    }
    if (incumbent.best && search.uses('rest') && search.uses('learn') && !search.isOver()) {
      incumbent.offer(solveRest(search, population, incumbent.best, REST_SHARE * (search.work - startWork)));
    }
    if (this.#episode === episode) this.#enter(episode + 1);
  }

  #enter(episode: number): void {
    this.#episode = episode;
    this.#experiments.population.members = [];
  }

  /** Runs four experiments, and takes in what the other workers have found meanwhile. */
  #round(kind: 'explore' | 'learn'): void {
    const search = this.#search;
    const experiments = this.#experiments;
    const before = experiments.work;
    for (const member of experiments[kind]()) search.share({ ...member, episode: this.#episode });
    this.#roundWork = experiments.work - before;
    const candidate = experiments.bestUnder(this.#incumbent.toBeat);
    search.work += experiments.work - before;
    for (const member of search.receive()) {
      if (member.episode > this.#episode) this.#enter(member.episode);
      if (member.episode === this.#episode) experiments.population.admit(member);
    }
    this.#incumbent.consider(candidate);
  }

  #isOver(): boolean {
    const search = this.#search;
    const cost = this.#incumbent.bestCost;
    if (cost < this.#lastGain.cost * (1 - LEAST_GAIN)) this.#lastGain = { cost, work: search.work };
    const { seconds, ofBudget, rounds, least } = STALL_LIMIT;
    const longest = Math.max(seconds, ofBudget * search.task.seconds, rounds * this.#roundWork);
    const gapFactor = Math.min(1, (1 - search.bound / (search.table?.cost ?? Infinity)) / WIDE_GAP) ** 2;
    return search.isOver() || search.work - this.#lastGain.work > Math.max(least, gapFactor * longest);
  }
}
