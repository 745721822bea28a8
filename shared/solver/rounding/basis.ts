import type { Problem, Rows } from '../model/problem.ts';
import { Lattice } from './lattice.ts';
import { type Effect, MoveSet } from './moves.ts';
import { byFewest, byTotals, type Triangulation } from './triangulate.ts';

/** The shortest move absorbs each rounding error. A sensitive cell counts as this many cells in a move's length. */
const SENSITIVE_LENGTH = 3;
/** Elimination may read this many entries, for a matrix of so many. Beyond that, `byFewest` is the better triangulation. */
const mostEntriesFor = (entries: number): number => Math.min(100 * (entries + 20_000), 5 * entries + 5e6);
/** A large problem with more equalities to eliminate than this does not try. */
const LARGE = { entries: 50_000, equalities: 500 };

export function basisOf(problem: Problem, columns: Rows): Basis {
  const basis = new Basis(problem, columns, byTotals, mostEntriesFor(problem.rows.cell.length));
  return basis.unfinished ? new Basis(problem, columns, byFewest) : basis;
}

/**
 * Describes the integer solutions of a problem's rows, ignoring bounds: how to round to one, and the moves that lead
 * from one to another. Recomputing totals does not satisfy every equality (fixed totals, and the spare rows of linked
 * tables). Those are eliminated once, each with a short move as the pivot, so that the remaining moves stay short.
 */
export class Basis {
  readonly moves: MoveSet;
  readonly #lattice: Lattice;
  /** The pivot moves. Applied in order, each brings its cell to the required value without disturbing earlier ones. */
  readonly #corrections: { cell: number; value: number; amount: number; cells: Int32Array; amounts: Int32Array }[] = [];

  /** The elimination passed its limit, so this basis is of no use. */
  readonly unfinished: boolean;

  constructor(problem: Problem, columns: Rows, triangulate: Triangulation, mostEntries = Infinity) {
    const { min, max, sensitive } = problem;
    const lattice = new Lattice(problem, columns, triangulate);
    const set = new MoveSet(min.length, lattice.size, 2 * columns.cell.length);
    const held: number[] = [];
    /** How many moves change each cell. Counting them spares a plain table the index of `effects`, which is larger than the moves. */
    const counts = new Int32Array(lattice.size);
    for (let cell = 0; cell < lattice.size; cell++) {
      const free = cell < min.length && min[cell] < max[cell];
      if (cell < min.length && lattice.isFree(cell)) {
        set.clear(cell);
        if (free) lattice.moveOf(cell, (other, amount) => set.add(cell, other, amount));
        for (let k = set.from[cell]; k < set.to[cell]; k++) counts[set.cells[k]]++;
      } else if (!free) held.push(cell);
    }
    const length = ({ move }: Effect): number =>
      set.cellsOf(move).reduce((sum, cell) => sum + (sensitive[cell] ? SENSITIVE_LENGTH : 1), 0);
    const queue = held.map((cell) => ({ cell, count: counts[cell] })).filter(({ count }) => count > 0);
    const isHopeless = mostEntries < Infinity && columns.cell.length > LARGE.entries && queue.length > LARGE.equalities;
    for (const { cell } of queue.sort((first, second) => first.count - second.count)) {
      if (isHopeless || set.entries > mostEntries) break;
      // Euclid's algorithm: with amounts of 1 it ends in one round.
      for (let effects = set.effects(cell); effects.length > 0; effects = set.effects(cell)) {
        const ranked = effects.map((effect) => ({ effect, rank: 1e9 * Math.abs(effect.amount) + length(effect) }));
        const { effect } = ranked.reduce((best, other) => (other.rank < best.rank ? other : best));
        if (effects.length > 1) set.eliminate(effects, effect);
        else {
          const { move, amount } = effect;
          const amounts = set.amounts.slice(set.from[move], set.to[move]);
          this.#corrections.push({ cell, value: min[cell] ?? 0, amount, cells: set.cellsOf(move).slice(), amounts });
          set.clear(move);
        }
      }
    }
    this.unfinished = isHopeless || set.entries > mostEntries;
    this.moves = set.copy();
    this.#lattice = lattice;
  }

  /** Whole steps near `fractional` that keep every row, if whole steps can. Heads may end outside their bounds. */
  round(fractional: Float64Array, min: Float64Array, max: Float64Array): Float64Array {
    const steps = this.#lattice.roundFree(fractional, min, max);
    this.#lattice.complete(steps);
    for (const { cell, value, amount, cells, amounts } of this.#corrections) {
      const times = Math.round((value - steps[cell]) / amount);
      for (let k = 0; k < cells.length; k++) steps[cells[k]] += times * amounts[k];
    }
    return steps.subarray(0, fractional.length);
  }
}
