import { extent, type Origin, type Row } from '../../files/grid.ts';
import type { FieldRole, GridPicture } from '../../table/grid-picture.ts';
import { type Page, rowNumber, titleOf } from '../page.ts';
import type { Block } from './reading-plan.ts';

const SHOWN = { sheets: 12, firstRows: 14, lastRows: 4, blockRows: 6, firstColumns: 14, lastColumns: 3 };

/** A field of a file. */
export interface Spot {
  readonly origin: Origin;
  readonly line: number;
  readonly column: number;
}

/** The top of each of a job's sheets and files, painted as the reading proceeds. What is never painted is left out. */
export class Picture {
  readonly #grids = new Map<string, GridPicture & { byLine: Map<number, FieldRole[]> }>();

  /** Adds a sheet, with the rows at its two ends and at the top of each of its tables. */
  add(page: Page, blocks: readonly Block[]): void {
    const { rows: all, grid } = page;
    if (this.#grids.size >= SHOWN.sheets) return;
    const tops = blocks.map(({ range }) => all.findIndex(({ line }) => line >= range.top));
    const isShown = (_: Row, at: number): boolean =>
      at < SHOWN.firstRows ||
      (page.isWhole && at >= all.length - SHOWN.lastRows) ||
      tops.some((top) => at >= top - 1 && at < top + SHOWN.blockRows);
    const shown = all.filter(isShown);
    const width = Math.max(0, ...shown.map(({ fields }) => extent(fields)));
    const columns = [...Array(width).keys()].filter((at) => at < SHOWN.firstColumns || at >= width - SHOWN.lastColumns);
    const rows = shown.map(({ fields, line }) => ({
      row: rowNumber(page, line),
      fields: columns.map((column) => fields[column] ?? ''),
      roles: columns.map((): FieldRole => 'left out'),
    }));
    const byLine = new Map(shown.map(({ line }, at) => [line, rows[at].roles]));
    this.#grids.set(titleOf(grid), { title: titleOf(grid), columns, rows, byLine });
  }

  /** Gives a field its role, unless it is in a header. */
  paint({ origin, line, column }: Spot, role: FieldRole): void {
    const grid = this.#grids.get(titleOf(origin));
    const roles = grid?.byLine.get(line);
    const at = roles ? (grid?.columns.indexOf(column) ?? -1) : -1;
    if (roles && at >= 0 && roles[at] !== 'header') roles[at] = role;
  }

  /** Paints a table's header, and each of its other fields as `roleOf` says. */
  paintBlock(block: Block, roleOf: (column: number, field: string) => FieldRole): void {
    const { top, left, bottom = Infinity, right = Infinity } = block.range;
    const grid = this.#grids.get(titleOf(block));
    for (const [row, line] of [...(grid?.byLine.keys() ?? [])].entries()) {
      for (const [at, column] of grid?.columns.entries() ?? []) {
        if (line < top || line > bottom || column < left || column > right) continue;
        const role = block.headerLines.includes(line) ? 'header' : roleOf(column, grid?.rows[row].fields[at] ?? '');
        this.paint({ origin: block, line, column }, role);
      }
    }
  }

  get grids(): GridPicture[] {
    return Array.from(this.#grids.values(), ({ title, columns, rows }) => ({ title, columns, rows }));
  }
}
