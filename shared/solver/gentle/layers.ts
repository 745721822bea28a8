import { type Model, padded, type ScaledModel } from '../model/model.ts';
import { RowBuilder, transpose } from '../model/sparse-rows.ts';
import type { CellProfile } from './distortion.ts';

// The gentle cost is convex and piecewise linear: its slope rises when a cell has moved by a tenth of its value, by
// half, and across zero. So each cell is split into one variable for each piece, a layer, which gives an ordinary
// model.

/** The extra cost of a unit of change in each outer layer, as a multiple of the surcharge. */
const LAYER_FACTORS = [1, 8, 64];
/** Small extra weights that break ties: first against totals, then against small cells, so that fewer cells change. */
const TIE_BREAK = { total: 1e-3, small: 1e-4 };

interface Layered {
  readonly model: Model;
  /** `spread` splits a solution of the original model into layers, and `gather` sums the layers again. */
  spread(change: Float64Array): Float64Array;
  gather(change: Float64Array): Float64Array;
}

/** The changes, down and up, at which each layer of a cell ends: whole steps, so that a vertex is whole too. */
function edgesOf(model: ScaledModel, { value, isSafe }: CellProfile, cell: number): [number, number][] {
  const size = Math.abs(value[cell] ?? 0);
  const origin = model.origin[cell];
  const edge = (down: number, up: number): [number, number] => [
    Math.min(0, (Math.ceil(origin - down) - origin) / model.unit, model.below[cell]),
    Math.max(0, (Math.floor(origin + up) - origin) / model.unit, model.above[cell]),
  ];
  const atZero = value[cell] > 0 ? edge(size, Infinity) : edge(Infinity, size);
  if (size === 0) return [0, 1, 2, 3].map(() => [-Infinity, Infinity]);
  return [
    ...(isSafe[cell] ? [edge(size / 10, size / 10), edge(size / 2, size / 2)] : [atZero, atZero]),
    atZero,
    [-Infinity, Infinity],
  ];
}

/** `surcharge` is the extra relative cost of a change beyond a tenth. Layers that start past `maxMove` are left out. */
export function layered(model: ScaledModel, profile: CellProfile, surcharge: number, maxMove: number): Layered {
  const { size, columns } = model;
  const largest = Math.log1p(profile.value.reduce((most, value) => Math.max(most, Math.abs(value)), 1));
  const layers: { cell: number; weight: number; part: (change: number) => number }[] = [];
  const outer: typeof layers = [];
  for (let cell = 0; cell < size; cell++) {
    const tieBreak =
      TIE_BREAK.total * (profile.isTotal[cell] ?? 0) +
      TIE_BREAK.small * (1 - Math.log1p(Math.abs(profile.value[cell] ?? 0)) / largest);
    const edges = edgesOf(model, profile, cell).map(([down, up]) => [
      down < -maxMove ? -Infinity : down,
      up > maxMove ? Infinity : up,
    ]);
    const within = (layer: number, change: number): number =>
      layer < 0 ? 0 : Math.min(Math.max(change, edges[layer][0]), edges[layer][1]);
    for (let layer = 0; layer < edges.length; layer++) {
      const part = (change: number): number =>
        within(layer, change) === within(layer - 1, change) ? 0 : within(layer, change) - within(layer - 1, change);
      const weight = model.weight[cell] * (1 + tieBreak + surcharge * (LAYER_FACTORS[layer - 1] ?? 0));
      if (layer === 0) layers.push({ cell, weight, part });
      else if (part(model.min[cell]) !== 0 || part(model.max[cell]) !== 0) outer.push({ cell, weight, part });
    }
  }
  const all = layers.concat(outer);
  const builder = new RowBuilder();
  for (const { cell } of all) {
    for (let k = columns.start[cell]; k < columns.start[cell + 1]; k++)
      builder.term(columns.cell[k], columns.coefficient[k]);
    builder.endRow();
  }
  const own = builder.build();
  const spread = (change: Float64Array): Float64Array => Float64Array.from(all, ({ cell, part }) => part(change[cell]));
  return {
    model: {
      ...model,
      size: all.length,
      weight: Float64Array.from(all, ({ weight }) => weight),
      min: spread(model.min),
      max: spread(model.max),
      sensitive: Uint8Array.from(padded(model.sensitive, all.length)),
      below: padded(model.below, all.length),
      above: padded(model.above, all.length),
      columns: own,
      rows: transpose(own, model.rhs.length),
    },
    spread,
    gather(change) {
      const sum = new Float64Array(size);
      for (const [at, { cell }] of all.entries()) sum[cell] += change[at];
      return sum;
    },
  };
}
