import { joined } from '../../table/stack.ts';
import { findDerived, leftOutWarning } from '../arithmetic/derived.ts';
import { Figures } from '../arithmetic/figures.ts';
import type { CellColumns, Draft } from '../draft.ts';
import type { Notes } from '../plan/notes.ts';
import { floatsOf } from './labels/figures-along.ts';

const QUOTIENTS = ['share', 'ratio', 'rate of change', 'mean'];

/** The value columns to protect: all but the ratios and means of others, from which true values could be worked out. */
export function underivedColumns({ variables, entries }: Draft<CellColumns>, notes: Notes): number[] {
  if (variables.length < 2) return [0];
  const floats = variables.map(({ body }) => floatsOf(body.value));
  const values = joined(floats.map((own) => own.values));
  const all = new Int32Array(values.length);
  const lines = variables.map(({ header }) => ({ label: header.replaceAll('_', ' '), indent: 0 }));
  const [lineOf, contextOf] = [all.map((_, at) => Math.floor(at / entries)), all.map((_, at) => at % entries)];
  const figures = new Figures(lineOf, lines, contextOf, { values, unit: Math.min(...floats.map(({ unit }) => unit)) });
  // A difference stays, as a sum among columns. The settings asked for each column, so a name alone drops none.
  const derived = new Map([...findDerived(figures)].filter(([, { kind }]) => QUOTIENTS.includes(kind)));
  for (const [v, { kind }] of derived) notes.decide('proved', leftOutWarning(variables[v].header, kind));
  return [...variables.keys()].filter((v) => !derived.has(v));
}
