import { extent, filled, type Grid, isBlank, type Merge, type Row } from '../../files/grid.ts';
import { isNumber } from '../../files/numbers.ts';
import { counted } from '../../table/fault-list.ts';
import { fold, tidy } from '../../table/words.ts';
import type { Options } from '../draft.ts';
import { type Notes, titleOf } from './records.ts';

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

/**
 * The rows below `header` as their sender sees them. Rows that `ignore` names are left out, and merged cells are filled
 * in for the columns that `spreads` selects. A hidden row or column is refused: it may be part of a total, or secret.
 */
export function asSeen(
  grid: Grid,
  header: Row,
  options: Options,
  spreads: (column: number) => boolean,
  notes: Notes,
): Grid {
  const { formatting } = grid;
  const headers = header.fields.map(fold);
  const listed = options.settings.ignore.map(fold);
  const ignored = listed.filter((name) => !headers.includes(name) && !options.sheets?.includes(name));
  // Looking through every record of microdata for a name would slow its reading by half.
  const labels = options.settings.microdata ? [] : ignored;
  if (!formatting && labels.length === 0) return grid;
  const fault = (problem: string, fix: string, line: number, column?: number): void =>
    notes.faults.add({ file: grid.file, place: grid.place(line, column), problem, fix });
  const width = extent(header.fields);
  for (const column of formatting?.hiddenColumns ?? []) {
    const name = tidy(header.fields[column] ?? '');
    const hasContent =
      name !== '' || grid.head.some(({ line, fields }) => line > header.line && !isBlank(fields[column]));
    if (column >= width || !hasContent || listed.includes(fold(name))) continue;
    const remedy = name ? `leave it out with "ignore": ${JSON.stringify([name])}` : 'delete it';
    fault('A column of the table is hidden.', `Unhide it, or ${remedy}.`, header.line, column);
  }
  const isIgnored = (fields: readonly string[], line: number): boolean =>
    ignored.includes(`row ${line}`) ||
    (labels.length > 0 &&
      fields.some((field, column) => (column === 0 || !isNumber(field)) && labels.includes(fold(field))));
  return {
    ...grid,
    async scan(visit) {
      const spread = mergedTexts(grid, header, spreads);
      let leftOut = 0;
      await grid.scan((own, line) => {
        const fields = spread(own, line);
        if (line > header.line && isIgnored(fields, line)) return void leftOut++;
        if (line > header.line && formatting?.hiddenRows.has(line) && filled(fields) > 1) {
          const fix = `Unhide it, with any filter or collapsed group, or leave it out with "ignore": ["row ${line}"].`;
          fault('A row of the table is hidden.', fix, line);
        }
        visit(fields, line);
      });
      if (leftOut > 0) notes.warnings.add(`${titleOf(grid)}: left out ${counted(leftOut, 'row')} that "ignore" names.`);
    },
  };
}
