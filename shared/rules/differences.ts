import type { CellsOfBoth } from '../table/chains.ts';
import { type Difference, type Groups, Overlap, type Sizes } from '../table/overlap.ts';
import type { RawTable, Subtraction } from '../table/raw-table.ts';
import { type Amounted, type Microdata, type Partition, recordsOfEntries } from '../table/records.ts';
import type { Sum } from '../table/table.ts';
import { MOST_RANKS } from './contributors.ts';
import type { Rule } from './rule.ts';

// Two tables of the same records tell more than each alone. Sums of cells that have the same records must be equal, and
// the records that lie between two cells are one more cell, which anyone can work out.

/** What the tables of one job show together, in one value column. */
export interface Joint {
  readonly ties: readonly Sum[];
  readonly subtractions: readonly Subtraction[];
  readonly elsewhere: number;
}

/** A set that holds this many times its largest contribution is safe under `rules`, whatever else it holds. */
export function safeSpread(rules: readonly Rule[]): number {
  if (rules.length === 0) return 0;
  const unit = 1000n;
  const isSafe = (spread: number): boolean => {
    const value = BigInt(Math.floor(spread * 1000));
    const largest = new Array(MOST_RANKS).fill(unit);
    const facts = {
      value,
      magnitude: value,
      scale: 3,
      marked: false,
      count: spread,
      respondents: spread,
      largest,
      asked: largest,
    };
    return !rules.some((rule) => rule.levels(facts));
  };
  for (let spread = 1; spread < 1e6; spread *= 1.1) if (isSafe(spread)) return 1.01 * spread;
  return Infinity;
}

/** The sizes of some groups of records. `groupOf` gives each record's group. */
export function sizesOf({ amounts, weights, holdings }: Amounted, groupOf: Int32Array, groups: number): Sizes {
  const [magnitudes, largest] = [new Float64Array(groups), new Float64Array(groups)];
  const sizeOf = (record: number): number => Math.abs(amounts[record] * (weights ? weights[record] : 1)) || 0;
  const held = new Map<number, number>();
  holdings?.forEach((holding, record) => {
    if (holding !== 0) held.set(holding, (held.get(holding) ?? 0) + sizeOf(record));
  });
  for (let record = 0; record < amounts.length; record++) {
    const [group, size, holding] = [groupOf[record], sizeOf(record), holdings ? holdings[record] : 0];
    // A holding's amounts may cancel, so a negative one counts against the magnitude.
    magnitudes[group] += holding !== 0 && amounts[record] < 0 ? -size : size;
    largest[group] = Math.max(largest[group], holding === 0 ? size : (held.get(holding) as number));
  }
  return { magnitudes, largest };
}

/** Keeps one of the differences that have the same records. The ties between the two tables give them one value. */
export function distinct(differences: readonly Difference[]): Difference[] {
  const length = ({ cells }: Difference): number => cells[0].length + cells[1].length;
  const longestFirst = differences.toSorted((a, b) => length(b) - length(a));
  return [...new Map(longestFirst.map((difference) => [difference.key, difference])).values()];
}

/** Two tables of one job, with their ties and the differences between them. */
function compareTables(pair: readonly [Partition, Partition], groups: Groups) {
  const sumOf = (cells: CellsOfBoth, larger: number): Sum => {
    const [plus, minus] = [larger, 1 - larger].map((t) => cells[t].map((cell) => pair[t].cells[cell]));
    return { cells: plus.filter((cell) => !minus.includes(cell)), minus: minus.filter((cell) => !plus.includes(cell)) };
  };
  const overlap = new Overlap(pair, groups);
  const { sums, differences, elsewhere } = overlap.compare();
  // The cells under a total that both tables have are tied by that total already.
  const theirs = new Set(pair[1].cells);
  const shared = [...sums.keys()].filter((cell) => theirs.has(pair[0].cells[cell]));
  const tied = new Set(shared.map((cell) => overlap.innerCells(0, cell).sort().join()));
  const ties = overlap.equalSums().filter((cells) => !tied.has(cells[0].toSorted().join()));
  return { overlap, sumOf, elsewhere, ties: ties.map((cells) => sumOf(cells, 0)), differences: distinct(differences) };
}

const comparisons = new WeakMap<Microdata['tables'], ReturnType<typeof compareTables>[]>();
const joints = new WeakMap<Amounted, Map<number, Joint>>();

function comparisonsOf(data: Microdata): ReturnType<typeof compareTables>[] {
  const { tables, entries } = data;
  if (!comparisons.has(tables)) {
    const all = new Int32Array(entries).map((_, entry) => entry);
    const sizes = new Int32Array(entries);
    for (const entry of data.entryOf) sizes[entry]++;
    const compare = (first: Partition, second: Partition) =>
      compareTables([first, second], { entries: [all, all], sizes });
    comparisons.set(
      tables,
      tables.flatMap((first, at) => tables.slice(at + 1).map((second) => compare(first, second))),
    );
  }
  return comparisons.get(tables) ?? [];
}

/** It leaves out the differences that `rules` cannot find sensitive. */
export function jointOf({ records }: RawTable, rules: readonly Rule[]): Joint {
  if (!records || records.tables.length < 2) return { ties: [], subtractions: [], elsewhere: 0 };
  const [known, safe] = [joints.get(records) ?? new Map<number, Joint>(), safeSpread(rules)];
  if (!known.has(safe)) {
    const [pairs, recordsOf] = [comparisonsOf(records), recordsOfEntries(records)];
    const sizes = sizesOf(records, records.entryOf, records.entries);
    const subtractions = pairs.flatMap(({ overlap, differences, sumOf }) => {
      const spreadOf = differences.length > 0 ? overlap.spreads(sizes) : () => 0;
      return differences
        .filter((own) => spreadOf(own) < safe)
        .map(({ cells, larger, groups }) => ({
          ...sumOf(cells, larger),
          records: groups().flatMap((entry) => [...recordsOf(entry)]),
        }));
    });
    const elsewhere = pairs.reduce((sum, pair) => sum + pair.elsewhere, 0);
    joints.set(records, known.set(safe, { subtractions, elsewhere, ties: pairs.flatMap(({ ties }) => ties) }));
  }
  return known.get(safe) as Joint;
}
