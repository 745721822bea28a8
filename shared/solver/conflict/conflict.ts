import { countdown } from '../countdown.ts';
import { loadSolver } from '../highs/highs.ts';
import type { Problem } from '../model/problem.ts';
import { transpose } from '../model/sparse-rows.ts';
import { canFall, canRise } from '../model/validity.ts';
import { type BoundWeight, type Loosening, loosen, type Part } from './loosening.ts';

/** Rows and cells that cannot all be satisfied, and the bounds to loosen. */
export interface Conflict extends Part {
  readonly loosening: readonly Loosening[];
  /** The loosening solves the whole problem (`least` if minimal, else `enough`), or only this conflict (`partial`). */
  readonly remedy: 'least' | 'enough' | 'partial';
}

/** Beyond this many cells only the neighbourhood of a conflict is modelled. */
const LARGEST_WHOLE = 30_000;

/** The smallest and largest change that a cell may have. The first exceeds the second if it has no valid value. */
function range(problem: Problem, cell: number): [number, number] {
  const { min, max, sensitive, below, above } = problem;
  if (!sensitive[cell]) return [min[cell], max[cell]];
  const [falls, rises] = [canFall(problem, cell), canRise(problem, cell)];
  if (!falls && !rises) return [1, 0];
  return [falls ? min[cell] : Math.max(min[cell], above[cell]), rises ? max[cell] : Math.min(max[cell], below[cell])];
}

/** The cells that have no valid value, whatever the others do. */
export function blockedCells(problem: Problem): number[] {
  const blocked: number[] = [];
  for (let cell = 0; cell < problem.min.length; cell++) {
    if (!problem.sensitive[cell] && problem.min[cell] <= problem.max[cell]) continue;
    const [least, most] = range(problem, cell);
    if (least > most) blocked.push(cell);
  }
  return blocked;
}

/** Says why a problem that was proved impossible is so. `undefined` if the time runs out first. */
export async function explainConflict(
  problem: Problem,
  boundWeight: BoundWeight,
  seconds: number,
): Promise<Conflict | undefined> {
  const secondsLeft = countdown(seconds);
  const blocked = blockedCells(problem);
  const hasNoSide = (cell: number): boolean => problem.below[cell] === -Infinity && problem.above[cell] === Infinity;
  if (blocked.some(hasNoSide)) return { rows: [], cells: blocked.filter(hasNoSide), loosening: [], remedy: 'partial' };
  await loadSolver();
  const everything = { rows: Array.from(problem.rhs.keys()), cells: Array.from(problem.min.keys()) };
  const whole =
    everything.cells.length <= LARGEST_WHOLE ? loosen(problem, everything, boundWeight, seconds / 2) : undefined;

  const conflicts = (part: Part): boolean =>
    secondsLeft() > 0 && loosen(problem, part, () => 1, secondsLeft() / 3).needed;
  const partOf = (rows: readonly number[]): Part => ({ rows, cells: cellsOf(problem, rows) });
  let part: Part | undefined = blocked.length > 0 ? { rows: [], cells: blocked } : undefined;
  if (!part) {
    const nearby = rowsOutwards(problem, whole?.loosening.map(({ cell }) => cell) ?? []);
    let count = 1;
    while (count < nearby.length && secondsLeft() > 0 && !conflicts(partOf(nearby.slice(0, count)))) count *= 2;
    if (secondsLeft() > 0 && nearby.length > 0) {
      const rows = shrink(nearby.slice(0, count), (fewer) => conflicts(partOf(fewer)));
      part = { rows, cells: shrink(cellsOf(problem, rows), (cells) => conflicts({ rows, cells })) };
    }
  }
  if (whole && whole.loosening.length > 0) {
    const { loosening, least } = whole;
    return { ...(part ?? { rows: [], cells: [] }), loosening, remedy: least ? 'least' : 'enough' };
  }
  const local = part && loosen(problem, part, boundWeight, Math.max(secondsLeft(), 0.2));
  return part && local?.needed ? { ...part, loosening: local.loosening, remedy: 'partial' } : undefined;
}

function cellsOf({ rows }: Problem, chosen: readonly number[]): number[] {
  return [...new Set(chosen.flatMap((row) => [...rows.cell.subarray(rows.start[row], rows.start[row + 1])]))];
}

/** The rows to search for a conflict: one that is infeasible alone, or else all, breadth first from a suspect. */
function rowsOutwards(problem: Problem, suspects: readonly number[]): number[] {
  const failing = problem.rhs.findIndex((_, row) => failsAlone(problem, row));
  if (failing >= 0) return [failing];
  const byCell = transpose(problem.rows, problem.min.length);
  const cells = new Set(suspects.slice(0, 1));
  const rows = new Set<number>();
  for (const cell of cells) {
    for (const row of byCell.cell.subarray(byCell.start[cell], byCell.start[cell + 1])) {
      if (rows.has(row)) continue;
      rows.add(row);
      for (const other of cellsOf(problem, [row])) cells.add(other);
    }
  }
  for (const row of problem.rhs.keys()) rows.add(row);
  return [...rows];
}

/** Whether the rest of a row leaves one of its cells no valid value. */
function failsAlone(problem: Problem, row: number): boolean {
  const { rows, rhs, sensitive, below, above } = problem;
  const terms = Array.from(rows.cell.subarray(rows.start[row], rows.start[row + 1]), (cell, at) => {
    const coefficient = rows.coefficient[rows.start[row] + at];
    const ends = range(problem, cell).map((steps) => coefficient * steps);
    return { cell, coefficient, least: Math.min(...ends), most: Math.max(...ends) };
  });
  const total = (end: 'least' | 'most') => {
    const sum = terms.reduce((sum, term) => sum + (Number.isFinite(term[end]) ? term[end] : 0), 0);
    const open = terms.filter((term) => !Number.isFinite(term[end]));
    return (without: (typeof terms)[number]): number =>
      (open[0] === without ? open[1] : open[0])?.[end] ?? sum - (open[0] === without ? 0 : without[end]);
  };
  const [othersLeast, othersMost] = [total('least'), total('most')];
  return terms.some((term) => {
    const from = Math.max(term.least, rhs[row] - othersMost(term));
    const to = Math.min(term.most, rhs[row] - othersLeast(term));
    const isUnsafe = (amount: number): boolean =>
      amount / term.coefficient > below[term.cell] && amount / term.coefficient < above[term.cell];
    return from > to || (sensitive[term.cell] === 1 && isUnsafe(from) && isUnsafe(to));
  });
}

/** A deletion filter: drops runs of items, from half of them down to one, as long as the rest still conflict. */
function shrink(items: readonly number[], conflicts: (items: readonly number[]) => boolean): readonly number[] {
  let kept = items;
  for (let run = 2 ** Math.floor(Math.log2(items.length / 2)); run >= 1; run /= 2) {
    for (let end = kept.length; end > 0; end -= run) {
      const fewer = [...kept.slice(0, Math.max(0, end - run)), ...kept.slice(end)];
      if (fewer.length > 0 && conflicts(fewer)) kept = fewer;
    }
  }
  return kept;
}
