import { extent, type Grid, HEAD_ROWS, type Row } from '../files/grid.ts';
import { openWorkbook } from '../files/xlsx/read-workbook.ts';
import { labelCell, type SheetContent, sheetNames, workbookBytes } from '../files/xlsx/write-workbook.ts';
import { type FaultList, fail } from '../table/fault-list.ts';
import type { Frame, Layout } from '../table/layout.ts';
import { FLAG_NOTE, methodNote, STATED_SHARES } from '../table/method-note.ts';
import { tidy } from '../table/words.ts';
import { fieldsOf } from './fields.ts';
import { type Format, fileOf, NAME } from './output.ts';
import { faultsOf, readLayout } from './read-back.ts';
import { type Margins, noteRow, sheetOf, TITLE } from './sheet.ts';

const CONTENTS = 'Contents';
const FONT = { fontFamily: 'Arial', fontSize: 10 };
const CONTENTS_WIDTHS = [24, 80];
const LINE_POINTS = 15;

/** The rows of a sheet that are not blank. */
async function rowsOf(grid: Grid): Promise<Row[]> {
  const rows: Row[] = [];
  await grid.scan((fields, line) => void (extent(fields) > 0 && rows.push({ fields, line })));
  return rows;
}

/** Reports each of some rows that does not hold exactly its `expected` texts. Any statement of accuracy may stand for another. */
function checkTexts(
  grid: Grid,
  rows: readonly Row[],
  expected: readonly (readonly string[])[],
  faults: FaultList,
): void {
  const notes = [false, true].map((hasFlags) =>
    STATED_SHARES.flatMap((share) => [methodNote(share, hasFlags), methodNote(share, hasFlags, true)]),
  );
  const plain = (texts: readonly string[]): string =>
    texts
      .slice(0, extent(texts))
      .map((text) => notes.find((own) => own.includes(tidy(text)))?.[0] ?? tidy(text))
      .join('\0');
  for (let at = 0; at < Math.max(rows.length, expected.length); at++) {
    if (plain(rows[at]?.fields ?? []) === plain(expected[at] ?? [])) continue;
    faults.add({
      file: grid.file,
      place: rows[at] ? grid.place(rows[at].line) : `sheet ${grid.sheet}`,
      problem:
        'A title, a note or the contents are not as the settings give them, and other text may hold true values.',
      fix: 'Leave them as they were written.',
    });
  }
}

/** Checks the text above and below a table, and gives the table without it. */
async function withinMargins(grid: Grid, { above, below }: Margins, faults: FaultList): Promise<Grid> {
  if (above.length + below.length === 0) return grid;
  const all = await rowsOf(grid);
  const rows = all.slice(above.length, Math.max(above.length, all.length - below.length));
  const outside = [...all.slice(0, above.length), ...all.slice(above.length + rows.length)];
  checkTexts(
    grid,
    outside,
    [...above, ...below].map((text) => [text]),
    faults,
  );
  return {
    ...grid,
    head: rows.slice(0, HEAD_ROWS),
    async scan(visit) {
      for (const { fields, line } of rows) visit(fields, line);
    },
  };
}

/**
 * A new workbook with a sheet for each layout and, if it has a `frame`, a title, notes and contents. It is built from the
 * layouts alone, so that no comment, formula, cache or hidden part of the input can reach it.
 */
export function workbookOutput(
  tables: readonly Layout[],
  decimals: readonly number[],
  hasFlags: boolean,
  frame?: Frame,
): Format {
  const hasContents = frame !== undefined && tables.length > 1;
  const all = sheetNames([...tables.map(({ sheet }) => sheet), ...(hasContents ? [CONTENTS] : [])]);
  const layouts = tables.map((layout, at) => ({ ...layout, sheet: all[at] }));
  const contentsName = hasContents ? all[tables.length] : undefined;
  const marginsOf = (at: number, note: string): Margins => ({
    above: frame ? [...(frame.title ? [frame.title] : []), frame.descriptions[at]] : [],
    below: frame ? [...frame.notes, ...(hasFlags ? [FLAG_NOTE] : []), note] : [],
  });
  const entries = layouts.map(({ sheet }, at) => [sheet, frame?.descriptions[at] ?? '']);
  const contentsTexts = (note: string): string[][] => [
    [frame?.title ?? CONTENTS],
    ['Sheet', 'Table'],
    ...entries,
    [note],
  ];
  const contents = (sheet: string, note: string): SheetContent => {
    const [title, header] = contentsTexts(note);
    const data = [
      [labelCell(title[0], TITLE)],
      [],
      header.map((text) => labelCell(text, { fontWeight: 'bold', bottom: 'thin #566173' })),
      ...entries.map((texts) => {
        const height = LINE_POINTS * Math.ceil((texts[1].length + 1) / CONTENTS_WIDTHS[1]);
        return texts.map((text) => labelCell(text, { wrap: true, alignVertical: 'top', height }));
      }),
      [],
      noteRow(note, CONTENTS_WIDTHS),
    ];
    return { sheet, data, columns: CONTENTS_WIDTHS.map((width) => ({ width })), showGridLines: false, print: {} };
  };
  const anyNote = methodNote(0, hasFlags);
  return {
    write(published, annotations) {
      const note = annotations?.note ?? anyNote;
      const sheets = layouts.map((layout, at) =>
        sheetOf(layout, fieldsOf(layout, published, decimals, annotations), marginsOf(at, note)),
      );
      return workbookBytes(contentsName ? [contents(contentsName, note), ...sheets] : sheets, frame && FONT);
    },
    readBack: (bytes, visit) =>
      faultsOf(async (faults) => {
        const grids = await openWorkbook(fileOf(bytes));
        if (grids.length !== all.length) {
          const problem = `The workbook should have exactly these sheets: ${all.join(', ')}.`;
          fail('bad-input', { file: NAME, problem, fix: 'Add those that are missing, and remove the others.' });
        }
        const [first] = contentsName ? grids.splice(0, 1) : [];
        if (first) checkTexts(first, await rowsOf(first), contentsTexts(anyNote), faults);
        for (const [at, layout] of layouts.entries()) {
          const grid = grids.find(({ sheet }) => sheet === layout.sheet) ?? grids[at];
          await readLayout(await withinMargins(grid, marginsOf(at, anyNote), faults), layout, '.', faults, visit);
        }
      }),
  };
}
