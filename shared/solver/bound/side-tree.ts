import { Annealer, EACH_LANE } from '../annealing/annealer.ts';
import { maxMovesUnder } from '../highs/sides-mip.ts';
import { columnPrice, leastMove, type Model } from '../model/model.ts';
import { Random } from '../random.ts';
import { scanWork } from '../threads/work.ts';

const SWEEPS = 150;
/** The dual prices converge as `rho` falls. */
const SCHEDULE = { firstStiffness: 1, lastStiffness: 0.02, dualStep: 0.4 };
const SCALING = { byLevel: 0, byLength: 0, byCost: 0 };
/** Slightly too high prices ruin the bound, so they are scaled by each of these, and the best bound is kept. */
const PRICE_FACTORS = [0.999, 0.995, 0.98];

/** A node of the tree: every table whose costliest sensitive cells have these sides costs at least `bound`. */
interface Branch {
  readonly sides: readonly number[];
  readonly bound: number;
}

/**
 * Branch and bound on the sides of the costliest cells, for a model whose LPs are too slow for HiGHS. Unlike the cuts,
 * it sees conflicts between sides. The annealer finds dual prices for four nodes at once, and weak duality bounds each.
 */
export class SideTree {
  readonly #model: Model;
  readonly #cells: Int32Array;
  readonly #maxMove: Float64Array;
  readonly #annealers: Annealer[] = [];
  /** The open nodes, sorted with the lowest bound last. */
  readonly #open: Branch[] = [{ sides: [], bound: 0 }];

  /** `cost` is the incumbent's. The tree's bound is valid only as far as that cost. */
  constructor(model: Model, cost: number) {
    const leastCost = (cell: number): number => model.weight[cell] * leastMove(model, cell);
    const maxMove = maxMovesUnder(model, cost);
    this.#model = model;
    this.#cells = model.choices.toSorted((first, second) => leastCost(second) - leastCost(first));
    this.#maxMove = model.weight.map((_, cell) => maxMove(cell));
  }

  get bound(): number {
    return this.#open[this.#open.length - 1].bound;
  }

  get complete(): boolean {
    return this.#open[this.#open.length - 1].sides.length >= this.#cells.length;
  }

  /** Splits the lowest branch on two more sides. Returns the work done. */
  round(): number {
    const parent = this.#open.pop() as Branch;
    const children = EACH_LANE.map((lane) => [...parent.sides, lane & 1 ? 1 : -1, lane & 2 ? 1 : -1]);
    const annealer = this.#annealerFor(children[0].length);
    for (const lane of EACH_LANE) {
      annealer.start(lane);
      annealer.bias(lane, (choice) => children[lane][choice] * Infinity);
    }
    annealer.run(SWEEPS, () => SCHEDULE);
    for (const [lane, sides] of children.entries()) {
      this.#open.push({ sides, bound: Math.max(parent.bound, this.#dualBound(sides, annealer.read(lane).price)) });
    }
    this.#open.sort((first, second) => second.bound - first.bound);
    return annealer.takeWork() + scanWork(10 * this.#model.rows.cell.length);
  }

  /** An annealer for the relaxation in which only the `depth` costliest cells are sensitive. */
  #annealerFor(depth: number): Annealer {
    const choices = this.#cells.slice(0, depth);
    const sensitive = new Uint8Array(this.#model.size);
    for (const cell of choices) sensitive[cell] = 1;
    this.#annealers[depth] ??= new Annealer({ ...this.#model, sensitive, choices }, new Random(1), SCALING);
    return this.#annealers[depth];
  }

  /** The Lagrangian bound: the least `sum(weight * |change|) + sum(price * residual)` that these sides allow. */
  #dualBound(sides: readonly number[], prices: Float64Array): number {
    const model = this.#model;
    const { size, weight, min, max, below, above, rhs } = model;
    const side = new Int8Array(size);
    for (const [at, cell] of this.#cells.slice(0, sides.length).entries()) side[cell] = sides[at];
    const columnPrices = weight.map((_, cell) => columnPrice(model, cell, prices));
    const rhsTerm = prices.reduce((sum, price, row) => sum + price * rhs[row], 0);
    const bounds = PRICE_FACTORS.map((share) => {
      let bound = -share * rhsTerm;
      for (let cell = 0; cell < size; cell++) {
        const [rise, fall] = [weight[cell] + share * columnPrices[cell], weight[cell] - share * columnPrices[cell]];
        const up = rise * (rise < 0 ? Math.min(max[cell], this.#maxMove[cell]) : Math.max(above[cell], min[cell]));
        const down = fall * (fall < 0 ? Math.min(-min[cell], this.#maxMove[cell]) : Math.max(-below[cell], -max[cell]));
        bound += Math.min(
          side[cell] < 0 || max[cell] < 0 ? Infinity : up,
          side[cell] > 0 || min[cell] > 0 ? Infinity : down,
        );
      }
      return bound || 0;
    });
    return Math.max(...bounds);
  }
}
