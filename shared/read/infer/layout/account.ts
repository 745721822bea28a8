import { isBlank } from '../../../files/grid.ts';
import { counted, fail } from '../../../table/fault-list.ts';
import { quote } from '../../../table/words.ts';
import { isNamedRate } from '../../arithmetic/names.ts';
import type { Options } from '../../draft.ts';
import { type Page, titleOf } from '../../page.ts';
import { typed } from '../../plan/as-settings.ts';
import type { Notes } from '../../plan/notes.ts';
import type { Found } from './blocks.ts';
import { codeEvidence, isAmount, isFigure } from './fields.ts';

const CHANGE = 'that is wrong, change its "range", "headerRows" or "labelColumns"';

/** Codes do not add up. Numbers among the labels that do are true values, even if `layout` says otherwise. */
function refuseSums({ page, block: { range, headerLines }, place, isStated }: Found): void {
  const rows = page.rows.filter(
    ({ line }) => line >= range.top && line <= (range.bottom ?? line) && !headerLines.includes(line),
  );
  for (let at = Number(isStated); at < (place?.labelColumns ?? 0); at++) {
    const texts = rows.map(({ fields }) => fields[range.left + at] ?? '').filter((text) => Number(text) > 0);
    const sum = texts.reduce((all, text) => all + Number(text), 0);
    if (texts.length < 4 || codeEvidence(texts) === 'known' || !texts.some((text) => 2 * Number(text) === sum))
      continue;
    fail('bad-settings', {
      file: titleOf(page.grid),
      problem: `The numbers in its column ${at + 1} of labels add up, so they are true values, and would be published.`,
      fix: 'Correct "labelColumns" in "layout", which is -1 if the labels are in the last column.',
      settings: { layout: { ...place, labelColumns: at || -1 } },
    });
  }
}

/** Notes where a table stands and which column has its values, or refuses it where that is not clear. */
function decideOn({ page, block, place, isStated, values, doubts }: Found, notes: Notes): void {
  const title = titleOf(page.grid);
  const { crossTab, range } = block;
  const isLabel = (column: number, field: string): boolean => crossTab?.labels.includes(column) ?? !isFigure(field);
  notes.picture.paintBlock(block, (column, field) => (isLabel(column, field) ? 'code' : 'value'));
  if (!place) return;
  const labels = place.labelColumns ? ` and ${counted(Math.abs(place.labelColumns), 'column')} of labels` : '';
  const says = `${title}: ${crossTab ? 'a cross-tab' : 'a list of rows'} stands at ${quote(place.range ?? '')}, with ${counted(place.headerRows ?? 1, 'row')} of headers${labels}.`;
  notes.decide(isStated ? 'stated' : 'documented', says, { layout: place });
  for (const doubt of doubts) notes.doubt(`${title}: ${doubt}.`, { layout: [] }, CHANGE);
  if (!values) return;
  const [value, other] = values;
  if (isAmount(value) && !isStated) {
    fail('bad-input', {
      file: page.grid.file,
      place: page.grid.place(range.top),
      problem:
        'The values have a number for their header. It may be a true value, and would be published as it stands.',
      fix: `If it is a header, set ${typed({ layout: place })}.`,
      // The header 0 is what pandas writes for a column that has no name.
      settings: { layout: value === '0' ? place : { ...place, headerRows: (place.headerRows ?? 1) - 1 } },
    });
  }
  const names = values.map((name) => (isAmount(name) ? 'one with a number for its header' : name));
  if (other !== undefined) {
    // Columns that each name a unit are all meant for publication.
    const measures = values.filter((name) => /\(.+\)$/.test(name) && !isNamedRate(name));
    const problem = `There is no column value, and several hold figures: ${names.join(', ')}.`;
    fail('bad-settings', {
      file: title,
      problem,
      fix: 'Name the one to protect, or a list of them, in "value".',
      settings: { value: measures.length > 1 ? measures : value },
    });
  }
  notes.decide('guessed', `${title}: the column ${value} was taken for the values.`, { value });
}

/** Notes what was decided about a page's tables, and accounts for the figures that lie outside all of them. */
export function accountFor(page: Page, all: readonly Found[], { settings }: Options, notes: Notes): void {
  const tables = all.filter((found) => found.page === page);
  if (tables.length === 0) return;
  for (const table of tables) decideOn(table, notes);
  for (const table of tables) refuseSums(table);
  const isOutside = (line: number, column: number): boolean =>
    tables.every(
      ({ block: { range } }) =>
        line < range.top || line > (range.bottom ?? line) || column < range.left || column > (range.right ?? column),
    );
  const rows = (test: (field: string) => boolean) =>
    page.rows.filter(({ fields, line }) => fields.some((field, column) => isOutside(line, column) && test(field)));
  const [outside, figures] = [rows((field) => !isBlank(field)), rows(isAmount)];
  const title = titleOf(page.grid);
  const units = tables
    .filter(({ block }) => !block.crossTab)
    .reduce((sum, { block }) => sum + Math.max(0, block.headerLines.length - 1), 0);
  const titles = outside.length - figures.length + units;
  if (titles > 0) notes.warnings.add(`${title}: left out ${counted(titles, 'row')} of titles or units.`);
  if (figures.length === 0) return;
  const says = `${title}: left out the figures outside the table in ${counted(figures.length, 'row')}, from ${page.grid.place(figures[0].line)}.`;
  if ([settings.layout ?? {}].flat().every((place) => 'range' in place)) notes.warnings.add(says);
  else notes.doubt(says, { layout: [] }, 'they belong to the table, change its "range"');
}
