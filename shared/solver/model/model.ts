import { penaltyOf } from './elastic.ts';
import type { Problem, Rows } from './problem.ts';
import { RowBuilder, transpose } from './sparse-rows.ts';
import { agreed } from './teams.ts';

/**
 * The paper's Figure 1 without integrality: minimise `sum(weight * |change|)`. Changes are measured from the true
 * value, and scaled so that protection levels and weights lie around 1, which suits HiGHS's absolute tolerances.
 * A sensitive cell has a side to choose: `change <= below < 0` or `change >= above > 0`.
 */
export interface Model extends Omit<Problem, 'origin'> {
  readonly size: number;
  /** The cells with a side to choose, ascending. */
  readonly choices: Int32Array;
  readonly columns: Rows;
}

/** A model with the scales that convert it back to its `Problem`. */
export interface ScaledModel extends Model {
  /** Steps in a change of 1. */
  readonly unit: number;
  /** The problem's cost for a model cost of 1. */
  readonly costUnit: number;
  readonly origin: Float64Array;
}

/** A solution of a model, or nearly one, and its cost. */
export interface Candidate {
  readonly change: Float64Array;
  readonly cost: number;
  /** The relations' dual prices, if the annealer made this solution or the one that it derives from. */
  readonly price?: Float64Array;
}

export const UP = 1;
export const DOWN = -1;

/** A bound this many scaled units away never binds, and only harms an LP's accuracy. */
const FAR = 1e13;

/** Completes a model with the fields that follow from the others. */
export function modelOf(given: Omit<Problem, 'origin'>): Model {
  const size = given.weight.length;
  return { ...given, size, choices: choicesOf(given.sensitive), columns: transpose(given.rows, size) };
}

export function scaleProblem(problem: Problem): ScaledModel {
  const { origin, rows, sensitive } = problem;
  const levels = problem.above.map((above, cell) =>
    sensitive[cell] ? (above - problem.below[cell]) / 2 : Math.max(problem.min[cell], -problem.max[cell], 0),
  );
  const unit = middleScale(levels.some((level) => level > 0) ? levels : problem.rhs.map(Math.abs));
  const weightUnit = middleScale(problem.weight);
  const scaled = (limit: number, cell: number): number => (limit - origin[cell]) / unit;
  const bound = (limit: number, cell: number): number => {
    const change = scaled(limit, cell);
    return Math.abs(change) > FAR ? change * Infinity : change;
  };
  const rhs = problem.rhs.map((rest, row) => {
    for (let k = rows.start[row]; k < rows.start[row + 1]; k++) rest -= rows.coefficient[k] * origin[rows.cell[k]];
    return Math.abs(rest) < 1e-9 ? 0 : rest / unit;
  });
  const model = modelOf({
    weight: problem.weight.map((weight) => weight / weightUnit),
    min: problem.min.map(bound),
    max: problem.max.map(bound),
    sensitive,
    team: problem.team,
    elastic: problem.elastic && {
      min: padded(problem.elastic.min, origin.length, -Infinity).map(bound),
      max: padded(problem.elastic.max, origin.length, Infinity).map(bound),
    },
    below: problem.below.map((limit, cell) => (sensitive[cell] ? scaled(limit, cell) : 0)),
    above: problem.above.map((limit, cell) => (sensitive[cell] ? scaled(limit, cell) : 0)),
    rows,
    rhs,
  });
  return { ...model, unit, costUnit: unit * weightUnit, origin };
}

function choicesOf(sensitive: Uint8Array): Int32Array {
  return new Int32Array(sensitive.length).map((_, cell) => cell).filter((cell) => sensitive[cell] === 1);
}

/** The power of two midway, on a log scale, between the least and the greatest positive value. */
function middleScale(values: Float64Array): number {
  let least = Infinity;
  let greatest = 0;
  for (const value of values) {
    if (value > 0) least = Math.min(least, value);
    greatest = Math.max(greatest, value);
  }
  return greatest > 0 ? 2 ** Math.round(Math.log2(least * greatest) / 2) : 1;
}

export function toSteps(model: ScaledModel, change: Float64Array): Float64Array {
  return change.map((value, cell) => value * model.unit + model.origin[cell]);
}

export function toChange(model: ScaledModel, steps: Float64Array): Float64Array {
  return steps.map((step, cell) => (step - model.origin[cell]) / model.unit);
}

export function changeCost(model: Model, change: Float64Array): number {
  let cost = 0;
  for (let cell = 0; cell < model.size; cell++) cost += model.weight[cell] * Math.abs(change[cell]);
  return cost;
}

/** What the search minimises: the cost, and the penalty for passing elastic bounds. */
export function objectiveOf(model: Model, change: Float64Array): number {
  return changeCost(model, change) + penaltyOf(model, change);
}

/** The least that a cell can move, whatever the others do. */
export function leastMove(model: Model, cell: number): number {
  if (model.sensitive[cell]) return Math.min(model.above[cell], -model.below[cell]);
  return Math.max(model.min[cell], -model.max[cell], 0);
}

export function leastMoves(model: Model): Float64Array {
  return model.weight.map((_, cell) => leastMove(model, cell));
}

/** `UP` or `DOWN` for each sensitive cell, by the nearer limit, and 0 for the others. */
export function sidesOf(model: Model, change: Float64Array): Int8Array {
  const sides = new Int8Array(model.size);
  for (const cell of model.choices) sides[cell] = 2 * change[cell] >= model.below[cell] + model.above[cell] ? UP : DOWN;
  return sides;
}

/** The model of `cells` alone, in that order, with every other cell held at `change`. */
export function restrict(model: Model, cells: ArrayLike<number>, change: Float64Array): Model {
  const { rows, columns } = model;
  const position = new Map<number, number>();
  const touched = new Set<number>();
  for (let at = 0; at < cells.length; at++) {
    position.set(cells[at], at);
    for (let k = columns.start[cells[at]]; k < columns.start[cells[at] + 1]; k++) touched.add(columns.cell[k]);
  }
  const builder = new RowBuilder();
  const rhs = Float64Array.from(touched, (row) => {
    let outside = 0;
    for (let k = rows.start[row]; k < rows.start[row + 1]; k++) {
      const at = position.get(rows.cell[k]);
      if (at === undefined) outside += rows.coefficient[k] * change[rows.cell[k]];
      else builder.term(at, rows.coefficient[k]);
    }
    builder.endRow();
    return model.rhs[row] - outside;
  });
  return modelOf({ ...pickCells(model, cells), rows: builder.build(), rhs });
}

/** The weights, bounds and limits of `cells` alone, in that order. */
export function pickCells(from: Model | Problem, cells: ArrayLike<number>): Omit<Problem, 'origin' | 'rows' | 'rhs'> {
  return {
    weight: pick(from.weight, cells),
    min: pick(from.min, cells),
    max: pick(from.max, cells),
    sensitive: new Uint8Array(cells.length).map((_, at) => from.sensitive[cells[at]]),
    below: pick(from.below, cells),
    above: pick(from.above, cells),
    team: from.team && Int32Array.from(cells, (cell) => from.team?.[cell] ?? 0),
    elastic: from.elastic && {
      min: pick(from.elastic.min, cells, -Infinity),
      max: pick(from.elastic.max, cells, Infinity),
    },
  };
}

/** The model in which each cell with a side in `sides` (not 0) must keep it, and its team with it. */
export function fixSides<Kind extends Model>(model: Kind, given: Int8Array): Kind {
  const sides = agreed(model, given);
  const sensitive = model.sensitive.map((free, cell) => (sides[cell] === 0 ? free : 0));
  return {
    ...model,
    min: model.min.map((min, cell) => (sides[cell] === UP ? model.above[cell] : min)),
    max: model.max.map((max, cell) => (sides[cell] === DOWN ? model.below[cell] : max)),
    sensitive,
    choices: choicesOf(sensitive),
  };
}

/** The values of `cells`. One that lies beyond `values` has `rest`. */
export function pick(values: Float64Array, cells: ArrayLike<number>, rest = 0): Float64Array {
  const picked = new Float64Array(cells.length);
  for (let at = 0; at < picked.length; at++) picked[at] = cells[at] < values.length ? values[cells[at]] : rest;
  return picked;
}

/** A copy of `values`, filled up to `length` with `rest`. */
export function padded(values: ArrayLike<number>, length: number, rest = 0): Float64Array {
  const longer = new Float64Array(length).fill(rest);
  longer.set(values);
  return longer;
}

/** A copy of `change` in which `cells` have the values of `part`. */
export function splice(change: Float64Array, cells: readonly number[], part: Float64Array): Float64Array {
  const whole = change.slice();
  for (const [at, cell] of cells.entries()) whole[cell] = part[at];
  return whole;
}

/** A cell's column times the relations' dual prices: what they add to the Lagrangian for each unit that it rises. */
export function columnPrice({ columns }: Model, cell: number, prices: Float64Array): number {
  let pull = 0;
  for (let k = columns.start[cell]; k < columns.start[cell + 1]; k++)
    pull += columns.coefficient[k] * prices[columns.cell[k]];
  return pull;
}
