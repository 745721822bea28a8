import { changeOf, changeProgram } from '../highs/goal-lp.ts';
import { withModel } from '../highs/highs.ts';
import { hardened } from '../model/elastic.ts';
import { type Candidate, columnPrice, fixSides, type Model, restrict, sidesOf, splice } from '../model/model.ts';
import { coldLpWork } from '../threads/work.ts';

/** A vertex has at most one basic cell per relation. The LP chooses among this many candidate cells per relation. */
const CELLS_PER_RELATION = 5;

/**
 * The annealer leaves small residuals, and spreads each adjustment over all equally cheap cells. An LP on the cells
 * that have moved most, or are nearest to moving, gives a vertex instead: exact, with few cells changed, and often
 * whole. Returns no change if the LP would take more work than `budget`, or fails.
 */
export function toVertex(
  model: Model,
  { change, price }: Candidate,
  budget: number,
  seconds: number,
): { change?: Float64Array; work: number } {
  const count = Math.min(model.size, 200 + CELLS_PER_RELATION * model.rhs.length);
  const work = coldLpWork((count * model.rows.cell.length) / model.size);
  if (!(work <= budget)) return { work: 0 };
  const sided = fixSides(hardened(model, change), sidesOf(model, change));
  const rest = sided.min.map((min, cell) => Math.min(Math.max(0, min), sided.max[cell]));
  // Cells that have moved rank by how far. The others rank below them, by reduced cost relative to their weight.
  const priority = rest.map((at, cell) => {
    if (sided.min[cell] === sided.max[cell]) return -Infinity;
    if (change[cell] !== at) return Math.abs(change[cell] - at);
    const pull = price ? -columnPrice(model, cell, price) : 0;
    return Math.min(0, (at === 0 ? Math.abs(pull) : pull * Math.sign(at)) / model.weight[cell] - 1) || 0;
  });
  const least = priority.toSorted()[model.size - count];
  const cells: number[] = [];
  for (let cell = 0, ties = count - priority.filter((each) => each > least).length; cell < model.size; cell++) {
    if (priority[cell] > least || (priority[cell] === least && ties-- > 0)) cells.push(cell);
  }
  const part = restrict(sided, cells, rest);
  const run = withModel(changeProgram(part), (highs) => highs.run({ seconds }));
  const values = run.status === 'optimal' ? run.values : undefined;
  return { change: values && splice(rest, cells, changeOf(part, values)), work };
}
