import { divideNearest } from '../../table/decimal.ts';
import { counted } from '../../table/fault-list.ts';
import type { Contributions } from '../../table/raw-table.ts';
import { Status } from '../../table/table.ts';
import { topCells } from '../measures/damage.ts';
import type { Adjusted } from '../measures/statistics.ts';
import type { BeforeAndAfter, TableReport, VariableReport } from '../report.ts';
import { distributionChart, historyChart } from './charts.ts';
import { CELL_HEAD, cellRow, type Evidence } from './evidence.ts';
import { heatMap } from './heat-map.ts';
import { type Content, figure, html, type Markup, relativeChange, table } from './markup.ts';

const LARGEST_SHOWN = 10;
/** The value columns of a job share these allowances, so that the page stays small however large the job. */
const MOST_SQUARES = 3600;
const MOST_MAPS = 6;
const MOST_LISTED_CELLS = 240;

export const CHECK_WORDING = {
  protection: 'Each sensitive cell is at least its protection level from its true value',
  unions: 'Sensitive cells of one total do not cancel, where their sum is sensitive too',
  differences: 'Tables of the same records agree, and no sensitive difference between them is near its true value',
  periods: 'A sensitive cell takes one side in all periods',
  additivity: 'Each total is exactly the sum of its parts, and so is each sum among the columns',
  bounds: 'Each cell is within its bounds',
  fixed: 'Fixed and empty cells are unchanged',
  published: 'Figures that are in print are unchanged',
  sides: 'Cells that were sensitive in an earlier release move the same way',
  file: 'Each number reads back from the files, and a shared cell has one value',
} as const;

function mark(good: boolean, yes: string, no: string): Markup {
  return good ? html`<span class="passed">✓ ${yes}</span>` : html`<span class="missed">✗ ${no}</span>`;
}

function beforeAndAfter(name: string, { before, after }: BeforeAndAfter): Content[] {
  return [name, figure(before), figure(after), relativeChange(before, after - before)];
}

export function auditSection({ audit }: TableReport): Markup {
  const rows = Object.entries(CHECK_WORDING).flatMap(([name, wording]) =>
    audit
      .filter((check) => check.name === name)
      .map(({ checked, failed }) => [
        wording,
        figure(checked),
        checked === 0 ? 'Not needed' : mark(failed === 0, 'Passed', 'Failed'),
      ]),
  );
  return html`<h2>The audit</h2>${table(['Check', 'Checked', 'Result'], rows)}
<p class="note">The files were read back and judged in exact arithmetic, by code that shares nothing with the search.</p>`;
}

export function preserveSection({ preserve, cost }: TableReport): Content {
  if (!preserve) return undefined;
  const rows = preserve.targets.map((target) => [
    mark(target.met, 'Met', 'Not met'),
    ...beforeAndAfter(`${target.statistic} of ${target.variables.join(' and ')}`, target),
  ]);
  return html`<h2>Preserved statistics</h2>${table(['Result', 'Target', 'Before', 'After', 'Change'], rows, 2)}
<p class="note">The aim is the mean exactly, and a variance or covariance within 0.1%. Preserving added ${figure(preserve.extraCost)} to the cost (${relativeChange(cost - preserve.extraCost, preserve.extraCost)}).</p>`;
}

export function pairSection({ pairs }: TableReport): Content {
  const rows = pairs.flatMap(({ variables, covariance, correlation }) => [
    beforeAndAfter(`Covariance of ${variables.join(' and ')}`, covariance),
    ...(correlation ? [beforeAndAfter(`Correlation of ${variables.join(' and ')}`, correlation)] : []),
  ]);
  if (rows.length === 0) return undefined;
  return html`<h2>Between the value columns</h2>${table(['Statistic', 'Before', 'After', 'Change'], rows)}`;
}

export function variableSections(variable: VariableReport, v: number, evidence: Evidence): Markup {
  const { columns, contributions, views } = evidence;
  const [adjusted, columnCount] = [columns[v], columns.length];
  const mapped = views.slice(0, MOST_MAPS);
  const squares = Math.floor(Math.sqrt(MOST_SQUARES / columnCount / Math.sqrt(mapped.length)));
  const { loss, mean, variance, correlation } = variable;
  const of = columnCount > 1 && `: ${variable.name}`;
  const losses = [
    ['Mean absolute deviation', figure(loss.meanAbsoluteDeviation)],
    ['Summed relative deviation', figure(loss.summedRelativeDeviation)],
    ['Hellinger distance', figure(loss.hellingerDistance)],
  ];
  const statistics = [
    beforeAndAfter('Mean', mean),
    beforeAndAfter('Variance', variance),
    ...(correlation === undefined ? [] : [['Correlation with true', '1', figure(correlation), '']]),
  ];
  return html`<h2>Information loss${of}</h2><div class="measures">
<div>${table(['Over all cells', 'Loss'], losses)}</div>
<div>${table(['Over the inner cells', 'Before', 'After', 'Change'], statistics)}</div></div>
<h2>The changes${of}</h2>${mapped.map((view) => heatMap(adjusted, view, views.length > 1, squares))}
${views.length > mapped.length && html`<p class="note">And ${counted(views.length - mapped.length, 'table')} more, in cells.csv.</p>`}
<div class="pair">${distributionChart(adjusted)}${historyChart(variable.history)}</div>
${largestChanges(adjusted, evidence)}
<h2>Why cells are sensitive${of}</h2>${reasons(adjusted, evidence, contributions[v], MOST_LISTED_CELLS / columnCount)}`;
}

function largestChanges(adjusted: Adjusted, { views }: Evidence): Content {
  const { table: truth, change } = adjusted;
  const rows = topCells(truth.size, LARGEST_SHOWN, (cell) => Math.abs(change[cell])).map((cell) => [
    ...cellRow(adjusted, cell, views),
    `${change[cell] > 0 ? '+' : ''}${figure(change[cell])}`,
    truth.status[cell] === Status.sensitive ? 'Yes' : 'No',
  ]);
  return rows.length > 0 && html`<h3>The largest changes</h3>${table([...CELL_HEAD, 'Amount', 'Sensitive'], rows)}`;
}

/** The largest cells under each rule, with as much as is known of their contributors. */
function reasons(
  adjusted: Adjusted,
  { views }: Evidence,
  contributions: Contributions | undefined,
  allowance: number,
): Content {
  const { table: truth, before } = adjusted;
  if (truth.reasons.length === 0) return html`<p>No cell is sensitive.</p>`;
  const shown = Math.min(25, Math.floor(allowance / truth.reasons.length));
  const { count, magnitude = [], largest = [] } = contributions ?? {};
  const ranks = largest.slice(0, 2);
  const head = [...CELL_HEAD, ...(count ? ['Contributors'] : []), ...['Largest', 'Second'].slice(0, ranks.length)];
  const row = (cell: number): Content[] => [
    ...cellRow(adjusted, cell, views),
    ...(count ? [figure(count[cell])] : []),
    ...ranks.map((rank) => (magnitude[cell] > 0n ? `${divideNearest(100n * rank[cell], magnitude[cell])}%` : '')),
  ];
  return truth.reasons.map(({ name, cells }) => {
    const listed = topCells(cells.length, shown, (at) => 1 + Math.abs(before[cells[at]])).map((at) => row(cells[at]));
    return html`<h3><code>${name}</code>: ${counted(cells.length, 'cell')}</h3>${listed.length > 0 && table(head, listed)}
${cells.length > shown && html`<p class="note">And ${figure(cells.length - shown)} smaller ones. The column <code>rules</code> of cells.csv marks them all.</p>`}`;
  });
}
