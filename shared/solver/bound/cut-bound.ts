import { Annealer, EACH_LANE } from '../annealing/annealer.ts';
import { changeCost, leastMoves, type Model, modelOf, padded } from '../model/model.ts';
import { RowBuilder } from '../model/sparse-rows.ts';
import { Random } from '../random.ts';
import { scanWork } from '../threads/work.ts';
import { type Cut, partitionCut, triangleCut } from './cuts.ts';

const SWEEPS = 100;
const SCHEDULE = { firstStiffness: 0.5, lastStiffness: 0.15, dualStep: 0.4 };
const SCALING = { byLevel: 0.5, byLength: 0, byCost: 0 };
const SCALING_PASSES = 12;
/** The rounds end after this many in a row that raise the bound by less than `STALL_GAIN` of it. */
const STALL_ROUNDS = 3;
const STALL_GAIN = 1e-4;

/**
 * A lower bound from the relaxation "least cost of the cells' absolute moves, subject to the cuts". Triangle cuts are
 * added as they are violated. The annealer solves that LP approximately, and only its dual prices are used. By weak
 * duality the bound is valid however inexact they are.
 */
export class CutBound {
  bound: number;
  readonly #model: Model;
  readonly #least: Float64Array;
  readonly #most: Float64Array;
  readonly #cuts: Cut[] = [];
  readonly #known = new Set<number>();
  #prices: Float64Array = new Float64Array(0);
  #moves: Float64Array;
  #rounds = 0;
  #stalled = 0;

  constructor(model: Model) {
    this.#model = model;
    this.#least = leastMoves(model);
    this.#most = model.max.map((max, cell) => Math.max(max, -model.min[cell]));
    this.#moves = this.#least;
    this.bound = changeCost(model, this.#least);
  }

  /** More rounds would not raise the bound. */
  get complete(): boolean {
    return this.#stalled >= STALL_ROUNDS;
  }

  /** The cuts with a positive dual price. */
  bindingCuts(): Cut[] {
    return this.#cuts.filter((_, at) => this.#prices[at] > 1e-6);
  }

  /** Adds the violated cuts, and improves the prices. Returns the work done. */
  round(isOver?: () => boolean): number {
    const model = this.#model;
    this.#addCuts();
    if (this.#cuts.length === 0) {
      this.#stalled = STALL_ROUNDS;
      return scanWork(model.rows.cell.length);
    }
    const { program, start } = this.#withSlacks();
    const annealer = new Annealer(program, new Random(1), SCALING);
    for (const lane of EACH_LANE) annealer.start(lane, { change: start, price: this.#prices.map((price) => -price) });
    annealer.run(SWEEPS, () => SCHEDULE, isOver);
    const { change, price } = annealer.read(0);
    this.#moves = change.slice(0, model.size);
    this.#prices = price.map((own) => -own);
    const bound = this.#dualBound(program);
    this.#stalled = bound > this.bound * (1 + STALL_GAIN) ? 0 : this.#stalled + 1;
    if (bound > this.bound) this.bound = bound;
    return annealer.takeWork() + scanWork((3 * SCALING_PASSES + 20) * program.rows.cell.length);
  }

  #addCuts(): void {
    const model = this.#model;
    for (let row = 0; row < model.rhs.length; row++) {
      const partition = this.#rounds === 0 && partitionCut(model, row);
      if (partition) this.#cuts.push(partition);
      const triangle = triangleCut(model, row, this.#moves);
      const entry = model.rows.start[row] + (triangle?.factors.findIndex((factor) => factor < 0) ?? 0);
      if (!triangle || this.#known.has(entry)) continue;
      this.#known.add(entry);
      this.#cuts.push(triangle);
    }
    this.#rounds++;
  }

  /** The LP in the annealer's form: a cell for each absolute move, then a slack of no cost for each cut. */
  #withSlacks(): { program: Model; start: Float64Array } {
    const model = this.#model;
    const size = model.size + this.#cuts.length;
    const start = padded(this.#moves, size);
    const builder = new RowBuilder();
    for (const [at, { cells, factors, least }] of this.#cuts.entries()) {
      let slack = -least;
      for (let k = 0; k < cells.length; k++) {
        builder.term(cells[k], factors[k]);
        slack += factors[k] * start[cells[k]];
      }
      builder.term(model.size + at, -1);
      builder.endRow();
      start[model.size + at] = Math.max(0, slack);
    }
    const none = new Float64Array(size);
    const program = modelOf({
      ...{
        weight: padded(model.weight, size),
        min: padded(this.#least, size),
        max: padded(this.#most, size, Infinity),
      },
      ...{ sensitive: new Uint8Array(size), below: none, above: none },
      ...{ rows: builder.build(), rhs: Float64Array.from(this.#cuts, (cut) => cut.least) },
    });
    return { program, start };
  }

  /**
   * Weak duality: for any prices >= 0, `sum(price * least) + sum((weight - load) * move)`, with each move at its
   * cheaper bound, is at most the cost of every valid table. A cell's load is `sum(price * factor)` over its cuts. A
   * load above the weight ruins the bound if the cell can move far. So each pass lowers the prices that cause such
   * overloads, and any overload that remains is removed by scaling all prices down.
   */
  #dualBound({ rows, rhs }: Model): number {
    const { size, weight } = this.#model;
    const [least, most, moves] = [this.#least, this.#most, this.#moves];
    const prices = this.#prices.map((price) => (price > 0 && price < Infinity ? price : 0));
    const [load, positiveLoad, keep] = [0, 1, 2].map(() => new Float64Array(size));
    let best = 0;
    for (let pass = 0; pass < SCALING_PASSES; pass++) {
      load.fill(0);
      positiveLoad.fill(0);
      let earned = 0;
      for (let cut = 0; cut < prices.length; cut++) {
        earned += prices[cut] * rhs[cut];
        // The last entry of each row is its slack.
        for (let k = rows.start[cut]; k < rows.start[cut + 1] - 1 && prices[cut] > 0; k++) {
          load[rows.cell[k]] += prices[cut] * rows.coefficient[k];
          if (rows.coefficient[k] > 0) positiveLoad[rows.cell[k]] += prices[cut] * rows.coefficient[k];
        }
      }
      let share = 1;
      for (let cell = 0; cell < size; cell++) {
        const overloaded = load[cell] > weight[cell] && most[cell] - least[cell] > 1.5 * (moves[cell] - least[cell]);
        keep[cell] = overloaded ? 1 - (load[cell] - weight[cell]) / positiveLoad[cell] : 1;
        if (overloaded) share = Math.min(share, (weight[cell] / load[cell]) * (1 - 1e-12));
      }
      let bound = share * earned;
      for (let cell = 0; cell < size; cell++) {
        const net = weight[cell] - share * load[cell];
        bound += net * (net >= 0 ? least[cell] : most[cell]);
      }
      if (bound > best) best = bound;
      if (share > 1 - 1e-6) break;
      for (let cut = 0; cut < prices.length; cut++) {
        let kept = 1;
        for (let k = rows.start[cut]; k < rows.start[cut + 1] - 1; k++) {
          if (rows.coefficient[k] > 0) kept = Math.min(kept, keep[rows.cell[k]]);
        }
        prices[cut] *= Math.max(0, kept);
      }
    }
    return best;
  }
}
