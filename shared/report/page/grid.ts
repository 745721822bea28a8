import type { FieldRole, GridPicture } from '../../table/grid-picture.ts';
import { columnLetters } from '../../table/range.ts';
import { type Content, clip, html, type Markup } from './markup.ts';

const FIELD_LENGTH = 22;
const MEANINGS: Record<FieldRole, string> = {
  header: 'header',
  code: 'code',
  value: 'value',
  total: 'total',
  flag: 'flag',
  level: 'level, count or bound',
  'left out': 'left out',
};

const classOf = (role: FieldRole): string => `role-${role.replace(' ', '-')}`;

function grid({ title, columns, rows }: GridPicture): Markup {
  const isAfterGap = (at: number): boolean => at > 0 && columns[at] > columns[at - 1] + 1;
  const letters = columns.map(
    (column, at) => html`<th${isAfterGap(at) && html` class="after-gap"`}>${columnLetters(column)}</th>`,
  );
  const lines = rows.map(({ row, fields, roles }, at) => {
    const cells = fields.map((field, column) => {
      const role = roles[column];
      return field.trim() === '' && role === 'left out'
        ? html`<td></td>`
        : html`<td class="${classOf(role)}" title="${role}">${clip(field.trimEnd(), FIELD_LENGTH)}</td>`;
    });
    return html`<tr${at > 0 && row > rows[at - 1].row + 1 && html` class="after-gap"`}><th>${row}</th>${cells}</tr>\n`;
  });
  return html`<h3>${title}</h3><div class="scroll"><table class="grid"><thead><tr><th></th>${letters}</tr></thead><tbody>${lines}</tbody></table></div>`;
}

/** The top of each input as a grid, with each field in the colour of its role. */
export function readingSection(pictures: readonly GridPicture[]): Content {
  const key = Object.entries(MEANINGS).map(
    ([role, meaning]) => html`<span class="${classOf(role as FieldRole)}">${meaning}</span>`,
  );
  return (
    pictures.length > 0 &&
    html`<h2>How the input was read</h2><p class="roles">${key} Headers and codes are published as they stand.</p>${pictures.map(grid)}`
  );
}
