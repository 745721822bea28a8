import { Annealer, EACH_LANE } from '../annealing/annealer.ts';
import { type AnnealParameters, DEFAULT_PARAMETERS, Tuner } from '../annealing/tuner.ts';
import type { Candidate, Model } from '../model/model.ts';
import type { Random } from '../random.ts';
import { type Member, Population } from './population.ts';

/** The sweeps of an experiment with goals and the size of the population, at an effort of 1. */
const USUAL_EFFORT = { sweeps: 200, members: 16 };
const SETTLE_SWEEPS = 50;
/** A side's resistance is measured against this many other members, and then gets up to this much random noise. */
const COMPARED_MEMBERS = 3;
const RESISTANCE_NOISE = 0.3;
/** A goal's penalty grows as this power of the cell's least cost. Under 1, so that small cells keep their goals too. */
const PENALTY_POWER = 0.8;

/** Anneals tables four at a time, and keeps the best. Each is one of the paper's experiments. */
export class Experiments {
  readonly population: Population;
  /** The work done so far. */
  work = 0;
  /** The factor on the estimated cost of a solution's residuals. `Incumbent` raises it when estimates prove too low. */
  residualFactor = 1;
  readonly #annealer: Annealer;
  readonly #random: Random;
  readonly #tuner = new Tuner();
  readonly #penalty: Float64Array;
  readonly #isOver?: () => boolean;
  #sweeps = 0;
  #latest: Member[] = [];

  constructor(model: Model, random: Random, isOver?: () => boolean) {
    this.#annealer = new Annealer(model, random, DEFAULT_PARAMETERS);
    this.#random = random;
    this.#isOver = isOver;
    const { cost, leastCost } = this.#annealer.scales;
    this.#penalty = leastCost.map((own) => cost * own ** PENALTY_POWER);
    this.population = new Population(leastCost, 0);
    this.setEffort(0.5);
  }

  /** More effort means longer anneals and more members. */
  setEffort(effort: number): void {
    this.#sweeps = USUAL_EFFORT.sweeps * effort;
    this.population.size = Math.ceil(USUAL_EFFORT.members * effort);
  }

  /** Anneals four tables with no goals. Returns those that the population admitted. */
  explore(): Member[] {
    const drawn = this.#tuner.draw(this.#random);
    for (const lane of EACH_LANE) this.#annealer.bias(lane, () => 0);
    const costs = this.#anneal(2 * this.#sweeps, drawn).map(({ cost }) => cost);
    const { open, penalty } = DEFAULT_PARAMETERS;
    this.#tuner.reward({ ...drawn[costs.indexOf(Math.min(...costs))], open, penalty });
    return this.#latest.filter((member) => this.population.admit(member));
  }

  /** Anneals four tables, each with one member's more resistant sides as its goals. Returns those admitted. */
  learn(): Member[] {
    const drawn = this.#tuner.draw(this.#random);
    const parents = drawn.map((parameters, lane) => this.#setGoals(lane, parameters));
    return this.#anneal(this.#sweeps, drawn).filter((member, lane) => {
      const admitted = this.population.admit(member);
      if (admitted === 'new' && member.cost < parents[lane].cost) this.#tuner.reward(drawn[lane]);
      return admitted;
    });
  }

  #setGoals(lane: number, { open, penalty }: AnnealParameters): Member {
    const { population } = this;
    const random = this.#random;
    const parent = population.draw(random);
    const compared = random.shuffle(population.members.filter((other) => other !== parent)).slice(0, COMPARED_MEMBERS);
    const resistance = population.resistances(parent, compared).map((own) => own + RESISTANCE_NOISE * random.next());
    for (const team of this.#annealer.teams) for (const k of team) resistance[k] = resistance[team[0]];
    const least = resistance.toSorted()[Math.floor(Math.min(open, 0.9) * resistance.length)];
    this.#annealer.bias(lane, (k) => (resistance[k] < least ? 0 : parent.sides[k] * penalty * this.#penalty[k]));
    return parent;
  }

  #anneal(sweeps: number, drawn: readonly AnnealParameters[]): Member[] {
    const annealer = this.#annealer;
    annealer.rescale(drawn[0]);
    for (const lane of EACH_LANE) annealer.start(lane);
    annealer.run(sweeps, (lane) => drawn[lane], this.#isOver);
    annealer.settle(SETTLE_SWEEPS, this.#isOver);
    this.work += annealer.takeWork();
    this.#latest = annealer.estimates(this.residualFactor).map((cost, lane) => ({ cost, sides: annealer.sides(lane) }));
    return this.#latest;
  }

  /** The same sides, with the changes gathered in few cells, and the work that this took. */
  thinned(candidate: Candidate): { change: Float64Array; work: number } {
    const annealer = this.#annealer;
    for (const lane of EACH_LANE) annealer.start(lane, candidate);
    annealer.thin();
    return { change: annealer.read(0).change, work: annealer.takeWork() };
  }

  /** The best of the latest four tables, once the sides that stand in the way of a table have been reversed. */
  eased(): { change: Float64Array; work: number } {
    this.#annealer.ease(this.#isOver);
    return { change: this.#annealer.best(this.residualFactor).change, work: this.#annealer.takeWork() };
  }

  /** If one of the latest four tables costs less than `toBeat`, settles them further and returns the best solution. */
  bestUnder(toBeat: number): Candidate | undefined {
    if (!this.#latest.some(({ cost }) => cost < toBeat)) return undefined;
    const annealer = this.#annealer;
    annealer.settle(2 * SETTLE_SWEEPS, this.#isOver);
    this.work += annealer.takeWork();
    return annealer.best(this.residualFactor);
  }
}
