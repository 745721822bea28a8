import { type Candidate, DOWN, type Model, objectiveOf, UP } from '../model/model.ts';
import { HighsModel, type Program } from './highs.ts';
import { ProgramBuilder } from './program-builder.ts';

/** The model as an LP with no sides. Cell `c` changes by its rise, column `2c`, less its fall, column `2c + 1`. */
export function changeProgram(model: Model): Program {
  const builder = new ProgramBuilder();
  for (let cell = 0; cell < model.size; cell++) builder.change(model.weight[cell], model.min[cell], model.max[cell]);
  builder.relations(model);
  return builder.build();
}

export function changeOf(model: Model, values: Float64Array): Float64Array {
  return new Float64Array(model.size).map((_, cell) => values[2 * cell] - values[2 * cell + 1]);
}

interface GoalResult extends Candidate {
  /** The cells that fall short of their goal. With none, `change` is a valid table. */
  readonly resisting: number[];
}

/** A shortfall under this share of the level is the LP's own noise. */
const NOISE = 1e-7;
/** A unit of shortfall costs this many times the largest weight. */
const PENALTY = 50;

/**
 * The paper's LP': each side is a goal, held by a penalty and not by a bound, so the LP solves whatever the sides.
 * A cell with the goal UP has its rising column at the level or above, and pays the penalty on its falling column.
 */
export class GoalLp {
  /** The simplex pivots of the latest run. */
  pivots = 0;
  readonly #model: Model;
  readonly #highs: HighsModel;
  readonly #sides: Int8Array;
  #penalty: number;

  constructor(model: Model) {
    this.#model = model;
    this.#highs = new HighsModel(changeProgram(model));
    this.#sides = new Int8Array(model.size);
    this.#penalty = PENALTY * (model.weight.reduce((most, weight) => Math.max(most, weight), 0) || 1);
  }

  /** Makes goals harder to miss. */
  raisePenalty(): void {
    this.#penalty *= 10;
    this.#sides.fill(0);
  }

  solve(sides: Int8Array, seconds: number, start: 'warm' | 'interior' = 'warm'): GoalResult | undefined {
    const model = this.#model;
    this.#impose(sides);
    if (start !== 'warm') this.#highs.forget();
    const run = this.#highs.run({ seconds, options: { solver: start === 'interior' ? 'ipm' : 'simplex' } });
    this.pivots = run.simplexIterations;
    if (run.status !== 'optimal' || !run.values) return undefined;
    const change = changeOf(model, run.values);
    const resisting = Array.from(model.choices).filter((cell) => {
      const limit = sides[cell] === UP ? model.above[cell] : model.below[cell];
      return change[cell] / limit < 1 - NOISE;
    });
    return { change, cost: objectiveOf(model, change), resisting };
  }

  #impose(sides: Int8Array): void {
    const { choices, weight, min, max, below, above } = this.#model;
    const columns: number[] = [];
    const lower: number[] = [];
    const upper: number[] = [];
    const costs: number[] = [];
    for (const cell of choices) {
      if (sides[cell] === this.#sides[cell]) continue;
      this.#sides[cell] = sides[cell];
      columns.push(2 * cell, 2 * cell + 1);
      if (sides[cell] === DOWN) {
        lower.push(0, -below[cell]);
        upper.push(max[cell] - below[cell], -min[cell]);
        costs.push(this.#penalty, weight[cell]);
      } else {
        lower.push(above[cell], 0);
        upper.push(max[cell], above[cell] - min[cell]);
        costs.push(weight[cell], this.#penalty);
      }
    }
    this.#highs.setBounds(columns, lower, upper);
    this.#highs.setCosts(columns, costs);
  }

  dispose(): void {
    this.#highs.dispose();
  }
}
