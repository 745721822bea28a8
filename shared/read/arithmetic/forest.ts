import { DOUBTFUL, EVIDENT, log10Choose } from './chance.ts';
import type { Evidence, Figures, Line } from './figures.ts';
import { mentionsTotal } from './names.ts';
import { type Proposals, runsOf, subsetsOf } from './proposals.ts';

/** A line that is the sum of others or, if it `hasRest`, of those and a rest that the table does not show. */
export interface Group {
  readonly line: number;
  readonly parts: readonly number[];
  readonly logOdds: number;
  readonly hasRest?: boolean;
  /** Whether it was found as a run of neighbouring lines, and not by an indent, a prefix or an "of which". */
  readonly isRun?: boolean;
}

/** The log odds that a sum of these parts loses, because many like it were tried. */
type Penalty = (parts: number[]) => number;

/** The log odds that a proposed sum gains from a name such as `Subtotal`, and from an indent or a prefix. */
const BONUS = { name: 3, nesting: 1 };
/** With more lines than this, the parts of a sum are sought only among its neighbours. */
const FEW_LINES = 60;

/** Whether a relation holds everywhere, or so nearly that the rest must be mistakes. */
export function holds({ logOdds, tested, failing }: Evidence): boolean {
  return tested > 0 && (failing === 0 || (2 * failing <= tested && logOdds >= EVIDENT));
}

export function nameBonus({ label }: Line): number {
  return label === '' || mentionsTotal(label) ? BONUS.name : 0;
}

/** The subtotals found so far among some lines, as trees in which each subtotal is the parent of its parts. */
export class Forest {
  readonly groups = new Map<number, Group>();
  readonly #figures: Figures;
  readonly #order: readonly number[];
  readonly #isPart = new Set<number>();

  /** `order` has the lines as the file has them, or reversed to find subtotals that stand below their parts. */
  constructor(figures: Figures, order: readonly number[]) {
    this.#figures = figures;
    this.#order = order;
  }

  /** The lines that are a part of no other. */
  get roots(): number[] {
    return this.#order.filter((line) => !this.#isPart.has(line));
  }

  /** The lines that sum to the grand total with nothing counted twice. */
  get leaves(): number[] {
    const shown = new Set([...this.groups.values()].flatMap(({ parts, hasRest }) => (hasRest ? parts : [])));
    for (const line of shown) for (const part of this.groups.get(line)?.parts ?? []) shown.add(part);
    return this.#order.filter((line) => !shown.has(line) && (!this.groups.has(line) || this.groups.get(line)?.hasRest));
  }

  add(group: Group): void {
    this.groups.set(group.line, group);
    for (const part of group.parts) this.#isPart.add(part);
  }

  #isAbove(upper: number, lower: number): boolean {
    return upper === lower || (this.groups.get(upper)?.parts.some((part) => this.#isAbove(part, lower)) ?? false);
  }

  /** Adds the "of which" lines as parts, whatever the figures. A part that exceeds its whole is refused later. */
  addNamedParts(proposals: Proposals): void {
    for (const [line, parts] of proposals) {
      const eachFits = parts.every((part) => this.#figures.testSum(line, [part]).fitsWithin);
      this.add({ line, parts, logOdds: EVIDENT, hasRest: this.#figures.testSum(line, parts).failing > 0 && eachFits });
    }
  }

  /**
   * Adds the sums proposed by indents, or by prefixes, that hold. If most hold, it adds the others too: with a rest if
   * their parts always fall short, or else as sums with a mistake. `trustsNesting` accepts those with a rest anyway.
   */
  addNested(proposals: Proposals, trustsNesting: boolean): void {
    const isUnfit = (part: number, line: number): boolean => this.#isPart.has(part) || this.#isAbove(part, line);
    const scored = [...proposals]
      .filter(([line, parts]) => !this.groups.has(line) && !parts.some((part) => isUnfit(part, line)))
      .map(([line, parts]) => ({ line, parts, evidence: this.#figures.testSum(line, parts) }));
    const holding = scored.filter(({ evidence }) => holds(evidence));
    const isConfirmed =
      2 * holding.length >= scored.length &&
      holding.reduce((sum, { evidence }) => sum + evidence.logOdds + BONUS.nesting, 0) >= DOUBTFUL;
    for (const { line, parts, evidence } of scored) {
      const { logOdds, tested, failing, fitsWithin } = evidence;
      const hasRest =
        fitsWithin && failing > 0 && (parts.length === 1 || (2 * failing > tested && (tested > 1 || !isConfirmed)));
      if (holds(evidence))
        this.add({ line, parts, logOdds: logOdds + BONUS.nesting + nameBonus(this.#figures.lines[line]) });
      else if (isConfirmed || (trustsNesting && (hasRest || tested === 0)))
        this.add({ line, parts, logOdds: 0, hasRest });
    }
  }

  /** The best proposed parts for a line, if their log odds reach `least` after the `penalty` for trying many. */
  #best(line: number, proposals: Iterable<number[]>, penalty: Penalty, least: number): Group | undefined {
    let best: (Group & Evidence) | undefined;
    for (const parts of proposals) {
      const evidence = this.#figures.testSum(line, parts);
      // Two lines that are equal nearly everywhere are a steady series, and no total.
      if (!holds(evidence) || (evidence.failing > 0 && parts.length === 1)) continue;
      const logOdds = evidence.logOdds - penalty(parts) + nameBonus(this.#figures.lines[line]);
      const isBetter =
        !best || evidence.failing < best.failing || (evidence.failing === best.failing && logOdds > best.logOdds - 0.2);
      if (logOdds >= least && isBetter) best = { ...evidence, line, parts, logOdds };
    }
    return best;
  }

  /** Finds the lines that sum the lines after them. It works backwards, so that inner subtotals are found first. */
  addRuns(least: number): void {
    const roots = this.roots;
    const after: number[] = [];
    const penalty: Penalty = (parts) => Math.log10(parts.length);
    for (let at = roots.length - 1; at >= 0; at--) {
      const line = roots[at];
      const find = (neighbour: (distance: number) => number): Group | undefined =>
        this.#best(line, runsOf(this.#figures, line, neighbour), penalty, least);
      const isFree = !this.groups.has(line) && this.#figures.maxLogOdds(line) + BONUS.name >= least;
      // Try the subtotals found so far, and then the plain lines, in case one of those subtotals was a coincidence.
      const group =
        isFree &&
        (find((distance) => after.at(-1 - distance) ?? -1) ?? find((distance) => roots[at + 1 + distance] ?? -1));
      if (group) {
        const isPlain = group.parts.some((part) => this.#isPart.has(part));
        for (const part of isPlain ? group.parts : []) if (this.groups.get(part)?.isRun) this.groups.delete(part);
        const parts = new Set(group.parts);
        while (parts.has(after[after.length - 1])) after.pop();
        this.add({ ...group, isRun: true });
      }
      after.push(line);
    }
  }

  /** Finds sums whose parts are not adjacent and may be in other sums too, such as the euro area within the EU. */
  addScattered(): void {
    const figures = this.#figures;
    const { sizes } = figures;
    if (figures.hasNegatives || this.#order.length > FEW_LINES) return;
    for (const line of this.roots.filter((root) => !this.groups.has(root)).sort((a, b) => sizes[a] - sizes[b])) {
      for (const all of [this.roots, this.leaves]) {
        const others = all.filter((other) => other !== line && sizes[other] > 0 && sizes[other] <= sizes[line]);
        if (this.groups.has(line) || others.length < 2) continue;
        const penalty: Penalty = (parts) =>
          log10Choose(others.length, parts.length) + Math.log10(this.#order.length * others.length);
        if (figures.maxLogOdds(line) + BONUS.name < DOUBTFUL + penalty([0, 0])) continue;
        const group = this.#best(line, subsetsOf(figures, line, others), penalty, DOUBTFUL);
        if (group) this.add(group);
      }
    }
  }
}
