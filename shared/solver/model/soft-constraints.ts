import { Random } from '../random.ts';
import { padded } from './model.ts';
import type { Bounds, Problem } from './problem.ts';
import { RowBuilder } from './sparse-rows.ts';

/** Constraints of one kind, which a table should meet wherever it can. */
export interface SoftConstraints {
  readonly count: number;
  /** The problem in which all of them are hard. It may have auxiliary cells, after its own. */
  impose(problem: Problem): Problem;
  /** The problem in which they are penalties, so that a cheap solution misses few. It too may have auxiliary cells. */
  penalise(problem: Problem): Problem;
  /** Those that `steps` meet, or with `met` false those that they miss. */
  filter(steps: Float64Array, met?: boolean): SoftConstraints;
  /** The cells that they constrain. */
  cells(): number[];
}

/** The cost of an ordinary step, where a step by which a constraint is missed costs about 1. */
const ORDINARY_COST = 0.01;

/** Unequal weights, so that the cheapest solution misses one constraint by much, and not many by a little. */
function uneven(size: number): Float64Array {
  const random = new Random(1);
  return new Float64Array(size).map(() => 1 + random.next() / 2);
}

/** Each cell should have the `wanted` steps, unless they are NaN. A sensitive one must have its side fixed already. */
export function softValues(wanted: Float64Array): SoftConstraints {
  const isConstrained = (cell: number): boolean => cell < wanted.length && !Number.isNaN(wanted[cell]);
  return {
    count: wanted.reduce((count, steps) => count + Number(!Number.isNaN(steps)), 0),
    impose: (problem) => ({
      ...problem,
      min: problem.min.map((min, cell) => (isConstrained(cell) ? Math.max(min, wanted[cell]) : min)),
      max: problem.max.map((max, cell) => (isConstrained(cell) ? Math.min(max, wanted[cell]) : max)),
    }),
    penalise: (problem) => ({
      ...problem,
      origin: problem.origin.map((origin, cell) => (isConstrained(cell) ? wanted[cell] : origin)),
      weight: uneven(problem.weight.length).map((weight, cell) =>
        isConstrained(cell) ? weight : ORDINARY_COST * weight,
      ),
    }),
    filter: (steps, met = true) =>
      softValues(wanted.map((own, cell) => ((own === steps[cell]) === met ? own : Number.NaN))),
    cells: () => [...wanted.keys()].filter(isConstrained),
  };
}

/** Each cell should lie within these bounds. */
export function softBounds({ min, max }: Bounds): SoftConstraints {
  const isBounded = (cell: number): boolean => min[cell] > -Infinity || max[cell] < Infinity;
  const kept = (isKept: (cell: number) => boolean): Bounds => ({
    min: min.map((own, cell) => (isKept(cell) ? own : -Infinity)),
    max: max.map((own, cell) => (isKept(cell) ? own : Infinity)),
  });
  return {
    count: min.reduce((count, _, cell) => count + Number(isBounded(cell)), 0),
    impose: (problem) => ({
      ...problem,
      min: problem.min.map((own, cell) => Math.max(own, min[cell] ?? own)),
      max: problem.max.map((own, cell) => Math.min(own, max[cell] ?? own)),
    }),
    penalise: (problem) => ({ ...problem, weight: uneven(problem.weight.length), elastic: { min, max } }),
    filter: (steps, met = true) =>
      softBounds(kept((cell) => (steps[cell] >= min[cell] && steps[cell] <= max[cell]) === met)),
    cells: () => [...min.keys()].filter(isBounded),
  };
}

/** The steps of `cells`, less those of `minus`. */
export interface Terms {
  readonly cells: readonly number[];
  readonly minus?: readonly number[];
}

export function sumOf({ cells, minus = [] }: Terms, steps: Float64Array): number {
  return cells.reduce((all, cell) => all + steps[cell], 0) - minus.reduce((all, cell) => all + steps[cell], 0);
}

function addTerms(rows: RowBuilder, { cells, minus = [] }: Terms): void {
  for (const cell of cells) rows.term(cell, 1);
  for (const cell of minus) rows.term(cell, -1);
}

const cellsIn = (all: readonly Terms[]): number[] => [
  ...new Set(all.flatMap(({ cells, minus = [] }) => [...cells, ...minus])),
];

/** Some steps sum to exactly `steps`. */
export interface Equation extends Terms {
  readonly steps: number;
}

/** Each equation should hold. Under a penalty, each has an auxiliary cell that takes up what it misses by. */
export function softEquations(equations: readonly Equation[]): SoftConstraints {
  const withRows = (problem: Problem, slack: boolean): Problem => {
    const size = problem.weight.length;
    const length = size + (slack ? equations.length : 0);
    const rows = new RowBuilder(problem.rows);
    for (const [at, equation] of equations.entries()) {
      addTerms(rows, equation);
      if (slack) rows.term(size + at, 1);
      rows.endRow();
    }
    const rhs = padded(problem.rhs, rows.count);
    rhs.set(
      equations.map(({ steps }) => steps),
      problem.rhs.length,
    );
    const weight = slack
      ? uneven(length).map((own, cell) => (cell < size ? ORDINARY_COST * own : own))
      : problem.weight;
    const [origin, below, above] = [problem.origin, problem.below, problem.above].map((own) => padded(own, length));
    const [min, max] = [padded(problem.min, length, -Infinity), padded(problem.max, length, Infinity)];
    const sensitive = new Uint8Array(padded(problem.sensitive, length));
    return { ...problem, weight, origin, min, max, sensitive, below, above, rows: rows.build(), rhs };
  };
  return {
    count: equations.length,
    impose: (problem) => withRows(problem, false),
    penalise: (problem) => withRows(problem, true),
    filter: (steps, met = true) => softEquations(equations.filter((own) => (sumOf(own, steps) === own.steps) === met)),
    cells: () => cellsIn(equations),
  };
}

/** Some steps sum to at most `below` or to at least `above`. A closed side has an infinite limit. */
export interface Limit extends Terms {
  readonly below: number;
  readonly above: number;
  /** The sum at which it is true. A limit that has this is on a cell of its own, even if it has only one term. */
  readonly origin?: number;
  /** The team that such a cell is in. */
  readonly team?: number;
}

/** Gives each limit an auxiliary cell that is the sum of its cells. With `slack`, the sum includes a second one, which is penalised. */
function withSums(problem: Problem, limits: readonly Limit[], slack: boolean): Problem {
  const size = problem.weight.length;
  const each = slack ? 2 : 1;
  const length = size + each * limits.length;
  const level = ({ below, above, origin = 0 }: Limit): number => Math.max(1, Math.min(origin - below, above - origin));
  const typical = Math.exp(limits.reduce((sum, limit) => sum + Math.log(level(limit)), 0) / limits.length);
  const weight = padded(slack ? uneven(size).map((own) => ORDINARY_COST * own) : problem.weight, length);
  const [origin, below, above] = [problem.origin, problem.below, problem.above].map((own) => padded(own, length));
  const sensitive = new Uint8Array(padded(problem.sensitive, length));
  const team = problem.team && Int32Array.from(padded(problem.team, length));
  const rows = new RowBuilder(problem.rows);
  for (const [at, limit] of limits.entries()) {
    const sumCell = size + each * at;
    // The limits lie on either side of the sum's true value, which earlier releases may have put away from 0.
    origin[sumCell] = limit.origin ?? sumOf(limit, problem.origin);
    sensitive[sumCell] = 1;
    if (team && !slack) team[sumCell] = limit.team ?? 0;
    below[sumCell] = limit.below;
    above[sumCell] = limit.above;
    rows.term(sumCell, -1);
    addTerms(rows, limit);
    if (slack) {
      weight[sumCell + 1] = Math.sqrt(typical / level(limit));
      rows.term(sumCell + 1, 1);
    }
    rows.endRow();
  }
  const [min, max] = [padded(problem.min, length, -Infinity), padded(problem.max, length, Infinity)];
  return {
    weight,
    origin,
    min,
    max,
    sensitive,
    below,
    above,
    team,
    elastic: problem.elastic,
    rows: rows.build(),
    rhs: padded(problem.rhs, rows.count),
  };
}

/** Each limit should be met. A limit on one cell must be on a sensitive one, and at least as far out as its own. */
export function softLimits(limits: readonly Limit[]): SoftConstraints {
  const isMet = (limit: Limit, steps: Float64Array): boolean =>
    sumOf(limit, steps) <= limit.below || sumOf(limit, steps) >= limit.above;
  const isOnCell = ({ cells, origin }: Limit): boolean => cells.length === 1 && origin === undefined;
  return {
    count: limits.length,
    impose(problem) {
      const [below, above] = [problem.below.slice(), problem.above.slice()];
      for (const limit of limits.filter(isOnCell)) {
        const [cell] = limit.cells;
        below[cell] = Math.min(below[cell], limit.below);
        above[cell] = Math.max(above[cell], limit.above);
      }
      const sums = limits.filter((limit) => !isOnCell(limit));
      return sums.length > 0 ? withSums({ ...problem, below, above }, sums, false) : { ...problem, below, above };
    },
    penalise: (problem) => withSums(problem, limits, true),
    filter: (steps, met = true) => softLimits(limits.filter((limit) => isMet(limit, steps) === met)),
    cells: () => cellsIn(limits),
  };
}

/** Each cell with a side in `sides`, -1 or 1, should take it, and `more` limits should be met. */
export function softSides({ below, above }: Problem, sides: Int8Array, more: readonly Limit[] = []): SoftConstraints {
  const limits = [...more];
  sides.forEach((side, cell) => {
    const limit = {
      cells: [cell],
      below: side < 0 ? below[cell] : -Infinity,
      above: side > 0 ? above[cell] : Infinity,
    };
    if (side !== 0 && (limit.below > -Infinity || limit.above < Infinity)) limits.push(limit);
  });
  return softLimits(limits);
}
