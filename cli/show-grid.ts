import { clip } from '../shared/report/page/markup.ts';
import type { FieldRole, GridPicture } from '../shared/table/grid-picture.ts';
import { columnLetters } from '../shared/table/range.ts';

const FIELD_LENGTH = 16;

/** A field as a terminal may show it: a header or a code in its own words, and anything else by its role alone. */
function masked(field: string, role: FieldRole): string {
  if (field.trim() === '') return '';
  if (role !== 'header' && role !== 'code') return `<${role}>`;
  // If the file was misread, a number among its labels is a true value. Only a year in a header is shown.
  const isYear = role === 'header' && /^\s*(19|20)\d\d\s*$/.test(field);
  const text =
    /^\P{L}*\d\P{L}*$/u.test(field) && !isYear
      ? '#'
      : field
          .trim()
          .replace(/\s+/g, ' ')
          .replace(/= ?\d[\d.,]*/g, '=#');
  return role === 'header' ? `[${clip(text, FIELD_LENGTH - 2)}]` : clip(text, FIELD_LENGTH);
}

/** Shows the top of each input as a grid, with no figure in it. */
export function showGrids(write: (text: string) => void, pictures: readonly GridPicture[]): void {
  for (const { title, columns, rows } of pictures) {
    const lines = [
      ['', ...columns.map(columnLetters)],
      ...rows.map(({ row, fields, roles }) => [String(row), ...fields.map((field, at) => masked(field, roles[at]))]),
    ];
    const widths = lines[0].map((_, at) => Math.max(...lines.map((line) => line[at].length)));
    write('');
    write(`How ${title} was read ([header], code, <role>; # hides a number)`);
    for (const line of lines) write(`  ${line.map((text, at) => text.padEnd(widths[at])).join('  ')}`.trimEnd());
  }
}
