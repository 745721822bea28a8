import { type ScaleLinear, scaleLinear } from 'd3-scale';
import { Status } from '../../table/table.ts';
import { type Adjusted, isChanged } from '../measures/statistics.ts';
import type { HistoryPoint } from '../report.ts';
import { type Content, figure, html, type Markup } from './markup.ts';

const [WIDTH, HEIGHT, LEFT, RIGHT, TOP, BOTTOM] = [440, 220, 52, 430, 10, 176];
const [DARK, LIGHT] = ['#27406b', '#9db4d6'];
const SHORT = new Intl.NumberFormat('en', { notation: 'compact', maximumSignificantDigits: 5 });
/** The upper end of each class of change, in percent of the true value. */
const CLASSES = [0.1, 1, 2, 5, 10, 20, 50, Infinity];

export function key(colour: string, label: string): Markup {
  return html` <span class="key" style="background:${colour}"></span>${label} `;
}

function chart(
  title: string,
  y: ScaleLinear<number, number>,
  ticks: number[],
  axis: string,
  marks: Content,
  caption: Content,
): Markup {
  const grid = ticks.map((tick) => {
    const at = y(tick).toFixed(1);
    return html`<line x1="${LEFT}" x2="${RIGHT}" y1="${at}" y2="${at}"/><text x="${LEFT - 6}" y="${at}" dy="4" text-anchor="end">${SHORT.format(tick)}</text>`;
  });
  return html`<figure><h3>${title}</h3>
<svg class="chart" viewBox="0 0 ${WIDTH} ${HEIGHT}" role="img" aria-label="${title}">${grid}${marks}
<text x="${(LEFT + RIGHT) / 2}" y="${HEIGHT - 6}" text-anchor="middle">${axis}</text></svg>
<figcaption>${caption}</figcaption></figure>`;
}

function tickLabel(x: number, label: string): Markup {
  return html`<text x="${x.toFixed(1)}" y="${BOTTOM + 17}" text-anchor="middle">${label}</text>`;
}

export function distributionChart(adjusted: Adjusted): Markup {
  const { table, before, change } = adjusted;
  const counts = CLASSES.map(() => ({ sensitive: 0, other: 0 }));
  let unchanged = 0;
  for (let cell = 0; cell < table.size; cell++) {
    const percent = Math.abs((100 * change[cell]) / before[cell]);
    const kind = table.status[cell] === Status.sensitive ? 'sensitive' : 'other';
    if (isChanged(adjusted, cell)) counts[CLASSES.findIndex((end) => percent <= end)][kind]++;
    else unchanged++;
  }
  const tallest = Math.max(1, ...counts.map(({ sensitive, other }) => sensitive + other));
  const y = scaleLinear([0, tallest], [BOTTOM, TOP]).nice(4);
  const width = (RIGHT - LEFT) / CLASSES.length;
  const bars = counts.map(({ sensitive, other }, at) => {
    const bar = (from: number, cells: number, colour: string): Markup =>
      html`<rect x="${LEFT + at * width + 4}" width="${width - 8}" y="${y(from + cells).toFixed(1)}" height="${(y(0) - y(cells)).toFixed(1)}" fill="${colour}"><title>${figure(cells)}</title></rect>`;
    const label = at === CLASSES.length - 1 ? `>${CLASSES[at - 1]}` : `${CLASSES[at - 1] ?? 0}–${CLASSES[at]}`;
    return [bar(0, sensitive, DARK), bar(sensitive, other, LIGHT), tickLabel(LEFT + (at + 0.5) * width, label)];
  });
  const note = `Unchanged, and not shown: ${figure(unchanged)}.`;
  const caption = [key(DARK, 'Sensitive cells'), key(LIGHT, 'Other cells.'), note];
  const ticks = y.ticks(4).filter(Number.isInteger);
  return chart('Distribution of the changes', y, ticks, 'Change, in percent of the true value', bars, caption);
}

export function historyChart(history: readonly HistoryPoint[]): Markup {
  const last = history[history.length - 1];
  const costs = history.flatMap(({ cost }) => cost ?? []);
  // A first table can cost many times the last, and would flatten everything that followed it.
  const top = Math.min(Math.max(...costs), 2 * (last.cost ?? 0)) || 1;
  const y = scaleLinear([0, top], [BOTTOM, TOP]).nice(4).clamp(true);
  const x = scaleLinear([0, last.seconds], [LEFT, RIGHT - 6]);
  const line = (measure: 'cost' | 'lowerBound', colour: string, width: number): Markup => {
    const height = (point: HistoryPoint): string => y(point[measure] ?? 0).toFixed(1);
    const steps = history
      .filter((point) => point[measure] !== undefined)
      .map((point, at) => `${at ? 'H' : 'M'}${x(point.seconds).toFixed(1)}${at ? 'V' : ','}${height(point)}`);
    return html`<path d="${steps.join('')}" fill="none" stroke="${colour}" stroke-width="${width}"/><circle cx="${RIGHT - 6}" cy="${height(last)}" r="${width + 1}" fill="${colour}"/>`;
  };
  const times = x.ticks(5).map((tick) => tickLabel(x(tick), figure(tick)));
  const marks = [line('lowerBound', LIGHT, 4), line('cost', DARK, 2), times];
  const caption = [key(DARK, 'Best valid table'), key(LIGHT, 'Proved bound: no valid table costs less.')];
  return chart('Cost and bound over time', y, y.ticks(4), 'Seconds since the job started', marks, caption);
}
