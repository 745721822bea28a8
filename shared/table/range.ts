/** A rectangle of a sheet or a text file. Rows count from 1 and columns from 0. An absent end is the end of the file. */
export interface Range {
  readonly top: number;
  readonly left: number;
  readonly bottom?: number;
  readonly right?: number;
}

/** The row and the column of a cell such as `C7`. */
export function addressOf(reference: string): { line: number; column: number } {
  let [column, at] = [0, 0];
  for (; reference[at] >= 'A'; at++) column = column * 26 + reference.charCodeAt(at) - 64;
  return { line: Number(reference.slice(at)), column: column - 1 };
}

export function columnLetters(column: number): string {
  return (column >= 26 ? columnLetters(Math.floor(column / 26) - 1) : '') + String.fromCharCode(65 + (column % 26));
}

/** Reads `A4:F20`, `A4:F` or `A4:`. Gives `undefined` for anything else, and for a range that runs backwards. */
export function parseRange(text: string): Range | undefined {
  const corners = /^([A-Z]{1,3}[1-9]\d*):([A-Z]{0,3}(?:[1-9]\d*)?)$/.exec(text.replace(/[\s$]/g, '').toUpperCase());
  if (!corners) return undefined;
  const [first, last] = corners.slice(1).map(addressOf);
  const [bottom, right] = [last.line || undefined, last.column < 0 ? undefined : last.column];
  const isBackwards = (bottom ?? Infinity) < first.line || (right ?? Infinity) < first.column;
  return isBackwards ? undefined : { top: first.line, left: first.column, bottom, right };
}

export function formatRange({ top, left, bottom, right }: Range): string {
  return `${columnLetters(left)}${top}:${right === undefined ? '' : columnLetters(right)}${bottom ?? ''}`;
}
