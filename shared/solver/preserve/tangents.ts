import { countdown } from '../countdown.ts';
import { type HighsModel, loadSolver, withModel } from '../highs/highs.ts';
import { pick } from '../model/model.ts';
import type { Problem } from '../model/problem.ts';
import { RowBuilder } from '../model/sparse-rows.ts';
import { Rounder } from '../rounding/rounder.ts';
import { centred, dot, linearise, type Moment, worstError } from './moment.ts';
import { preservingProgram } from './program.ts';

/**
 * `nearby` keeps each cell in a trust region, where one tangent is enough and only its offset is corrected. That suits
 * large tables. `anywhere` adds a tangent in each round, and `any-sides` does so in a MIP. They suit small ones.
 */
type Strategy = 'nearby' | 'anywhere' | 'any-sides';

/** Beyond this many cells the LP outgrows HiGHS's heap. */
const LARGEST_LP = 300_000;
const LARGEST_MIP = 2_000;
const INTERIOR_POINT_FROM = 2_000;
/** How far `nearby` lets a cell go, as a share of its distance from the mean or of the standard deviation. */
const NEARBY = 0.3;
/** `nearby` moves only this many of a moment's cells, the furthest from the mean, so that its LP stays quick. */
const MOST_MOVING = 10_000;
const MOST_ROUNDS = 200;
const MOST_IDLE_ROUNDS: Record<Strategy, number> = { nearby: 4, anywhere: 12, 'any-sides': 12 };
/** HiGHS drops smaller coefficients. */
const SMALLEST_COEFFICIENT = 1e-8;

/** Turns the valid table `start` into one that also keeps the moments. `undefined` if none is found in time. */
export async function preserveMoments(
  problem: Problem,
  start: Float64Array,
  moments: readonly Moment[],
  seconds: number,
): Promise<Float64Array | undefined> {
  const secondsLeft = countdown(seconds);
  const miss = worstError(problem, moments, start);
  if (miss <= 1) return start;
  if (start.length > LARGEST_LP || !Number.isFinite(miss)) return undefined;
  await loadSolver();
  const attempt = (strategy: Strategy): Float64Array | undefined => {
    if (secondsLeft() < 0 || (strategy === 'any-sides' && start.length > LARGEST_MIP)) return undefined;
    const within = strategy === 'nearby' ? near(problem, start, moments[0]) : problem;
    const sides = strategy === 'any-sides' ? 'free' : 'kept';
    const { program, unit } = preservingProgram(within, start, moments.length, sides);
    return withModel(program, (model) => {
      const tangents = new TangentRows(model, program.rowLower.length, unit, problem, moments);
      return iterate(tangents, start, secondsLeft, strategy);
    });
  };
  return attempt('nearby') ?? attempt('anywhere') ?? attempt('any-sides');
}

function near(problem: Problem, start: Float64Array, { cells, values, partner }: Moment): Problem {
  const [min, max] = [problem.min.slice(), problem.max.slice()];
  const deviations = centred(partner?.after ?? values);
  const distances = deviations
    .filter((_, at) => min[cells[at]] < max[cells[at]])
    .map(Math.abs)
    .sort();
  const nearest = distances.at(-MOST_MOVING) ?? 0;
  const spread = Math.sqrt(dot(deviations, deviations) / cells.length);
  for (const [at, cell] of cells.entries()) {
    const distance = Math.abs(deviations[at]);
    // A covariance is linear, so its tangent holds at any distance.
    const trustRadius = partner ? Infinity : Math.ceil(NEARBY * Math.max(spread, distance));
    const radius = distance < nearest ? 0 : trustRadius;
    min[cell] = Math.max(min[cell], start[cell] - radius);
    max[cell] = Math.min(max[cell], start[cell] + radius);
  }
  return { ...problem, min, max };
}

/**
 * The rows that hold each moment's linearised error within a band. A variance is convex, so its tangents lie below it.
 * All of them stay as upper limits (an outer approximation), and the latest alone is enough as a lower limit.
 */
class TangentRows {
  readonly problem: Problem;
  readonly moments: readonly Moment[];
  readonly unit: number;
  readonly model: HighsModel;
  readonly #firstRow: number;
  /** Each row says that the error of its moment is about `offset + slope . steps`. */
  readonly #tangents: { moment: number; offset: number; slope: Float64Array; steepest: number }[] = [];
  /** The band's half width as a share of the tolerance. The rest is left for rounding. */
  #width = 0.7;

  constructor(model: HighsModel, firstRow: number, unit: number, problem: Problem, moments: readonly Moment[]) {
    this.problem = problem;
    this.moments = moments;
    this.unit = unit;
    this.model = model;
    this.#firstRow = firstRow;
  }

  narrow(): void {
    this.#width /= 2;
  }

  addTangents(steps: Float64Array): void {
    for (const [m, moment] of this.moments.entries()) {
      const { slope, steepest } = linearise(this.problem, moment, steps);
      const row = new RowBuilder();
      for (const [at, cell] of moment.cells.entries()) {
        if (Math.abs(slope[at]) < SMALLEST_COEFFICIENT * steepest) slope[at] = 0;
        if (slope[at] === 0) continue;
        row.term(2 * cell, slope[at] / steepest);
        row.term(2 * cell + 1, -slope[at] / steepest);
      }
      row.term(2 * (steps.length + m), -1);
      row.term(2 * (steps.length + m) + 1, 1);
      row.endRow();
      this.model.addRows(row.build(), Float64Array.of(-Infinity), Float64Array.of(Infinity));
      this.#tangents.push({ moment: m, offset: 0, slope, steepest });
    }
  }

  /** Shifts the latest tangents so that at the LP's `point` they give the error that `table` really has. */
  updateBounds(point: Float64Array, table: Float64Array): void {
    for (const [at, tangent] of this.#tangents.entries()) {
      const moment = this.moments[tangent.moment];
      const latest = at >= this.#tangents.length - this.moments.length;
      if (latest) {
        tangent.offset = linearise(this.problem, moment, table).error - dot(tangent.slope, pick(point, moment.cells));
      }
      const limit = (side: number): number =>
        (side * this.#width * moment.tolerance - tangent.offset) / (tangent.steepest * this.unit);
      this.model.setRowBounds(this.#firstRow + at, latest ? limit(-1) : -Infinity, limit(1));
    }
  }
}

function iterate(tangents: TangentRows, start: Float64Array, secondsLeft: () => number, strategy: Strategy) {
  const { model, problem, moments } = tangents;
  let [point, table] = [start, start];
  let nearest = Infinity;
  const mostIdle = MOST_IDLE_ROUNDS[strategy];
  for (let round = 0, idle = 0; round < MOST_ROUNDS && idle < mostIdle && secondsLeft() > 0; round++) {
    if (round === 0 || strategy !== 'nearby') tangents.addTangents(point);
    tangents.updateBounds(point, table);
    const solver = round === 0 && start.length > INTERIOR_POINT_FROM ? 'ipm' : 'simplex';
    const { values } = model.run(
      strategy === 'any-sides'
        ? { seconds: secondsLeft() / 4, options: { mip_rel_gap: 0.01 } }
        : { seconds: secondsLeft(), options: { solver } },
    );
    if (!values) return undefined;
    const wasRounded = table !== point;
    point = table = start.map((_, cell) => tangents.unit * (values[2 * cell] - values[2 * cell + 1]));
    const miss = worstError(problem, moments, point);
    idle = miss < 0.99 * nearest ? 0 : idle + 1;
    nearest = Math.min(nearest, miss);
    if (miss > 1 && !wasRounded) continue;
    table = new Rounder(problem).round(point, Math.max(secondsLeft(), 0.05)).steps ?? point;
    if (table !== point && worstError(problem, moments, table) <= 1) return table;
    tangents.narrow();
  }
  return undefined;
}
