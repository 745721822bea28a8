import { changeOf, changeProgram } from '../highs/goal-lp.ts';
import { withModel } from '../highs/highs.ts';
import { solveSidesMip } from '../highs/sides-mip.ts';
import type { Search } from '../threads/search-state.ts';

/** When a typical level is more steps than this, integrality hardly matters, and is too fine for branch and cut. */
export const FINEST_GRID = 1e5;
const MOST_DEPTH = 2000;

/**
 * For when heuristics have found no table: finds one by branching, or proves that there is none, or gives up after
 * about `nodes` nodes.
 */
export function decideFeasibility(search: Search, nodes: number): void {
  const verdict = branchOnSides(search, nodes);
  if (verdict === 'impossible') search.proveImpossible();
  for (const forProof of [true, false]) {
    if (search.table || search.isOver()) return;
    const { status, change } = solveSidesMip(search.model, {
      maxMove: () => Infinity,
      forProof,
      grid: verdict === 'found' && search.model.unit < FINEST_GRID ? search.model : undefined,
      seconds: search.secondsLeft(),
      options: { mip_max_nodes: nodes, mip_max_improving_sols: 1 },
      onBound: search.isOver,
    });
    if (change) search.makeTable(change);
    if (forProof && status === 'infeasible') search.proveImpossible();
  }
}

/**
 * Depth-first search that imposes sides as plain bounds, so that no big M can cause a false "impossible". It branches
 * first on the cells whose sides have failed most often, which keeps it on a conflict once it has met one.
 */
function branchOnSides(search: Search, nodes: number): 'found' | 'impossible' | 'unknown' {
  const { model } = search;
  const { below, above, choices } = model;
  const program = changeProgram(model);
  const failures = search.resisted;
  let nodesLeft = nodes;
  return withModel(program, (highs) => {
    const visit = (depth: number): ReturnType<typeof branchOnSides> => {
      if (nodesLeft-- <= 0 || depth > MOST_DEPTH || search.isOver()) return 'unknown';
      const run = highs.run({ seconds: search.secondsLeft(), options: { presolve: 'off' } });
      if (run.status === 'infeasible') return 'impossible';
      if (run.status !== 'optimal' || !run.values) return 'unknown';
      const change = changeOf(model, run.values);
      const open = choices.filter(
        (cell) => change[cell] > below[cell] * (1 - 1e-7) && change[cell] < above[cell] * (1 - 1e-7),
      );
      if (open.length === 0) {
        search.makeTable(change);
        return 'found';
      }
      const cell = open.reduce((best, other) => (failures[other] > failures[best] ? other : best));
      const columns = [2 * cell, 2 * cell + 1];
      const [rise, fall] = columns.map((column) => program.upper[column]);
      for (const rises of [change[cell] >= 0, change[cell] < 0]) {
        highs.setBounds(columns, rises ? [above[cell], 0] : [0, -below[cell]], rises ? [rise, 0] : [0, fall]);
        const verdict = visit(depth + 1);
        if (verdict !== 'impossible') return verdict;
        failures[cell]++;
      }
      highs.setBounds(columns, [0, 0], [rise, fall]);
      return 'impossible';
    };
    return visit(0);
  });
}
