import type { Problem } from '../model/problem.ts';
import { teamsOf } from '../model/teams.ts';
import { canFall, canRise, costOf } from '../model/validity.ts';
import type { Random } from '../random.ts';
import type { Basis } from './basis.ts';
import type { Effect, MoveSet } from './moves.ts';

/** How many repairs a violated bound may need, on average, before the rounding gives up. */
const REPAIRS_PER_VIOLATION = 30;
/** A cell that is violated this often is eliminated from all moves but one, so that other repairs leave it alone. */
const ELIMINATE_AFTER = 3;
/** A sensitive cell that needs this many repairs is likely on an impossible side. */
const FLIP_AFTER = 9;
/** Polishing tries every move once in this many passes, and only the promising ones in between. */
const FULL_PASS_PERIOD = 8;
const POLISH_MATRIX_SCANS = 50;
/** A pass that saves less than this share of the cost counts as idle. */
const POLISH_GAIN = 1e-5;
/** Changing a cell at all counts as this many steps, unless rounding has lost more than `LARGE_LOSS` of the cost. */
const CHANGING_STEPS = 0.01;
const LARGE_LOSS = 0.003;

/** Starts from whole steps that satisfy every row, and applies moves until they satisfy every bound too. */
export class Repair {
  readonly steps: Float64Array;
  readonly #problem: Problem;
  /** Each cell's bounds on its present side. */
  readonly #min: Float64Array;
  readonly #max: Float64Array;
  readonly #set: MoveSet;
  /** 1 plus the number of times that each cell has needed repair, so that a recurring violation weighs more. */
  readonly #violationWeight: Int32Array;
  readonly #random: Random;
  #violationChange = 0;
  #costChange = 0;
  #changing = CHANGING_STEPS;

  constructor(problem: Problem, basis: Basis, fractional: Float64Array, random: Random) {
    const { sensitive, below, above } = problem;
    this.#problem = problem;
    this.#min = problem.min.slice();
    this.#max = problem.max.slice();
    this.#set = basis.moves.copy();
    this.#violationWeight = new Int32Array(fractional.length).fill(1);
    this.#random = random;
    for (let cell = 0; cell < fractional.length; cell++) {
      if (!sensitive[cell]) continue;
      const nearerAbove = above[cell] - fractional[cell] <= fractional[cell] - below[cell];
      this.#takeSide(cell, !canFall(problem, cell) || (nearerAbove && canRise(problem, cell)));
    }
    this.steps = basis.round(fractional, this.#min, this.#max);
  }

  /** Entries of moves read so far: the measure of work. */
  get entries(): number {
    return this.#set.entries;
  }

  get isWithinBounds(): boolean {
    return this.steps.every((step, cell) => step >= this.#problem.min[cell] && step <= this.#problem.max[cell]);
  }

  #takeSide(cell: number, rises: boolean): void {
    const { min, max, below, above } = this.#problem;
    this.#min[cell] = rises ? Math.max(min[cell], above[cell]) : min[cell];
    this.#max[cell] = rises ? max[cell] : Math.min(max[cell], below[cell]);
  }

  /** How far a cell must go to be within its bounds. */
  #shortfall(cell: number, step = this.steps[cell]): number {
    if (step < this.#min[cell]) return this.#min[cell] - step;
    return step > this.#max[cell] ? this.#max[cell] - step : 0;
  }

  /** Sets `#violationChange` and `#costChange` to what a move would do. Fields, to spare the hot loop an object. */
  #weigh(move: number, times: number): void {
    const { cells, amounts, from, to } = this.#set;
    const { weight, origin } = this.#problem;
    let violation = 0;
    let cost = 0;
    for (let k = from[move]; k < to[move]; k++) {
      const cell = cells[k];
      const before = this.steps[cell];
      const after = before + times * amounts[k];
      violation +=
        this.#violationWeight[cell] * (Math.abs(this.#shortfall(cell, after)) - Math.abs(this.#shortfall(cell)));
      cost +=
        weight[cell] *
        (Math.abs(after - origin[cell]) -
          Math.abs(before - origin[cell]) +
          this.#changing * (Number(after !== 0) - Number(before !== 0)));
    }
    this.#set.entries += to[move] - from[move];
    this.#violationChange = violation;
    this.#costChange = cost;
  }

  /** Returns whether every cell is within its bounds. It gives up after reading `mostEntries`, since the moves have then grown long. */
  run(mostEntries: number, isOver: () => boolean): boolean {
    const violated: number[] = [];
    for (let cell = 0; cell < this.steps.length; cell++) if (this.#shortfall(cell) !== 0) violated.push(cell);
    let repairsLeft = 200 + REPAIRS_PER_VIOLATION * violated.length;
    for (const cell of violated) {
      if (this.#shortfall(cell) === 0) continue;
      if (repairsLeft-- === 0 || this.entries > mostEntries || isOver()) return false;
      if (this.#violationWeight[cell]++ % FLIP_AFTER === 0) violated.push(...this.#flip(cell));
      const move = this.#repair(cell);
      if (move === undefined) return false;
      for (const other of this.#set.cellsOf(move)) if (this.#shortfall(other) !== 0) violated.push(other);
    }
    return true;
  }

  /** Gives a cell, and its team with it, the other side if all can take it. Returns the cells that changed sides. */
  #flip(cell: number): readonly number[] {
    const problem = this.#problem;
    if (!problem.sensitive[cell]) return [];
    const team = problem.team?.[cell];
    const cells = (team && teamsOf(problem).find(([first]) => problem.team?.[first] === team)) || [cell];
    if (!cells.every((own) => canFall(problem, own) && canRise(problem, own))) return [];
    const rises = this.#min[cell] < problem.above[cell];
    for (const own of cells) {
      this.#takeSide(own, rises);
      // Otherwise the next of the team to reach its count would turn them all back at once.
      this.#violationWeight[own] = this.#violationWeight[cell];
    }
    return cells;
  }

  /** Brings one cell within its bounds by the move that violates other bounds least, and returns that move. */
  #repair(cell: number): number | undefined {
    const shortfall = this.#shortfall(cell);
    const effects = this.#set.effects(cell);
    let best: { effect: Effect; times: number; violation: number; cost: number } | undefined;
    for (const effect of effects) {
      const times = Math.sign(shortfall * effect.amount) * Math.ceil(Math.abs(shortfall / effect.amount));
      this.#weigh(effect.move, times);
      const violation = this.#violationChange;
      const cost = this.#costChange * (1 + 1e-6 * this.#random.next());
      if (!best || violation < best.violation || (violation === best.violation && cost < best.cost))
        best = { effect, times, violation, cost };
    }
    if (!best) return undefined;
    this.#set.apply(this.steps, best.effect.move, best.times);
    if (this.#violationWeight[cell] > ELIMINATE_AFTER || this.#min[cell] === this.#max[cell])
      this.#set.eliminate(effects, best.effect);
    return best.effect.move;
  }

  /**
   * Local search: takes every move that lowers the cost and violates no bound. Moves of no cost are taken too, since
   * they open the way for others. Stops when the cost is close to `target`, or passes no longer gain much.
   */
  polish(target: number, isOver: () => boolean): void {
    const { weight } = this.#problem;
    const { from, to, cells } = this.#set;
    let moves: number[] = [];
    let loss = costOf(this.#problem, this.steps) - target;
    const enough = POLISH_GAIN * target;
    if (loss > LARGE_LOSS * target) this.#changing = 0;
    const mostEntries = this.entries + POLISH_MATRIX_SCANS * (this.#problem.rows.cell.length + 50_000);
    for (let pass = 0, idle = 0; loss > 3 * enough && idle < 2 + pass / 2; pass++) {
      const whole = pass % FULL_PASS_PERIOD === 0;
      const promising: number[] = [];
      let gain = 0;
      for (const move of whole ? from.keys() : moves) {
        if (from[move] === to[move]) continue;
        if (this.entries > mostEntries || (promising.length % 256 === 255 && isOver())) return;
        const direction = this.#random.next() < 0.5 ? 1 : -1;
        let change = this.#stride(move, direction);
        if (change > 0) change = Math.min(change, this.#stride(move, -direction));
        if (change < 0) gain -= change;
        // This move is close to paying: a change of direction in one of its cells could be enough.
        if (change <= 2 * weight[cells[from[move]]]) promising.push(move);
      }
      if (whole) moves = promising;
      loss -= gain;
      idle = gain > enough ? 0 : idle + 1;
    }
  }

  /** Applies a move in doubling multiples while the cost falls. Returns the cost change, even if it was refused. */
  #stride(move: number, direction: number): number {
    let total = 0;
    for (let times = direction; ; times *= 2) {
      this.#weigh(move, times);
      const change = this.#violationChange > 0 ? Infinity : this.#costChange;
      if (times === direction ? change > 0 : change >= 0) return times === direction ? change : total;
      this.#set.apply(this.steps, move, times);
      total += change;
    }
  }
}
