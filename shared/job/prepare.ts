import type { JobInput } from '../read/job-input.ts';
import { applyRules } from '../rules/apply.ts';
import { findOrders, type Order } from '../rules/orders.ts';
import { sensitiveCellsOf } from '../table/table.ts';
import { buildModel, type TableModel } from './adjust/table-model.ts';

/** A job whose sensitive cells are known, before anything is recalled. */
export interface Prepared {
  readonly input: JobInput;
  /** Each value column with the rules' own levels: no margin is added, and no cell is held to its limit. */
  readonly plain: readonly TableModel[];
  readonly orders: readonly Order[];
  readonly warnings: readonly string[];
}

export function countSensitive({ plain }: Prepared): number {
  return plain.reduce((sum, { table }) => sum + sensitiveCellsOf(table).length, 0);
}

export function prepare(input: JobInput): Prepared {
  const ruled = input.variables.map((raw) => applyRules(raw, { ...input.settings, placement: 'at-least' }));
  return {
    input,
    plain: ruled.map(({ table }) => buildModel(table)),
    orders: findOrders(input.variables, input.ratios, input.settings.relations !== undefined),
    warnings: ruled.flatMap(({ warnings }) => warnings),
  };
}
