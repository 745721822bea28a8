import { strFromU8, strToU8, unzipSync, zipSync } from 'fflate';
import type { Cell, Sheet } from 'write-excel-file/node';
import type { HeaderLook } from '../../table/look.ts';
import { INDENT, SHOWN_DIGITS } from './cell-text.ts';
import { type PrintSetup, withPageSetup, withPrintTitles } from './print-setup.ts';

export type SheetCell = Cell;
export type SheetContent = Omit<Sheet<Buffer>, 'images'> & { readonly print?: PrintSetup };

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

/** A new workbook, whose bytes depend on nothing but its cells. `font` is for those that have none of their own. */
export async function workbookBytes(
  sheets: SheetContent[],
  font?: Pick<HeaderLook, 'fontFamily' | 'fontSize'>,
): Promise<Uint8Array> {
  const { default: writeWorkbook } = await import('write-excel-file/node');
  const parts = unzipSync(await writeWorkbook(sheets, font).toBuffer());
  const edit = (name: string, change: (xml: string) => string): void => {
    parts[name] = strToU8(change(strFromU8(parts[name])));
  };
  for (const [at, { print }] of sheets.entries())
    if (print) edit(`xl/worksheets/sheet${at + 1}.xml`, (xml) => withPageSetup(xml, print));
  edit('xl/workbook.xml', (xml) => withPrintTitles(xml, sheets));
  const sorted = Object.entries(parts).sort(([a], [b]) => (a < b ? -1 : 1));
  return zipSync(Object.fromEntries(sorted), { mtime: new Date(2000, 0, 1) });
}
