/** What a field of an input was taken for. A `level` is any other figure of a cell, such as its count or its bounds. */
export type FieldRole = 'header' | 'code' | 'value' | 'total' | 'flag' | 'level' | 'left out';

/** Some rows of a sheet or a text file, with the role of each field. It holds true values. */
export interface GridPicture {
  readonly title: string;
  /** The positions of the columns that are shown. */
  readonly columns: readonly number[];
  /** `row` is the number that a spreadsheet shows. */
  readonly rows: readonly { readonly row: number; readonly fields: readonly string[]; readonly roles: FieldRole[] }[];
}
