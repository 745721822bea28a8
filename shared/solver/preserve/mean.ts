import type { Problem } from '../model/problem.ts';
import { RowBuilder } from '../model/sparse-rows.ts';

/** The problem with one more exact condition: over `cells`, the changes sum to zero, or as nearly as whole steps can. */
export function withMeanKept(problem: Problem, cells: Int32Array): Problem {
  const coefficient = new Float64Array(problem.weight.length);
  let offGrid = 0;
  for (const cell of cells) {
    coefficient[cell] = 1;
    offGrid += problem.origin[cell];
  }
  const rhs = Math.round(offGrid) - replacePartsByTotals(problem, coefficient);
  const terms = Array.from(coefficient.keys()).filter((cell) => coefficient[cell] !== 0);
  if (terms.length === 1 && rhs % coefficient[terms[0]] === 0) {
    const [total] = terms;
    const steps = rhs / coefficient[total] + 0;
    return {
      ...problem,
      min: problem.min.with(total, Math.max(problem.min[total], steps)),
      max: problem.max.with(total, Math.min(problem.max[total], steps)),
    };
  }
  const rows = new RowBuilder(problem.rows);
  for (const cell of terms) rows.term(cell, coefficient[cell]);
  rows.endRow();
  return { ...problem, rows: rows.build(), rhs: Float64Array.from([...problem.rhs, rhs]) };
}

/**
 * A row over every inner cell would be dense. Subtracting relations from it, wherever that swaps several parts for
 * their total, usually leaves only the grand total. Returns the amount to subtract from the row's right-hand side.
 */
function replacePartsByTotals({ rows, rhs }: Problem, coefficient: Float64Array): number {
  const used = new Uint8Array(rhs.length);
  let constant = 0;
  for (let replaced = true; replaced; ) {
    replaced = false;
    for (let row = 0; row < rhs.length; row++) {
      const [first, end] = [rows.start[row], rows.start[row + 1]];
      if (used[row] || end - first < 2 || rows.coefficient[first] !== -1) continue;
      const times = coefficient[rows.cell[first + 1]];
      let matches = times !== 0;
      for (let k = first + 1; k < end && matches; k++)
        matches = coefficient[rows.cell[k]] === times * rows.coefficient[k];
      if (!matches) continue;
      for (let k = first; k < end; k++) coefficient[rows.cell[k]] -= times * rows.coefficient[k];
      constant += times * rhs[row];
      used[row] = 1;
      replaced = true;
    }
  }
  return constant;
}
