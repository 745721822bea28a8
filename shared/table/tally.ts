import { abs, type Decimal, powerOfTen, toFloat } from './decimal.ts';
import { type Amounts, blankFacts, completeTotals, type Facts, keepIfLargest, shift } from './facts.ts';
import { type Frame, partsOf } from './frame.ts';
import { bucket, TupleIndex } from './tuple-index.ts';

/**
 * Sums contributors' records by entry, an entry being the records that have the same codes. It keeps only what the
 * rules need, so its size follows the entries and the holdings, not the records.
 */
export class Tally {
  scale = 0;
  readonly #value: bigint[] = [];
  readonly #magnitude: bigint[] = [];
  readonly #count: number[] = [];
  readonly #respondents: number[] = [];
  readonly #largest: Amounts[];
  /** The pairs of a holding and an entry, and the sum of each. */
  readonly #pairs = new TupleIndex(2);
  readonly #held: bigint[] = [];
  readonly #pair = new Int32Array(2);
  #holdings = 0;
  /** The same records, with none of them in a holding. */
  readonly #units?: Tally;

  /** `ranks` is how many of each cell's largest contributions to keep. `units` keeps them of single records too. */
  constructor(ranks: number, units = false) {
    this.#units = units ? new Tally(ranks) : undefined;
    this.#largest = Array.from({ length: ranks }, () => []);
  }

  get holdingPairs(): number {
    return this.#pairs.size;
  }

  /** A weight of 2.5 is two copies of the record and one of half its size. `holding` is -1 for a record on its own. */
  add(entry: number, amount: Decimal, weight: Decimal, holding: number): void {
    this.#units?.add(entry, amount, weight, -1);
    const scale = amount.scale + weight.scale;
    if (scale > this.scale) this.#rescale(scale);
    const unit = scale === this.scale ? amount.units : amount.units * powerOfTen(this.scale - scale);
    const weighted = weight.units === 1n ? unit : unit * weight.units;
    if (holding >= 0) {
      this.#pair[0] = holding;
      this.#pair[1] = entry;
      const pair = this.#pairs.add(this.#pair);
      this.#held[pair] = (this.#held[pair] ?? 0n) + weighted;
      this.#holdings = Math.max(this.#holdings, holding + 1);
      return;
    }
    while (this.#value.length <= entry) {
      for (const amounts of [this.#value, this.#magnitude, ...this.#largest]) amounts.push(0n);
      this.#count.push(0);
      this.#respondents.push(0);
    }
    this.#respondents[entry]++;
    this.#value[entry] += weighted;
    this.#magnitude[entry] += abs(weighted);
    const whole = powerOfTen(weight.scale);
    if (weight.units === whole) {
      this.#count[entry]++;
      keepIfLargest(this.#largest, entry, abs(weighted));
      return;
    }
    this.#count[entry] += toFloat(weight.units, weight.scale);
    const copies = Math.min(Number(weight.units / whole), this.#largest.length);
    for (let copy = 0; copy < copies; copy++) keepIfLargest(this.#largest, entry, abs(unit) * whole);
    keepIfLargest(this.#largest, entry, abs(unit) * (weight.units % whole));
  }

  /** Tabulates a table in whose inner cell `cellOf[entry]` each entry lies. `scale` is at least the tally's. */
  tabulate(frame: Frame, cellOf: Int32Array, scale: number): Facts {
    this.#rescale(scale);
    const facts = blankFacts(frame.cells.size, this.#largest.length);
    const respondents = new Float64Array(frame.cells.size);
    facts.respondents = respondents;
    facts.units = this.#units?.tabulate(frame, cellOf, scale);
    for (const cell of cellOf) {
      facts.value[cell] = facts.magnitude[cell] = 0n;
      facts.count[cell] = 0;
    }
    this.#value.forEach((value, entry) => {
      const cell = cellOf[entry];
      contribute(facts, cell, value, this.#magnitude[entry], this.#count[entry]);
      respondents[cell] += this.#respondents[entry];
      for (const rank of this.#largest) keepIfLargest(facts.largest, cell, rank[entry] ?? 0n);
    });
    const { start, items } = bucket(this.#pairs.column(0), this.#holdings);
    const spreadOut: Int32Array[] = [];
    for (let holding = 0; holding < this.#holdings; holding++) {
      const [first, end] = [start[holding], start[holding + 1]];
      if (end - first > 1) spreadOut.push(items.subarray(first, end));
      for (let k = first; k < end; k++) {
        const [cell, amount] = [cellOf[this.#pairs.at(items[k], 1)], this.#held[items[k]]];
        // A holding that lies within one cell is like any other contributor.
        contribute(facts, cell, amount, abs(amount), Number(end - first === 1));
        if (end - first > 1) continue;
        respondents[cell]++;
        keepIfLargest(facts.largest, cell, abs(amount));
      }
    }
    completeTotals(frame, facts);
    if (spreadOut.length === 0) return facts;

    // A holding is one contributor to a total, however many of its parts it lies in.
    this.#eachSum(spreadOut, frame, cellOf, (_, cell, sum, sizes) => {
      facts.count[cell]++;
      respondents[cell]++;
      // Amounts of opposite signs cancel within a holding, and their sizes have all been counted.
      facts.magnitude[cell] = (facts.magnitude[cell] ?? 0n) + abs(sum) - sizes;
      keepIfLargest(facts.largest, cell, abs(sum));
    });
    facts.spread = (cells) => {
      const sums = new Map([...cells].map((cell) => [cell, new Map<number, bigint>()]));
      this.#eachSum(spreadOut, frame, cellOf, (holding, cell, sum) => sums.get(cell)?.set(holding, sum));
      return sums;
    };
    return facts;
  }

  /** Visits each cell that a holding lies in, with the sum and the summed sizes of its pairs there. */
  #eachSum(
    holdings: readonly Int32Array[],
    frame: Frame,
    cellOf: Int32Array,
    visit: (holding: number, cell: number, sum: bigint, sizes: bigint) => void,
  ): void {
    const above = totalsAbove(frame);
    const [sums, sizes] = [0, 1].map((): Amounts => new Array(frame.cells.size).fill(undefined));
    const touched: number[] = [];
    const climb = (cell: number, amount: bigint): void => {
      if (sums[cell] === undefined) touched.push(cell);
      sums[cell] = (sums[cell] ?? 0n) + amount;
      sizes[cell] = (sizes[cell] ?? 0n) + abs(amount);
      for (let k = above.start[cell]; k < above.start[cell + 1]; k++) climb(above.totals[k], amount);
    };
    for (const [holding, pairs] of holdings.entries()) {
      for (const pair of pairs) climb(cellOf[this.#pairs.at(pair, 1)], this.#held[pair]);
      for (let cell = touched.pop(); cell !== undefined; cell = touched.pop()) {
        visit(holding, cell, sums[cell] as bigint, sizes[cell] as bigint);
        sums[cell] = sizes[cell] = undefined;
      }
    }
  }

  #rescale(scale: number): void {
    for (const amounts of [this.#value, this.#magnitude, this.#held, ...this.#largest])
      shift(amounts, scale - this.scale);
    this.scale = scale;
  }
}

function contribute(facts: Facts, cell: number, value: bigint, magnitude: bigint, count: number): void {
  facts.value[cell] = (facts.value[cell] ?? 0n) + value;
  facts.magnitude[cell] = (facts.magnitude[cell] ?? 0n) + magnitude;
  facts.count[cell] += count;
}

/** For each cell, the totals whose `definition` has it as a part. Following these upwards meets each total once. */
function totalsAbove({ relations, definition }: Frame): { start: Int32Array; totals: Int32Array } {
  const parts: number[] = [];
  const totals: number[] = [];
  definition.forEach((relation, total) => {
    for (const part of relation < 0 ? [] : partsOf(relations, relation)) {
      parts.push(part);
      totals.push(total);
    }
  });
  const { start, items } = bucket(parts, definition.length);
  return { start, totals: items.map((item) => totals[item]) };
}
