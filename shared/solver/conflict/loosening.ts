import { countdown } from '../countdown.ts';
import { withModel } from '../highs/highs.ts';
import { ProgramBuilder } from '../highs/program-builder.ts';
import type { Problem } from '../model/problem.ts';

/** A bound that must be loosened, and by how many steps. */
export interface Loosening {
  readonly cell: number;
  readonly bound: 'min' | 'max';
  readonly steps: number;
}

/** The cost of loosening a bound by one step. At least 1. */
export type BoundWeight = (cell: number, bound: Loosening['bound']) => number;

/** A part of a problem: some of its rows, and the cells whose limits and bounds hold. The other cells are free. */
export interface Part {
  readonly rows: readonly number[];
  readonly cells: readonly number[];
}

/** Larger changes are scaled down and no longer held to whole steps. */
const LARGEST_CHANGE = 1e6;

/**
 * The least loosening of bounds that makes a part feasible. The bounds are elastic, so the program always has a
 * solution, and nothing relies on a big-M model's verdict of "infeasible". In the result, `needed` says that some
 * loosening was proved necessary, and `least` that this one was proved minimal.
 */
export function loosen(problem: Problem, part: Part, boundWeight: BoundWeight, seconds: number) {
  const secondsLeft = countdown(seconds);
  // Whole steps make the search far slower, and seldom change its answer.
  const relaxed = solveElastic(problem, part, boundWeight, seconds, false);
  if (!relaxed.fractional || secondsLeft() <= 0) return relaxed;
  const whole = solveElastic(problem, part, boundWeight, secondsLeft(), true);
  return whole.least ? whole : relaxed;
}

function solveElastic(problem: Problem, part: Part, boundWeight: BoundWeight, seconds: number, whole: boolean) {
  const { min, max, sensitive, below, above, rows, rhs } = problem;
  const size = (steps: number): number => (Number.isFinite(steps) ? Math.abs(steps) : 0);
  // No cell has to move further than it would to absorb every forced change at once.
  let bigM = part.rows.reduce((sum, row) => sum + Math.abs(rhs[row]), 1);
  for (const cell of part.cells) {
    bigM += Math.max(size(below[cell]), size(above[cell]), min[cell], -max[cell]);
  }
  const unit = Math.max(1, bigM / LARGEST_CHANGE);
  const builder = new ProgramBuilder();
  const columns = new Map<number, number>();
  const elastic: (Omit<Loosening, 'steps'> & { column: number })[] = [];
  for (const cell of part.cells) {
    const lowest = sensitive[cell] && below[cell] === -Infinity ? above[cell] : -bigM;
    const highest = sensitive[cell] && above[cell] === Infinity ? below[cell] : bigM;
    const change = builder.column(0, lowest / unit, highest / unit, whole);
    columns.set(cell, change);
    for (const bound of ['min', 'max'] as const) {
      if (Math.abs(problem[bound][cell]) > bigM) continue;
      const column = builder.column(boundWeight(cell, bound), 0, Infinity);
      elastic.push({ cell, bound, column });
      if (bound === 'min') builder.link(change, column, 1, min[cell] / unit, Infinity);
      else builder.link(change, column, -1, -Infinity, max[cell] / unit);
    }
    if (sensitive[cell] && Number.isFinite(above[cell] - below[cell])) {
      const rises = builder.column(0, 0, 1, true);
      builder.link(change, rises, -(above[cell] + bigM) / unit, -bigM / unit, Infinity);
      builder.link(change, rises, -(bigM - below[cell]) / unit, -Infinity, below[cell] / unit);
    }
  }
  for (const row of part.rows) {
    for (let k = rows.start[row]; k < rows.start[row + 1]; k++) {
      const cell = rows.cell[k];
      if (!columns.has(cell)) columns.set(cell, builder.column(0, -Infinity, Infinity, whole));
      builder.term(columns.get(cell) as number, rows.coefficient[k]);
    }
    builder.endRow(rhs[row] / unit, rhs[row] / unit);
  }
  const options = { mip_feasibility_tolerance: 1e-8, mip_rel_gap: 0 };
  const { values, bound, status } = withModel(builder.build(), (model) => model.run({ seconds, options }));
  const loosening: Loosening[] = elastic
    .map(({ cell, bound, column }) => ({ cell, bound, steps: Math.ceil((values?.[column] ?? 0) * unit - 0.01) }))
    .filter(({ steps }) => steps > 0);
  const fractional = unit === 1 && (values?.some((value) => Math.abs(value - Math.round(value)) > 1e-6) ?? false);
  return { loosening, fractional, least: status === 'optimal', needed: loosening.length > 0 && bound * unit > 0.01 };
}
