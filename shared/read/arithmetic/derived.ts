import { commonest } from '../../files/grid.ts';
import { BEYOND_CHANCE, EVIDENT, log10Choose } from './chance.ts';
import type { Figures } from './figures.ts';
import { holds } from './forest.ts';
import { isNamedDerived, isNamedPercent, isNamedRate, isNamedTotal, isYear, mentionsTotal } from './names.ts';

// A share, mean or difference that was computed from the true figures would reveal them, so it is found and left out.

const SAMPLE = 40;
const MOST_OPERANDS = 24;
const FACTORS = [1, 100, 1000];

/** What else is known of some lines. */
export interface Clues {
  /** The lines that are written with a percent sign, or have that for their unit. */
  readonly percents?: ReadonlySet<number>;
  /** The line that is known to be the total. */
  readonly total?: number;
  /** For each other dimension, a number for each context, shared by the contexts that differ in that dimension alone. */
  readonly groupings?: readonly (() => Int32Array)[];
}

/** What a line is, and whether a formula shows that or only its name. */
export interface Derived {
  readonly kind: string;
  readonly isProved: boolean;
}

type Vector = readonly number[];
interface Formula {
  readonly kind: string;
  readonly at: (context: number) => number;
  /** The range in which a chance result would fall. By default it is the size of the result. */
  readonly spread?: (context: number) => number;
}

/** The last decimal of one line's own figures. */
export function unitOf(figures: Figures, line: number): number {
  const values = figures.valuesOf(line).subarray(0, SAMPLE);
  let unit = 1;
  while (unit > figures.unit * 1.5 && values.some((value) => Math.abs(value / unit - Math.round(value / unit)) > 1e-7))
    unit /= 10;
  return unit;
}

function* summaries(operands: readonly Vector[], sum: Vector, count: number, isNamed: boolean): Generator<Formula> {
  const column = (at: number): number[] => operands.map((vector) => vector[at]).sort((a, b) => a - b);
  const spread = (at: number): number => column(at)[operands.length - 1] - column(at)[0];
  const present = (at: number): number => count - column(at).filter((value) => value === 0).length;
  yield { kind: 'mean', at: (at) => sum[at] / count, spread };
  yield { kind: 'mean', at: (at) => sum[at] / present(at), spread };
  // A total of another name may stand among the operands.
  yield { kind: 'mean', at: (at) => sum[at] / 2 / (count - 1), spread };
  for (const share of isNamed ? [0, 0.5, 1] : []) {
    const place = share * (operands.length - 1);
    yield { kind: 'summary', at: (at) => (column(at)[Math.floor(place)] + column(at)[Math.ceil(place)]) / 2 };
  }
}

function* ratios(operands: readonly Vector[], wholes: readonly Vector[]): Generator<Formula> {
  for (const factor of FACTORS) {
    for (const [position, a] of operands.entries()) {
      // Where the whole happens to be 100 or 1000, a share of it is the figure itself, and a total would look like one.
      for (const whole of wholes[position].filter((own) => own !== factor))
        yield { kind: 'share', at: (at) => (factor * a[at]) / whole };
      if (factor === 1 && a.length > 3)
        yield { kind: 'running total', at: (at) => a.slice(0, at + 1).reduce((sum, value) => sum + value) };
      for (const b of operands.filter((other) => other !== a)) {
        yield { kind: 'ratio', at: (at) => (factor * a[at]) / b[at] };
        yield { kind: 'rate of change', at: (at) => (factor * (a[at] - b[at])) / b[at] };
      }
    }
  }
}

/** A line's shares of its own sums over some groups of contexts, which may or may not include their totals. */
function sharesWithin(figures: Figures, line: number, own: Vector, contexts: Vector, groupOf: Int32Array): Formula[] {
  const sums = new Map<number, number>();
  const values = figures.valuesOf(line);
  for (const [at, context] of figures.contextsOf(line).entries())
    sums.set(groupOf[context], (sums.get(groupOf[context]) ?? 0) + values[at]);
  return [1, 2, 100, 200].map((factor) => ({
    kind: 'share',
    at: (at) => (factor * own[at]) / (sums.get(groupOf[contexts[at]]) ?? 0),
  }));
}

/** The log odds that `own` is a formula's result, rounded to `unit`. Some may fail, where derived lines cross. */
function scoreFormula(own: Vector, unit: number, step: number, { at, spread }: Formula): number {
  const seen = new Set<number>();
  let [logOdds, failing] = [0, 0];
  for (const [context, value] of own.entries()) {
    const miss = Math.abs(at(context) - value);
    if (!(miss <= 0.501 * unit + 1e-9 * Math.abs(value))) {
      if (3 * ++failing > own.length) return 0;
    } else if (!seen.has(value))
      logOdds += Math.log10(Math.min(Math.abs(value), spread?.(context) ?? Infinity) / Math.max(unit, step) + 1);
    seen.add(value);
  }
  return logOdds - log10Choose(own.length, failing);
}

/** What kind of formula makes `line` from the `base` lines and the `total`, if any does beyond chance. */
function formulaFor(
  figures: Figures,
  line: number,
  base: readonly number[],
  { total, groupings = [] }: Clues,
): string | undefined {
  const { lines } = figures;
  const contexts = [...figures.contextsOf(line).subarray(0, SAMPLE)];
  const vectorOf = (own: number): number[] => contexts.map((context) => figures.at(own, context));
  const [own, unit, isNamed] = [vectorOf(line), unitOf(figures, line), isNamedDerived(lines[line].label)];
  const sum = contexts.map((context) => base.reduce((all, other) => all + figures.at(other, context), 0));
  const near = base.toSorted((a, b) => Math.abs(a - line) - Math.abs(b - line)).slice(0, MOST_OPERANDS);
  const operands = total === undefined ? near : [...near, total];
  const vectors = operands.map(vectorOf);
  /** The denominators for a share within a line: the line's sum, or half of that if the line includes its total. */
  const wholesOf = (size: number): number[] => [size, size / 2];
  const baseSize = base.reduce((all, other) => all + figures.sizes[other], 0);
  const wholes = [...operands.map((other) => figures.sizes[other]), baseSize].map(wholesOf);
  // A difference is also a sum, and is read as one unless its name, its signs or its years say otherwise.
  const isSigned = (vector: Vector): boolean => vector.some((value) => value < 0);
  const differences = near.flatMap((a, i) =>
    near.flatMap((b, j): Formula[] => {
      const isMeant =
        isNamed ||
        (isSigned(own) && !isSigned(vectors[i]) && !isSigned(vectors[j])) ||
        ([a, b].every((year) => isYear(lines[year].label)) && !isYear(lines[line].label));
      return a !== b && isMeant && !mentionsTotal(lines[a].label)
        ? [{ kind: 'difference', at: (at) => vectors[i][at] - vectors[j][at] }]
        : [];
    }),
  );
  const summarised = base.length > MOST_OPERANDS && !isNamed ? vectors : base.map(vectorOf);
  const families = [
    base.length > 1 ? [...summaries(summarised, sum, base.length, isNamed)] : [],
    differences,
    [...ratios([...vectors, sum], wholes)],
    operands.flatMap((operand, at) =>
      groupings.flatMap((groups) => sharesWithin(figures, operand, vectors[at], contexts, groups())),
    ),
  ];
  const needed = isNamed ? 1 : BEYOND_CHANCE;
  for (const formulas of families) {
    const penalty = Math.log10(formulas.length);
    const found = formulas.find((formula) => scoreFormula(own, unit, figures.step, formula) - penalty >= needed);
    if (found) return found.kind;
  }
  return undefined;
}

/** The lines that are computed from others. */
export function findDerived(figures: Figures, clues: Clues = {}): Map<number, Derived> {
  const { percents = new Set(), total } = clues;
  const { lines } = figures;
  const all = [...lines.keys()].filter((line) => line !== total && figures.sizes[line] > 0);
  const derived = new Map<number, Derived>();
  if (all.length < 2 || (total !== undefined && holds(figures.testSum(total, all)))) return derived;
  const units = new Float64Array(lines.length);
  for (const line of all) units[line] = unitOf(figures, line);
  const isPercent = (line: number): boolean => percents.has(line) || isNamedPercent(lines[line].label);
  const isNamed = (line: number): boolean => isPercent(line) || isNamedDerived(lines[line].label);
  const plain = all.filter((line) => !isNamed(line));
  const usual = commonest(plain.map((line) => units[line])).value;
  const finest = plain.reduce((least, line) => Math.min(least, units[line]), 1);
  const finer = all.filter((line) => units[line] < usual);
  const suspects = new Set([...all.filter(isNamed), ...(finer.length <= MOST_OPERANDS ? finer : [])]);
  if (plain.length === 0) return derived;
  // Whatever it is called, a line is of another kind if it has more decimals than the rest, or exceeds their total, and that total holds without it.
  const whole = total ?? all.find((line) => isNamedTotal(lines[line].label)) ?? -1;
  const strangers = all.filter(
    (line) => whole >= 0 && line !== whole && (units[line] < usual || figures.sizes[line] > figures.sizes[whole]),
  );
  const rest =
    strangers.length > 0 &&
    figures.testSum(
      whole,
      all.filter((line) => line !== whole && !strangers.includes(line)),
    );
  const excluded = rest && holds(rest) && rest.logOdds >= EVIDENT ? strangers : [];
  for (const line of excluded) suspects.add(line);
  for (const line of [...new Set([...suspects, all[all.length - 1]])].slice(-2 * MOST_OPERANDS).reverse()) {
    const basis = (isLeftOut: (other: number) => boolean): number[] =>
      all.filter((other) => other !== line && !derived.has(other) && !isLeftOut(other));
    const bases = [basis((other) => suspects.has(other)), ...(suspects.size > 1 ? [basis(isPercent)] : [])];
    const formula = bases.map((base) => base.length > 0 && formulaFor(figures, line, base, clues)).find(Boolean);
    // A rate's operands may not be in the table. It then counts as derived only if its name and decimals both say so.
    const isOtherKind =
      (isNamedRate(lines[line].label) && units[line] < finest && plain.length * figures.contextsOf(line).length > 3) ||
      excluded.includes(line);
    const kind =
      formula ||
      (isPercent(line) ? 'percentage' : isOtherKind ? 'rate, a mean or a figure of another kind' : undefined);
    if (kind) derived.set(line, { kind, isProved: Boolean(formula) || percents.has(line) });
  }
  return derived;
}

export function leftOutWarning(name: string, kind: string): string {
  return `${name} was left out. It is a ${kind}, which would give true figures back: compute it from the protected table.`;
}
