import { Annealer, EACH_LANE } from '../annealing/annealer.ts';
import { changeCost, leastMoves, type Model, modelOf, padded } from '../model/model.ts';
import { RowBuilder } from '../model/sparse-rows.ts';
import { Random } from '../random.ts';
import { scanWork } from '../threads/work.ts';
import { type Cut, partitionCut, triangleCut } from './cuts.ts';
import { dualBound } from './dual-bound.ts';

const SWEEPS = 100;
const SCHEDULE = { firstStiffness: 0.5, lastStiffness: 0.15, dualStep: 0.4 };
const SCALING = { byLevel: 0.3, byLength: 0.3, byCost: 0 };
/** Setting a round up and checking its prices is about this many passes over the cuts. */
const SCANS_PER_ROUND = 50;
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
  /** How far each cell moves before it surely pays the penalty, if the bound counts that. */
  readonly #reach?: Float64Array;
  /** The cuts, each of which ends with a slack of no cost, and their right-hand sides. */
  readonly #cuts = new RowBuilder();
  readonly #rhs: number[] = [];
  readonly #known = new Set<number>();
  #prices: Float64Array = new Float64Array(0);
  #moves: Float64Array;
  #rounds = 0;
  #stalled = 0;

  constructor(model: Model, countsPenalty = false) {
    const { elastic } = model;
    this.#model = model;
    this.#least = leastMoves(model);
    this.#most = model.max.map((max, cell) => Math.max(max, -model.min[cell]));
    this.#reach = countsPenalty ? elastic?.max.map((max, cell) => Math.max(max, -elastic.min[cell], 0)) : undefined;
    this.#moves = this.#least;
    this.bound = changeCost(model, this.#least);
  }

  /** More rounds would not raise the bound. */
  get complete(): boolean {
    return this.#stalled >= STALL_ROUNDS;
  }

  /** The cuts with a positive dual price. */
  bindingCuts(): Cut[] {
    const { start, cell, coefficient } = this.#cuts.build();
    return this.#rhs.flatMap((least, at) => {
      const ends = [start[at], start[at + 1] - 1];
      return this.#prices[at] > 1e-6
        ? { cells: cell.subarray(...ends), factors: coefficient.subarray(...ends), least }
        : [];
    });
  }

  /** Adds the violated cuts, and improves the prices. Returns the work done. */
  round(isOver?: () => boolean): number {
    const model = this.#model;
    this.#addCuts();
    if (this.#rhs.length === 0) {
      this.#stalled = STALL_ROUNDS;
      return scanWork(model.rows.cell.length);
    }
    const { program, start } = this.#withSlacks();
    const annealer = new Annealer(program, new Random(1), SCALING);
    const from = { change: start, price: this.#prices.map((price) => -price) };
    for (const lane of EACH_LANE) annealer.start(lane, from);
    annealer.run(SWEEPS, () => SCHEDULE, isOver);
    const { change, price } = annealer.read(0);
    this.#moves = change.slice(0, model.size);
    this.#prices = price.map((own) => -own);
    const bound = dualBound(program, this.#prices, this.#moves);
    this.#stalled = bound > this.bound * (1 + STALL_GAIN) ? 0 : this.#stalled + 1;
    if (bound > this.bound) this.bound = bound;
    return annealer.takeWork() + scanWork(SCANS_PER_ROUND * program.rows.cell.length);
  }

  #add({ cells, factors, least }: Cut): void {
    for (let k = 0; k < cells.length; k++) this.#cuts.term(cells[k], factors[k]);
    this.#cuts.term(this.#model.size + this.#rhs.length, -1);
    this.#cuts.endRow();
    this.#rhs.push(least);
  }

  #addCuts(): void {
    const model = this.#model;
    for (let row = 0; row < model.rhs.length; row++) {
      const partition = this.#rounds === 0 && partitionCut(model, row);
      if (partition) this.#add(partition);
      const triangle = triangleCut(model, row, this.#moves);
      if (!triangle || this.#known.has(triangle.key)) continue;
      this.#known.add(triangle.key);
      this.#add(triangle);
    }
    this.#rounds++;
  }

  /** The LP in the annealer's form: a cell for each absolute move, then a slack for each cut. */
  #withSlacks(): { program: Model; start: Float64Array } {
    const model = this.#model;
    const [rows, rhs] = [this.#cuts.build(), Float64Array.from(this.#rhs)];
    const size = model.size + rhs.length;
    const start = padded(this.#moves, size);
    for (let cut = 0; cut < rhs.length; cut++) {
      let slack = -rhs[cut];
      for (let k = rows.start[cut]; k < rows.start[cut + 1]; k++) slack += rows.coefficient[k] * start[rows.cell[k]];
      start[model.size + cut] = Math.max(0, slack);
    }
    const none = new Float64Array(size);
    const program = modelOf({
      weight: padded(model.weight, size),
      min: padded(this.#least, size),
      max: padded(this.#most, size, Infinity),
      elastic: this.#reach && { min: none, max: padded(this.#reach, size, Infinity) },
      ...{ sensitive: new Uint8Array(size), below: none, above: none, rows, rhs },
    });
    return { program, start };
  }
}
