import { divideNearest, powerOfTen } from '../../table/decimal.ts';
import type { GridPicture } from '../../table/grid-picture.ts';
import type { Contributions } from '../../table/raw-table.ts';
import { cellCodes, type Structure } from '../../table/table.ts';
import { formatAmount } from '../amount.ts';
import type { Adjusted } from '../measures/statistics.ts';
import type { Finding } from '../verdict.ts';
import { type Content, clip, relativeChange } from './markup.ts';

/** What the page shows beyond report.json. */
export interface Evidence {
  readonly columns: readonly Adjusted[];
  /** For each value column. */
  readonly contributions: readonly (Contributions | undefined)[];
  readonly findings: readonly Finding[];
  readonly pictures: readonly GridPicture[];
  /** The job's tables, as parts of the structure that they share. */
  readonly views: readonly {
    readonly name: string;
    readonly dimensions: readonly string[];
    readonly cells: Int32Array;
  }[];
}

const NAME_LENGTH = 120;
const GROUPED = /\B(?=(\d{3})+$)/g;

/** Names a cell by its codes, leaving out those that stand for a total. A dimension that its table lacks does not make it a total. */
export function shortName(structure: Structure, cell: number, views: Evidence['views']): string {
  const { dimensions, codes } = structure;
  if (dimensions.length === 0) return `cell ${cell}`;
  const own = cellCodes(structure, cell).filter((_, d) => codes[d][cell] !== dimensions[d].total);
  if (own.length === 0) return 'Total';
  const summed = dimensions.filter(({ total }, d) => codes[d][cell] === total);
  const isTotal =
    summed.length > 0 &&
    !views.some((view) => summed.every(({ name }) => !view.dimensions.includes(name)) && view.cells.includes(cell));
  return clip(own.join(' · ') + (isTotal ? ' (total)' : ''), NAME_LENGTH);
}

function exactly(units: bigint, scale: number): string {
  const [whole, fraction] = formatAmount(units, scale).split('.');
  return whole.replace(GROUPED, ',') + (fraction ? `.${fraction}` : '');
}

export const CELL_HEAD = ['Cell', 'True', 'Published', 'Change'];

/** A cell's name, its true value to a few decimals more than are published, its published one, and the relative change. */
export function cellRow(
  { table, published, before, change }: Adjusted,
  cell: number,
  views: Evidence['views'],
): Content[] {
  const scale = Math.min(table.scale, table.decimals + 2);
  const truth = divideNearest(table.value[cell], powerOfTen(table.scale - scale));
  const values = [exactly(truth, scale), exactly(published[cell], table.decimals)];
  return [shortName(table, cell, views), ...values, relativeChange(before[cell], change[cell])];
}
