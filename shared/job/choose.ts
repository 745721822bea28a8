import { randomInt } from 'node:crypto';
import type { HeldTable } from '../memory/held.ts';
import type { SolvedTable } from '../memory/publication.ts';
import type { Searched } from './adjust/adjust.ts';
import type { ColumnTask } from './adjust/column-task.ts';
import { recordedSidesDiffer } from './adjust/explain.ts';
import { applySteps, changesOf, flippedCells, sidesOf, type TableModel } from './adjust/table-model.ts';
import { Margins } from './margins.ts';
import type { Prepared } from './prepare.ts';
import { constraintsOf, drawsOf, type Recalled } from './recall/constraints.ts';
import type { Past } from './recall/past.ts';
import { findSameTable, type SameTable } from './recall/same-table.ts';

/** Where a table comes from if the figures have none yet: a search, or the table that was held. */
export type Origin = ((tasks: readonly ColumnTask[]) => Promise<Searched>) | HeldTable;

interface ChosenColumn {
  /** With the levels and sides that the audit is to enforce. */
  readonly model: TableModel;
  readonly keptSides: Int8Array;
  readonly draws: Uint8Array;
  /** The cells in which a table that is given again falls short of today's rules. */
  readonly shortfalls?: readonly number[];
}

/** The table that a job is to get. It has not been audited yet. */
export interface Choice {
  readonly id: number;
  /** Whether it is in the log already. */
  readonly isReused: boolean;
  readonly prepared: Prepared;
  readonly release: SolvedTable;
  /** `published` is in units of the column's last published decimal. */
  readonly columns: readonly (ChosenColumn & { readonly changes: Float64Array; readonly published: bigint[] })[];
}

type Chosen = { release: SolvedTable; columns: ChosenColumn[] };

/** Reuses the table that was published for these figures, or else takes one from `origin`. */
export async function choose(past: Past, today: Prepared, origin: Origin): Promise<Choice> {
  const same = await findSameTable(past, today);
  if (same) return { id: same.id, isReused: true, prepared: same.prepared, ...withValues(givenAgain(past, same)) };
  const chosen = typeof origin === 'function' ? await searchedFor(past, today, origin) : asHeld(past, today, origin);
  return { id: randomInt(1, 2 ** 32), isReused: false, prepared: today, ...withValues(chosen) };
}

function withValues({ release, columns }: Chosen): Pick<Choice, 'release' | 'columns'> {
  const valued = columns.map((column, v) => {
    const { steps } = release.adjustments[v];
    return { ...column, changes: changesOf(column.model, steps), published: applySteps(column.model, steps) };
  });
  return { release, columns: valued };
}

/** An existing table may have been made with other limits, so `at-limit` placement applies only to a new one. */
function marginsOf({ memory }: Past, { input, plain }: Prepared, isNew: boolean): Margins[] {
  const policy = isNew ? input.settings : { ...input.settings, placement: 'at-least' as const };
  return input.variables.map((raw, v) => new Margins(memory.secret, raw, policy, plain[v]));
}

function recalledOf({ ownSides, histories, ownTables }: Past, { input, plain }: Prepared): Recalled[] {
  const isFree = input.settings.previous === false;
  return plain.map((model, v) => constraintsOf(model, ownSides[v], isFree ? undefined : histories[v], ownTables));
}

function givenAgain(past: Past, { release, prepared, shortfalls }: SameTable): Chosen {
  const columns = marginsOf(past, prepared, false).map((margins, v) => {
    const [plain, { steps }] = [prepared.plain[v], release.adjustments[v]];
    const flipped = flippedCells(plain.problem, steps, past.ownSides[v]);
    if (flipped.length > 0) throw recordedSidesDiffer(plain.table, past.ownSides[v], flipped);
    const draws = drawsOf(plain, steps, past.histories[v]);
    const keptSides = sidesOf(plain.problem, steps);
    return { model: margins.enforced(draws, steps), keptSides, draws, shortfalls: shortfalls[v] };
  });
  return { release, columns };
}

function asHeld(past: Past, prepared: Prepared, held: HeldTable): Chosen {
  const recalled = recalledOf(past, prepared);
  const adjustments = held.release.adjustments.map((own) => ({ ...own, steps: Float64Array.from(own.steps) }));
  const columns = marginsOf(past, prepared, false).map((margins, v) => {
    const draws = Uint8Array.from(held.draws[v]);
    return { model: margins.enforced(draws, adjustments[v].steps), keptSides: recalled[v].keptSides, draws };
  });
  return { release: { ...held.release, adjustments }, columns };
}

async function searchedFor(past: Past, prepared: Prepared, search: Exclude<Origin, HeldTable>): Promise<Chosen> {
  const recalled = recalledOf(past, prepared);
  const margins = marginsOf(past, prepared, true);
  const tasks = recalled.map(({ draws, ...constraints }, v) => ({
    ...constraints,
    model: margins[v].enforced(draws, constraints.sensitiveSteps),
    fallback: margins[v].fallback(draws, constraints.sensitiveSteps),
    plain: margins[v].withoutMargin,
    leaderSides: past.leaderSides[v],
  }));
  const searched = await search(tasks);
  const columns = searched.columns.map(({ model, keptSides, sensitiveSteps }, v) => {
    const hasFallenBack = (cell: number): boolean => !Object.is(sensitiveSteps[cell], tasks[v].sensitiveSteps[cell]);
    return { model, keptSides, draws: recalled[v].draws.map((draw, cell) => draw + Number(hasFallenBack(cell))) };
  });
  return { release: searched.release, columns };
}
