import { LIMITS } from '../../table/limits.ts';
import type { CellLook, SheetLook } from '../../table/look.ts';
import type { Merge } from '../grid.ts';
import type { Attributes } from './xml.ts';

/** A size to the quarter, if it is a sensible one. */
function sizeOf(text: string | undefined, most: number): number | undefined {
  return Number(text) > 0 && Number(text) <= most ? Math.round(4 * Number(text)) / 4 : undefined;
}

/** Gathers how a sheet looks, as a visitor of its elements. */
export class SheetLookReader {
  readonly #styles: number[][] = [];
  readonly #heights = new Map<number, number | undefined>();
  readonly #widths: (number | undefined)[] = [];
  #isFrozen = false;
  #hasGridLines = true;

  /** `line` and `column` are where the reader of the sheet now stands. */
  open(name: string, attributes: Attributes, line: number, column: number): void {
    if (name === 'c' && attributes.s && column < LIMITS.columns) {
      this.#styles[line] ??= [];
      this.#styles[line][column] = Number(attributes.s);
    } else if (name === 'row' && attributes.customHeight) this.#heights.set(line, sizeOf(attributes.ht, 409));
    else if (name === 'col') {
      for (let at = Number(attributes.min); at <= Math.min(Number(attributes.max), LIMITS.columns); at++)
        this.#widths[at - 1] = sizeOf(attributes.width, 255);
    } else if (name === 'pane') this.#isFrozen ||= attributes.state?.startsWith('frozen') ?? false;
    else if (name === 'sheetView') this.#hasGridLines = !['0', 'false'].includes(attributes.showGridLines ?? '');
  }

  finish(looks: readonly CellLook[], merges: readonly Merge[]): SheetLook {
    const at = (line: number, column: number): CellLook => looks[this.#styles[line]?.[column] ?? 0] ?? {};
    const isStyled = (look?: CellLook): boolean => Boolean(look?.fontWeight ?? look?.backgroundColor ?? look?.bottom);
    return {
      isFrozen: this.#isFrozen,
      hasGridLines: this.#hasGridLines,
      isPlain:
        this.#hasGridLines &&
        !this.#isFrozen &&
        merges.length + this.#widths.length === 0 &&
        !this.#styles.some((row) => row.some(Boolean)),
      isStyled: this.#styles.some((row) => row.some((style) => isStyled(looks[style]))),
      at,
      header: (line, column) => {
        const { first } = merges.find(
          (own) =>
            own.first.line <= line && line <= own.last.line && own.first.column <= column && column <= own.last.column,
        ) ?? { first: { line, column } };
        const joins = { joinsLeft: first.column < column, joinsAbove: first.line < line };
        return { ...at(first.line, first.column), ...joins, height: this.#heights.get(line) };
      },
      widthOf: (column) => this.#widths[column],
    };
  }
}
