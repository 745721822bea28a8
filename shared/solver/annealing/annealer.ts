import type { Candidate, Model } from '../model/model.ts';
import { teamsOf } from '../model/teams.ts';
import type { Random } from '../random.ts';
import { sweepWork } from '../threads/work.ts';
import { type Kernel, loadKernel } from './kernel/kernel.ts';
import * as at from './kernel/layout.ts';
import { measureScales, type Scales } from './scales.ts';

/** How one lane anneals. Stiffness and temperature change geometrically from their first values to their last. */
interface Schedule {
  /** The penalty `rho` on a relation's residual, in units of a typical weight over a typical protection level. */
  readonly firstStiffness: number;
  readonly lastStiffness: number;
  /** In units of a typical weight times a typical level. If absent, each cell takes its cheaper side. */
  readonly firstTemperature?: number;
  readonly lastTemperature?: number;
  /** After each sweep, a relation's dual price grows by this share of `rho * residual`. */
  readonly dualStep: number;
}

/** Exponents, shared by all lanes, that adapt the schedule to each relation and cell. 0 treats them all alike. */
export interface Scaling {
  /** Lowers `rho` for a relation whose cells have large protection levels. */
  readonly byLevel: number;
  /** Lowers `rho` for a relation with many cells. */
  readonly byLength: number;
  /** Raises the temperature of a cell that is costly to protect. */
  readonly byCost: number;
}

export const EACH_LANE = Array.from({ length: at.LANES }, (_, lane) => lane);
/** Every cell is visited once in this many sweeps. In between, only those that moved or nearly did. */
const WAKE_PERIOD = 8;
const USUAL_LENGTH = 10;
/**
 * A team pulls each of its cells with so many times the cell's least cost. The pull is weak at first, so that the team finds the
 * side that suits it, and at its strongest from the share `reached` of an anneal on. A weak pull then leaves sides that no table has.
 */
const TEAM_PULL = { first: 0.3, last: 1000, reached: 0.6 };
/** A cell that holds out against its team may have no choice. Each time, its vote grows by this factor. */
const DISSENT = 1.5;
/** See `thin`. `range` is in typical levels. A table takes more `sweeps` for each further relation that its cells stand in. */
const THINNING = { shares: [1, 0.1, 0.03], range: 0.3, sweeps: 280 };
const SETTLING: Schedule = { firstStiffness: 1.5, lastStiffness: 20, dualStep: 0.4 };
/** See `ease`. Each lane starts the free sweeps at its own stiffness, so that the four differ. */
const EASING = { cycles: 3, sweeps: 100, stiffness: [1.5, 3, 4, 6], temperature: 1e-4, closingSweeps: 400 };
const CLOSING: Schedule = { firstStiffness: 20, lastStiffness: 400, dualStep: 0.4 };

/**
 * Anneals the augmented Lagrangian `sum(weight * |change|) + sum(price * residual + rho / 2 * residual^2)` of four
 * tables at once, one in each SIMD lane. With the sides fixed, the same sweeps converge to the LP's optimum.
 */
export class Annealer {
  readonly scales: Scales;
  readonly #model: Model;
  readonly #random: Random;
  readonly #kernel: Kernel;
  /** The square root of each relation's `rho` at a stiffness of 1. */
  readonly #root: Float64Array;
  /** The teams, as lists of the model's choices, each lane's bias without their pull, and each cell's vote. */
  readonly teams: readonly (readonly number[])[];
  readonly #bias: Float32Array[];
  readonly #votes: Float64Array[];
  #visits = 0;

  constructor(model: Model, random: Random, scaling: Scaling) {
    this.#model = model;
    this.#random = random;
    this.#kernel = loadKernel(model);
    this.#root = new Float64Array(model.rhs.length);
    this.scales = measureScales(model);
    const choiceOf = new Map(model.team && Array.from(model.choices, (cell, choice) => [cell, choice]));
    this.teams = teamsOf(model).map((cells) => cells.map((cell) => choiceOf.get(cell) as number));
    this.#bias = EACH_LANE.map(() => new Float32Array(model.choices.length));
    this.#votes = EACH_LANE.map(() => this.scales.leastCost.slice());
    this.rescale(scaling);
  }

  /** The work done since the last call. */
  takeWork(): number {
    const { rows, size, rhs } = this.#model;
    const work = sweepWork(this.#visits, rows.cell.length / size || 0, rhs.length);
    this.#visits = 0;
    return work;
  }

  /** Sets each relation's `rho` and each cell's temperature scale. Every lane must be started again after this. */
  rescale({ byLevel, byLength, byCost }: Scaling): void {
    const { size, rows, columns, choices } = this.#model;
    const { floats, words, cellAt } = this.#kernel;
    const { cost, leastCost, rowStiffness, rowLevel } = this.scales;
    const root = this.#root;
    for (let row = 0; row < root.length; row++) {
      const length = (rows.start[row + 1] - rows.start[row] || 1) / USUAL_LENGTH;
      root[row] = Math.sqrt(rowStiffness[row] / rowLevel[row] ** byLevel / length ** byLength);
    }
    for (let cell = 0; cell < size; cell++) {
      let curvature = 0;
      let factorAt = (words[cellAt[cell] + at.TERMS / 4] + at.FACTOR) >> 2;
      for (let k = columns.start[cell]; k < columns.start[cell + 1]; k++, factorAt += at.TERM_BYTES / 4) {
        floats[factorAt] = columns.coefficient[k] * root[columns.cell[k]];
        curvature += floats[factorAt] ** 2;
      }
      floats[cellAt[cell] + at.INVERSE_CURVATURE / 4] = 1 / (curvature || 1e-9);
    }
    for (let k = 0; k < choices.length; k++)
      floats[cellAt[choices[k]] + at.TEMPERATURE_SCALE / 4] = cost * leastCost[k] ** byCost;
    this.#visits += 8 * size;
  }

  /** Starts a lane from a solution, or from the true table. */
  start(lane: number, from?: Pick<Candidate, 'change' | 'price'>): void {
    const { floats, cellAt } = this.#kernel;
    const root = this.#root;

    for (let cell = 0; cell < cellAt.length; cell++) floats[cellAt[cell] + lane] = from ? from.change[cell] : 0;
    for (let row = 0; row < root.length; row++) floats[priceAt(row) + lane] = (from?.price?.[row] ?? 0) / root[row];
  }

  /** Gives each of the model's choices a bonus for going up (a penalty if negative). ±Infinity fixes the side. */
  bias(lane: number, amount: (choice: number) => number): void {
    const { floats, cellAt } = this.#kernel;
    const { choices } = this.#model;
    for (let k = 0; k < choices.length; k++)
      this.#bias[lane][k] = floats[cellAt[choices[k]] + at.BIAS / 4 + lane] = amount(k);
  }

  #rises(choice: number, lane: number): boolean {
    return this.#kernel.floats[this.#kernel.cellAt[this.#model.choices[choice]] + lane] > 0;
  }

  /** The side that a team's cells vote for in one lane. */
  #sideOf(team: readonly number[], lane: number): number {
    const votes = this.#votes[lane];
    return team.reduce((sum, k) => sum + (this.#rises(k, lane) ? votes[k] : -votes[k]), 0) > 0 ? 1 : -1;
  }

  /** Draws each cell of a team towards the team's side. */
  #pullTeams(lane: number, strength: number): void {
    const { floats, cellAt } = this.#kernel;
    const { cost, leastCost } = this.scales;
    const votes = this.#votes[lane];
    for (const team of this.teams) {
      const rises = this.#sideOf(team, lane) > 0;
      for (const k of team) if (this.#rises(k, lane) !== rises) votes[k] *= DISSENT;
      const [side, all] = [this.#sideOf(team, lane), team.reduce((sum, k) => sum + votes[k], 0)];
      for (const k of team) {
        votes[k] /= all;
        const pull = side * strength * cost * leastCost[k];
        floats[cellAt[this.#model.choices[k]] + at.BIAS / 4 + lane] = this.#bias[lane][k] + pull;
      }
    }
  }

  /** Sweeps on from the current changes and prices, and stops early if `isOver` says so. */
  run(sweeps: number, scheduleOf: (lane: number) => Schedule, isOver?: () => boolean): void {
    const { floats, round, strain } = this.#kernel;
    const { rhs } = this.#model;
    for (const lane of EACH_LANE) {
      const { firstStiffness, lastStiffness, firstTemperature = 0, lastTemperature = 0, dualStep } = scheduleOf(lane);
      floats[at.STIFFNESS / 4 + lane] = firstStiffness;
      floats[at.STIFFEN / 4 + lane] = (lastStiffness / firstStiffness) ** (1 / sweeps);
      floats[at.TEMPERATURE / 4 + lane] = firstTemperature;
      floats[at.COOL / 4 + lane] = (lastTemperature / firstTemperature || 0) ** (1 / sweeps);
      floats[at.DUAL_STEP / 4 + lane] = dualStep;
      for (let row = 0; row < rhs.length; row++) {
        floats[gradientAt(row) + lane] = floats[priceAt(row) + lane] - firstStiffness * this.#root[row] * rhs[row];
      }
    }
    strain();
    for (let left = Math.ceil(sweeps); left > 0 && !isOver?.(); left -= WAKE_PERIOD) {
      this.#visits += round(Math.min(left, WAKE_PERIOD), this.#random.below(2 ** 32));
      const grown = Math.min(1, (1 - left / sweeps) / TEAM_PULL.reached);
      const pull = TEAM_PULL.first * (TEAM_PULL.last / TEAM_PULL.first) ** grown;
      if (scheduleOf(0).firstTemperature) for (const lane of EACH_LANE) this.#pullTeams(lane, pull);
    }
    this.#visits += (sweeps * rhs.length) / 5;
  }

  /** Fixes the sides and drives the residuals towards 0, leaving each lane near the LP's optimum for its sides. */
  settle(sweeps: number, isOver?: () => boolean): void {
    for (const lane of EACH_LANE) {
      const sides = this.sides(lane);
      this.bias(lane, (choice) => sides[choice] * Infinity);
    }
    this.run(sweeps, () => SETTLING, isOver);
  }

  /**
   * Settles further, and gathers the changes in few cells. Left alone, the sweeps spread an adjustment over all equally cheap
   * cells. So a cell weighs more the less it has moved, first by much and then by just enough to hold.
   */
  thin(): void {
    const sweeps = THINNING.sweeps * Math.max(1, this.#model.rows.cell.length / this.#model.size - 1);
    for (const share of [...THINNING.shares, 0]) {
      this.#kernel.floats.set([share, THINNING.range * this.scales.level], at.THIN / 4);
      if (share > 0) this.settle(sweeps / THINNING.shares.length);
    }
  }

  /**
   * For sides that leave no table, as where most cells are sensitive. Settling drives up the prices of the relations that
   * cannot hold, and freeing the sides at those prices reverses the ones in the way. A stiff run then closes the residuals.
   */
  ease(isOver?: () => boolean): void {
    const { cycles, sweeps, stiffness, temperature, closingSweeps } = EASING;
    const free = { ...SETTLING, firstTemperature: temperature, lastTemperature: temperature };
    for (let cycle = 0; cycle < cycles; cycle++) {
      for (const lane of EACH_LANE) this.bias(lane, () => 0);
      this.run(sweeps, (lane) => ({ ...free, firstStiffness: stiffness[lane] }), isOver);
      this.settle(sweeps, isOver);
    }
    this.run(closingSweeps, () => CLOSING, isOver);
  }

  /** Each lane's cost, plus `residualFactor` times the expected cost of its residuals. Infinite if it has diverged. */
  estimates(residualFactor = 1): number[] {
    const { floats, costs, tally } = this.#kernel;
    tally();
    return EACH_LANE.map((lane) => {
      let closing = 0;
      for (let row = 0; row < this.#root.length; row++) {
        const [root, price] = [this.#root[row], floats[priceAt(row) + lane]];
        const residual = (floats[gradientAt(row) + lane] - price) / floats[at.STIFFNESS / 4 + lane] / root;
        closing += Math.abs(residual) * Math.max(this.scales.rowLeastWeight[row], Math.abs(price * root));
      }
      const estimate = costs[lane] + residualFactor * closing;
      return estimate >= 0 ? estimate : Infinity;
    });
  }

  /** The solution of the lane with the lowest estimated cost. */
  best(residualFactor = 1): Candidate {
    const costs = this.estimates(residualFactor);
    const cost = Math.min(...costs);
    return { ...this.read(costs.indexOf(cost)), cost };
  }

  /** 1 or -1 for each of the model's choices. */
  sides(lane: number): Int8Array {
    const { floats, cellAt } = this.#kernel;
    const { choices } = this.#model;
    const sides = new Int8Array(choices.length);
    for (let k = 0; k < choices.length; k++) sides[k] = floats[cellAt[choices[k]] + lane] > 0 ? 1 : -1;
    for (const team of this.teams) {
      const side = this.#sideOf(team, lane);
      for (const k of team) sides[k] = side;
    }
    return sides;
  }

  /** A lane's solution in double precision. A cell on a limit or bound in single precision is put exactly on it. */
  read(lane: number): Required<Pick<Candidate, 'change' | 'price'>> {
    const { floats, cellAt } = this.#kernel;
    const { min, max, below, above, elastic } = this.#model;
    const change = min.map((least, cell) => {
      const rough = floats[cellAt[cell] + lane];
      const limit = rough > 0 ? above[cell] : below[cell];
      if (rough === Math.fround(limit)) return limit;
      const stop = elastic?.[rough > 0 ? 'max' : 'min'][cell];
      if (stop !== undefined && rough === Math.fround(stop)) return stop;
      return rough <= Math.fround(least) ? least : rough >= Math.fround(max[cell]) ? max[cell] : rough;
    });
    return { change, price: this.#root.map((root, row) => root * floats[priceAt(row) + lane]) };
  }
}

const gradientAt = (row: number): number => (at.ROWS + at.ROW_BYTES * row + at.GRADIENT) >> 2;
const priceAt = (row: number): number => (at.ROWS + at.ROW_BYTES * row + at.PRICE) >> 2;
