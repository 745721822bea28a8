import type { Cut } from '../bound/cuts.ts';
import { ELASTIC_PENALTY } from '../model/elastic.ts';
import { changeCost, leastMove, leastMoves, type Model } from '../model/model.ts';
import { changeOf } from './goal-lp.ts';
import { type Program, type RunOptions, type RunResult, withModel } from './highs.ts';
import { ProgramBuilder } from './program-builder.ts';

interface MipRequest extends Omit<RunOptions, 'onSolution'> {
  /** The largest absolute change of each cell, which is also its big M. The result holds only within these limits. */
  readonly maxMove: (cell: number) => number;
  /**
   * How to treat a cell whose big M is numerically unsafe. If true, its side is relaxed, so the bound and a verdict of
   * "infeasible" are valid. Otherwise its `maxMove` is reduced, so every solution is a valid table.
   */
  readonly forProof?: boolean;
  readonly start?: Float64Array;
  readonly cuts?: readonly Cut[];
  /** Hold `change * unit + origin` to whole numbers. */
  readonly grid?: { readonly unit: number; readonly origin: Float64Array };
  readonly onTable?: (change: Float64Array) => void;
}

interface MipResult extends RunResult {
  /** The best solution. Under `forProof`, a cell whose side was relaxed may fall short of its protection level. */
  readonly change?: Float64Array;
}

/** For a MIP that starts from a good solution: HiGHS's own heuristics and restarts then cost more than they find. */
export const QUICK_MIP = {
  mip_heuristic_effort: 0,
  mip_heuristic_run_feasibility_jump: false,
  mip_heuristic_run_rins: false,
  mip_heuristic_run_rens: false,
  mip_heuristic_run_root_reduced_cost: false,
  mip_allow_restart: false,
  mip_detect_symmetry: false,
  mip_pscost_minreliable: 0,
} as const;

/** Past this ratio of big M to protection level, the integrality tolerance lets a cell fall short of its level. */
const SAFE_BIG_M_RATIO = 1e5;

/** Whether `maxMove`, or the cell's own bounds, are small enough to serve as its big M. */
export function isBigMSafe(model: Model, cell: number, maxMove: number): boolean {
  return Math.min(maxMove, Math.max(model.max[cell], -model.min[cell])) <= SAFE_BIG_M_RATIO * leastMove(model, cell);
}

/** The furthest each cell can move in a table of at most `cost`, given that all others make their least moves. */
export function maxMovesUnder(model: Model, cost: number): (cell: number) => number {
  const least = leastMoves(model);
  const spare = Math.max(0, cost - changeCost(model, least)) + 1e-7 * cost;
  const affordable = (cell: number): number =>
    model.weight[cell] > 0 ? least[cell] + spare / model.weight[cell] : Infinity;
  const { rows, columns, rhs } = model;
  // A cell that costs nothing, such as a union, moves no further than the rest of a relation can.
  const impliedByRelations = (cell: number): number => {
    let maxMove = Infinity;
    for (let entry = columns.start[cell]; entry < columns.start[cell + 1]; entry++) {
      const row = columns.cell[entry];
      let reach = Math.abs(rhs[row]);
      for (let k = rows.start[row]; k < rows.start[row + 1]; k++) {
        if (rows.cell[k] !== cell) reach += Math.abs(rows.coefficient[k]) * affordable(rows.cell[k]);
      }
      maxMove = Math.min(maxMove, reach / Math.abs(columns.coefficient[entry]));
    }
    return maxMove;
  };
  return (cell) => (model.weight[cell] > 0 ? affordable(cell) : impliedByRelations(cell));
}

/** Whether negating every change turns a solution into a solution, so that one cell's side may be fixed. */
function isMirrored(model: Model, maxMove: (cell: number) => number): boolean {
  const reach = (cell: number, limit: number): number => Math.min(limit, maxMove(cell));
  return (
    (model.elastic?.max.every((max, cell) => max === -(model.elastic?.min[cell] ?? 0)) ?? true) &&
    model.rhs.every((rest) => rest === 0) &&
    model.choices.every((cell) => model.above[cell] === -model.below[cell]) &&
    model.max.every((max, cell) => reach(cell, max) === reach(cell, -model.min[cell]))
  );
}

/**
 * The paper's Figure 1 as a MIP: `above * side <= rise <= maxMove * side`, and likewise the fall with `1 - side`.
 * `suggestion` is the start, as values of the MIP's columns.
 */
export function sidesProgram(
  model: Model,
  request: Omit<MipRequest, 'seconds'>,
): { program: Program; suggestion: Float64Array } {
  const { size, weight, min, max, below, above, choices } = model;
  const { start, grid } = request;
  const safeBigM = (cell: number): number =>
    Math.max(SAFE_BIG_M_RATIO * leastMove(model, cell), Math.abs(start?.[cell] ?? 0));
  const maxMove = (cell: number): number =>
    model.sensitive[cell] && !request.forProof
      ? Math.min(request.maxMove(cell), safeBigM(cell))
      : request.maxMove(cell);
  const builder = new ProgramBuilder();
  const suggestion: number[] = [];
  const column = (cost: number, lower: number, upper: number, value: number, whole = false): number => {
    suggestion.push(value);
    return builder.column(cost, lower, Math.max(lower, upper), whole);
  };
  const rise = (cell: number): number => Math.max(0, Math.min(max[cell], maxMove(cell)));
  const fall = (cell: number): number => Math.max(0, Math.min(-min[cell], maxMove(cell)));
  for (let cell = 0; cell < size; cell++) {
    const change = start?.[cell] ?? 0;
    column(weight[cell], Math.max(0, min[cell]), rise(cell), Math.max(0, change));
    column(weight[cell], Math.max(0, -max[cell]), fall(cell), Math.max(0, -change));
  }
  builder.relations(model);
  const costliest = (best: number, cell: number): number =>
    weight[cell] * above[cell] > weight[best] * above[best] ? cell : best;
  const anchor =
    choices.length > 0 && isMirrored(model, maxMove) && (!grid || grid.origin.every((offset) => offset === 0))
      ? choices.reduce(costliest)
      : -1;
  const sideOfTeam = new Map<number, number>();
  for (const cell of choices) {
    const rises = (start?.[cell] ?? 1) > 0 ? 1 : 0;
    const tied = !request.forProof || isBigMSafe(model, cell, maxMove(cell));
    const side = column(0, cell === anchor ? rises : 0, cell === anchor ? rises : 1, rises, tied);
    const team = model.team?.[cell] ?? 0;
    if (sideOfTeam.has(team)) builder.link(side, sideOfTeam.get(team) as number, -1, 0, 0);
    else if (team !== 0) sideOfTeam.set(team, side);
    builder.link(2 * cell, side, -above[cell], 0, Infinity);
    builder.link(2 * cell + 1, side, -below[cell], -below[cell], Infinity);
    if (!tied) continue;
    builder.link(2 * cell, side, -rise(cell), -Infinity, 0);
    builder.link(2 * cell + 1, side, fall(cell), -Infinity, fall(cell));
  }
  for (let cell = 0; model.elastic && cell < size; cell++) {
    for (const [sign, bound] of [
      [1, model.elastic.max[cell]],
      [-1, -model.elastic.min[cell]],
    ]) {
      if (bound >= (sign > 0 ? rise : fall)(cell)) continue;
      builder.term(
        column(ELASTIC_PENALTY * weight[cell], 0, Infinity, Math.max(0, sign * (start?.[cell] ?? 0) - bound)),
        -1,
      );
      builder.term(2 * cell, sign);
      builder.term(2 * cell + 1, -sign);
      builder.endRow(-Infinity, bound);
    }
  }
  for (const { cells, factors, least } of request.cuts ?? []) {
    for (const [k, cell] of cells.entries()) {
      builder.term(2 * cell, factors[k]);
      builder.term(2 * cell + 1, factors[k]);
    }
    builder.endRow(least, Infinity);
  }
  for (let cell = 0; grid && cell < size; cell++) {
    const steps = Math.round((start?.[cell] ?? 0) * grid.unit + grid.origin[cell]);
    builder.term(column(0, -Infinity, Infinity, steps, true), 1);
    builder.term(2 * cell, -grid.unit);
    builder.term(2 * cell + 1, grid.unit);
    builder.endRow(grid.origin[cell], grid.origin[cell]);
  }
  return { program: builder.build(), suggestion: Float64Array.from(suggestion) };
}

export function solveSidesMip(model: Model, request: MipRequest): MipResult {
  const { start, onTable } = request;
  const { program, suggestion } = sidesProgram(model, request);
  return withModel(program, (highs) => {
    if (start) highs.suggest(suggestion);
    const run = highs.run({
      seconds: request.seconds,
      options: { mip_rel_gap: 1e-7, mip_abs_gap: 1e-9, mip_feasibility_tolerance: 1e-7, ...request.options },
      onSolution: onTable && ((values) => onTable(changeOf(model, values))),
      onBound: request.onBound,
    });
    return { ...run, change: run.values && changeOf(model, run.values) };
  });
}
