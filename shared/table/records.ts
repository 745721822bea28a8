import { type Frame, partsOf } from './frame.ts';
import { bucket } from './tuple-index.ts';

// Labels do not tell which cells have the same contributors, and records do. An "entry" is all records with the same codes.

export type Numbers = Int32Array | Float64Array;

/** How one table sorts entries into cells. Its cells are numbered on their own. */
export interface Partition {
  readonly size: number;
  /** Each entry's inner cell. */
  readonly innerOf: Int32Array;
  /** `parts[k]` is a part of `totals[k]`. Each total has one set of parts here, and they come before it is a part itself. */
  readonly parts: Int32Array;
  readonly totals: Int32Array;
  /** For each of the table's dimensions, each cell's code. 0 is the total. */
  readonly codes: readonly Int32Array[];
  /** The job's cell for each of its own. */
  readonly cells: Int32Array;
}

/** What is kept of each record of a file of microdata, besides its amounts. */
export interface RecordList {
  readonly entryOf: Int32Array;
  readonly entries: number;
  /** The `hashOf` each record's `id`, and of its holding, or 0 if it is in none. */
  readonly ids?: Float64Array;
  readonly holdings?: Float64Array;
  readonly weights?: Float64Array;
  /** Bit 0 is set if the contributor has waived protection, and bit `k + 1` if it asks for it under the kth request rule. */
  readonly wishes?: Uint8Array;
}

export interface Microdata extends RecordList {
  readonly tables: readonly Partition[];
}

/** One value column of microdata. A record with no value has NaN. */
export interface Amounted extends Microdata {
  readonly amounts: Numbers;
}

/** A typed array that grows as it is filled. One of 32-bit integers turns into one of floats if it must. */
export class Growing<List extends Int32Array | Float64Array | Uint8Array> {
  #list: List;
  #length = 0;

  constructor(Kind: new (length: number) => List) {
    this.#list = new Kind(1024);
  }

  push(number: number): void {
    if (this.#length === this.#list.length) {
      const longer = new (this.#list.constructor as new (length: number) => List)(Math.ceil(1.5 * this.#length));
      longer.set(this.#list);
      this.#list = longer;
    }
    if ((number | 0) !== number && this.#list instanceof Int32Array) this.#list = Float64Array.from(this.#list) as List;
    this.#list[this.#length++] = number;
  }

  get list(): List {
    return this.#list.subarray(0, this.#length) as List;
  }
}

export function mix(word: number): number {
  const first = Math.imul(word ^ (word >>> 16), 0x85ebca6b);
  const second = Math.imul(first ^ (first >>> 13), 0xc2b2ae35);
  return second ^ (second >>> 16);
}

/** A whole number above 2^32 that stands for a name. It is no secret: the memory stores only a keyed hash of it. */
export function hashOf(name: string): number {
  let [low, high] = [0x2545f491, 0x1b873593];
  for (let at = 0; at < name.length; at++) {
    low = mix(low + name.charCodeAt(at));
    high = mix(high ^ low);
  }
  return (1 + (high >>> 12)) * 2 ** 32 + (low >>> 0);
}

export function partitionOf(
  frame: Frame,
  innerOf: Int32Array,
  dimensions: readonly number[],
  cells: Int32Array,
): Partition {
  const [parts, totals] = [new Growing(Int32Array), new Growing(Int32Array)];
  for (const total of frame.order) {
    for (const part of frame.definition[total] < 0 ? [] : partsOf(frame.relations, frame.definition[total])) {
      parts.push(part);
      totals.push(total);
    }
  }
  const codes = dimensions.map((d) => frame.cells.column(d));
  return { size: frame.cells.size, innerOf, parts: parts.list, totals: totals.list, codes, cells };
}

/** Completes, in place, numbers that the inner cells have with those of the totals. */
export function sumUp<List extends Int32Array | Float64Array>({ parts, totals }: Partition, numbers: List): List {
  for (let k = 0; k < parts.length; k++) numbers[totals[k]] += numbers[parts[k]];
  return numbers;
}

/** Lists the items that have each key. */
export function grouped(keyOf: ArrayLike<number>, keys: number): (key: number) => Int32Array {
  const { start, items } = bucket(keyOf, keys);
  return (key) => items.subarray(start[key], start[key + 1]);
}

/** Lists the inner cells that a cell sums. */
export function innerCellsOf({ parts, totals, size }: Partition): (cell: number) => number[] {
  const edgesOf = grouped(totals, size);
  return (cell) => {
    const [inner, open] = [[] as number[], [cell]];
    for (let next = open.pop(); next !== undefined; next = open.pop()) {
      const edges = edgesOf(next);
      if (edges.length === 0) inner.push(next);
      for (const edge of edges) open.push(parts[edge]);
    }
    return inner;
  };
}

const byEntry = new WeakMap<Int32Array, (entry: number) => Int32Array>();

/** Lists the records of each entry. */
export function recordsOfEntries({ entryOf, entries }: RecordList): (entry: number) => Int32Array {
  if (!byEntry.has(entryOf)) byEntry.set(entryOf, grouped(entryOf, entries));
  return byEntry.get(entryOf) as (entry: number) => Int32Array;
}

const finders = new WeakMap<Microdata['tables'], (cell: number) => number[]>();

/** The records in one of the job's cells. */
export function recordsIn(data: Microdata, cell: number): number[] {
  const { tables } = data;
  let find = finders.get(tables);
  if (!find) {
    const owners = new Map<number, number>();
    for (const [t, { cells }] of tables.entries())
      cells.forEach((own, at) => void owners.set(own, at * tables.length + t));
    const recordsOf = recordsOfEntries(data);
    const ofTables = tables.map((table) => ({
      inner: innerCellsOf(table),
      entries: grouped(table.innerOf, table.size),
    }));
    find = (own) => {
      const owner = owners.get(own) ?? 0;
      const { inner, entries } = ofTables[owner % tables.length];
      const all: number[] = [];
      for (const part of inner(Math.floor(owner / tables.length)))
        for (const entry of entries(part)) for (const record of recordsOf(entry)) all.push(record);
      return all;
    };
    finders.set(tables, find);
  }
  return find(cell);
}

/** The sum of some number of each record, in each of the job's `size` cells. */
export function sumInCells(
  { tables, entryOf, entries }: Microdata,
  size: number,
  of: (record: number) => number,
): Float64Array {
  const ofEntries = new Float64Array(entries);
  for (let record = 0; record < entryOf.length; record++) ofEntries[entryOf[record]] += of(record);
  const sums = new Float64Array(size);
  for (const table of tables) {
    const own = new Float64Array(table.size);
    for (let entry = 0; entry < entries; entry++) own[table.innerOf[entry]] += ofEntries[entry];
    for (const [cell, sum] of sumUp(table, own).entries()) sums[table.cells[cell]] = sum;
  }
  return sums;
}
