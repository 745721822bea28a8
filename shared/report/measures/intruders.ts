import { toFloat } from '../../table/decimal.ts';
import type { Contributions } from '../../table/raw-table.ts';
import { Status, type Table, type Union } from '../../table/table.ts';
import type { ReaderReport } from '../report.ts';
import type { Adjusted } from './statistics.ts';

/** An estimate this near is as good as the figure. */
export const CLOSE = 0.025;

/** What the readers may know of a value column, besides its published form. */
interface Knowledge {
  readonly contributions?: Contributions;
  /** The table with its levels before any margin, which a reader who knows the rules can work out. */
  readonly plain: Table;
  /** In percent. */
  readonly margin: number;
}

function summarise(reader: ReaderReport['reader'], all: readonly number[]): ReaderReport[] {
  const errors = Float64Array.from(all.filter(Number.isFinite), Math.abs).sort();
  const tries = errors.length;
  if (tries === 0) return [];
  const close = errors.filter((error) => error <= CLOSE).length;
  return [{ reader, tries, nearest: errors[0], median: errors[tries >> 1], close }];
}

/** Plays each reader on the table as written. One who has nothing to try is left out. */
export function simulateIntruders(
  { table, before, change }: Adjusted,
  { contributions, plain, margin }: Knowledge,
): ReaderReport[] {
  const sensitive = [...new Set(table.reasons.flatMap(({ cells }) => cells))].filter(
    (cell) => table.status[cell] === Status.sensitive,
  );
  const supplied = new Set(table.reasons.find(({ name }) => name === 'supplied')?.cells);
  const largest = (rank: number, cell: number): number =>
    toFloat(contributions?.largest[rank]?.[cell] ?? 0n, table.scale);
  const sum = (of: Float64Array, cells: readonly number[]): number => cells.reduce((all, cell) => all + of[cell], 0);
  const byOutsider = (cell: number): number => change[cell] / before[cell];
  const bySeries = (cells: readonly number[]): number => sum(change, cells) / sum(before, cells);
  // They take x2 from the published value, and hold the rest for x1.
  const bySecond = (cell: number): number =>
    (Math.abs(before[cell] + change[cell]) - largest(1, cell)) / largest(0, cell) - 1;
  // They know the level as a share of the value, guess the side, and allow for half of the margin.
  const byInformed = (cell: number): number => {
    const level = toFloat(change[cell] > 0 ? plain.upl[cell] : -plain.lpl[cell], table.scale);
    return (before[cell] + change[cell]) / (before[cell] + level * (supplied.has(cell) ? 1 : 1 + margin / 200)) - 1;
  };
  // They know all of a union but its largest contribution, and so take its change for an error in that.
  const byRival = ({ cells }: Union): number =>
    sum(change, cells) / cells.reduce((most, cell) => Math.max(most, largest(0, cell) || Math.abs(before[cell])), 0);
  return [
    ...summarise('outsider', sensitive.map(byOutsider)),
    ...summarise('second-contributor', sensitive.filter((cell) => largest(1, cell) > 0).map(bySecond)),
    ...summarise('rival', table.unions.map(byRival)),
    ...summarise('series', table.series.map(bySeries)),
    ...summarise('informed', sensitive.filter((cell) => before[cell] !== 0).map(byInformed)),
  ];
}
