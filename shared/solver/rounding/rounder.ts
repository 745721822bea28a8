import { countdown } from '../countdown.ts';
import { hardened, penaltyOf } from '../model/elastic.ts';
import type { Problem } from '../model/problem.ts';
import { transpose } from '../model/sparse-rows.ts';
import { costOf, isValid } from '../model/validity.ts';
import { Random } from '../random.ts';
import { type Basis, basisOf } from './basis.ts';
import { Repair } from './repair.ts';

/** A solution that passes an elastic bound by less than this is taken to keep it. */
const NOISE = { steps: 0.5, share: 0.01 };
/** A repair may scan the matrix so often. On a large one it starts with fewer scans, and gets more after each failure. */
const SCANS = { most: 1000, ofLarge: 150, entries: 3e7, growth: 1.6 };

/**
 * Turns changes that nearly solve a problem into whole steps that solve it exactly: round the inner cells, recompute
 * the totals, and repair the totals that this pushes off their limits or bounds.
 */
export class Rounder {
  readonly #problem: Problem;
  readonly #random = new Random(1);
  #basis?: Basis;
  #failures = 0;

  constructor(problem: Problem) {
    this.#problem = problem;
  }

  /** Gives no steps if the repair fails or outlasts `seconds`. `entries` is its work, in matrix entries read. */
  round(fractional: Float64Array, seconds: number): { steps?: Float64Array; entries: number } {
    const secondsLeft = countdown(seconds);
    const problem = this.#problem;
    const entries = 3 * problem.rows.cell.length;
    const nearest = fractional.map((step) => Math.round(step) + 0);
    if (isValid(problem, nearest) && penaltyOf(problem, nearest) === 0) return { steps: nearest, entries };
    this.#basis ??= basisOf(problem, transpose(problem.rows, problem.min.length));
    const isOver = (): boolean => secondsLeft() < 0;
    // Rounding should pass no elastic bound that the solution keeps, or nearly keeps.
    const isNoise = (excess: number, bound: number): boolean => excess < NOISE.steps + NOISE.share * Math.abs(bound);
    const attempts = problem.elastic
      ? [
          () => hardened(problem, fractional, isNoise, (_, sign) => sign * Infinity),
          () => hardened(problem, fractional, undefined, (_, sign) => sign * Infinity),
          () => problem,
        ]
      : [() => problem];
    const size = problem.rows.cell.length;
    const [most, ofLarge] = [SCANS.most * (size + 1000), SCANS.ofLarge * size + SCANS.entries];
    const mostEntries = Math.min(most, ofLarge * SCANS.growth ** this.#failures);
    let read = 0;
    for (const attempt of attempts) {
      const repair = new Repair(attempt(), this.#basis, fractional, this.#random);
      if (repair.run(mostEntries, isOver)) repair.polish(costOf(problem, fractional), isOver);
      read += 3 * entries + 4 * repair.entries;
      if (repair.isWithinBounds && isValid(problem, repair.steps)) {
        this.#failures = 0;
        return { steps: repair.steps, entries: read };
      }
      // The sides are the likelier cause of a long repair, so the caller gets to change them before an aim is given up.
      if (ofLarge < most && repair.entries > mostEntries && this.#failures < 2) break;
    }
    this.#failures++;
    return { entries: read };
  }
}
