import type { PrintSetup } from '../files/xlsx/print-setup.ts';
import type { Column } from '../table/layout.ts';

/** The smallest size at which a table is printed, in percent. */
const LEAST_SCALE = 70;
/** How many characters fit across a page of A4 on its side at that size, with some to spare. */
const PAGE_WIDTH = 185;

/**
 * A table is shrunk to the width of a page if it stays legible. A wider one goes on over further pages, each with the
 * columns of labels, and no figure is parted from its flag. `widths` are in characters.
 */
export function pagesAcross(columns: readonly Column[], widths: readonly number[]): PrintSetup['across'] {
  const widthOf = (from: number, to: number): number => widths.slice(from, to).reduce((sum, own) => sum + own, 0);
  if (widthOf(0, columns.length) <= PAGE_WIDTH) return undefined;
  const firstFigures = columns.findIndex((column) => 'cells' in column);
  const labelColumns = widthOf(0, firstFigures) < 0.75 * PAGE_WIDTH ? firstFigures : 0;
  const breaks: number[] = [];
  for (const [at, column] of columns.entries()) {
    if ('flagged' in column) continue;
    const end = at + (columns[at + 1] && 'flagged' in columns[at + 1] ? 2 : 1);
    if (widthOf(0, labelColumns) + widthOf(breaks.at(-1) ?? labelColumns, end) > PAGE_WIDTH && at > labelColumns)
      breaks.push(at);
  }
  return { scale: LEAST_SCALE, labelColumns, breaks };
}
