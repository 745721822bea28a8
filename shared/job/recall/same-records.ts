import type { Posting } from '../../memory/log-index.ts';
import { keysOf, type Members, type MembersPosting, tagsOf } from '../../memory/members.ts';
import type { Secret } from '../../memory/secret.ts';
import type { Groups } from '../../table/overlap.ts';
import type { RawTable } from '../../table/raw-table.ts';
import { type Amounted, grouped } from '../../table/records.ts';
import { groupRows, TupleIndex } from '../../table/tuple-index.ts';

/** With fewer of a posting's sample in today's file than this, the sample does not show whether the values are the same. */
const LEAST_HITS = 6;
/**
 * Two value columns are the same if over this share of their records have the same value. From one period to the next most
 * firms keep their staff, so it takes more where a column of the same name has mostly changed.
 */
const SAME_SHARE = { usual: 0.5, inAnotherPeriod: 0.9 };

/** How the records of an earlier release and of today's file correspond. */
export interface Match extends Groups {
  /** For each of today's value columns, the earlier one that has mostly the same values, or -1. */
  readonly columns: readonly number[];
  /** The group of each of today's records, and those in a group. */
  readonly groupOf: Int32Array;
  recordsOf(group: number): Int32Array;
}

/** The share of the paired records that have the same value in two columns, among those that have one in either. */
function sameShare(today: Uint8Array, before: Uint8Array, earlierOf: Int32Array): number {
  let [same, all] = [0, 0];
  for (let record = 0; record < earlierOf.length; record++) {
    const earlier = earlierOf[record];
    if (earlier < 0 || !(today[record] || before[earlier])) continue;
    all++;
    if (today[record] === before[earlier]) same++;
  }
  return same / Math.max(all, 1);
}

/** Today's records, as the memory knows them. */
export class KeyedRecords {
  readonly keys: Int32Array;
  readonly tags: readonly Uint8Array[];
  /** The names of the value columns, in lower case. */
  readonly variables: readonly string[];
  readonly #entryOf: Int32Array;
  #index?: { ids: TupleIndex; recordsOf(id: number): Int32Array };

  constructor(secret: Secret, ids: Float64Array, variables: readonly RawTable[]) {
    const columns = variables.map((raw) => raw.records as Amounted);
    this.variables = variables.map(({ variable }) => variable.toLowerCase());
    this.keys = keysOf(secret, ids);
    this.tags = columns.map((column) => tagsOf(this.keys, column));
    this.#entryOf = columns[0].entryOf;
  }

  /** The records that have an id. There are several if it stands in several periods. */
  #find(key: Int32Array): Int32Array {
    if (!this.#index) {
      const ids = new TupleIndex(2);
      const own = new Int32Array(2);
      const idOf = this.#entryOf.map((_, record) => {
        own[0] = this.keys[2 * record];
        own[1] = this.keys[2 * record + 1];
        return ids.add(own);
      });
      this.#index = { ids, recordsOf: grouped(idOf, ids.size + 1) };
    }
    const id = this.#index.ids.find(key);
    return this.#index.recordsOf(id < 0 ? this.#index.ids.size : id);
  }

  /** Whether a release may be of these records with these values. A file of a few of its records may miss its sample. */
  mayMatch({ sample, records }: Posting<MembersPosting>): boolean {
    const hits = sample
      .map(([low, high, ...tags]) => ({ own: this.#find(Int32Array.of(low, high)), tags }))
      .filter(({ own }) => own.length > 0);
    if (hits.length < LEAST_HITS)
      return hits.length > 0 || sample.length * this.#entryOf.length < 3 * LEAST_HITS * records;
    const isSame = ({ own, tags }: (typeof hits)[number]): boolean =>
      own.some((record) => this.tags.some((column) => column[record] !== 0 && tags.includes(column[record])));
    return 4 * hits.filter(isSame).length > hits.length;
  }

  /** Pairs an earlier release's records with today's: by their ids, and among those of one id by their values. */
  match({ keys, entryOf, columns: theirs }: Members, { variables }: MembersPosting): Match | undefined {
    const size = this.#entryOf.length;
    const earlierOf = new Int32Array(size).fill(-1);
    const isPaired = new Uint8Array(entryOf.length);
    const key = new Int32Array(2);
    const likeness = (record: number, earlier: number): number => {
      let same = 0;
      for (const own of this.tags) for (const { tags } of theirs) same += Number(tags[earlier] === own[record]);
      return same;
    };
    for (const isLastPass of [false, true]) {
      for (let earlier = 0; earlier < entryOf.length; earlier++) {
        if (isPaired[earlier]) continue;
        key[0] = keys[2 * earlier];
        key[1] = keys[2 * earlier + 1];
        const all = this.#find(key);
        let best = -1;
        for (const record of all)
          if (earlierOf[record] < 0 && (best < 0 || likeness(record, earlier) > likeness(best, earlier))) best = record;
        if (best < 0 || (!isLastPass && likeness(best, earlier) === 0)) continue;
        earlierOf[best] = earlier;
        isPaired[earlier] = 1;
      }
    }
    const shares = this.tags.map((own) => theirs.map(({ tags }) => sameShare(own, tags, earlierOf)));
    // A column of zeros has no value to compare, and says nothing of the period.
    const isAnotherPeriod = shares.some(
      (own, v) => own[variables.indexOf(this.variables[v])] <= SAME_SHARE.usual && this.tags[v].some(Boolean),
    );
    const least = isAnotherPeriod ? SAME_SHARE.inAnotherPeriod : SAME_SHARE.usual;
    const columns = shares.map((own) => (Math.max(...own) > least ? own.indexOf(Math.max(...own)) : -1));
    if (columns.every((column) => column < 0)) return undefined;

    const gone = entryOf.map((_, earlier) => earlier).filter((earlier) => !isPaired[earlier]);
    const both = new Int32Array(size + gone.length);
    const today = both.map((_, at) => (at < size ? this.#entryOf[at] : -1));
    const before = both.map((_, at) => entryOf[at < size ? earlierOf[at] : gone[at - size]] ?? -1);
    const { index, ids } = groupRows([today, before], both.length);
    const sizes = new Int32Array(index.size);
    for (const group of ids) sizes[group]++;
    return {
      entries: [index.column(0), index.column(1)],
      sizes,
      columns,
      groupOf: ids.subarray(0, size),
      recordsOf: grouped(ids.subarray(0, size), index.size),
    };
  }
}
