import { abs, type Decimal, ONE, parseDecimal, powerOfTen, shortest, toFloat } from './decimal.ts';
import { type Amounts, blankFacts, completeTotals, type Facts, keepIfLargest, shift } from './facts.ts';
import { type Frame, partsOf } from './frame.ts';
import { Growing, type Numbers } from './records.ts';
import { bucket, TupleIndex } from './tuple-index.ts';

/** Floats count whole units exactly up to here, with room for the rounding of a decimal fraction. */
const EXACT_UNITS = 2 ** 50;

/**
 * Sums one value column of contributors' records. A plain record, which has no weight and no holding, waits as a float
 * until a table is made. The others are summed in exact arithmetic by entry, an entry being the records that have the
 * same codes.
 */
export class Tally {
  scale = 0;
  /** Each record's amount, or NaN if it has none. */
  readonly amounts = new Growing<Numbers>(Int32Array);
  readonly #isPlain = new Growing(Uint8Array);
  #plainMagnitude = 0;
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

  /** Adds a plain record of at most 15 digits, `scale` of them decimals, or NaN for a record with no amount. */
  addPlain(amount: number, scale: number): void {
    this.#units?.addPlain(amount, scale);
    if (scale > this.scale) this.#rescale(scale);
    this.amounts.push(amount);
    this.#isPlain.push(Number.isNaN(amount) ? 0 : 1);
    this.#plainMagnitude += Math.abs(amount) || 0;
  }

  /** A weight of 2.5 is two copies of the record and one of half its size. `holding` is -1 for a record on its own. */
  add(entry: number, amount: Decimal, weight: Decimal, holding: number): void {
    this.#units?.add(entry, amount, weight, -1);
    this.amounts.push(toFloat(amount.units, amount.scale));
    this.#isPlain.push(0);
    this.#sum(entry, amount, weight, holding);
  }

  #sum(entry: number, amount: Decimal, weight: Decimal, holding: number): void {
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
  tabulate(frame: Frame, cellOf: Int32Array, entryOf: Int32Array, scale: number): Facts {
    if (this.#plainMagnitude * 10 ** scale > EXACT_UNITS) this.#sumPlainExactly(entryOf);
    this.#rescale(scale);
    const facts = blankFacts(frame.cells.size, this.#largest.length);
    const respondents = new Float64Array(frame.cells.size);
    facts.respondents = respondents;
    facts.units = this.#units?.tabulate(frame, cellOf, entryOf, scale);
    this.#tabulatePlain(facts, cellOf, entryOf);
    for (const cell of respondents.keys()) respondents[cell] = facts.count[cell] || 0;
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
    this.#eachSum(spreadOut, frame, cellOf, (cell, sum, sizes) => {
      facts.count[cell]++;
      respondents[cell]++;
      // Amounts of opposite signs cancel within a holding, and their sizes have all been counted.
      facts.magnitude[cell] = (facts.magnitude[cell] ?? 0n) + abs(sum) - sizes;
      keepIfLargest(facts.largest, cell, abs(sum));
    });
    return facts;
  }

  /** Fills in the inner cells from the plain records. */
  #tabulatePlain(facts: Facts, cellOf: Int32Array, entryOf: Int32Array): void {
    const [amounts, isPlain, factor] = [this.amounts.list, this.#isPlain.list, 10 ** this.scale];
    // Each cell has a row of its count, its value, its magnitude and its largest contributions.
    const width = 3 + this.#largest.length;
    const cellOfRecord = cellsOfRecords(cellOf, entryOf);
    const rows = new Float64Array(facts.value.length * width);
    for (let record = 0; record < amounts.length; record++) {
      if (!isPlain[record]) continue;
      const row = cellOfRecord[record] * width;
      const units = factor === 1 ? amounts[record] : Math.round(amounts[record] * factor);
      const size = Math.abs(units);
      rows[row]++;
      rows[row + 1] += units;
      rows[row + 2] += size;
      let at = row + width;
      for (; at > row + 3 && size > rows[at - 1]; at--) if (at < row + width) rows[at] = rows[at - 1];
      if (at < row + width) rows[at] = size;
    }
    const isInner = new Uint8Array(facts.value.length);
    for (let entry = 0; entry < cellOf.length; entry++) isInner[cellOf[entry]] = 1;
    for (let cell = 0; cell < isInner.length; cell++) {
      if (!isInner[cell]) continue;
      const row = cell * width;
      facts.count[cell] = rows[row];
      facts.value[cell] = BigInt(rows[row + 1]);
      facts.magnitude[cell] = rows[row + 2] === rows[row + 1] ? facts.value[cell] : BigInt(rows[row + 2]);
      for (let rank = 0; rank < width - 3; rank++) facts.largest[rank][cell] = BigInt(rows[row + 3 + rank]);
    }
  }

  /** Sums the plain records like the others, where their sum is too large for a float. */
  #sumPlainExactly(entryOf: Int32Array): void {
    const isPlain = this.#isPlain.list;
    for (const [record, amount] of this.amounts.list.entries())
      if (isPlain[record])
        this.#sum(entryOf[record], shortest(parseDecimal(amount.toPrecision(15)) as Decimal), ONE, -1);
    isPlain.fill(0);
    this.#plainMagnitude = 0;
  }

  /** Visits each cell that a holding lies in, with the sum and the summed sizes of its pairs there. */
  #eachSum(
    holdings: readonly Int32Array[],
    frame: Frame,
    cellOf: Int32Array,
    visit: (cell: number, sum: bigint, sizes: bigint) => void,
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
    for (const pairs of holdings) {
      for (const pair of pairs) climb(cellOf[this.#pairs.at(pair, 1)], this.#held[pair]);
      for (let cell = touched.pop(); cell !== undefined; cell = touched.pop()) {
        visit(cell, sums[cell] as bigint, sizes[cell] as bigint);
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

let latest: WeakRef<{ cellOf: Int32Array; entryOf: Int32Array; cells: Int32Array }> | undefined;

/** Each record's inner cell. All the value columns of a table ask for this in turn, so the last answer is kept. */
function cellsOfRecords(cellOf: Int32Array, entryOf: Int32Array): Int32Array {
  const known = latest?.deref();
  if (known?.cellOf === cellOf && known.entryOf === entryOf) return known.cells;
  const cells = new Int32Array(entryOf.length);
  for (let record = 0; record < cells.length; record++) cells[record] = cellOf[entryOf[record]];
  latest = new WeakRef({ cellOf, entryOf, cells });
  return cells;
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
