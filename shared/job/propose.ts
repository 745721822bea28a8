import { cellIdentity } from '../memory/cell-identity.ts';
import type { Release } from '../memory/releases.ts';
import { marginShare } from '../memory/secret.ts';
import type { Finding } from '../report/verdict.ts';
import { applyRules } from '../rules/apply.ts';
import type { Table } from '../table/table.ts';
import { outputsOf } from '../write/render.ts';
import { recordedSidesDiffer } from './adjust/explain.ts';
import { applySteps, flippedCells, sidesOf } from './adjust/table-model.ts';
import type { Cleared, Gate } from './gate.ts';
import type { Places, Prepared } from './prepare.ts';
import { ColumnPlan } from './recall/column-plan.ts';
import { compareWithPast } from './recall/concerns.ts';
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
  | ((plans: readonly ColumnPlan[]) => Promise<Release>)
  | { readonly release: Release; readonly draws: readonly Uint8Array[] };

function planColumns(
  { secret }: Places,
  { input, policy, plain }: Prepared,
  past: Past,
  recorded: Release | undefined,
): ColumnPlan[] {
  const { kept, histories, ledger } = past;
  const placement = recorded ? 'at-least' : policy.placement;
  return input.variables.map((raw, v) => {
    const { table } = plain[v];
    const isPlain =
      placement === 'at-least' && (policy.margin === 0 || table.reasons.every(({ name }) => name === 'supplied'));
    const plan = new ColumnPlan(
      plain[v],
      kept[v],
      (share) =>
        isPlain && table.unions.length === 0 ? table : applyRules(raw, { ...policy, placement }, share).table,
      (cell, draw) => marginShare(secret, raw.variable, cellIdentity(raw, cell, !ledger.sharesByPeriod), draw),
    );
    if (!recorded) return plan.follow(input.settings.previous === false ? undefined : histories[v]);
    const { steps } = recorded.adjustments[v];
    const flipped = flippedCells(plain[v].problem, steps, kept[v]);
    if (flipped.length > 0) throw recordedSidesDiffer(table, kept[v], flipped);
    return plan.repeat(steps, histories[v]);
  });
}

/** Settles which table this input gets, in the light of all earlier releases, and audits it. It writes nothing. */
export async function propose(places: Places, prepared: Prepared, gate: Gate, origin: Origin): Promise<Proposal> {
  const { input } = prepared;
  const past = await recall(places, prepared);
  const held = typeof origin === 'function' ? undefined : origin;
  const made = past.recorded ?? held?.release;
  const plans = planColumns(places, prepared, past, made).map((plan, v) =>
    held ? plan.withDraws(held.draws[v]) : plan,
  );
  const release = made ?? (await (origin as Extract<Origin, CallableFunction>)(plans));
  const steps = release.adjustments.map((adjustment) => adjustment.steps);
  const tables = plans.map(({ demands }) => demands.model.table);
  const published = plans.map(({ demands }, v) => applySteps(demands.model, steps[v]));
  const cleared = await gate.audit({
    tables,
    sums: input.sums,
    outputs: outputsOf(input.layouts, tables),
    published,
    keptSides: plans.map(({ demands }, v) => {
      if (past.recorded) return sidesOf(demands.model.problem, steps[v]);
      return (held ? planColumns(places, prepared, past, undefined)[v].demands : demands).kept;
    }),
  });
  const draws = plans.map((plan) => plan.draws);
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
