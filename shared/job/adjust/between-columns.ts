import type { Order } from '../../rules/orders.ts';
import type { Bounds } from '../../solver/model/problem.ts';
import type { Limit } from '../../solver/model/soft-constraints.ts';
import { toFloat } from '../../table/decimal.ts';
import { sharedFloats } from '../../table/shared-arrays.ts';
import { type ColumnSum, type KeptRatio, Status, type Table } from '../../table/table.ts';
import type { TableModel } from './table-model.ts';

// Value columns are adjusted one after another, the smallest first. Each is bounded by what the earlier ones publish.

/** A job's value columns, with the steps of those that are finished. */
export interface Columns {
  readonly models: readonly TableModel[];
  readonly steps: readonly (Float64Array | undefined)[];
}

/** Rounds a bound inwards without taking a float's error for a step. */
const SLACK = 1e-7;

export function unbounded(size: number): Bounds {
  return { min: sharedFloats(size).fill(-Infinity), max: sharedFloats(size).fill(Infinity) };
}

const stepOf = ({ step, decimals }: Table): number => Number(step) / 10 ** decimals;
const figureAt = ({ base, table }: TableModel, cell: number, steps: number): number =>
  (Number(base[cell]) + steps) * stepOf(table);

function narrow({ min, max }: Bounds, { base, table }: TableModel, cell: number, least: number, most: number): void {
  min[cell] = Math.max(min[cell], Math.ceil(least / stepOf(table) - Number(base[cell]) - SLACK) + 0);
  max[cell] = Math.min(max[cell], Math.floor(most / stepOf(table) - Number(base[cell]) + SLACK) + 0);
}

/** The bounds that keep column `v` in order with the others: with their figures, or with all that they can still publish. */
export function orderBounds({ models, steps }: Columns, v: number, orders: readonly Order[]): Bounds | undefined {
  const own = orders.filter(({ kind, first, second }) => first === v || (second === v && kind === 'at-most'));
  if (own.length === 0) return undefined;
  const model = models[v];
  const bounds = unbounded(model.table.size);
  for (const { kind, first, second } of own) {
    const u = first === v ? second : first;
    const other = models[u];
    const [least, most] = [steps[u] ?? other.problem.min, steps[u] ?? other.problem.max];
    for (let cell = 0; cell < model.table.size; cell++) {
      if (kind === 'counts') {
        const isBeside = figureAt(other, cell, steps[u]?.[cell] ?? 0) !== 0 && model.table.value[cell] > 0n;
        if (isBeside) narrow(bounds, model, cell, stepOf(model.table), Infinity);
      } else if (first === v) narrow(bounds, model, cell, -Infinity, figureAt(other, cell, most[cell]));
      else narrow(bounds, model, cell, figureAt(other, cell, least[cell]), Infinity);
    }
  }
  // A bound that the cell has anyway is no constraint.
  for (let cell = 0; cell < model.table.size; cell++) {
    if (bounds.min[cell] <= model.problem.min[cell]) bounds.min[cell] = -Infinity;
    if (bounds.max[cell] >= model.problem.max[cell]) bounds.max[cell] = Infinity;
  }
  return bounds;
}

/** The orders among columns that are stacked, where a move could break them and their sums do not keep them anyway. */
export function orderLimits(
  models: readonly TableModel[],
  group: readonly number[],
  orders: readonly Order[],
  sums: readonly ColumnSum[],
): Limit[] {
  const { size } = models[0].table;
  const isImplied = ({ first, second }: Order): boolean =>
    sums.some(
      ({ total, parts }) =>
        total === second &&
        parts.includes(first) &&
        parts.every((v) => models[v].table.lower.every((bound) => bound !== undefined && bound >= 0n)),
    );
  const own = orders.filter(
    (order) =>
      order.kind === 'at-most' && group.includes(order.first) && group.includes(order.second) && !isImplied(order),
  );
  return own.flatMap(({ first, second }) => {
    const levels = [first, second].map((v) =>
      models[v].problem.above.reduce((most, above) => (above < Infinity ? Math.max(most, above) : most), 0),
    );
    const [smaller, larger] = [first, second].map((v) => group.indexOf(v) * size);
    return models[first].base.flatMap((base, cell) => {
      const room = Number(models[second].base[cell] - base);
      return room > 4 * (levels[0] + levels[1])
        ? []
        : [{ cells: [larger + cell], minus: [smaller + cell], below: -Infinity, above: -room }];
    });
  });
}

/** What column `v` should keep to if it can: its ratios to finished columns and, unless it has a cost of its own, no damage. */
export function aimsOf({ models, steps }: Columns, v: number, ratios: readonly KeptRatio[]): Bounds | undefined {
  const model = models[v];
  const { table } = model;
  const own = ratios.filter(({ of, to }) => (of === v && steps[to]) || (to === v && steps[of]));
  const avoidsDamage = !table.hasOwnCost && !table.restOf;
  if (own.length === 0 && !avoidsDamage) return undefined;
  const aims = unbounded(table.size);
  const harmless = toFloat(table.harmless, table.scale);
  for (let cell = 0; cell < table.size; cell++) {
    const truth = toFloat(table.value[cell], table.scale);
    if (truth === 0 || table.inPrint?.has(cell)) continue;
    // Where two aims exclude each other, the earlier stands.
    const aim = (one: number, other: number): void => {
      const [min, max] = [aims.min[cell], aims.max[cell]];
      narrow(aims, model, cell, Math.min(one, other), Math.max(one, other));
      if (aims.min[cell] > aims.max[cell]) [aims.min[cell], aims.max[cell]] = [min, max];
    };
    for (const { of, to, within } of own) {
      const u = of === v ? to : of;
      const factor =
        figureAt(models[u], cell, steps[u]?.[cell] ?? 0) / toFloat(models[u].table.value[cell], models[u].table.scale);
      const ends = [Math.max(0, 1 - within / 100), 1 + within / 100].map(
        (end) => truth * factor * (of === v ? end : 1 / end),
      );
      if (factor > 0 && factor < Infinity) aim(ends[0], ends[1]);
    }
    // Rounding to the published precision is no damage either.
    const reach = Math.max(Math.abs(truth) / 2, harmless, stepOf(table) / 2);
    if (avoidsDamage && table.status[cell] === Status.safe) aim(truth - reach, truth + reach);
  }
  return aims;
}

/** The order in which to adjust groups of columns: those that cannot move, and then from the smallest to the largest. */
export function inTurn(groups: readonly number[][], models: readonly TableModel[], hasBounds: boolean): number[][] {
  const sizeOf = ({ table }: TableModel): number =>
    table.status.every((status) => status >= Status.fixed)
      ? -Infinity
      : table.value.reduce((sum, value) => sum + toFloat(value, table.scale), 0);
  const sizes = groups.map((group) => (hasBounds ? Math.max(...group.map((v) => sizeOf(models[v]))) : 0));
  return [...groups.keys()].sort((a, b) => sizes[a] - sizes[b] || a - b).map((at) => groups[at]);
}
