import type { Problem } from '../../solver/model/problem.ts';
import type { Equation, Limit } from '../../solver/model/soft-constraints.ts';
import { abs, divideDown, divideNearest, divideUp, shortest, toFloat } from '../../table/decimal.ts';
import { JobFailure } from '../../table/failure.ts';
import { sharedFloats } from '../../table/shared-arrays.ts';
import { cellName, gridUnit, precisionOf, Status, type Sum, type Table } from '../../table/table.ts';

/** A table, and the problem that the solver is given for it. */
export interface TableModel {
  readonly table: Table;
  /** Step 0 of each cell: its true value rounded, in steps of the published grid. */
  readonly base: readonly bigint[];
  /** Fixed cells stay at their nearest published value. */
  readonly problem: Problem;
  /** The same, but a fixed cell that is off the grid may be rounded either way. Absent if there is no such cell. */
  readonly looser?: Problem;
}

const LARGEST_EXACT = BigInt(Number.MAX_SAFE_INTEGER);

/** Limits round away from the true value and bounds towards it, so that any solution is valid in exact arithmetic. */
export function buildModel(table: Table): TableModel {
  const { size } = table;
  const unit = gridUnit(table);
  const base = unit === 1n ? table.value : table.value.map((value) => divideNearest(value, unit));
  const problem = {
    weight: sharedFloats(size),
    origin: sharedFloats(size),
    min: sharedFloats(size).fill(-Infinity),
    max: sharedFloats(size).fill(Infinity),
    sensitive: new Uint8Array(size),
    below: sharedFloats(size),
    above: sharedFloats(size),
    rows: { start: table.relations.start, cell: table.relations.cell, coefficient: table.relations.coefficient },
    rhs: stepsToAddUp(table, base, unit),
  };
  const { weight, origin, min, max, sensitive, below, above } = problem;
  const [step, lastDecimals] = [Number(table.step), 10 ** table.decimals];
  const undecided: number[] = [];
  for (let cell = 0; cell < size; cell++) {
    const value = table.value[cell];
    const lower = table.lower[cell];
    const upper = table.upper[cell];
    weight[cell] = (table.cost[cell] * step) / lastDecimals;
    if (unit !== 1n) origin[cell] = Number(value - base[cell] * unit) / Number(unit);
    if (lower !== undefined) min[cell] = Number(divideUp(lower, unit) - base[cell]);
    if (upper !== undefined) max[cell] = Number(divideDown(upper, unit) - base[cell]);
    if (table.status[cell] === Status.sensitive) {
      sensitive[cell] = 1;
      const [lpl, upl] = [table.lpl[cell], table.upl[cell]];
      below[cell] = lpl > 0n ? Number(divideDown(value - lpl, unit) - base[cell]) : -Infinity;
      above[cell] = upl > 0n ? Number(divideUp(value + upl, unit) - base[cell]) : Infinity;
      if (isInexact(below[cell]) || isInexact(above[cell])) throw tooPrecise(table, cell);
    } else if (table.status[cell] !== Status.safe) {
      min[cell] = Math.max(min[cell], origin[cell] < 0 ? -1 : 0);
      max[cell] = Math.min(max[cell], origin[cell] > 0 ? 1 : 0);
      if (min[cell] < max[cell]) undecided.push(cell);
    }
    // Dropping a bound that a float cannot hold only loosens the problem, and the audit still enforces it.
    if (isInexact(min[cell])) min[cell] = -Infinity;
    if (isInexact(max[cell])) max[cell] = Infinity;
  }
  if (undecided.length === 0) return { table, base, problem };
  const strict = { ...problem, min: min.slice(), max: max.slice() };
  for (const cell of undecided) strict.min[cell] = strict.max[cell] = 0;
  return { table, base, problem: strict, looser: problem };
}

/** The numbers to publish, in units of the last published decimal. */
export function applySteps({ base, table: { step } }: TableModel, steps: Float64Array): bigint[] {
  const moved = base.map((value, cell) => (steps[cell] === 0 ? value : value + BigInt(steps[cell])));
  return step === 1n ? moved : moved.map((value) => value * step);
}

/** Each cell's published value less its true one. */
export function changesOf({ table, base }: TableModel, steps: Float64Array): Float64Array {
  const unit = gridUnit(table);
  return steps.map((own, cell) => {
    const units = unit === 1n && own === 0 ? 0n : (base[cell] + BigInt(own)) * unit - table.value[cell];
    const change = units === 0n ? undefined : shortest({ units, scale: table.scale });
    return change ? toFloat(change.units, change.scale) : 0;
  });
}

/** Whether these steps take a sensitive cell far enough. */
export function isProtected({ problem }: TableModel, cell: number, steps: number): boolean {
  return steps <= problem.below[cell] || steps >= problem.above[cell];
}

/** How far a sum's true value lies above the value that it has where its cells take no step. */
function offGrid({ table, base }: TableModel, { cells, minus = [], offset = 0n }: Sum): bigint {
  const unit = gridUnit(table);
  const sum = (some: readonly number[]): bigint =>
    some.reduce((all, cell) => all + table.value[cell] - base[cell] * unit, 0n);
  return sum(cells) - sum(minus) - offset;
}

/** The limits of each union and difference, in the steps of its cells. */
export function unpublishedLimits(model: TableModel): Limit[] {
  const unit = gridUnit(model.table);
  return model.table.unpublished.map((sum) => {
    const { cells, minus, lpl, upl } = sum;
    const off = offGrid(model, sum);
    return {
      cells,
      minus,
      origin: Number(off) / Number(unit),
      below: lpl > 0n ? Number(divideDown(off - lpl, unit)) : -Infinity,
      above: upl > 0n ? Number(divideUp(off + upl, unit)) : Infinity,
    };
  });
}

/** The ties that can hold on the table's grid. */
export function tieEquations(model: TableModel): Equation[] {
  const unit = gridUnit(model.table);
  return model.table.ties.flatMap((tie) => {
    const off = offGrid(model, tie);
    return off % unit === 0n ? [{ cells: tie.cells, minus: tie.minus, steps: Number(off / unit) }] : [];
  });
}

/** The problem in which each cell that has a side in `sides` can move only that way. */
export function withSides(problem: Problem, sides: Int8Array): Problem {
  if (!sides.some((side) => side !== 0)) return problem;
  return {
    ...problem,
    below: problem.below.map((limit, cell) => (sides[cell] > 0 ? -Infinity : limit)),
    above: problem.above.map((limit, cell) => (sides[cell] < 0 ? Infinity : limit)),
  };
}

/** -1 or 1 for each sensitive cell, as `steps` moves it down or up, and 0 for the others. */
export function sidesOf(problem: Problem, steps: Float64Array): Int8Array {
  const sides = new Int8Array(steps.length);
  for (let cell = 0; cell < steps.length; cell++) {
    if (problem.sensitive[cell]) sides[cell] = steps[cell] >= problem.above[cell] ? 1 : -1;
  }
  return sides;
}

function stepsToAddUp(table: Table, base: readonly bigint[], unit: bigint): Float64Array {
  const { start, cell, coefficient, rhs } = table.relations;
  return Float64Array.from(rhs, (target, relation) => {
    if (target % unit !== 0n) {
      throw new JobFailure('impossible', [
        {
          place: `relation ${relation + 1}`,
          problem: `its right-hand side has more than ${precisionOf(table)} decimals, so no published values add up to it`,
          fix: 'Raise "decimals" in the settings, or remove it.',
        },
      ]);
    }
    let rest = target / unit;
    for (let k = start[relation]; k < start[relation + 1]; k++) {
      rest -= coefficient[k] === 1 ? base[cell[k]] : BigInt(coefficient[k]) * base[cell[k]];
    }
    if (abs(rest) > LARGEST_EXACT) throw tooPrecise(table, cell[start[relation]]);
    return Number(rest);
  });
}

function isInexact(steps: number): boolean {
  return Number.isFinite(steps) && Math.abs(steps) > Number.MAX_SAFE_INTEGER;
}

function tooPrecise(table: Table, cell: number): JobFailure {
  return new JobFailure('over-limit', [
    {
      place: cellName(table, cell),
      problem: `the change that this cell needs has more than 15 digits at ${table.decimals} decimals`,
      fix: 'Lower "decimals" in the settings, or give the table in a larger unit, such as thousands.',
    },
  ]);
}

/** The cells that `steps` moves against their kept side. */
export function flippedCells(problem: Problem, steps: Float64Array, kept: Int8Array): number[] {
  const sides = sidesOf(problem, steps);
  return [...sides.keys()].filter((cell) => sides[cell] * kept[cell] < 0);
}
