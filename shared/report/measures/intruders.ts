import { toFloat } from '../../table/decimal.ts';
import type { Contributions } from '../../table/raw-table.ts';
import { Status, type Table, type Unpublished } from '../../table/table.ts';
import type { ReaderReport } from '../report.ts';
import type { Adjusted } from './statistics.ts';

/** An estimate within this relative error counts as a disclosure. */
export const CLOSE = 0.025;

/** What an intruder may know of a value column, besides its published values. */
interface Knowledge {
  readonly contributions?: Contributions;
  /** The table with half of the margin on each level, which an intruder who knows the rules can work out. */
  readonly expected: Table;
  /** For each revised cell, its earlier published value and change. */
  readonly revised: ReadonlyMap<number, { readonly published: number; readonly change: number }>;
}

function summarise(reader: ReaderReport['reader'], all: readonly number[]): ReaderReport[] {
  const errors = Float64Array.from(all.filter(Number.isFinite), Math.abs).sort();
  const tries = errors.length;
  if (tries === 0) return [];
  const close = errors.filter((error) => error <= CLOSE).length;
  return [{ reader, tries, nearest: errors[0], median: errors[tries >> 1], close }];
}

/** The errors of each intruder model (a `reader` in the report) on the published table. Omits those with no target. */
export function simulateIntruders({ table, before, change }: Adjusted, knowledge: Knowledge): ReaderReport[] {
  const { contributions, expected, revised } = knowledge;
  const withReason = new Set(table.reasons.flatMap(({ cells }) => cells));
  const sensitive = [...withReason].filter((cell) => table.status[cell] === Status.sensitive);
  const largest = (rank: number, cell: number): number =>
    toFloat(contributions?.largest[rank]?.[cell] ?? 0n, table.scale);
  const sum = (of: Float64Array, cells: readonly number[]): number => cells.reduce((all, cell) => all + of[cell], 0);
  const byOutsider = (cell: number): number => change[cell] / before[cell];
  const bySeries = (cells: readonly number[]): number => sum(change, cells) / sum(before, cells);
  // The second largest contributor subtracts its own x2 from the published value, and takes the rest for x1.
  const bySecond = (cell: number): number =>
    (Math.abs(before[cell] + change[cell]) - largest(1, cell)) / largest(0, cell) - 1;
  // The informed intruder knows the level as a share of the value, guesses the side, and assumes half of the margin.
  const byInformed = (cell: number): number => {
    const level = toFloat(change[cell] > 0 ? expected.upl[cell] : -expected.lpl[cell], table.scale);
    return (before[cell] + change[cell]) / (before[cell] + level) - 1;
  };
  // A rival knows all of a union but its largest contribution, so its error in that is the union's change.
  const byRival = ({ cells }: Unpublished): number =>
    sum(change, cells) / cells.reduce((most, cell) => Math.max(most, largest(0, cell) || Math.abs(before[cell])), 0);
  const ofKind = (kind: Unpublished['kind']): Unpublished[] => table.unpublished.filter((own) => own.kind === kind);
  // Someone who subtracts the cells of two tables, and knows all that lies between them but the largest contribution.
  const bySubtracting = ({ cells, minus = [], offset = 0n, largest: own = 0n }: Unpublished): number =>
    (sum(change, cells) - sum(change, minus) + toFloat(offset, table.scale)) / toFloat(own, table.scale);
  const ofLeader = new Map<number, number[]>();
  for (const [cell, leader] of table.leaders) ofLeader.set(leader, [...(ofLeader.get(leader) ?? []), cell]);
  const byAveraging = (cells: readonly number[]): number =>
    sum(change, cells) / cells.reduce((all, cell) => all + (largest(0, cell) || Math.abs(before[cell])), 0);
  // A firm that has revised its own figure takes the published revision over the true one for the cell's factor.
  const byRevising = (cell: number): number => {
    const earlier = revised.get(cell) ?? { published: Number.NaN, change: 0 };
    const factor =
      (before[cell] + change[cell] - earlier.published) / (before[cell] - earlier.published + earlier.change);
    return (before[cell] + change[cell]) / factor / before[cell] - 1;
  };
  return [
    ...summarise('outsider', sensitive.map(byOutsider)),
    ...summarise('second-contributor', sensitive.filter((cell) => largest(1, cell) > 0).map(bySecond)),
    ...summarise('rival', ofKind('union').map(byRival)),
    ...summarise('subtracter', ofKind('difference').map(bySubtracting)),
    ...summarise('averager', [...ofLeader.values()].filter((cells) => cells.length > 1).map(byAveraging)),
    ...summarise('reviser', sensitive.filter((cell) => revised.has(cell)).map(byRevising)),
    ...summarise('series', table.series.map(bySeries)),
    ...summarise('informed', sensitive.filter((cell) => before[cell] !== 0).map(byInformed)),
  ];
}
