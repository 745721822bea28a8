/** The amount by which a move changes one given cell. */
export interface Effect {
  readonly move: number;
  readonly amount: number;
}

function widened(values: Int32Array, length: number): Int32Array {
  const wide = new Int32Array(length);
  wide.set(values);
  return wide;
}

/**
 * Moves, each a change of several cells at once, by whole steps, that keeps every row true. They can be recombined so
 * that only one of them touches a given cell. Move `m` has `amounts[k]` on `cells[k]` for `from[m] <= k < to[m]`.
 */
export class MoveSet {
  readonly from: Int32Array;
  readonly to: Int32Array;
  cells: Int32Array;
  amounts: Int32Array;
  /** Entries of moves read so far: the measure of work. */
  entries = 0;
  readonly #size: number;
  #end = 0;
  /** Built on first use: each entry's move, and a linked list of each cell's entries. A link is an index plus 1. */
  #index?: { last: Int32Array; owner: Int32Array; before: Int32Array; scratch: Float64Array };

  /** Allocates `count` empty moves over `size` cells, with an initial capacity of `entries` in all. */
  constructor(count: number, size: number, entries: number) {
    this.from = new Int32Array(count);
    this.to = new Int32Array(count);
    this.cells = new Int32Array(entries);
    this.amounts = new Int32Array(entries);
    this.#size = size;
  }

  /** A copy that can be recombined without changing this set. Copies share storage, so only the latest may be used. */
  copy(): MoveSet {
    const copy = new MoveSet(this.from.length, this.#size, 0);
    copy.from.set(this.from);
    copy.to.set(this.to);
    [copy.cells, copy.amounts, copy.#end] = [this.cells, this.amounts, this.#end];
    return copy;
  }

  /** Empties a move. `add` then fills it. */
  clear(move: number): void {
    this.from[move] = this.to[move] = this.#end;
  }

  /** Adds a cell to the move that was cleared last. */
  add(move: number, cell: number, amount: number): void {
    if (this.#end === this.cells.length) {
      const length = Math.ceil(1.5 * this.#end) + 16;
      [this.cells, this.amounts] = [widened(this.cells, length), widened(this.amounts, length)];
      const index = this.#index;
      if (index) [index.owner, index.before] = [widened(index.owner, length), widened(index.before, length)];
    }
    this.cells[this.#end] = cell;
    this.amounts[this.#end] = amount;
    this.#link(move, this.#end);
    this.to[move] = ++this.#end;
  }

  #link(move: number, entry: number): void {
    if (!this.#index) return;
    const { last, owner, before } = this.#index;
    owner[entry] = move;
    before[entry] = last[this.cells[entry]];
    last[this.cells[entry]] = entry + 1;
  }

  #indexed() {
    if (this.#index) return this.#index;
    const [owner, before] = [0, 1].map(() => new Int32Array(this.cells.length));
    this.#index = { last: new Int32Array(this.#size), owner, before, scratch: new Float64Array(this.#size) };
    for (let move = 0; move < this.from.length; move++) {
      for (let k = this.from[move]; k < this.to[move]; k++) this.#link(move, k);
    }
    this.entries += this.#end;
    return this.#index;
  }

  apply(steps: Float64Array, move: number, times: number): void {
    const { cells, amounts } = this;
    for (let k = this.from[move], end = this.to[move]; k < end; k++) steps[cells[k]] += times * amounts[k];
  }

  cellsOf(move: number): Int32Array {
    return this.cells.subarray(this.from[move], this.to[move]);
  }

  /** The moves that change a cell. */
  effects(cell: number): Effect[] {
    const { last, owner, before } = this.#indexed();
    const effects: Effect[] = [];
    for (let entry = last[cell] - 1; entry >= 0; entry = before[entry] - 1) {
      const move = owner[entry];
      // A move that has been rewritten has left its old entries behind.
      if (entry >= this.from[move] && entry < this.to[move]) effects.push({ move, amount: this.amounts[entry] });
      this.entries++;
    }
    return effects.reverse();
  }

  /** Eliminates a cell from the other moves: subtracts the multiple of `pivot` that brings each effect nearest to 0. */
  eliminate(effects: readonly Effect[], pivot: Effect): void {
    const { scratch } = this.#indexed();
    const gather = (move: number, from: number, to: number): void => {
      for (let k = from; k < to; k++) {
        const cell = this.cells[k];
        if (scratch[cell] !== 0) this.add(move, cell, scratch[cell]);
        scratch[cell] = 0;
      }
      this.entries += 2 * (to - from);
    };
    for (const { move, amount } of effects) {
      const times = -Math.round(amount / pivot.amount);
      if (move === pivot.move || times === 0) continue;
      const [from, to] = [this.from[move], this.to[move]];
      this.apply(scratch, move, 1);
      this.apply(scratch, pivot.move, times);
      this.clear(move);
      gather(move, from, to);
      gather(move, this.from[pivot.move], this.to[pivot.move]);
    }
  }
}
