import { counted } from '../../table/fault-list.ts';
import { Status, type Structure } from '../../table/table.ts';
import { BANDS } from '../measures/damage.ts';
import { CLOSE } from '../measures/intruders.ts';
import type { Adjusted } from '../measures/statistics.ts';
import type { TableReport } from '../report.ts';
import { cellRow, type Evidence } from './evidence.ts';
import { figure } from './markup.ts';
import { headlines, INTRUDER_WORDING } from './summary.ts';

// The costs of two settings cannot be compared, since each may weigh the cells differently. These measures can.

/** One measure of one table. */
export interface Measure {
  readonly section: string;
  readonly name: string;
  /** It holds no true value, so a terminal may show it. */
  readonly text: string;
  /** What only the confidential page adds to it. */
  readonly detail?: string;
}

const MOST_HEADLINES = 3;
const PERCENT = new Intl.NumberFormat('en', { style: 'percent', maximumSignificantDigits: 2 });
const WHOLE_PERCENT = new Intl.NumberFormat('en', { style: 'percent' });

const share = (part: number, whole: number): string =>
  part > 0 && 200 * part < whole ? '<1%' : WHOLE_PERCENT.format(whole > 0 ? part / whole : 0);
const outOf = (part: number, whole: number): string => `${figure(part)} (${share(part, whole)})`;
const sumOf = (numbers: readonly number[]): number => numbers.reduce((sum, own) => sum + own, 0);

/** A change without its sign and to one digit. The exact one, beside the published figure, would give the true value. */
function roughChange({ before, change }: Adjusted, cell: number): string {
  if (change[cell] === 0 || before[cell] === 0) return change[cell] === 0 ? 'none' : 'from 0';
  const size = Math.abs(change[cell] / before[cell]);
  return size < 0.001 ? 'under 0.1%' : `about ${PERCENT.format(Number(size.toPrecision(1)))}`;
}

/** The cells of one of several tables that are no total there, although a finer table may break them down. */
function innerCellsOf({ size, relations: { start, cell } }: Structure, cells: Int32Array): Int32Array {
  const isShown = new Uint8Array(size);
  for (const own of cells) isShown[own] = 1;
  const isTotal = new Uint8Array(size);
  for (let relation = 0; relation + 1 < start.length; relation++) {
    const terms = cell.subarray(start[relation], start[relation + 1]);
    if (terms.every((own) => isShown[own])) isTotal[terms[0]] = 1;
  }
  return cells.filter((own) => !isTotal[own]);
}

/** What suppression would blank before it adds any secondary cell. `inner` has the inner cells of each table. */
function suppression({ table, before }: Adjusted, inner: readonly Int32Array[], of: string): Measure[] {
  let [cells, filled] = [0, 0];
  for (let cell = 0; cell < table.size; cell++) {
    const isSensitive = table.status[cell] === Status.sensitive;
    cells += Number(isSensitive);
    filled += Number(isSensitive || before[cell] !== 0);
  }
  const amount = (some: Int32Array): number => some.reduce((sum, cell) => sum + Math.abs(before[cell]), 0);
  const hidden = inner.map(
    (own) => amount(own.filter((cell) => table.status[cell] === Status.sensitive)) / (amount(own) || 1),
  );
  const where = inner.length > 1 ? ' in the worst table' : '';
  const section = 'Suppression would blank, at the least';
  return [
    { section, name: `Sensitive cells${of}`, text: outOf(cells, filled) },
    { section, name: `Their share of the total${where}${of}`, text: share(Math.max(...hidden), 1) },
  ];
}

/** The measures of a table, in the order in which they are shown. */
export function measuresOf(
  {
    verdict,
    concerns,
    variables,
    ratios = [],
    release,
  }: Pick<TableReport, 'verdict' | 'concerns' | 'variables' | 'ratios' | 'release'>,
  { columns, views }: Evidence,
): Measure[] {
  const [{ table }] = columns;
  const inner = views.map(({ cells }) =>
    views.length > 1 ? innerCellsOf(table, cells) : cells.filter((cell) => table.inner[cell]),
  );
  const shown = [...columns.keys()].filter((v) => !columns[v].table.restOf);
  const of = (v: number): string => (shown.length > 1 ? `, ${variables[v].name}` : '');
  const safeCells = [0, ...BANDS].map((_, band) => sumOf(shown.map((v) => variables[v].safeCells[band])));
  const ends = BANDS.slice(0, -1).map((end) => PERCENT.format(end));
  const bands = [
    'Unchanged',
    ...ends.map((end, at) => `Moved by ${ends[at - 1] ?? 'up'} to ${end}`),
    `Moved by over ${ends.at(-1)}`,
  ];
  const readers = Object.entries(INTRUDER_WORDING).flatMap(([kind, name]): Measure[] => {
    const own = variables.flatMap((variable) => variable.readers.filter(({ reader }) => reader === kind));
    const [close, tries] = [sumOf(own.map((one) => one.close)), sumOf(own.map((one) => one.tries))];
    const section = `Readers who come within ${PERCENT.format(CLOSE)}`;
    return tries > 0 ? [{ section, name, text: `${figure(close)} of ${figure(tries)}` }] : [];
  });
  return [
    { section: 'Verdict', name: 'Verdict', text: release.reused ? `${verdict}, published already` : verdict },
    ...concerns.map(({ code, cells, message }) => ({
      section: 'Verdict',
      name: `Concern ${code}`,
      text: counted(cells, 'cell'),
      detail: message,
    })),
    ...bands.map((name, band) => ({ section: 'Safe cells', name, text: outOf(safeCells[band], sumOf(safeCells)) })),
    ...shown.flatMap((v) =>
      headlines(columns[v])
        .slice(0, shown.length > 1 ? 1 : MOST_HEADLINES)
        .map((cell) => {
          const [name, truth, published] = cellRow(columns[v], cell, views);
          return {
            section: 'Change of headline totals',
            name: `${name}${of(v)}`,
            text: roughChange(columns[v], cell),
            detail: `${truth} to ${published}`,
          };
        }),
    ),
    ...ratios.flatMap(({ of: above, to, cells, missed, within, medianError, largestError }) =>
      [
        ['kept', `${share(cells - missed, cells)} within ${within}%`],
        ['typical error', PERCENT.format(medianError)],
        ['largest error', PERCENT.format(largestError)],
      ].map(([name, text]) => ({ section: 'Ratios', name: `${above} / ${to}, ${name}`, text })),
    ),
    ...readers,
    ...shown
      .filter((v) => columns[v].table.status.includes(Status.sensitive) || shown.length === 1)
      .flatMap((v) => suppression(columns[v], inner, of(v))),
  ];
}

/** The measures of several tables, side by side: by section, a row for each name that any of them has. */
export function sideBySide(
  tables: readonly (readonly Measure[])[],
): { section: string; rows: { name: string; each: (Measure | undefined)[] }[] }[] {
  const all = tables.toSorted((a, b) => b.length - a.length).flat();
  return [...new Set(all.map(({ section }) => section))].map((section) => {
    const names = new Set(all.filter((own) => own.section === section).map(({ name }) => name));
    const each = (name: string) => tables.map((own) => own.find((one) => one.section === section && one.name === name));
    return { section, rows: [...names].map((name) => ({ name, each: each(name) })) };
  });
}
