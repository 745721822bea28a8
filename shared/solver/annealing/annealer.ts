import type { Candidate, Model } from '../model/model.ts';
import type { Random } from '../random.ts';
import { sweepWork } from '../threads/work.ts';
import { type Kernel, loadKernel } from './kernel/kernel.ts';
import * as at from './kernel/layout.ts';
import { measureScales, type Scales } from './scales.ts';

/** One lane's schedule. Stiffness and temperature go geometrically from their first values to their last. */
interface Pace {
  /** The penalty `rho` on a relation's gap, as a multiple of a typical weight over a typical level. */
  readonly firstStiffness: number;
  readonly lastStiffness: number;
  /** As a multiple of a typical weight times a typical level. Absent, no side is left to chance. */
  readonly firstHeat?: number;
  readonly lastHeat?: number;
  /** The share of a relation's strain that goes into its price after each sweep. */
  readonly step: number;
}

/** What the lanes have in common. Each is a power, and at 0 all relations or cells are treated alike. */
export interface Shape {
  /** A relation of large levels is softer. */
  readonly byLevel: number;
  /** So is a long one. */
  readonly byLength: number;
  /** A dear cell is hotter. */
  readonly byStake: number;
}

export const EACH_LANE = Array.from({ length: at.LANES }, (_, lane) => lane);
/** Every cell is visited once in this many sweeps. In between, only those that moved or nearly did. */
const WAKE_PERIOD = 8;
const USUAL_LENGTH = 10;
const SETTLING: Pace = { firstStiffness: 1.5, lastStiffness: 20, step: 0.4 };

/**
 * Anneals the augmented Lagrangian `sum(weight * |change|) + sum(price * gap + rho / 2 * gap^2)` of four tables at once.
 * With the sides held, the same sweeps converge to the LP's optimum.
 */
export class Annealer {
  readonly scales: Scales;
  readonly #model: Model;
  readonly #random: Random;
  readonly #kernel: Kernel;
  /** The root of each relation's `rho` at a stiffness of 1. */
  readonly #root: Float64Array;
  #visits = 0;

  constructor(model: Model, random: Random, shape: Shape) {
    this.#model = model;
    this.#random = random;
    this.#kernel = loadKernel(model);
    this.#root = new Float64Array(model.rhs.length);
    this.scales = measureScales(model);
    this.reshape(shape);
  }

  /** The work done since the last call. */
  takeWork(): number {
    const work = sweepWork(this.#visits, this.#model.rows.cell.length / this.#model.size || 0);
    this.#visits = 0;
    return work;
  }

  /** Every lane must be started again after this. */
  reshape({ byLevel, byLength, byStake }: Shape): void {
    const { size, rows, columns, choices } = this.#model;
    const { floats, words, cellAt } = this.#kernel;
    const { cost, stake, rowStiffness, rowLevel } = this.scales;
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
      floats[cellAt[cell] + at.GIVE / 4] = 1 / (curvature || 1e-9);
    }
    for (let k = 0; k < choices.length; k++) floats[cellAt[choices[k]] + at.HEAT / 4] = cost * stake[k] ** byStake;
    this.#visits += 8 * size;
  }

  /** Starts a lane from a solution, or from the true table. */
  start(lane: number, from?: Pick<Candidate, 'change' | 'price'>): void {
    const { floats, cellAt } = this.#kernel;
    const root = this.#root;
    for (let cell = 0; cell < cellAt.length; cell++) floats[cellAt[cell] + lane] = from ? from.change[cell] : 0;
    for (let row = 0; row < root.length; row++) floats[priceAt(row) + lane] = (from?.price?.[row] ?? 0) / root[row];
  }

  /** Sets what a lane would pay to have each of the model's choices go up. An infinite amount holds the side. */
  lean(lane: number, amount: (choice: number) => number): void {
    const { floats, cellAt } = this.#kernel;
    const { choices } = this.#model;
    for (let k = 0; k < choices.length; k++) floats[cellAt[choices[k]] + at.LEAN / 4 + lane] = amount(k);
  }

  /** Goes on from the present changes and prices, and leaves off early if `isOver` says so. */
  run(sweeps: number, paceOf: (lane: number) => Pace, isOver?: () => boolean): void {
    const { floats, round, strain } = this.#kernel;
    const { rhs } = this.#model;
    for (const lane of EACH_LANE) {
      const { firstStiffness, lastStiffness, firstHeat = 0, lastHeat = 0, step } = paceOf(lane);
      floats[at.STIFFNESS / 4 + lane] = firstStiffness;
      floats[at.STIFFEN / 4 + lane] = (lastStiffness / firstStiffness) ** (1 / sweeps);
      floats[at.TEMPERATURE / 4 + lane] = firstHeat;
      floats[at.COOL / 4 + lane] = (lastHeat / firstHeat || 0) ** (1 / sweeps);
      floats[at.STEP / 4 + lane] = step;
      for (let row = 0; row < rhs.length; row++) {
        floats[forceAt(row) + lane] = floats[priceAt(row) + lane] - firstStiffness * this.#root[row] * rhs[row];
      }
    }
    strain();
    for (let left = Math.ceil(sweeps); left > 0 && !isOver?.(); left -= WAKE_PERIOD) {
      this.#visits += round(Math.min(left, WAKE_PERIOD), this.#random.below(2 ** 32));
    }
    this.#visits += (sweeps * rhs.length) / 5;
  }

  /** Holds the sides and closes the relations' gaps, which leaves each lane near the LP's optimum for its sides. */
  settle(sweeps: number, isOver?: () => boolean): void {
    for (const lane of EACH_LANE) {
      const sides = this.sides(lane);
      this.lean(lane, (choice) => sides[choice] * Infinity);
    }
    this.run(sweeps, () => SETTLING, isOver);
  }

  /** Each lane's cost, with what closing its gaps is expected to add, times `caution`. Infinite if it has diverged. */
  estimates(caution = 1): number[] {
    const { floats, costs, tally } = this.#kernel;
    tally();
    return EACH_LANE.map((lane) => {
      let closing = 0;
      for (let row = 0; row < this.#root.length; row++) {
        const [root, price] = [this.#root[row], floats[priceAt(row) + lane]];
        const gap = (floats[forceAt(row) + lane] - price) / floats[at.STIFFNESS / 4 + lane] / root;
        closing += Math.abs(gap) * Math.max(this.scales.rowLeastWeight[row], Math.abs(price * root));
      }
      const estimate = costs[lane] + caution * closing;
      return estimate >= 0 ? estimate : Infinity;
    });
  }

  /** The lane of the least estimate. */
  best(caution = 1): Candidate {
    const costs = this.estimates(caution);
    const cost = Math.min(...costs);
    return { ...this.read(costs.indexOf(cost)), cost };
  }

  /** 1 or -1 for each of the model's choices. */
  sides(lane: number): Int8Array {
    const { floats, cellAt } = this.#kernel;
    const { choices } = this.#model;
    const sides = new Int8Array(choices.length);
    for (let k = 0; k < choices.length; k++) sides[k] = floats[cellAt[choices[k]] + lane] > 0 ? 1 : -1;
    return sides;
  }

  /** A lane in double precision. A cell that single precision has put on a limit or a bound is exactly on it. */
  read(lane: number): Required<Pick<Candidate, 'change' | 'price'>> {
    const { floats, cellAt } = this.#kernel;
    const { min, max, below, above } = this.#model;
    const change = min.map((least, cell) => {
      const rough = floats[cellAt[cell] + lane];
      const limit = rough > 0 ? above[cell] : below[cell];
      if (rough === Math.fround(limit)) return limit;
      return rough <= Math.fround(least) ? least : rough >= Math.fround(max[cell]) ? max[cell] : rough;
    });
    return { change, price: this.#root.map((root, row) => root * floats[priceAt(row) + lane]) };
  }
}

const forceAt = (row: number): number => (at.ROWS + at.ROW_BYTES * row + at.FORCE) >> 2;
const priceAt = (row: number): number => (at.ROWS + at.ROW_BYTES * row + at.PRICE) >> 2;
