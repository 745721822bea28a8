import type { Bounds } from '../../solver/model/problem.ts';
import type { Limit } from '../../solver/model/soft-constraints.ts';
import { partsOf } from '../../table/frame.ts';
import { hashOf } from '../../table/records.ts';
import { joined, stack } from '../../table/stack.ts';
import { type ColumnSum, Status, type Table, termsOfSum } from '../../table/table.ts';
import { unbounded } from './between-columns.ts';
import { buildModel, type TableModel } from './table-model.ts';

/** What earlier releases ask of the cells of one value column. Only `keptSides` is a hard constraint. */
export interface Constraints {
  /** -1 or 1 for each sensitive cell that must move down or up, and 0 for the others. */
  readonly keptSides: Int8Array;
  /** The same for a cell that should take that side if it can. */
  readonly preferredSides: Int8Array;
  /** The steps that repeat the value of a cell that was published as sensitive, or NaN. */
  readonly sensitiveSteps: Float64Array;
  /** The same for a cell that was published as safe. */
  readonly safeSteps: Float64Array;
  /** The side that each contributor's cells should take, for those that have one. */
  readonly leaderSides: ReadonlyMap<number, number>;
}

/** All that the search is told of one value column, or of several that are stacked into one. */
export interface ColumnTask extends Constraints {
  readonly model: TableModel;
  /** The levels and bounds for the cells that cannot keep their `sensitiveSteps`, if those would differ. */
  readonly fallback?: Table;
  /** The levels with no margin, for the cells whose margins rule out agreeing with another table. */
  readonly plain?: Table;
  /** What keeps it in order with other columns: bounds from those that are adjusted apart, and limits among stacked ones. */
  readonly orderBounds?: Bounds;
  readonly orderLimits?: readonly Limit[];
  /** Bounds that the search passes only where it must. */
  readonly aims?: Bounds;
}

/** The model in which some cells, and the sums that they are in, have the levels and bounds of `other`. */
function mixed(model: TableModel, other: Table | undefined, cells: ReadonlySet<number>): TableModel {
  if (!other || cells.size === 0) return model;
  const { table } = model;
  const mix = (key: 'lpl' | 'upl' | 'lower' | 'upper') => [
    key,
    table[key].map((amount, cell) => (cells.has(cell) ? other[key][cell] : amount)),
  ];
  return buildModel({
    ...table,
    ...Object.fromEntries((['lpl', 'upl', 'lower', 'upper'] as const).map(mix)),
    unpublished: table.unpublished.map((sum, at) =>
      termsOfSum(sum).some((cell) => cells.has(cell)) ? other.unpublished[at] : sum,
    ),
  });
}

/** The task in which these cells need not repeat their earlier values, and have their fallback levels instead. */
export function withoutEarlierValues(task: ColumnTask, cells: readonly number[]): ColumnTask {
  const freed = new Set(cells);
  const sensitiveSteps = task.sensitiveSteps.map((steps, cell) => (freed.has(cell) ? Number.NaN : steps));
  return { ...task, sensitiveSteps, model: mixed(task.model, task.fallback, freed) };
}

/** The task in which these cells, and the totals above them, have no margin. It is not relaxed a second time. */
export function withoutMargins(task: ColumnTask, cells: readonly number[]): ColumnTask {
  const { relations } = task.model.table;
  const freed = new Set(cells);
  for (let before = 0; freed.size > before; ) {
    before = freed.size;
    for (let relation = 0; relation < relations.rhs.length; relation++)
      if (partsOf(relations, relation).some((part) => freed.has(part)))
        freed.add(relations.cell[relations.start[relation]]);
  }
  return { ...task, plain: undefined, model: mixed(task.model, task.plain, freed) };
}

/** The columns of `group` as one. */
export function stackTasks(
  columns: readonly ColumnTask[],
  group: readonly number[],
  sums: readonly ColumnSum[],
): ColumnTask {
  const members = group.map((v) => columns[v]);
  if (members.length === 1) return members[0];
  const tables = members.map(({ model }) => model.table);
  const stacked = (key: 'orderBounds' | 'aims'): Bounds | undefined => {
    const all = members.some((own) => own[key])
      ? members.map((own) => own[key] ?? unbounded(tables[0].size))
      : undefined;
    return all && { min: joined(all.map(({ min }) => min)), max: joined(all.map(({ max }) => max)) };
  };
  // A contributor takes one side in all the columns, as their sum all but forces, unless one is public or it has a side in one.
  const hasStillColumn = tables.some(({ status }) => status.every((own) => own >= Status.fixed));
  const inColumn = (who: number, at: number): number =>
    hasStillColumn || members.some(({ leaderSides }) => leaderSides.has(who)) ? hashOf(`${at} ${who}`) : who;
  return {
    model: buildModel(stack(tables, group, sums, inColumn)),
    keptSides: joined(members.map(({ keptSides }) => keptSides)),
    preferredSides: joined(members.map(({ preferredSides }) => preferredSides)),
    sensitiveSteps: joined(members.map(({ sensitiveSteps }) => sensitiveSteps)),
    safeSteps: joined(members.map(({ safeSteps }) => safeSteps)),
    leaderSides: new Map(
      members.flatMap(({ leaderSides }, at) => [...leaderSides].map(([who, side]) => [inColumn(who, at), side])),
    ),
    plain: members.find(({ plain }) => plain)?.plain,
    orderBounds: stacked('orderBounds'),
    orderLimits: members[0].orderLimits,
    aims: stacked('aims'),
  };
}
