import { bucket, TupleIndex } from '../table/tuple-index.ts';
import { cellKeys, valueTags, WORDS } from './cell-keys.ts';
import { type CellPosting, readRows } from './cell-postings.ts';
import { blankRows, type CellRows, filterRows, joinRows, Kind, type TopicRows } from './cell-rows.ts';
import type { Figures } from './figures.ts';
import type { Memory } from './publication.ts';
import { inBatches } from './records.ts';
import { keyedHash, type Secret } from './secret.ts';

/** How a table publishes one cell. */
export interface CellValue {
  /** The published value less the true one. Where only the side is known, -1 or 1. */
  readonly change: number;
  readonly sensitive: boolean;
  /** Which draw of the margin it has, or `DRAW_UNKNOWN`. */
  readonly draw: number;
  /** The table's id. */
  readonly table: number;
  /** Whether it was sensitive in a table whose figures cannot be recognised, because only the sides are known. */
  readonly isUnmatched?: boolean;
}

/** How an earlier table published one of this job's cells. */
export interface EarlierValue extends CellValue {
  /** Whether the cell then had the true value that it has now. */
  readonly sameValue: boolean;
  /** The published value to about seven digits, or NaN where only the side is known. */
  readonly published: number;
  /** The number of its entry in the log. */
  readonly number: number;
}

/** The cells that have codes in the same dimensions, and totals in the others. The log has a topic for each such group. */
interface Group {
  readonly topic: string;
  readonly cells: Int32Array;
  /** The rows of these cells, from the entries up to `upTo`. */
  rows: CellRows;
  upTo: number;
  /** For each row, the position of the same cell's previous row, or -1. */
  before: Int32Array;
}

const float = new Float32Array(1);
const floatBits = new Uint32Array(float.buffer);

/** What the log says of the cells of one value column, whichever job published them. */
export class CellHistory {
  readonly #keys: Uint32Array;
  readonly #tags: Uint32Array;
  readonly #values: Float64Array;
  readonly #groups: Group[] = [];
  readonly #groupOf: Int32Array;
  /** For each cell, its latest row in its group, or -1. */
  readonly #latest: Int32Array;

  /**
   * With `overPeriods`, a cell is identified without its period. A JJ problem has no codes, so its cells are matched only
   * with those published under the same `jobName`.
   */
  constructor(secret: Secret, figures: Figures, jobName: string, overPeriods = false) {
    const { size, dimensions, codes, variable, values } = figures;
    this.#values = values;
    this.#keys = cellKeys(secret, figures, overPeriods);
    this.#tags = valueTags(secret, this.#keys, values);
    this.#latest = new Int32Array(size).fill(-1);
    this.#groupOf = new Int32Array(size);

    // One bit for each dimension in which the cell has a code.
    const patterns = new Int32Array(size);
    for (const [d, { total, period }] of dimensions.entries()) {
      if (overPeriods && period) continue;
      for (let cell = 0; cell < size; cell++) patterns[cell] |= Number(codes[d][cell] !== total) << d;
    }
    const { start, items } = bucket(patterns, 2 ** dimensions.length);
    for (let pattern = 0; pattern < 2 ** dimensions.length; pattern++) {
      const cells = items.subarray(start[pattern], start[pattern + 1]);
      if (cells.length === 0) continue;
      const names = dimensions.filter((_, d) => pattern & (1 << d)).map(({ name }) => name.toLowerCase());
      const hash = keyedHash(secret, 'cells', variable, ...(dimensions.length > 0 ? names.sort() : ['', jobName]));
      const topic = `cells/${hash.toString('hex')}`;
      for (const cell of cells) this.#groupOf[cell] = this.#groups.length;
      this.#groups.push({ topic, cells, rows: blankRows(0), upTo: 0, before: new Int32Array() });
    }
  }

  get topics(): string[] {
    return this.#groups.map(({ topic }) => topic);
  }

  /** Reads what the log has gained since the last call. */
  async read(memory: Memory): Promise<void> {
    await inBatches(this.#groups, (group) => this.#readGroup(memory, group));
  }

  async #readGroup({ reports, log }: Memory, group: Group): Promise<void> {
    const { topic, cells, upTo } = group;
    const postings = (await log.postings<CellPosting>(topic)).filter(({ number }) => number > upTo);
    if (postings.length === 0) return;
    const index = new TupleIndex(2);
    const pair = new Int32Array(2);
    const keyOf = (high: number, low: number): Int32Array => {
      pair[0] = high;
      pair[1] = low;
      return pair;
    };
    const ids = cells.map((cell) => index.add(keyOf(this.#keys[WORDS * cell], this.#keys[WORDS * cell + 1])));
    const idAt = ({ high, low }: CellRows, at: number): number => index.find(keyOf(high[at], low[at]));
    const highs = new Uint32Array(index.column(0).buffer);
    const more = await readRows(reports, postings, highs, (rows, at) => rows.number[at] > upTo && idAt(rows, at) >= 0);

    const rows = upTo === 0 ? more : joinRows([group.rows, more]);
    const latest = new Int32Array(index.size).fill(-1);
    const before = new Int32Array(rows.tag.length).map((_, at) => {
      const id = idAt(rows, at);
      const previous = latest[id];
      latest[id] = at;
      return previous;
    });
    for (const [at, cell] of cells.entries()) this.#latest[cell] = latest[ids[at]];
    Object.assign(group, { rows, before, upTo: postings[postings.length - 1].number });
  }

  /** What a published value is encrypted with: the half of the cell's key that is not stored, mixed with its value's tag. */
  #mask(cell: number, tag: number): number {
    return this.#keys[WORDS * cell + 2] ^ Math.imul(tag, this.#keys[WORDS * cell + 3] | 1);
  }

  /** A cell's earlier values, the latest first. */
  of(cell: number): EarlierValue[] {
    const values: EarlierValue[] = [];
    const { rows, before } = this.#groups[this.#groupOf[cell]];
    for (let at = this.#latest[cell]; at >= 0; at = before[at]) {
      floatBits[0] = rows.masked[at] ^ this.#mask(cell, rows.tag[at]);
      values.push({
        sameValue: rows.tag[at] === this.#tags[cell],
        change: rows.change[at],
        published: float[0],
        sensitive: rows.kind[at] !== Kind.safe,
        isUnmatched: rows.kind[at] === Kind.unmatched,
        draw: rows.draw[at],
        table: rows.table[at],
        number: rows.number[at],
      });
    }
    return values.length > 1 ? values.sort((a, b) => b.number - a.number) : values;
  }

  /**
   * The rows that record a table, by topic. `valueAt` gives nothing for a cell that is not to be recorded. A cell needs no
   * row if its latest one says the same and is from one of `ownTables`, so a revision stores only what it changes.
   */
  rowsFor(valueAt: (cell: number) => CellValue | undefined, ownTables: ReadonlySet<number>): TopicRows[] {
    return this.#groups.map(({ topic, cells }) => {
      const rows = blankRows(cells.length);
      let count = 0;
      for (const cell of cells) {
        const own = valueAt(cell);
        const [latest] = own ? this.of(cell) : [];
        if (!own || (latest && ownTables.has(latest.table) && repeats(own, latest))) continue;
        float[0] = this.#values[cell] + own.change;
        rows.high[count] = this.#keys[WORDS * cell];
        rows.low[count] = this.#keys[WORDS * cell + 1];
        rows.tag[count] = this.#tags[cell];
        rows.change[count] = own.change;
        rows.masked[count] = floatBits[0] ^ this.#mask(cell, this.#tags[cell]);
        rows.kind[count] = own.isUnmatched ? Kind.unmatched : own.sensitive ? Kind.sensitive : Kind.safe;
        rows.draw[count] = own.draw;
        rows.table[count++] = own.table;
      }
      return [topic, filterRows(rows, (at) => at < count)];
    });
  }
}

/** Whether a table publishes a cell just as an earlier one did: the same true value, change and status. */
export function repeats(own: CellValue, earlier: EarlierValue): boolean {
  return earlier.sameValue && earlier.change === own.change && earlier.sensitive === own.sensitive;
}
