import { scaleLinear } from 'd3-scale';
import { Status, type Table } from '../../table/table.ts';
import { type Adjusted, isChanged } from '../measures/statistics.ts';
import { key } from './charts.ts';
import type { Evidence } from './evidence.ts';
import { clip, figure, html, type Markup } from './markup.ts';

const [DOWN, UP, EITHER, UNCHANGED] = ['#2166ac', '#c2410c', '#5b3a8e', '#eef0f3'];
const WIDEST = 860;
const LABEL_LENGTH = 22;
const CHARACTER_WIDTH = 6.4;

type View = Evidence['views'][number];

interface Axis {
  readonly name: string;
  readonly length: number;
  position(cell: number): number;
  label(position: number): string;
}

/**
 * Rows and columns for a table of any shape. The dimension with most codes runs down. The next runs across, joined by
 * as many others as fit. Cells that differ only in the remaining dimensions share a square.
 */
function axesOf({ dimensions, codes, size }: Table, view: View, most: number): [rows: Axis, columns: Axis] {
  if (dimensions.length === 0) {
    const width = Math.ceil(Math.sqrt(2 * size) / 10) * 10;
    const rowOf = (cell: number): number => Math.floor(cell / width);
    return [
      { name: 'cell index', length: Math.ceil(size / width), position: rowOf, label: (row) => `${row * width}` },
      { name: 'offset', length: width, position: (cell) => cell % width, label: (column) => `+${column}` },
    ];
  }
  const [first, ...others] = dimensions
    .flatMap(({ name, codes: labels, total }, d): Axis[] => {
      if (!view.dimensions.includes(name)) return [];
      const used = new Set(view.cells.map((cell) => codes[d][cell]));
      const order = [...used].sort((a, b) => Number(a === total) - Number(b === total) || a - b);
      const positions = new Map(order.map((code, at) => [code, at]));
      const position = (cell: number): number => positions.get(codes[d][cell]) ?? 0;
      return [{ name, length: order.length, position, label: (at) => labels[order[at]] }];
    })
    .sort((a, b) => b.length - a.length);
  let across: Axis = others.shift() ?? { name: '', length: 1, position: () => 0, label: () => '' };
  for (const outer of others) {
    const inner = across;
    if (inner.length * outer.length > most) continue;
    across = {
      name: `${outer.name} and ${inner.name}`,
      length: outer.length * inner.length,
      position: (cell) => outer.position(cell) * inner.length + inner.position(cell),
      label: (at) => `${outer.label(Math.floor(at / inner.length))} · ${inner.label(at % inner.length)}`,
    };
  }
  return across.length === 1 ? [across, first] : [first, across];
}

/** A square shows its cells' largest change. Over `merged` codes that is nearly always large, so it shows the mean. */
function squaresOf(adjusted: Adjusted, cells: Int32Array, merged: boolean, squareOf: (cell: number) => number) {
  const { status } = adjusted.table;
  const squares = new Map<number, { change: number; cells: number; sensitive: boolean }>();
  for (const cell of cells) {
    const at = squareOf(cell);
    const square = squares.get(at) ?? { change: 0, cells: 0, sensitive: false };
    const change = isChanged(adjusted, cell) ? adjusted.change[cell] : 0;
    square.cells++;
    if (merged) square.change += (Math.abs(change) - square.change) / square.cells;
    else if (Math.abs(change) > Math.abs(square.change)) square.change = change;
    square.sensitive ||= status[cell] === Status.sensitive;
    squares.set(at, square);
  }
  return { squares, shared: squares.size < cells.length };
}

/** At most `most` squares each way, whatever the size of the table. */
export function heatMap(adjusted: Adjusted, view: View, isNamed: boolean, most: number): Markup {
  const { table } = adjusted;
  const [down, across] = axesOf(table, view, most);
  const [rows, columns] = [down, across].map((axis) => {
    const span = Math.ceil(axis.length / most);
    const length = Math.ceil(axis.length / span);
    const labels = Array.from({ length }, (_, at) => clip(axis.label(at * span), LABEL_LENGTH) + (span > 1 ? '…' : ''));
    const labelWidth = 10 + CHARACTER_WIDTH * Math.max(...labels.map((label) => label.length));
    return { span, length, labels, labelWidth };
  });
  const merged = rows.span * columns.span > 1;
  const squareOf = (cell: number): number =>
    Math.floor(down.position(cell) / rows.span) * columns.length + Math.floor(across.position(cell) / columns.span);
  const { squares, shared } = squaresOf(adjusted, view.cells, merged, squareOf);
  const largest = Math.max(...[...squares.values()].map((square) => Math.abs(square.change)));
  const colour = scaleLinear([-1, 0, 1], [DOWN, '#fff', merged ? EITHER : UP]);
  // The square root keeps small changes visible beside large ones, and the minimum shade tells them from no change.
  const shade = (amount: number): string =>
    amount === 0 ? UNCHANGED : colour(Math.sign(amount) * (0.18 + 0.82 * Math.sqrt(Math.abs(amount) / largest)));

  const width = Math.max(13, Math.min(64, Math.floor((WIDEST - rows.labelWidth) / columns.length)));
  const height = Math.min(width, rows.length > 25 ? 13 : 24);
  const upright = columns.labelWidth - 6 <= width;
  const [left, top] = [Math.ceil(rows.labelWidth), Math.ceil(upright ? 20 : columns.labelWidth)];
  const marks = [...squares].map(([at, square]) => {
    const [x, y] = [left + (at % columns.length) * width, top + Math.floor(at / columns.length) * height];
    const title = square.change !== 0 && html`<title>${figure(square.change)}</title>`;
    const dot =
      square.sensitive && !shared && html`<circle cx="${x + width / 2}" cy="${y + height / 2}" r="2.5" stroke="#fff"/>`;
    return html`<rect x="${x}" y="${y}" width="${width - 1}" height="${height - 1}" fill="${shade(square.change)}">${title}</rect>${dot}`;
  });
  const labels = [
    rows.labels.map(
      (label, row) =>
        html`<text x="${left - 6}" y="${top + (row + 0.5) * height + 3}" text-anchor="end">${label}</text>`,
    ),
    columns.labels.map((label, column) => {
      const x = left + (column + 0.5) * width;
      return upright
        ? html`<text x="${x}" y="${top - 6}" text-anchor="middle">${label}</text>`
        : html`<text transform="translate(${x + 3} ${top - 6}) rotate(-90)">${label}</text>`;
    }),
  ];
  const [fullWidth, fullHeight] = [left + columns.length * width, top + rows.length * height];
  const axes = [down.name && `Down: ${clip(down.name, 80)}.`, `Across: ${clip(across.name, 80)}.`].join(' ');
  return html`<figure><h3>Heat map of the changes${isNamed && `: ${clip(view.name, 80)}`}</h3><div class="scroll">
<svg class="map" width="${fullWidth}" height="${fullHeight}" viewBox="0 0 ${fullWidth} ${fullHeight}" role="img" aria-label="Heat map of the changes">${labels}${marks}</svg></div>
<figcaption>${merged ? key(EITHER, 'Changed') : [key(DOWN, 'Lowered'), key(UP, 'Raised')]}${key(UNCHANGED, 'Unchanged.')} The deepest colour is a change of ${figure(largest)}.
${shared ? `A square stands for several cells, and shows their ${merged ? 'mean absolute' : 'largest'} change.` : 'A dot marks a sensitive cell.'} ${axes}</figcaption></figure>`;
}
