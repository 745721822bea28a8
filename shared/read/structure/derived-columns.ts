import { joined } from '../../table/stack.ts';
import { findDerived } from '../arithmetic/derived.ts';
import { Figures } from '../arithmetic/figures.ts';
import { floatsOf } from '../labels/entries.ts';
import type { CellColumns, Draft } from '../layouts/draft.ts';

/** Leaves out the value columns that are ratios or means of others, from which true values could be worked out. */
export function withoutDerivedColumns(drafts: Draft<CellColumns>[], warnings: Set<string>): Draft<CellColumns>[] {
  const [{ variables, entries }] = drafts;
  if (variables.length < 2) return drafts;
  const floats = variables.map(({ body }) => floatsOf(body.value));
  const values = joined(floats.map((own) => own.values));
  const all = new Int32Array(values.length);
  const lines = variables.map(({ header }) => ({ label: header.replaceAll('_', ' '), indent: 0 }));
  const figures = new Figures(
    all.map((_, at) => Math.floor(at / entries)),
    lines,
    all.map((_, at) => at % entries),
    values,
    Math.min(...floats.map(({ unit }) => unit)),
  );
  // A difference stays, as a sum among columns. The settings asked for each column, so a name alone drops none.
  const derived = [...findDerived(figures, new Set())].filter(([, kind]) =>
    ['share', 'ratio', 'rate of change', 'mean'].includes(kind),
  );
  for (const [v, kind] of derived) {
    warnings.add(
      `${variables[v].header} was left out. It is a ${kind}, which would give true figures back: compute it from the protected table.`,
    );
  }
  return drafts.map((draft) => ({
    ...draft,
    variables: draft.variables.filter((_, v) => !derived.some(([own]) => own === v)),
  }));
}
