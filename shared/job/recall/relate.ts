import type { EarlierValue } from '../../memory/cell-history.ts';
import type { Posting } from '../../memory/log-index.ts';
import {
  MEMBERS_TOPIC,
  type MemberColumn,
  type Members,
  type MembersPosting,
  readSealed,
} from '../../memory/members.ts';
import type { Memory } from '../../memory/publication.ts';
import { unitsOf } from '../../rules/contributors.ts';
import { distinct, safeSpread, sizesOf } from '../../rules/differences.ts';
import { rulesFor } from '../../rules/levels.ts';
import { toFloat } from '../../table/decimal.ts';
import { type Difference, Overlap, type Sizes } from '../../table/overlap.ts';
import { Mark, type RawTable, type Subtraction } from '../../table/raw-table.ts';
import { type Amounted, type Partition, sumUp } from '../../table/records.ts';
import { isFarEnough, Status, type Sum, type Table } from '../../table/table.ts';
import { type Prepared, prepare } from '../prepare.ts';
import { KeyedRecords, type Match } from './same-records.ts';

/** Only the latest so many releases of the same records are compared. Any more are a concern. */
const MOST_RELEASES = 60;
/** More records than this that are gone from a cell cannot be judged, since their values are not kept. */
const MOST_GONE = 2;

/** Some cells have the records of a published sum, and should add up to it. */
interface EarlierTie extends Sum {
  /** Whether that release had other records or values elsewhere than today's file has. */
  readonly isOfOtherVersion: boolean;
}

/** How one value column relates to what was published of the same records. */
export interface RelatedColumn {
  /** From the oldest release to the latest. */
  readonly ties: EarlierTie[];
  readonly subtractions: Subtraction[];
  /** For each cell, how its very records were published as one cell. */
  readonly values: Map<number, EarlierValue[]>;
  /** The sensitive cells that are sums of published ones, and too near their true values. They are published as those sums. */
  readonly givenAway: Set<number>;
  /** The cells that differ from a published one by records that cannot be judged. */
  readonly unjudged: Set<number>;
}

export interface Related {
  readonly records: KeyedRecords;
  readonly columns: readonly RelatedColumn[];
  /** The tables whose records the log knows. */
  readonly tables: ReadonlySet<number>;
  /** Those of them that were compared with today's. */
  readonly compared: ReadonlySet<number>;
  /** The nested cells that stand at different places, and differ by one or two records. They are not protected. */
  readonly elsewhere: number;
}

/** One value column of an earlier table, against today's records. Its cells are numbered as in that table. */
class EarlierTable {
  readonly #table: Partition;
  readonly #column: MemberColumn;
  readonly #scale: number;
  /** For each cell: the sum of today's values of its records, how many of those are gone, and how many inner cells are revised. */
  readonly #today: Float64Array;
  readonly #gone: Int32Array;
  readonly #revised: Int32Array;

  constructor(table: Partition, column: MemberColumn, { entries, sizes }: Match, sums: Float64Array, scale: number) {
    this.#table = table;
    this.#column = column;
    this.#scale = scale;
    [this.#today, this.#gone] = [new Float64Array(table.size), new Int32Array(table.size)];
    const isInner = new Uint8Array(table.size);
    for (const [group, entry] of entries[1].entries()) {
      if (entry < 0) continue;
      isInner[table.innerOf[entry]] = 1;
      this.#today[table.innerOf[entry]] += sums[group];
      if (entries[0][group] < 0) this.#gone[table.innerOf[entry]] += sizes[group];
    }
    const differs = (cell: number): boolean =>
      Math.abs(this.#drift(cell)) > 1e-11 * Math.abs(this.#today[cell]) + 0.4 / 10 ** scale;
    this.#revised = sumUp(
      table,
      new Int32Array(table.size).map((_, cell) => Number(isInner[cell] && !this.#gone[cell] && differs(cell))),
    );
    sumUp(table, this.#today);
    sumUp(table, this.#gone);
  }

  /** A cell's true value then, less today's values of its records. */
  #drift(cell: number): number {
    const own = this.#table.cells[cell];
    return this.#column.published[own] - this.#column.changes[own] - this.#today[cell];
  }

  isRevised(cells: readonly number[]): boolean {
    return cells.some((cell) => this.#revised[cell] > 0);
  }

  /** How far the published sum of some cells is from the sum of their records' values. */
  errorOf(cells: readonly number[]): bigint {
    const error = (cell: number): number =>
      this.#column.changes[this.#table.cells[cell]] +
      (this.#revised[cell] && !this.#gone[cell] ? this.#drift(cell) : 0);
    return cells.reduce((sum, cell) => sum + unitsOf(error(cell), this.#scale), 0n);
  }

  goneFrom(cells: readonly number[]): Subtraction['gone'] {
    const count = cells.reduce((sum, cell) => sum + this.#gone[cell], 0);
    return count > 0
      ? {
          count,
          value: unitsOf(
            cells.reduce((sum, cell) => sum + this.#drift(cell), 0),
            this.#scale,
          ),
        }
      : undefined;
  }

  valueOf(cell: number, { table, number }: Posting<MembersPosting>): EarlierValue {
    const own = this.#table.cells[cell];
    const { published, changes, sensitive } = this.#column;
    return {
      sameValue: true,
      change: changes[own],
      published: published[own],
      sensitive: sensitive[own] > 0,
      draw: 0,
      table,
      number,
    };
  }
}

/** The sum of today's weighted values in each group of records. */
function groupSums({ amounts, weights }: Amounted, { sizes, groupOf }: Match): Float64Array {
  const sums = new Float64Array(sizes.length);
  for (let record = 0; record < amounts.length; record++)
    sums[groupOf[record]] += (amounts[record] || 0) * (weights?.[record] ?? 1);
  return sums;
}

/** Adds to each column what one earlier release asks of it. Returns the number of differences that are only counted. */
function relateTo(
  posting: Posting<MembersPosting>,
  members: Members,
  match: Match,
  { input, plain }: Prepared,
  related: readonly RelatedColumn[],
): number {
  const hasSameRecords = match.entries.every((entries) => !entries.includes(-1));
  const sums = input.variables.map(({ records }, v) =>
    match.columns[v] < 0 ? undefined : groupSums(records as Amounted, match),
  );
  const sizes = input.variables.map(
    ({ records }, v) => sums[v] && sizesOf(records as Amounted, match.groupOf, match.sizes.length),
  );
  const safe = input.variables.map((raw) => safeSpread(rulesFor(raw, input.settings)));
  let elsewhere = 0;
  for (const theirs of members.tables) {
    const earlier = sums.map(
      (own, v) =>
        own && new EarlierTable(theirs, members.columns[match.columns[v]], match, own, input.variables[v].scale),
    );
    for (const table of input.variables[0].records?.tables ?? []) {
      const overlap = new Overlap([table, theirs], match);
      const [equal, compared] = [overlap.equalSums(), overlap.compare()];
      const inJob = (cells: readonly number[]): number[] => cells.map((cell) => table.cells[cell]);

      elsewhere += compared.elsewhere;
      for (const [v, before] of earlier.entries()) {
        if (!before) continue;
        const { ties, subtractions, values, givenAway, unjudged } = related[v];
        const { status, lpl, upl }: Table = plain[v].table;
        const isUnchanged = hasSameRecords && !before.isRevised([...Array(theirs.size).keys()]);
        for (const [own, others] of compared.sums) {
          const cell = table.cells[own];
          if (before.isRevised(others)) continue;
          if (others.length === 1) values.set(cell, [...(values.get(cell) ?? []), before.valueOf(others[0], posting)]);
          else if (status[cell] === Status.sensitive && !isFarEnough(before.errorOf(others), lpl[cell], upl[cell]))
            givenAway.add(cell);
          else if (status[cell] === Status.sensitive) {
            const change = toFloat(before.errorOf(others), plain[v].table.scale);
            const published = toFloat(plain[v].table.value[cell], plain[v].table.scale) + change;
            values.set(cell, [
              ...(values.get(cell) ?? []),
              { ...before.valueOf(others[0], posting), change, published, sensitive: true },
            ]);
          }
        }
        // In a revision, a cell that is unchanged may have to make room for one that is not. It only prefers its value then.
        for (const [own, others] of equal)
          if (!before.isRevised(others) && (isUnchanged || own.length + others.length > 2))
            ties.push({ cells: inJob(own), offset: -before.errorOf(others), isOfOtherVersion: !isUnchanged });
        const spreadOf = overlap.spreads(sizes[v] as Sizes);
        const add = (difference: Difference): void => {
          const {
            cells: [own, others],
            larger,
          } = difference;
          const gone = before.goneFrom(others);
          const spread = spreadOf(difference, gone && Math.abs(toFloat(gone.value, input.variables[v].scale)));
          if (gone ? spread >= safe[v] : !(spread < safe[v])) return;
          const error = before.errorOf(others);
          const records = difference.groups().flatMap((group) => [...match.recordsOf(group)]);
          if (gone && gone.count > MOST_GONE) for (const cell of inJob(own)) unjudged.add(cell);
          else
            subtractions.push(
              larger === 0
                ? { cells: inJob(own), offset: -error, records }
                : { cells: [], minus: inJob(own), offset: error, records, gone },
            );
        };
        (isUnchanged ? distinct(compared.differences) : compared.differences).forEach(add);
      }
    }
  }
  return elsewhere;
}

/** Compares today's records with those of each earlier release that may have the same. Gives nothing if they have no `id`. */
export async function relate(memory: Memory, prepared: Prepared): Promise<Related | undefined> {
  const { variables, settings } = prepared.input;
  const ids = variables[0].records?.ids;
  if (!ids) return undefined;
  const records = new KeyedRecords(memory.secret, ids, variables);
  const columns = variables.map(
    (): RelatedColumn => ({ ties: [], subtractions: [], values: new Map(), givenAway: new Set(), unjudged: new Set() }),
  );
  const postings = await memory.log.postings<MembersPosting>(MEMBERS_TOPIC);
  const likely =
    settings.previous === false || !settings.differences ? [] : postings.filter((posting) => records.mayMatch(posting));
  const compared = new Set<number>();
  let elsewhere = 0;
  for (const posting of likely.slice(-MOST_RELEASES)) {
    const members = await readSealed<Members>(memory, posting.block);
    const match = records.match(members, posting);
    if (!match) continue;
    elsewhere += relateTo(posting, members, match, prepared, columns);
    compared.add(posting.table);
  }
  if (likely.length > MOST_RELEASES)
    for (const cell of prepared.plain[0].table.status.keys()) columns[0].unjudged.add(cell);
  return { records, columns, elsewhere, compared, tables: new Set(postings.map(({ table }) => table)) };
}

/** Keeps the first of the sums that have the same terms and the same offset. */
function once<Own extends Sum>(sums: readonly Own[]): Own[] {
  return [
    ...new Map(
      sums.map((sum) => [
        `${sum.cells} ${sum.minus} ${sum.offset} ${(sum as Partial<Subtraction>).records?.length}`,
        sum,
      ]),
    ).values(),
  ];
}

/**
 * The ties that must hold. A revision may move a safe cell to make room for a revised one, so the versions of a survey need not
 * agree. Safe cells then follow the latest that has their sum. A tie that this job's last table met is left to the preference
 * of its cells for their values in that table, which `lastChange` gives.
 */
function binding(
  ties: readonly EarlierTie[],
  { status, scale }: Table,
  lastChange: (cell: number) => number | undefined,
): Sum[] {
  const latest = new Map(ties.map((tie) => [String(tie.cells.toSorted()), tie]));
  const isReplaced = (tie: EarlierTie): boolean =>
    latest.get(String(tie.cells.toSorted())) !== tie && tie.cells.every((cell) => status[cell] !== Status.sensitive);
  const wasMet = ({ cells, offset = 0n }: Sum): boolean => {
    const changes = cells.flatMap((cell) => lastChange(cell) ?? []);
    return changes.length === cells.length && changes.reduce((sum, own) => sum + unitsOf(own, scale), offset) === 0n;
  };
  return once(ties.filter((tie) => !tie.isOfOtherVersion || !(isReplaced(tie) || wasMet(tie))));
}

/** The job, with the ties and differences that earlier releases add to it. `lastChange` is that of a cell that is not revised. */
export function withRelated(
  prepared: Prepared,
  related: Related | undefined,
  lastChange: (v: number, cell: number) => number | undefined,
): Prepared {
  if (!related?.columns.some(({ ties, subtractions }) => ties.length + subtractions.length > 0)) return prepared;
  const variables = prepared.input.variables.map((raw, v): RawTable => {
    const { ties, subtractions, givenAway } = related.columns[v];
    const mark = raw.mark.map((own, cell) => (givenAway.has(cell) ? Mark.released : own));
    const kept = binding(ties, prepared.plain[v].table, (cell) => lastChange(v, cell));
    return { ...raw, mark, earlier: { ties: kept, subtractions: once(subtractions) } };
  });
  return prepare({ ...prepared.input, variables });
}
