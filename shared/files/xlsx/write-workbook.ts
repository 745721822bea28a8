import { strFromU8, strToU8, unzipSync, zipSync } from 'fflate';
import type { Cell, Sheet } from 'write-excel-file/node';
import type { HeaderLook } from '../../table/look.ts';
import { INDENT, SHOWN_DIGITS } from './cell-text.ts';

export type SheetCell = Cell;
export type SheetContent = Omit<Sheet<Buffer>, 'images'> & { readonly fitsPage?: boolean };

/** A look in the library's terms. */
function styleOf({
  left,
  right,
  top,
  bottom,
  underline,
  joinsLeft: _,
  joinsAbove: __,
  format: ___,
  ...same
}: HeaderLook = {}) {
  const borders = Object.entries({ left, right, top, bottom }).flatMap(([side, border]) => {
    const [style, colour] = border?.split(' ') ?? [];
    return [
      [`${side}BorderStyle`, style],
      [`${side}BorderColor`, colour],
    ];
  });
  const all = [...Object.entries({ ...same, textDecoration: underline && { underline } }), ...borders];
  return Object.fromEntries(all.filter(([, form]) => form !== undefined));
}

/** A label as text, never a formula, with its leading spaces as an indent. It spans so many `rows` and `columns`. */
export function labelCell(text: string, look?: HeaderLook, rows = 1, columns = 1): Cell {
  if (text === '' && !look) return null;
  // XML cannot hold these characters, and a spreadsheet would read `_x0041_` as the letter A.
  const value = text
    .trimStart()
    .replace(/_(?=x[\da-f]{4}_)|(?![\n\t])\p{Cc}/giu, (own) => `_x${own.charCodeAt(0).toString(16).padStart(4, '0')}_`);
  const indent = Math.ceil((text.length - text.trimStart().length) / INDENT.length) || (look?.indent ?? 0);
  return {
    ...styleOf(look),
    ...(text !== '' && { type: String, value }),
    ...(indent > 0 && { indent, align: 'left' }),
    ...(rows > 1 && { rowSpan: rows }),
    ...(columns > 1 && { columnSpan: columns }),
  };
}

/** A number too long for a spreadsheet to hold exactly is written as text. */
export function numberCell(text: string, look?: HeaderLook): Cell {
  if (text === '' || text.replace(/^[-0.]+|\./g, '').length > SHOWN_DIGITS) return labelCell(text, look);
  const decimals = text.split('.')[1]?.length ?? 0;
  const format = look?.format ?? (decimals > 0 ? `0.${'0'.repeat(decimals)}` : '0');
  return { ...styleOf(look), type: Number, value: Number(text), format };
}

/** Other programs write names that a spreadsheet would not open. Those become `Sheet 1` and so on. */
export function sheetNames(names: readonly string[]): string[] {
  const folded = names.map((name) => name.toLowerCase());
  return names.map((name, at) =>
    /^[^[\]/\\:*?\p{Cc}]{1,31}$/u.test(name) && folded.indexOf(folded[at]) === at ? name : `Sheet ${at + 1}`,
  );
}

/** The library cannot say that a sheet is to be printed one page wide. */
function onePageWide(part: Uint8Array): Uint8Array<ArrayBuffer> {
  const fitted = strFromU8(part).replace(/<worksheet[^>]*>/, '$&<sheetPr><pageSetUpPr fitToPage="1"/></sheetPr>');
  const withSetup = fitted.includes('<pageSetup')
    ? fitted
    : fitted.replace('</worksheet>', '<pageSetup paperSize="9"/>$&');
  return strToU8(withSetup.replace('<pageSetup', '$& fitToHeight="0"'));
}

/** A new workbook, whose bytes depend on nothing but its cells. `font` is for those that have none of their own. */
export async function workbookBytes(
  sheets: SheetContent[],
  font?: Pick<HeaderLook, 'fontFamily' | 'fontSize'>,
): Promise<Uint8Array> {
  const { default: writeWorkbook } = await import('write-excel-file/node');
  const parts = unzipSync(await writeWorkbook(sheets, font).toBuffer());
  for (const [at, { fitsPage }] of sheets.entries()) {
    const name = `xl/worksheets/sheet${at + 1}.xml`;
    if (fitsPage) parts[name] = onePageWide(parts[name]);
  }
  const sorted = Object.entries(parts).sort(([a], [b]) => (a < b ? -1 : 1));
  return zipSync(Object.fromEntries(sorted), { mtime: new Date(2000, 0, 1) });
}
