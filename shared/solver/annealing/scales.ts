import { leastMove, type Model } from '../model/model.ts';

/** What "typical" means in a model, so that no schedule depends on a table's units. */
export interface Scales {
  /** A typical weight times a typical level. */
  readonly cost: number;
  readonly level: number;
  /** For each of the model's choices, the cost of its smaller protection level, divided by `cost`. */
  readonly leastCost: Float64Array;
  /** For each relation, its own typical weight over the table's typical level. */
  readonly rowStiffness: Float64Array;
  /** Each relation's typical level, over the table's. */
  readonly rowLevel: Float64Array;
  readonly rowLeastWeight: Float64Array;
}

/** How closely a relation's `rho` follows its own cells' weights, which relative costs spread over many magnitudes. */
const LOCAL_WEIGHT = 0.9;

/** The mean of those `value(k)` that are positive, for `k` from `first` up to `end`. */
function meanPositive(first: number, end: number, value: (k: number) => number): number {
  let sum = 0;
  let count = 0;
  for (let k = first; k < end; k++) {
    const own = value(k);
    if (!(own > 0)) continue;
    sum += own;
    count++;
  }
  return count > 0 ? sum / count : 0;
}

export function measureScales(model: Model): Scales {
  const { size, rows, weight: weights, rhs } = model;
  const least = (cell: number): number => leastMove(model, cell);
  const level = meanPositive(0, size, least) || meanPositive(0, rhs.length, (row) => Math.abs(rhs[row])) || 1;
  const weight =
    meanPositive(0, size, (cell) => least(cell) * weights[cell]) / level ||
    meanPositive(0, size, (cell) => weights[cell]) ||
    1;
  const [rowStiffness, rowLevel, rowLeastWeight] = [rhs.slice(), rhs.slice(), rhs.slice().fill(Infinity)];
  for (let row = 0; row < rhs.length; row++) {
    const [first, end] = [rows.start[row], rows.start[row + 1]];
    let logs = 0;
    for (let k = first; k < end; k++) {
      const own = weights[rows.cell[k]] || weight;
      logs += Math.log(own / weight);
      rowLeastWeight[row] = Math.min(rowLeastWeight[row], own);
    }
    rowStiffness[row] = (weight / level) * Math.exp((LOCAL_WEIGHT * logs) / (end - first || 1));
    rowLevel[row] = meanPositive(first, end, (k) => least(rows.cell[k])) / level || 1;
  }
  const leastCost = Float64Array.from(model.choices, (cell) => (least(cell) * weights[cell]) / (weight * level) || 1);
  return { level, cost: weight * level, leastCost, rowStiffness, rowLevel, rowLeastWeight };
}
