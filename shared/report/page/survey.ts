import { counted } from '../../table/fault-list.ts';
import { CLOSE } from '../measures/intruders.ts';
import type { TableReport } from '../report.ts';
import { type Content, clip, figure, html, table } from './markup.ts';

const MOST_NAMED = 12;
const PERCENT = new Intl.NumberFormat('en', { style: 'percent', maximumSignificantDigits: 2 });
const points = (share: number): string => `${figure(Number((100 * share).toPrecision(2)))} points`;

export function ratioSection({ ratios }: TableReport): Content {
  if (!ratios) return undefined;
  const rows = ratios.map(({ of, to, within, cells, missed, medianError, largestError, reader }) => [
    `${of} / ${to}`,
    `${figure(cells - missed)} of ${figure(cells)} within ${within}%`,
    PERCENT.format(medianError),
    PERCENT.format(largestError),
    `${figure(reader.sides)} of ${figure(reader.tries)}`,
    `${figure(reader.close)} of ${figure(reader.tries)}`,
  ]);
  const head = [
    'Ratio',
    'Kept',
    'Typical error',
    'Largest error',
    'Side shown',
    `Value within ${PERCENT.format(CLOSE)}`,
  ];
  return html`<h2>Ratios</h2>${table(head, rows)}
${ratios.map(({ of, to, worst }) => worst.length > 0 && html`<p>${of} / ${to} is furthest off at ${clip(worst.join('; '), 2000)}.</p>`)}
<p class="note">A kept ratio has a price. Someone who knows a cell's true denominator sees how that moved, and assumes that the numerator moved alike. The last two columns say in how many sensitive cells they are right.</p>`;
}

export function growthSection({ variables }: TableReport): Content {
  const grown = variables.flatMap(({ name, growth }) => (growth ? [{ name, ...growth }] : []));
  if (grown.length === 0) return undefined;
  const rows = grown.map(({ name, rates, medianError, largestError, offByFivePoints, broken }) => [
    name,
    figure(rates),
    points(medianError),
    points(largestError),
    figure(offByFivePoints),
    figure(broken),
  ]);
  const lists = grown.map(({ name, breaks, broken }) => {
    const named = breaks
      .slice(0, MOST_NAMED)
      .map(({ cell, turned }) => html`<li>${clip(cell, 200)} turned ${turned}</li>`);
    return (
      broken > 0 &&
      html`<h3>Series of ${name} that break</h3><ul>${named}${broken > MOST_NAMED && html`<li>And ${counted(broken - MOST_NAMED, 'more cell')}.</li>`}</ul>`
    );
  });
  return html`<h2>Growth since the ${grown[0].since} before</h2>${table(['Column', 'Growth rates', 'Typical error', 'Largest error', 'Off by over 5 points', 'Broken series'], rows)}
<p class="note">A cell that turns sensitive or safe starts or stops being moved, so its growth in that step is mostly the adjustment's.</p>${lists}`;
}
