import { isNumber } from '../../files/numbers.ts';
import { needsOf } from '../../rules/catalogue.ts';
import { fail } from '../../table/fault-list.ts';
import { fold, tidy } from '../../table/words.ts';
import { headerName, valueNames } from '../apply/columns.ts';
import { headerRowsOf } from '../apply/long-table.ts';
import type { Options } from '../draft.ts';
import { titleOf } from '../page.ts';
import type { Found } from './layout/blocks.ts';
import { isAmount } from './layout/fields.ts';

const COUNT_HEADER =
  /(?<!\p{L})(n|nb|nr|no|num|nobs|cnt|counts?|freq\p{L}*|number|size|len|firms|enterprises|units|respondents|contributors|anzahl|betriebe|unternehmen|aantal|nombre|n[uú]mero|antall?)(?!\p{L})/u;
/** A column that is not named like a count is proposed only if its figures are shorter by so many digits than another's. */
const FEWER_DIGITS = 1.5;

/** Refuses a table whose rules need a count that no header names, if one of its columns looks like that count. */
export function proposeCount({ page, block }: Found, { settings }: Options): void {
  const [header, other] = headerRowsOf(page, block);
  const { crossTab, range } = block;
  const names = header.fields.map(headerName);
  const known = [...names, ...Object.keys({ ...crossTab?.beside, ...crossTab?.companions })];
  const isCounted = settings.microdata || settings.columns.count || known.some((name) => name.endsWith('count'));
  if (other || isCounted || !needsOf(settings).count) return;
  const body = page.rows.filter(({ line }) => line > header.line && line <= (range.bottom ?? line));
  const columns = (crossTab?.values ?? [...names.keys()])
    .map((at) => {
      const figures = body.map(({ fields }) => fields[at] ?? '').filter(isNumber);
      const digits = figures.join('').replace(/\D/g, '').length / figures.length;
      return { name: tidy(header.fields[at] ?? ''), figures, digits };
    })
    .filter(({ figures }) => figures.some(isAmount))
    .sort((a, b) => a.digits - b.digits);
  const values = valueNames(settings).map(fold);
  const whole = columns.filter(
    ({ name, figures }) =>
      name && !values.includes(fold(name)) && figures.every((own) => /^\s*\d+(\.0)?\s*$/.test(own)),
  );
  const count =
    whole.find(({ name }) => COUNT_HEADER.test(fold(name))) ??
    whole.find(({ digits }) => digits + FEWER_DIGITS < columns[columns.length - 1].digits);
  if (!count || columns.length < 2) return;
  fail('bad-settings', {
    file: titleOf(page.grid),
    place: 'header',
    problem: `The rules need a column count, with each cell's number of contributors. The column ${count.name} may be that.`,
    fix: 'Name it with "columns". If the rows are contributors, set "microdata": true; if all the figures are counts, "counts": true.',
    settings: { columns: { count: count.name } },
  });
}
