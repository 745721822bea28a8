import { bucket } from '../../table/tuple-index.ts';
import { log10Choose } from './chance.ts';

/** One code of a column, or one row of it where codes recur. */
export interface Line {
  readonly label: string;
  readonly indent: number;
}

/** A value column as floats, with NaN for a blank, and the last decimal to which it was rounded. */
export interface Floats {
  readonly values: Float64Array;
  readonly unit: number;
}

/** What the figures say of one proposed relation. */
export interface Evidence {
  /** log10 of the odds against chance, reduced for the contexts in which the relation fails. */
  readonly logOdds: number;
  /** In how many contexts it could be tested, and in how many of those it fails. */
  readonly tested: number;
  readonly failing: number;
  /** Whether the parts never exceed the whole. */
  readonly fitsWithin: boolean;
}

/** The relative error that floating-point sums may carry. */
const NOISE = 1e-14;

function commonFactor(values: Float64Array, unit: number): number {
  let factor = 0;
  for (let at = 0; at < values.length && factor !== 1; at++) {
    for (let rest = Math.round(Math.abs(values[at]) / unit); rest > 0; ) [factor, rest] = [rest, factor % rest];
  }
  return Math.max(1, factor);
}

/**
 * A table arranged for finding sums along one column of codes. Each code of that column is a "line", and each
 * combination of the other columns' codes is a "context". For regions by year, North is a line and 2024 a context.
 */
export class Figures {
  readonly lines: readonly Line[];
  /** The last decimal to which the figures were rounded. */
  readonly unit: number;
  readonly hasNegatives: boolean;
  /** The sum of each line's absolute figures. */
  readonly sizes: Float64Array;
  /** The figures' greatest common divisor. Odds are counted in it, since round figures match by chance more easily. */
  readonly step: number;
  readonly #start: Int32Array;
  readonly #context: Int32Array;
  readonly #value: Float64Array;
  /** For each context, how many lines have a figure in it. */
  readonly #lineCounts: Int32Array;
  readonly #sum: Float64Array;
  readonly #shape: Float64Array;

  /** Entries of one line and context are added up. */
  constructor(lineOf: ArrayLike<number>, lines: readonly Line[], contextOf: Int32Array, { values, unit }: Floats) {
    const contexts = contextOf.reduce((most, context) => Math.max(most, context + 1), 0);
    const byContext = bucket(contextOf, contexts).items;
    const linesByContext = byContext.map((entry) => lineOf[entry]);
    const { start, items } = bucket(linesByContext, lines.length);
    this.#start = new Int32Array(lines.length + 1);
    this.#context = new Int32Array(values.length);
    this.#value = new Float64Array(values.length);
    this.#lineCounts = new Int32Array(contexts);
    this.sizes = new Float64Array(lines.length);
    let size = 0;
    for (let line = 0; line < lines.length; line++) {
      for (let k = start[line]; k < start[line + 1]; k++) {
        const entry = byContext[items[k]];
        if (Number.isNaN(values[entry])) continue;
        if (size === this.#start[line] || this.#context[size - 1] !== contextOf[entry]) {
          this.#context[size++] = contextOf[entry];
          this.#lineCounts[contextOf[entry]]++;
        }
        this.#value[size - 1] += values[entry];
        this.sizes[line] += Math.abs(values[entry]);
      }
      this.#start[line + 1] = size;
    }
    this.lines = lines;
    this.unit = unit;
    this.hasNegatives = this.#value.some((value) => value < 0);
    this.step = unit * commonFactor(values, unit);
    this.#sum = new Float64Array(contexts);
    this.#shape = new Float64Array(contexts);
  }

  /** The contexts in which a line has a figure, in order. */
  contextsOf(line: number): Int32Array {
    return this.#context.subarray(this.#start[line], this.#start[line + 1]);
  }

  valuesOf(line: number): Float64Array {
    return this.#value.subarray(this.#start[line], this.#start[line + 1]);
  }

  /** 0 where the line has no figure. */
  at(line: number, context: number): number {
    for (let low = this.#start[line], high = this.#start[line + 1]; low < high; ) {
      const middle = (low + high) >> 1;
      if (this.#context[middle] === context) return this.#value[middle];
      if (this.#context[middle] < context) low = middle + 1;
      else high = middle;
    }
    return 0;
  }

  /** Up to three contexts in which to try a sum quickly. They lie far apart, so that one mistake cannot spoil all. */
  probesOf(line: number): number[] {
    const [contexts, values] = [this.contextsOf(line), this.valuesOf(line)];
    const usable: number[] = [];
    for (let at = 0; at < contexts.length; at++) {
      if (values[at] !== 0 && this.#lineCounts[contexts[at]] > 1) usable.push(contexts[at]);
    }
    if (usable.length === 0) return [];
    return [...new Set([0, 0.4, 0.7].map((share) => usable[Math.floor(share * usable.length)]))];
  }

  /** How far the sum of `parts` rounded figures can be from their rounded total. */
  tolerance(parts: number, total: number): number {
    return ((parts + 1) / 2 + 1e-6) * this.unit + NOISE * parts * Math.abs(total);
  }

  /** An upper bound on the log odds of any sum that has this line as its total. */
  maxLogOdds(line: number): number {
    let logOdds = 0;
    for (const value of this.valuesOf(line)) logOdds += Math.log10(Math.abs(value) / this.step + 1);
    return logOdds;
  }

  /** Tests that `line` is the sum of `parts`, wherever it has a figure beside others. `beside` are added to the line. */
  testSum(line: number, parts: readonly number[], beside: readonly number[] = []): Evidence {
    const [contexts, values] = [this.contextsOf(line), this.valuesOf(line)];
    for (const context of contexts) this.#sum[context] = this.#shape[context] = 0;
    for (const [position, part] of parts.entries()) {
      for (let k = this.#start[part]; k < this.#start[part + 1]; k++) {
        this.#sum[this.#context[k]] += this.#value[k];
        this.#shape[this.#context[k]] += (this.#value[k] * position) / parts.length;
      }
    }
    // Contexts whose parts are in the same proportions, as in modelled data, repeat one coincidence and count once.
    const shapes = new Set<number>();
    let [logOdds, tested, failing, fitsWithin] = [0, 0, 0, true];
    for (let at = 0; at < contexts.length; at++) {
      const context = contexts[at];
      const sum = this.#sum[context];
      let own = values[at];
      for (const other of beside) own += this.at(other, context);
      if (this.#lineCounts[context] < 2 || (own === 0 && sum === 0)) continue;
      tested++;
      if (Math.abs(sum - own) > this.tolerance(parts.length + beside.length, own)) {
        failing++;
        fitsWithin &&= sum < own && sum >= 0;
        continue;
      }
      const miss = Math.max(0, Math.abs(sum - own) - NOISE * parts.length * Math.abs(own));
      const odds = Math.log10((Math.abs(own) + this.step) / (2 * miss + this.step));
      const shape = parts.length > 1 ? Math.round((200 * this.#shape[context]) / own) : own;
      if (odds < 0 || !shapes.has(shape)) logOdds += odds;
      shapes.add(shape);
    }
    return { logOdds: logOdds - log10Choose(tested, failing), tested, failing, fitsWithin };
  }
}
