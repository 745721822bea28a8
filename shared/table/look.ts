/** All that may pass from a cell of an input's workbook to a protected one, besides its text. Colours are `#rrggbb`. */
export interface CellLook {
  readonly fontFamily?: string;
  readonly fontSize?: number;
  readonly fontWeight?: 'bold';
  readonly fontStyle?: 'italic';
  readonly underline?: true;
  readonly textColor?: string;
  readonly backgroundColor?: string;
  readonly align?: 'left' | 'center' | 'right';
  readonly alignVertical?: 'top' | 'center' | 'bottom';
  readonly wrap?: true;
  readonly indent?: number;
  readonly format?: string;
  /** Each border is a line style and a colour, as in `thin #000000`. */
  readonly left?: string;
  readonly right?: string;
  readonly top?: string;
  readonly bottom?: string;
}

export interface HeaderLook extends CellLook {
  /** Whether it is merged with the cell to its left, or the one above. */
  readonly joinsLeft?: boolean;
  readonly joinsAbove?: boolean;
  /** Of its row, in points. */
  readonly height?: number;
}

/** How one column of a protected workbook looks. */
export interface ColumnLook {
  /** In characters. */
  readonly width?: number;
  /** One for each row of headers. */
  readonly headers: readonly HeaderLook[];
  cell(row: number): CellLook;
}

/** How a sheet of an input's workbook looks. Lines count from 1, and columns from 0. */
export interface SheetLook {
  readonly isFrozen: boolean;
  readonly hasGridLines: boolean;
  /** Whether it has no look to keep. */
  readonly isPlain: boolean;
  /** Whether anyone has designed it: some cell is bold, filled or underlined by a border. */
  readonly isStyled: boolean;
  at(line: number, column: number): CellLook;
  header(line: number, column: number): HeaderLook;
  widthOf(column: number): number | undefined;
}
