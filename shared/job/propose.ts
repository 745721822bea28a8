import type { Release } from '../memory/releases.ts';
import type { Finding } from '../report/verdict.ts';
import type { Table } from '../table/table.ts';
import { outputsOf } from '../write/render.ts';
import type { Searched } from './adjust/adjust.ts';
import type { ColumnTask } from './adjust/column-task.ts';
import { recordedSidesDiffer } from './adjust/explain.ts';
import type { TableModel } from './adjust/table-model.ts';
import { applySteps, flippedCells, sidesOf } from './adjust/table-model.ts';
import type { Cleared, Gate } from './gate.ts';
import { Margins } from './margins.ts';
import type { Places, Prepared } from './prepare.ts';
import { compareWithPast } from './recall/concerns.ts';
import { constraintsOf, stepsOf } from './recall/constraints.ts';
import type { Past } from './recall/recall.ts';
import { digestOfPast, recall } from './recall/recall.ts';
import { remember } from './recall/remember.ts';

/** An audited table that is neither remembered nor published yet. */
export interface Proposal {
  readonly release: Release;
  readonly reused: boolean;
  /** With the levels that were enforced. */
  readonly tables: readonly Table[];
  readonly published: readonly (readonly bigint[])[];
  readonly cleared: Cleared;
  readonly findings: readonly Finding[];
  readonly draws: readonly Uint8Array[];
  digestOfPast(): string;
  /** Resolves to false if another job got there first with other sides or values. */
  remember(): Promise<boolean>;
}

/** Where a table comes from if its input has no release: a search, or the table that was held. */
export type Origin =
  | ((tasks: readonly ColumnTask[]) => Promise<Searched>)
  | { readonly release: Release; readonly draws: readonly Uint8Array[] };

/** A table, with what the audit is to hold each of its columns to. */
interface Chosen {
  readonly release: Release;
  readonly columns: readonly { model: TableModel; keptSides: Int8Array; draws: Uint8Array }[];
}

async function choose(
  { secret }: Places,
  { input, policy, plain }: Prepared,
  past: Past,
  origin: Origin,
): Promise<Chosen> {
  const { recorded, histories, kept } = past;
  const placement = !recorded && typeof origin === 'function' ? policy.placement : 'at-least';
  const margins = input.variables.map((raw, v) => new Margins(secret, raw, { ...policy, placement }, plain[v]));
  if (recorded) {
    const columns = recorded.adjustments.map(({ steps }, v) => {
      const flipped = flippedCells(plain[v].problem, steps, kept[v]);
      if (flipped.length > 0) throw recordedSidesDiffer(plain[v].table, kept[v], flipped);
      const draws = Uint8Array.from(
        steps,
        (own, cell) =>
          histories[v].of(cell).find((one) => one.sameValue && stepsOf(plain[v], cell, one) === own)?.draw ?? 0,
      );
      return { model: margins[v].enforced(draws, steps), keptSides: sidesOf(plain[v].problem, steps), draws };
    });
    return { release: recorded, columns };
  }

  const recalled = plain.map((model, v) =>
    constraintsOf(model, kept[v], input.settings.previous === false ? undefined : histories[v]),
  );
  if (typeof origin !== 'function') {
    const columns = origin.draws.map((draws, v) => {
      const model = margins[v].enforced(draws, origin.release.adjustments[v].steps);
      return { model, keptSides: recalled[v].keptSides, draws };
    });
    return { release: origin.release, columns };
  }

  const tasks = recalled.map(({ draws, ...constraints }, v) => ({
    ...constraints,
    model: margins[v].enforced(draws, constraints.sensitiveValues),
    fallback: margins[v].fallback(draws, constraints.sensitiveValues),
  }));
  const searched = await origin(tasks);
  const columns = searched.columns.map(({ model, keptSides, sensitiveValues }, v) => {
    const fellBack = (cell: number): boolean => !Object.is(sensitiveValues[cell], tasks[v].sensitiveValues[cell]);
    return { model, keptSides, draws: recalled[v].draws.map((draw, cell) => draw + Number(fellBack(cell))) };
  });
  return { release: searched.release, columns };
}

/** Settles which table this input gets, in the light of all earlier releases, and audits it. It writes nothing. */
export async function propose(places: Places, prepared: Prepared, gate: Gate, origin: Origin): Promise<Proposal> {
  const { input } = prepared;
  const past = await recall(places, prepared);
  const { release, columns } = await choose(places, prepared, past, origin);
  const steps = release.adjustments.map((adjustment) => adjustment.steps);
  const tables = columns.map(({ model }) => model.table);
  const published = columns.map(({ model }, v) => applySteps(model, steps[v]));
  const cleared = await gate.audit({
    tables,
    sums: input.sums,
    outputs: outputsOf(input.layouts, tables),
    published,
    keptSides: columns.map(({ keptSides }) => keptSides),
  });
  const draws = columns.map((column) => column.draws);
  return {
    release,
    reused: past.recorded !== undefined,
    tables,
    published,
    cleared,
    findings: [
      ...compareWithPast(places, prepared, past, steps),
      ...cleared.inOpenUnions.map((cells, variable) => ({ code: 'open-union' as const, variable, cells })),
    ],
    draws,
    digestOfPast: () => digestOfPast(prepared, past),
    remember: () => remember(places, prepared, past, release, draws),
  };
}
