import { type Dimension, INDEX_COLUMN, type Structure } from '../table/table.ts';

/** Cells and their codes, without their relations. */
export type Labelled = Pick<Structure, 'size' | 'dimensions' | 'codes'>;

const spellings = new WeakMap<Dimension, readonly string[]>();

/** The codes in lower case, except where case alone tells two apart. The total is `''`, whatever it is called. */
export function spelledCodes(dimension: Dimension): readonly string[] {
  let codes = spellings.get(dimension);
  if (!codes) {
    const folded = dimension.codes.map((code, at) => (at === dimension.total ? '' : code.toLowerCase()));
    const uses = new Map<string, number>();
    for (const code of folded) uses.set(code, (uses.get(code) ?? 0) + 1);
    codes = folded.map((code, at) => (uses.get(code) === 1 ? code : dimension.codes[at]));
    spellings.set(dimension, codes);
  }
  return codes;
}

/**
 * Names a cell by its `spelledCodes` alone, so that it has one identity in every revision, key and linked table. A
 * dimension at its total is left out, to match tables that lack that dimension. Stored records depend on this form.
 */
export function identityOf(codes: readonly (readonly [dimension: string, code: string])[]): string {
  return codes
    .filter(([, code]) => code !== '')
    .map(([dimension, code]) => `${dimension.toLowerCase()}\u001f${code}`)
    .sort()
    .join('\u001e');
}

/** With `overPeriods`, the cell's period is left out too. */
export function cellIdentity({ dimensions, codes }: Labelled, cell: number, overPeriods = false): string {
  if (dimensions.length === 0) return identityOf([[INDEX_COLUMN, String(cell)]]);
  return identityOf(
    dimensions.map((dimension, d) => [
      dimension.name,
      overPeriods && dimension.period ? '' : spelledCodes(dimension)[codes[d][cell]],
    ]),
  );
}
