import { isNumber } from '../../files/numbers.ts';
import { needsOf } from '../../rules/catalogue.ts';
import { fail } from '../../table/fault-list.ts';
import { fold, tidy } from '../../table/words.ts';
import { headerName, valueNames } from '../apply/columns.ts';
import { headerRowsOf } from '../apply/long-table.ts';
import type { Options } from '../draft.ts';
import { titleOf } from '../page.ts';
import type { Found } from './layout/blocks.ts';
import { isAmount, wholeDigits } from './layout/fields.ts';

// The rules need each cell's count or largest contributions. Columns that only look like those are proposed, and never used unasked.

const COUNT_HEADER =
  /(?<!\p{L})(n|nb|nr|no|num|nobs|cnt|counts?|freq\p{L}*|number|size|len|firms|enterprises|units|respondents|contributors|anzahl|betriebe|unternehmen|aantal|nombre|n[uú]mero|antall?|počet|liczba|lukumäärä|száma|sayısı|число|количество)(?!\p{L})/u;
const TOP_HEADER = /largest|biggest|max|top|first|second|third|^[xc]_?\d$|größt|groots|grand|mayor|störst/;
/** A column that is not named like a count is proposed only if its figures are shorter by so many digits than another's. */
const FEWER_DIGITS = 1.5;

/** The columns of figures below one row of headers, those with the smallest figures first. */
export function figureColumnsOf({ page, block }: Found) {
  const [header, other] = headerRowsOf(page, block);
  const body = page.rows.filter(({ line }) => line > header.line && line <= (block.range.bottom ?? line));
  return (other ? [] : (block.crossTab?.values ?? [...header.fields.keys()]))
    .map((at) => {
      const figures = body.map(({ fields }) => fields[at] ?? '').filter(isNumber);
      return { name: tidy(header.fields[at] ?? ''), figures, digits: wholeDigits(figures) };
    })
    .filter(({ name, figures }) => name !== '' && figures.some(isAmount))
    .sort((a, b) => a.digits - b.digits);
}

/** Refuses a table whose rules need columns that no header names, if others look like them. */
export function proposeRuleColumns(found: Found, { settings }: Options): void {
  const { page, block } = found;
  const needs = needsOf(settings);
  const headers = headerRowsOf(page, block).flatMap(({ fields }) => fields.map(headerName));
  const known = [...headers, ...Object.keys({ ...block.crossTab?.beside, ...block.crossTab?.companions })];
  const lacks = (role: string): boolean => !settings.columns[role] && !known.some((name) => name.endsWith(role));
  if (settings.microdata || !((needs.count && lacks('count')) || (needs.ranks > 0 && lacks('top1')))) return;
  const all = figureColumnsOf(found);
  const free = all.slice(0, -1).filter(({ name }) => !valueNames(settings).map(fold).includes(fold(name)));
  const tops = free.filter(({ name }) => lacks('top1') && TOP_HEADER.test(fold(name)));
  const whole = free.filter(
    (own) => !tops.includes(own) && own.figures.every((text) => /^\s*\d+(\.0)?\s*$/.test(text)),
  );
  const named = whole.filter(({ name }) => COUNT_HEADER.test(fold(name)));
  const count = named.at(0) ?? whole.find(({ digits }) => digits + FEWER_DIGITS < all[all.length - 1].digits);
  // `n.2022` and `n.2023` are one count, spread over the years.
  const stems = new Set(
    named.map(({ name }) => name.split(/[._]/).find((part) => COUNT_HEADER.test(fold(part))) ?? name),
  );
  const ranked = tops.toReversed().slice(0, needs.ranks);
  const columns = Object.fromEntries(ranked.map(({ name }, rank) => [`top${rank + 1}`, name]));
  if (count && needs.count && lacks('count'))
    columns.count = named.length > 1 && stems.size === 1 ? [...stems][0] : count.name;
  if (Object.keys(columns).length === 0) return;
  fail('bad-settings', {
    file: titleOf(page.grid),
    place: 'header',
    problem: `The rules need the ${Object.keys(columns).join(' and ')} of each cell. No column has that name, but ${Object.values(columns).join(' and ')} may be meant.`,
    fix: 'Say so with "columns". If the rows are contributors, set "microdata": true; if all the figures are counts, "counts": true.',
    settings: { columns },
  });
}
