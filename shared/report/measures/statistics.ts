import { abs, powerOfTen, toFloat } from '../../table/decimal.ts';
import { gridUnit, precisionOf, Status, sensitiveCellsOf, type Table } from '../../table/table.ts';
import {
  type BeforeAndAfter,
  type PairReport,
  PRESERVE_TOLERANCE,
  type PreserveTarget,
  type VariableReport,
} from '../report.ts';

/** A value column with its published values. The floats are for measures and charts only. */
export interface Adjusted {
  readonly table: Table;
  /** In units of the last published decimal. */
  readonly published: readonly bigint[];
  readonly before: Float64Array;
  readonly change: Float64Array;
  readonly cost: number;
}

export function compare(table: Table, published: readonly bigint[]): Adjusted {
  const unit = powerOfTen(table.scale - table.decimals);
  const before = new Float64Array(table.size);
  const change = new Float64Array(table.size);
  let costInUnits = 0;
  for (let cell = 0; cell < table.size; cell++) {
    const units = published[cell] * unit - table.value[cell];
    before[cell] = toFloat(table.value[cell], table.scale);
    change[cell] = toFloat(units, table.scale);
    costInUnits += table.cost[cell] * Math.abs(Number(units));
  }
  return { table, published, before, change, cost: costInUnits / 10 ** table.scale };
}

/** Whether a cell's change is more than rounding to the published precision. */
export function isChanged({ table, change }: Adjusted, cell: number): boolean {
  return Math.abs(change[cell]) > (0.5 * Number(table.step)) / 10 ** table.decimals;
}

/** The cells over which means, variances and covariances are taken: inner cells, less those empty in every table. */
export function population(...tables: readonly Table[]): Int32Array {
  const cells: number[] = [];
  for (let cell = 0; cell < tables[0].size; cell++) {
    if (tables[0].inner[cell] && tables.some((table) => table.status[cell] !== Status.empty)) cells.push(cell);
  }
  return Int32Array.from(cells);
}

function sample({ before, change }: Adjusted, cells: Int32Array) {
  const [truth, adjusted] = [new Float64Array(cells.length), new Float64Array(cells.length)];
  for (let at = 0; at < cells.length; at++) {
    truth[at] = before[cells[at]];
    adjusted[at] = before[cells[at]] + change[cells[at]];
  }
  return { before: truth, after: adjusted };
}

function mean(values: Float64Array): number {
  let sum = 0;
  for (let at = 0; at < values.length; at++) sum += values[at];
  return sum / Math.max(1, values.length);
}

function covariance(a: Float64Array, b: Float64Array): number {
  const [meanA, meanB] = [mean(a), mean(b)];
  let sum = 0;
  for (let at = 0; at < a.length; at++) sum += (a[at] - meanA) * (b[at] - meanB);
  return sum / Math.max(1, a.length);
}

function correlation(a: Float64Array, b: Float64Array): number | undefined {
  const spread = Math.sqrt(covariance(a, a) * covariance(b, b));
  return spread > 0 ? covariance(a, b) / spread : undefined;
}

export function measureVariable(
  adjusted: Adjusted,
): Omit<VariableReport, 'history' | 'readers' | 'safeCells' | 'changedSigns'> {
  const { table, before, change, cost } = adjusted;
  let [changedCells, absolute, relative, hellinger, largestChange] = [0, 0, 0, 0, 0];
  const signedRoot = (value: number): number => Math.sign(value) * Math.sqrt(Math.abs(value));
  for (let cell = 0; cell < table.size; cell++) {
    const size = Math.abs(change[cell]);
    if (size === 0) continue;
    if (isChanged(adjusted, cell)) changedCells++;
    absolute += size;
    if (before[cell] !== 0) relative += size / Math.abs(before[cell]);
    hellinger += (signedRoot(before[cell] + change[cell]) - signedRoot(before[cell])) ** 2;
    largestChange = Math.max(largestChange, size);
  }
  const inner = sample(adjusted, population(table));
  return {
    name: table.variable,
    decimals: precisionOf(table),
    sensitiveCells: sensitiveCellsOf(table).length,
    changedCells,
    cost,
    loss: {
      meanAbsoluteDeviation: absolute / table.size,
      summedRelativeDeviation: relative,
      hellingerDistance: Math.sqrt(hellinger / 2),
      largestChange,
    },
    mean: { before: mean(inner.before), after: mean(inner.after) },
    variance: { before: covariance(inner.before, inner.before), after: covariance(inner.after, inner.after) },
    correlation: correlation(inner.before, inner.after),
    rules: table.reasons.map(({ name, cells }) => ({ name, cells: cells.length })),
  };
}

export function measurePairs(columns: readonly Adjusted[]): PairReport[] {
  return columns.flatMap((second, v) =>
    columns.slice(0, v).map((first): PairReport => {
      const cells = population(first.table, second.table);
      const [a, b] = [sample(first, cells), sample(second, cells)];
      const [before, after] = [correlation(a.before, b.before), correlation(a.after, b.after)];
      return {
        variables: [first.table.variable, second.table.variable],
        covariance: { before: covariance(a.before, b.before), after: covariance(a.after, b.after) },
        correlation: before === undefined || after === undefined ? undefined : { before, after },
      };
    }),
  );
}

/** Judges each statistic that was asked for on the table as written, whatever the search believed. */
export function judgePreserved(
  asked: readonly PreserveTarget['statistic'][],
  columns: readonly Adjusted[],
  variables: readonly VariableReport[],
  pairs: readonly PairReport[],
): PreserveTarget[] {
  const near = ({ before, after }: BeforeAndAfter) => ({
    before,
    after,
    met: Math.abs(after - before) <= PRESERVE_TOLERANCE * Math.abs(before),
  });
  return [...new Set(asked)].flatMap((statistic): PreserveTarget[] => {
    if (statistic === 'covariance')
      return pairs.map((pair) => ({ statistic, variables: pair.variables, ...near(pair.covariance) }));
    return variables.map(({ name, mean, variance }, v) => ({
      statistic,
      variables: [name],
      ...(statistic === 'mean' ? { ...mean, met: keepsSum(columns[v]) } : near(variance)),
    }));
  });
}

/** Whether the sum is kept: exactly, or to the nearest step if the true sum has more decimals than are published. */
function keepsSum({ table, published }: Adjusted): boolean {
  const unit = powerOfTen(table.scale - table.decimals);
  const excess = population(table).reduce((sum, cell) => sum + published[cell] * unit - table.value[cell], 0n);
  return 2n * abs(excess) <= gridUnit(table);
}
