import { countdown } from '../countdown.ts';
import type { Problem } from '../model/problem.ts';
import { transpose } from '../model/sparse-rows.ts';
import { costOf, isValid } from '../model/validity.ts';
import { Random } from '../random.ts';
import { type Basis, basisOf } from './basis.ts';
import { Repair } from './repair.ts';

/**
 * Turns changes that nearly solve a problem into whole steps that solve it exactly: round the inner cells, recompute
 * the totals, and repair the totals that this pushes off their limits or bounds.
 */
export class Rounder {
  readonly #problem: Problem;
  readonly #random = new Random(1);
  #basis?: Basis;

  constructor(problem: Problem) {
    this.#problem = problem;
  }

  /** Gives no steps if the repair fails or outlasts `seconds`. `entries` is its work, in matrix entries read. */
  round(fractional: Float64Array, seconds: number): { steps?: Float64Array; entries: number } {
    const secondsLeft = countdown(seconds);
    const problem = this.#problem;
    const entries = 3 * problem.rows.cell.length;
    const nearest = fractional.map((step) => Math.round(step) + 0);
    if (isValid(problem, nearest)) return { steps: nearest, entries };
    this.#basis ??= basisOf(problem, transpose(problem.rows, problem.min.length));
    const isOver = (): boolean => secondsLeft() < 0;
    const repair = new Repair(problem, this.#basis, fractional, this.#random);
    if (repair.run(isOver)) repair.polish(costOf(problem, fractional), isOver);
    const { steps } = repair;
    return { steps: isValid(problem, steps) ? steps : undefined, entries: 3 * entries + 4 * repair.entries };
  }
}
