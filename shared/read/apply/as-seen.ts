import { extent, fieldsWithin, filled, type Grid, isBlank, type Merge, type Row } from '../../files/grid.ts';
import { isNumber } from '../../files/numbers.ts';
import { counted } from '../../table/fault-list.ts';
import { fold, tidy } from '../../table/words.ts';
import { isIgnoredColumn, type Options } from '../draft.ts';
import { titleOf } from '../page.ts';
import type { Notes } from '../plan/notes.ts';
import type { Block } from '../plan/reading-plan.ts';

/** The text of each merged cell in the other cells that it covers, by their rows. */
function mergedTexts(
  { formatting }: Grid,
  header: Row,
  spreads: (column: number) => boolean,
): (fields: readonly string[], line: number) => readonly string[] {
  const waiting = (formatting?.merges ?? [])
    .filter(({ first }) => first.line > header.line && spreads(first.column))
    .sort((a, b) => b.first.line - a.first.line);
  let open: (Merge & { text: string })[] = [];
  return (fields, line) => {
    for (let next = waiting.at(-1); next && next.first.line <= line; next = waiting.at(-1)) {
      open.push({ ...next, text: fields[next.first.column] ?? '' });
      waiting.pop();
    }
    // A note is merged across the page, and stays one field.
    open = open.filter(
      ({ first, last, text }) => last.line >= line && (first.column === last.column || text.length < 20),
    );
    if (open.length === 0) return fields;
    return fields.map(
      (field, column) => open.find(({ first, last }) => first.column <= column && column <= last.column)?.text ?? field,
    );
  };
}

/** Makes a filter that drops the rows that `names` name. A label that is written once names every row of its group. */
function rowFilter(names: readonly string[], byLabel: boolean) {
  const isText = (field: string): boolean => !isBlank(field) && !isNumber(field);
  /** The labels of the last row that was dropped, up to the one that named it. */
  let dropped: readonly string[] = [];
  let isGroup = false;
  return (fields: readonly string[], line: number): readonly string[] | undefined => {
    if (names.includes(`row ${line}`)) return undefined;
    if (!byLabel) return fields;
    const first = fields.findIndex((field) => !isBlank(field));
    if (isGroup && first >= dropped.length && isText(fields[first])) return undefined;
    const own = fields.map((field, at) => (at < Math.min(first, dropped.length - 1) ? dropped[at] : field));
    const named = own.findIndex((field, column) => (column === 0 || isText(field)) && names.includes(fold(field)));
    [dropped, isGroup] = [own.slice(0, named + 1), named >= 0 && isText(own[named + 1])];
    return named < 0 ? own : undefined;
  };
}

/**
 * A block's rows as their sender sees them. Rows that `ignore` names are left out, and merged cells are filled in for
 * the columns that `spreads` selects. A hidden row or column is refused: it may be part of a total, or secret.
 */
export function asSeen(
  grid: Grid,
  { range, repeatedLines = [] }: Block,
  header: Row,
  spreads: (column: number) => boolean,
  { settings, sheets }: Options,
  notes: Notes,
): Grid {
  const { formatting } = grid;
  const headers = header.fields.map(fold);
  const ignored = settings.ignore.map(fold).filter((name) => !headers.includes(name) && !sheets?.includes(name));
  const fault = (problem: string, name: string, line: number, column?: number): void => {
    const fix = `Unhide it, with any filter or collapsed group, or leave it out with "ignore": ${JSON.stringify([name])}.`;
    notes.faults.add({ file: grid.file, place: grid.place(line, column), problem, fix });
  };
  for (const column of formatting?.hiddenColumns ?? []) {
    const name = tidy(header.fields[column] ?? '');
    const hasContent =
      name !== '' || grid.head.some(({ line, fields }) => line > header.line && !isBlank(fields[column]));
    const isInside = column >= range.left && column < extent(header.fields);
    if (isInside && hasContent && !isIgnoredColumn(settings, name, column))
      fault('A column of the table is hidden.', name || `column ${column + 1}`, header.line, column);
  }
  return {
    ...grid,
    async scan(visit) {
      const spread = mergedTexts(grid, header, spreads);
      // Looking through every record of microdata for a name would slow its reading by half.
      const filter = rowFilter(ignored, !settings.microdata);
      let leftOut = 0;
      await grid.scan((written, line) => {
        if (line <= header.line || line > (range.bottom ?? line) || repeatedLines.includes(line)) return;
        const seen = fieldsWithin(formatting ? spread(written, line) : written, range);
        const fields = ignored.length > 0 ? filter(seen, line) : seen;
        if (!fields) return void leftOut++;
        if (formatting?.hiddenRows.has(line) && filled(fields) > 1)
          fault('A row of the table is hidden.', `row ${line}`, line);
        visit(fields, line);
      });
      if (leftOut > 0) notes.warnings.add(`${titleOf(grid)}: left out ${counted(leftOut, 'row')} that "ignore" names.`);
    },
  };
}
