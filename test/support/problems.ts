import { RowBuilder } from '../../shared/solver/model/sparse-rows.ts';
import { Random } from '../../shared/solver/random.ts';

/** A problem from cells `{ weight, origin, min, max, below, above }` and rows `[rhs, [cell, coefficient]...]`. */
export function problemOf(cells, rows) {
  const builder = new RowBuilder();
  for (const [, ...terms] of rows) {
    for (const [cell, coefficient] of terms) builder.term(cell, coefficient);
    builder.endRow();
  }
  const column = (name, absent) => Float64Array.from(cells, (cell) => cell[name] ?? absent);
  return {
    weight: column('weight', 1),
    origin: column('origin', 0),
    min: column('min', -Infinity),
    max: column('max', Infinity),
    sensitive: Uint8Array.from(cells, (cell) => (cell.above === undefined ? 0 : 1)),
    below: column('below', 0),
    above: column('above', 0),
    rows: builder.build(),
    rhs: Float64Array.from(rows, ([rhs]) => rhs),
  };
}

/** A table with these sides and all its totals. `describe(codes)` gives a cell, or nothing to leave it out. Code 0 is a total. */
export function tableOf(sides, describe) {
  const all = sides.reduce(
    (tuples, side) => tuples.flatMap((tuple) => Array.from({ length: side + 1 }, (_, code) => [...tuple, code])),
    [[]],
  );
  const kept = all.map((codes) => ({ codes, cell: describe(codes) })).filter(({ cell }) => cell);
  const index = new Map(kept.map(({ codes }, at) => [codes.join(), at]));
  const rows = kept.flatMap(({ codes }) =>
    sides.flatMap((side, d) => {
      const line = Array.from({ length: side + 1 }, (_, code) => index.get(codes.with(d, code).join()));
      return codes[d] > 0 || line.includes(undefined) ? [] : [[0, ...line.map((cell, k) => [cell, k ? 1 : -1])]];
    }),
  );
  return problemOf(
    kept.map(({ cell }) => cell),
    rows,
  );
}

/** A table whose sensitive cells, totals among them, have levels up to `level`. It always has a solution: all up. */
export function looseTable(seed, sides, { level = 40, share = 0.25, crossing = sides.length } = {}) {
  const random = new Random(seed);
  return tableOf(sides, (codes) => {
    if (codes.filter((code) => code > 0).length > crossing) return undefined;
    if (random.next() >= share) return { min: -random.below(4 * level) };
    const size = 1 + random.below(level);
    return { min: -2 * size, below: -size, above: size };
  });
}

/** Whether a cell takes another side than a later one of its team. */
const leavesTeam = ({ team, above }, steps, cell) =>
  team?.[cell] > 0 &&
  team.some(
    (id, other) => other > cell && id === team[cell] && steps[other] >= above[other] !== steps[cell] >= above[cell],
  );

/** Checks a solution with none of the solver's code. */
export function faultsOf({ min, max, sensitive, below, above, rows, rhs, team }, steps) {
  const faults = [];
  steps.forEach((step, cell) => {
    if (!Number.isInteger(step) || step < min[cell] || step > max[cell]) faults.push(`bounds of ${cell}`);
    if (sensitive[cell] && step > below[cell] && step < above[cell]) faults.push(`level of ${cell}`);
    if (leavesTeam({ team, above }, steps, cell)) faults.push(`team of ${cell}`);
  });
  rhs.forEach((target, row) => {
    let sum = 0;
    for (let k = rows.start[row]; k < rows.start[row + 1]; k++) sum += rows.coefficient[k] * steps[rows.cell[k]];
    if (sum !== target) faults.push(`row ${row}`);
  });
  return faults;
}

export const passed = (elastic, cell, step) =>
  elastic ? Math.max(0, elastic.min[cell] - step, step - elastic.max[cell]) : 0;

/** The optimum over every whole table, and so over all sides. Bounds must be finite. Infinity if there is none. */
export function bruteForce({ weight, origin, min, max, sensitive, below, above, rows, rhs, team, elastic }) {
  const closedBy = Array.from(min, () => []);
  rhs.forEach((_, row) => {
    const terms = Array.from(rows.cell.subarray(rows.start[row], rows.start[row + 1]), (cell, k) => [
      cell,
      rows.coefficient[rows.start[row] + k],
    ]);
    closedBy[Math.min(...terms.map(([cell]) => cell))].push({ row, terms });
  });
  const steps = [];
  let best = Infinity;
  const visit = (cell, cost) => {
    if (cost >= best) return;
    if (cell < 0) best = cost;
    for (let step = min[cell]; step <= max[cell]; step++) {
      if (sensitive[cell] && step > below[cell] && step < above[cell]) continue;
      steps[cell] = step;
      if (leavesTeam({ team, above }, steps, cell)) continue;
      const holds = ({ row, terms }) => terms.reduce((sum, [at, factor]) => sum + factor * steps[at], 0) === rhs[row];
      if (closedBy[cell].every(holds))
        visit(cell - 1, cost + weight[cell] * (Math.abs(step - origin[cell]) + 50 * passed(elastic, cell, step)));
    }
  };
  visit(min.length - 1, 0);
  return best;
}

export const level = (size, rest = {}) => ({ below: -size, above: size, ...rest });
/** Cell 0 is the total of the others. */
export const line = (cells) => problemOf(cells, [[0, ...cells.map((_, cell) => [cell, cell ? 1 : -1])]]);
