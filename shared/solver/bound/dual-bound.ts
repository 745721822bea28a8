import { ELASTIC_PENALTY } from '../model/elastic.ts';
import { columnPrice, type Model } from '../model/model.ts';

// Weak duality: for any prices >= 0, `sum(price * least)` over the cuts, plus the least that each cell's cost less
// `load * move` can be, is at most the cost of every valid table. A cell's load is `sum(price * factor)` over its cuts.

/** The share by which prices are lowered beyond what an overload needs, at first. It covers floating-point error. */
const FIRST_OVERSHOOT = 1e-9;

/** Lowers prices, in place, until no cell's load is above its `limit`. */
function relieve(program: Model, prices: Float64Array, limit: Float64Array): void {
  const { rows, columns } = program;
  const load = limit.map((_, cell) => columnPrice(program, cell, prices));
  const open: number[] = [];
  for (let cell = 0; cell < limit.length; cell++) if (load[cell] > limit[cell]) open.push(cell);
  // Lowering a triangle cut's price may overload its mover in turn. Each visit to a cell lowers more, so that cycles end.
  const visits = new Int32Array(limit.length);
  for (const cell of open) {
    if (!(load[cell] > limit[cell])) continue;
    let positive = 0;
    for (let k = columns.start[cell]; k < columns.start[cell + 1]; k++)
      positive += Math.max(0, columns.coefficient[k]) * prices[columns.cell[k]];
    const share = Math.min(1, (load[cell] - limit[cell]) / positive + FIRST_OVERSHOOT * 4 ** visits[cell]++);
    for (let k = columns.start[cell]; k < columns.start[cell + 1]; k++) {
      const cut = columns.cell[k];
      const drop = columns.coefficient[k] > 0 ? share * prices[cut] : 0;
      if (!(drop > 0)) continue;
      prices[cut] -= drop;
      // The last entry of each row is its slack.
      for (let term = rows.start[cut]; term < rows.start[cut + 1] - 1; term++) {
        const other = rows.cell[term];
        load[other] -= drop * rows.coefficient[term];
        if (rows.coefficient[term] < 0 && load[other] > limit[other]) open.push(other);
      }
    }
  }
}

/** The bound that rough `prices` prove for the program of `CutBound`. `moves` is its rough solution, without the slacks. */
export function dualBound(program: Model, rough: Float64Array, moves: Float64Array): number {
  const { weight, min, max, elastic, rhs } = program;
  const prices = rough.map((price) => (price > 0 && price < Infinity ? price : 0));
  const bend = moves.map((_, cell) => Math.min(Math.max(elastic?.max[cell] ?? Infinity, min[cell]), max[cell]));
  // A load above the slope of a cell's cost ruins the bound if the cell could move much further at that slope.
  const isFar = (end: number, cell: number): boolean => end - min[cell] > 1.5 * (moves[cell] - min[cell]);
  const limit = bend.map((own, cell) =>
    isFar(own, cell) ? weight[cell] : isFar(max[cell], cell) ? (1 + ELASTIC_PENALTY) * weight[cell] : Infinity,
  );
  relieve(program, prices, limit);
  let bound = prices.reduce((sum, price, cut) => sum + price * rhs[cut], 0);
  for (let cell = 0; cell < moves.length; cell++) {
    const slope = weight[cell] - columnPrice(program, cell, prices);
    const steeper = slope + ELASTIC_PENALTY * weight[cell];
    bound += slope * (slope >= 0 ? min[cell] : bend[cell]);
    if (steeper < 0 && max[cell] > bend[cell]) bound += steeper * (max[cell] - bend[cell]);
  }
  return bound;
}
