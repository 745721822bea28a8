import { joined, stack } from '../../table/stack.ts';
import type { ColumnSum, Table } from '../../table/table.ts';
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
}

/** All that the search is told of one value column, or of several that are stacked into one. */
export interface ColumnTask extends Constraints {
  readonly model: TableModel;
  /** The levels and bounds for the cells that cannot keep their `sensitiveSteps`, if those would differ. */
  readonly fallback?: Table;
}

/** The task in which these cells need not repeat their earlier values, and have their fallback levels instead. */
export function withoutEarlierValues(task: ColumnTask, cells: readonly number[]): ColumnTask {
  const freed = new Set(cells);
  const sensitiveSteps = task.sensitiveSteps.map((steps, cell) => (freed.has(cell) ? Number.NaN : steps));
  const { fallback, model } = task;
  if (!fallback || freed.size === 0) return { ...task, sensitiveSteps };
  const { table } = model;
  const mixed = <Amount>(own: readonly Amount[], other: readonly Amount[]): Amount[] =>
    own.map((amount, cell) => (freed.has(cell) ? other[cell] : amount));
  const relaxed: Table = {
    ...table,
    lpl: mixed(table.lpl, fallback.lpl),
    upl: mixed(table.upl, fallback.upl),
    lower: mixed(table.lower, fallback.lower),
    upper: mixed(table.upper, fallback.upper),
    unions: table.unions.map((union, at) =>
      union.cells.some((cell) => freed.has(cell)) ? fallback.unions[at] : union,
    ),
  };
  return { ...task, sensitiveSteps, model: buildModel(relaxed) };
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
  return {
    model: buildModel(stack(tables, group, sums)),
    keptSides: joined(members.map(({ keptSides }) => keptSides)),
    preferredSides: joined(members.map(({ preferredSides }) => preferredSides)),
    sensitiveSteps: joined(members.map(({ sensitiveSteps }) => sensitiveSteps)),
    safeSteps: joined(members.map(({ safeSteps }) => safeSteps)),
  };
}
