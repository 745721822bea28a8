import { counted } from '../../table/fault-list.ts';
import type { Table } from '../../table/table.ts';
import { formatAmount } from '../amount.ts';
import { BANDS, shareMoved, topCells } from '../measures/damage.ts';
import { CLOSE } from '../measures/intruders.ts';
import type { Adjusted } from '../measures/statistics.ts';
import type { ReaderReport, TableReport, VariableReport } from '../report.ts';
import { CELL_HEAD, cellRow, type Evidence, shortName } from './evidence.ts';
import { type Content, figure, html, type Markup, table } from './markup.ts';

// The report's first screen: may I publish this, what does it do to my figures, and what could an intruder work out?

const MOST_NAMED = 6;
const MOST_HEADLINES = 4;
const MOST_WORST = 3;
/** The overview counts the safe cells that moved by more than this, which is one of `BANDS`. */
const FAR = 0.05;
const PERCENT = new Intl.NumberFormat('en', { style: 'percent', maximumSignificantDigits: 2 });

export const INTRUDER_WORDING: Record<ReaderReport['reader'], string> = {
  outsider: 'Anyone, who takes the published value for the true one',
  'second-contributor': 'The second largest contributor, who subtracts its own figure',
  rival: 'A rival in a neighbouring sensitive cell, who adds its own change',
  subtracter: 'Someone who subtracts the cells of two tables',
  averager: 'Someone who averages the cells that one firm leads',
  reviser: 'A firm that has revised its figure, and compares the two releases',
  series: 'Someone who averages a cell over its periods',
  informed: 'Someone who knows the rules, and guesses the side right',
};

export function concernList({ concerns }: TableReport, { findings, columns, views }: Evidence): Content {
  const nameOf = ({ table: own }: Adjusted, cell: number): string =>
    `${columns.length > 1 ? `${own.variable}: ` : ''}${shortName(own, cell, views)}`;
  const items = concerns.map(({ code, message, fix, cells }) => {
    const named = findings
      .filter((finding) => finding.code === code)
      .flatMap(({ variable, cells: own }) => own.slice(0, MOST_NAMED).map((cell) => nameOf(columns[variable], cell)))
      .slice(0, MOST_NAMED);
    return html`<li><p><code>${code}</code> ${message}</p>
${named.length > 0 && html`<p class="note">${named.join('; ')}${cells > named.length && `; and ${figure(cells - named.length)} more`}</p>`}<p><b>Fix:</b> ${fix}</p></li>`;
  });
  return items.length > 0 && html`<ol class="concerns">${items}</ol>`;
}

/** The headline totals: those that sum over the most dimensions, the largest first. */
export function headlines({ table: { size, dimensions, codes, inner }, before }: Adjusted): number[] {
  const totalled = (cell: number): number =>
    dimensions.reduce((count, { total }, d) => count + Number(codes[d][cell] === total), 0);
  return topCells(size, MOST_HEADLINES, (cell) =>
    inner[cell] ? 0 : 1000 * totalled(cell) + Math.log1p(Math.abs(before[cell])),
  );
}

function figuresPanel(
  { safeCells, changedSigns }: VariableReport,
  adjusted: Adjusted,
  views: Evidence['views'],
): Markup {
  const totals = headlines(adjusted).map((cell) => cellRow(adjusted, cell, views));
  const mostMoved = topCells(adjusted.table.size, MOST_WORST, (cell) => shareMoved(adjusted, cell));
  const worst = mostMoved.map((cell) => cellRow(adjusted, cell, views));
  const ends = BANDS.slice(0, -1).map((end) => PERCENT.format(end));
  const bands = ['Safe cells unchanged', ...ends.map((end) => `≤ ${end}`), `> ${ends.at(-1)}`];
  return html`${totals.length > 0 && table(CELL_HEAD.with(0, 'Headline totals'), totals)}
${table(bands, [safeCells.map(figure)])}
<p class="note">${changedSigns === 0 ? 'No cell' : counted(changedSigns, 'cell')} changed sign.</p>
${worst.length > 0 && table(CELL_HEAD.with(0, 'Safe cells that moved most'), worst)}`;
}

function intrudersPanel(
  { readers }: VariableReport,
  { concerns, release, chanceDifferences }: TableReport,
  own: Table,
): Markup {
  const rows = readers.map(({ reader, tries, nearest, median, close }) => [
    INTRUDER_WORDING[reader],
    PERCENT.format(nearest),
    PERCENT.format(median),
    `${figure(close)} of ${figure(tries)}`,
  ]);
  const twice = concerns.filter(({ code }) => ['second-value', 'already-published', 'sides-lost'].includes(code));
  const exposed = twice.reduce((sum, { cells }) => sum + cells, 0);
  const comparing =
    twice.length > 0
      ? `learns something of ${counted(exposed, 'cell')}: see above`
      : `finds no second value for one true value${release.keptSides > 0 ? `, and ${counted(release.keptSides, 'side')} kept` : ''}`;
  return html`${rows.length > 0 ? table(['Reader', 'Nearest miss', 'Typical miss', `Within ${PERCENT.format(CLOSE)}`], rows) : html`<p>No cell is sensitive.</p>`}
<p class="note">A reader of earlier releases ${comparing}.
${own.step > 1n && `Last digits tell nothing, since every figure is a multiple of ${formatAmount(own.step, own.decimals)}.`}
${Boolean(chanceDifferences) && `In ${counted(chanceDifferences ?? 0, 'case')}, cells at different places of two tables differ by one or two records. Only someone who knows the records' codes can tell, so those are not protected.`}
${!readers.some(({ reader }) => reader === 'second-contributor') && 'No second contribution is known, so that reader could not be played.'}
${readers.some(({ reader, close }) => reader === 'informed' && close > 0) && 'Keep the rules and levels confidential. A wider margin blurs the last reader where rules derive the levels.'}</p>`;
}

/** A row for each value column and each rest, if there are several, so that the sensitive cells add up to the verdict's. */
export function overview({ variables }: TableReport, { columns, views }: Evidence): Content {
  const rows = variables.map(({ name, sensitiveCells, safeCells }, v) => {
    const count = (bands: readonly number[]): number => bands.reduce((sum, own) => sum + own, 0);
    const share = (bands: readonly number[]): string =>
      count(safeCells) > 0 ? `${figure(count(bands))} of ${figure(count(safeCells))}` : '–';
    const [top] = headlines(columns[v]);
    const total = top === undefined ? CELL_HEAD.map(() => '–') : cellRow(columns[v], top, views);
    const far = safeCells.slice(BANDS.indexOf(FAR) + 2);
    const label = columns[v].table.restOf ? `${name} (in no file)` : name;
    return [label, figure(sensitiveCells), share(safeCells.slice(0, 1)), share(far), ...total];
  });
  const head = ['Column', 'Sensitive cells', 'Safe cells unchanged', `Moved over ${PERCENT.format(FAR)}`];
  return (
    rows.length > 1 &&
    html`<section class="summary"><h2>The value columns at a glance</h2>${table([...head, ...CELL_HEAD.with(0, 'Headline total')], rows)}</section>`
  );
}

export function summary(report: TableReport, { columns, views }: Evidence): Content {
  return report.variables.map((variable, v) => {
    const of = columns.length > 1 && `: ${variable.name}`;
    if (of && variable.changedCells === 0)
      return !columns[v].table.restOf && html`<p>${variable.name} is published unchanged.</p>`;
    return html`<div class="pair summary"><section><h2>What it does to the figures${of}</h2>${columns[v].table.restOf ? html`<p>No file shows this rest, but a reader can work it out.</p>` : figuresPanel(variable, columns[v], views)}</section>
<section><h2>What a reader could work out${of}</h2>${intrudersPanel(variable, report, columns[v].table)}</section></div>`;
  });
}
