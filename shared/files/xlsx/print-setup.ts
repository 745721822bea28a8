import { columnLetters } from '../../table/range.ts';

// The library that writes workbooks cannot say how a sheet is printed, so that is added to its XML.

/** How a sheet is printed. Unless it has `across`, it is shrunk to the width of one page. */
export interface PrintSetup {
  /** The first and the last of the rows that head every page, counted from 1. */
  readonly headerRows?: readonly [number, number];
  /** Its size in percent, how many of its first columns stand on every page, and the columns that start a new one. */
  readonly across?: { readonly scale: number; readonly labelColumns: number; readonly breaks: readonly number[] };
}

export function withPageSetup(sheetXml: string, { across }: PrintSetup): string {
  const xml = sheetXml.includes('<pageSetup')
    ? sheetXml
    : sheetXml.replace('</worksheet>', '<pageSetup paperSize="9"/>$&');
  if (!across)
    return xml
      .replace(/<worksheet[^>]*>/, '$&<sheetPr><pageSetUpPr fitToPage="1"/></sheetPr>')
      .replace('<pageSetup', '$& fitToHeight="0"');
  const breaks = across.breaks.map((column) => `<brk id="${column}" max="1048575" man="1"/>`);
  const list = `<colBreaks count="${breaks.length}" manualBreakCount="${breaks.length}">${breaks.join('')}</colBreaks>`;
  return xml
    .replace('<pageSetup', `$& scale="${across.scale}"`)
    .replace('</worksheet>', `${breaks.length > 0 ? list : ''}$&`);
}

/** Names the rows and columns that each sheet repeats on every page. */
export function withPrintTitles(
  workbookXml: string,
  sheets: readonly { sheet?: string; print?: PrintSetup }[],
): string {
  const names = sheets.flatMap(({ sheet = '', print: { headerRows, across } = {} }, at) => {
    if (!headerRows) return [];
    const name = sheet.replaceAll("'", "''").replace(/[&<>]/g, (own) => `&#${own.charCodeAt(0)};`);
    const columns = across?.labelColumns ? [`$A:$${columnLetters(across.labelColumns - 1)}`] : [];
    const ranges = [...columns, `$${headerRows[0]}:$${headerRows[1]}`].map((range) => `'${name}'!${range}`);
    return `<definedName name="_xlnm.Print_Titles" localSheetId="${at}">${ranges.join()}</definedName>`;
  });
  if (names.length === 0) return workbookXml;
  return workbookXml.replace('<definedNames/>', () => `<definedNames>${names.join('')}</definedNames>`);
}
