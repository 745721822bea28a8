import { DOUBTFUL, EVIDENT, log10Choose } from './chance.ts';
import type { Evidence, Figures } from './figures.ts';
import { mentionsTotal } from './names.ts';
import type { Line, Proposals } from './proposals.ts';
import { runsOf, subsetsOf } from './proposals.ts';

/** A line that is the sum of others or, if it `hasRest`, of those and a rest that the table does not show. */
export interface Group {
  readonly line: number;
  readonly parts: readonly number[];
  readonly logOdds: number;
  readonly hasRest?: boolean;
  /** Whether only its place among its neighbours proposed it. */
  readonly isRun?: boolean;
}

/** What a proposal gains from a name such as `Subtotal`, and from an indent or a prefix. */
const BONUS = { name: 3, nesting: 1 };
/** Among more lines than this, the parts of a sum are sought only beside it. */
const FEW_LINES = 60;

/** Whether a relation holds everywhere, or so nearly that the rest must be mistakes. */
export function holds({ logOdds, tested, failing }: Evidence): boolean {
  return tested > 0 && (failing === 0 || (2 * failing <= tested && logOdds >= EVIDENT));
}

export function nameBonus({ label }: Line): number {
  return label === '' || mentionsTotal(label) ? BONUS.name : 0;
}

/** The subtotals among some lines, as they are found. */
export class Forest {
  readonly groups = new Map<number, Group>();
  readonly #figures: Figures;
  readonly #lines: readonly Line[];
  readonly #order: readonly number[];
  readonly #isPart = new Set<number>();

  /** `order` has the lines as the file has them, or reversed to find subtotals that stand below their parts. */
  constructor(figures: Figures, lines: readonly Line[], order: readonly number[]) {
    this.#figures = figures;
    this.#lines = lines;
    this.#order = order;
  }

  /** The lines that are a part of no other. */
  get roots(): number[] {
    return this.#order.filter((line) => !this.#isPart.has(line));
  }

  /** The lines that add up to everything once. */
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

  /** Says in so many words that they are parts, so whatever the figures. If they exceed the whole, it will not add up. */
  addNamedParts(proposals: Proposals): void {
    for (const [line, parts] of proposals) {
      const { failing, fitsWithin } = this.#figures.testSum(line, parts);
      this.add({ line, parts, logOdds: EVIDENT, hasRest: failing > 0 && fitsWithin });
    }
  }

  /**
   * Takes the proposals of one kind that hold. If most do, or with `trustsNesting`, the others are taken too: as a few of the parts
   * where they fall short throughout, and otherwise as sums with a mistake.
   */
  addNested(proposals: Proposals, trustsNesting: boolean): void {
    const scored = [...proposals]
      .filter(
        ([line, parts]) =>
          !this.groups.has(line) && !parts.some((part) => this.#isPart.has(part) || this.#isAbove(part, line)),
      )
      .map(([line, parts]) => ({ line, parts, evidence: this.#figures.testSum(line, parts) }));
    const holding = scored.filter(({ evidence }) => holds(evidence));
    const isConfirmed =
      2 * holding.length >= scored.length &&
      holding.reduce((sum, { evidence }) => sum + evidence.logOdds + BONUS.nesting, 0) >= DOUBTFUL;
    for (const { line, parts, evidence } of scored) {
      const { logOdds, tested, failing, fitsWithin } = evidence;
      const hasRest =
        fitsWithin && failing > 0 && (parts.length === 1 || (2 * failing > tested && (tested > 1 || !isConfirmed)));
      if (holds(evidence)) this.add({ line, parts, logOdds: logOdds + BONUS.nesting + nameBonus(this.#lines[line]) });
      else if (isConfirmed || (trustsNesting && (hasRest || tested === 0)))
        this.add({ line, parts, logOdds: 0, hasRest });
    }
  }

  /** The best of some proposals for one line, if it has `least` digits after the `penalty` for having tried many. */
  #best(
    line: number,
    proposals: Iterable<number[]>,
    penalty: (parts: number[]) => number,
    least: number,
  ): Group | undefined {
    let best: (Group & Evidence) | undefined;
    for (const parts of proposals) {
      const evidence = this.#figures.testSum(line, parts);
      // Two lines that are equal nearly everywhere are a steady series, and no total.
      if (!holds(evidence) || (evidence.failing > 0 && parts.length === 1)) continue;
      const logOdds = evidence.logOdds - penalty(parts) + nameBonus(this.#lines[line]);
      const isBetter =
        !best || evidence.failing < best.failing || (evidence.failing === best.failing && logOdds > best.logOdds - 0.2);
      if (logOdds >= least && isBetter) best = { ...evidence, line, parts, logOdds };
    }
    return best;
  }

  /** Finds the lines that sum those after them. It starts at the end, so that those have been grouped themselves. */
  addRuns(least: number): void {
    const roots = this.roots;
    const after: number[] = [];
    const penalty = (parts: number[]): number => Math.log10(parts.length);
    for (let at = roots.length - 1; at >= 0; at--) {
      const line = roots[at];
      const find = (neighbour: (distance: number) => number): Group | undefined =>
        this.#best(line, runsOf(this.#figures, line, neighbour), penalty, least);
      const isFree = !this.groups.has(line) && this.#figures.maxLogOdds(line) + BONUS.name >= least;
      // Among few figures a part may equal the next few by chance, which must not hide the sum that they all are in.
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

  /** Finds the sums whose parts lie anywhere, and may lie in other sums too, as the euro area's do in the Union's. */
  addScattered(): void {
    const figures = this.#figures;
    if (figures.hasNegatives || this.#order.length > FEW_LINES) return;
    for (const line of this.roots
      .filter((root) => !this.groups.has(root))
      .sort((a, b) => figures.sizes[a] - figures.sizes[b])) {
      for (const all of [this.roots, this.leaves]) {
        const others = all.filter(
          (other) => other !== line && figures.sizes[other] > 0 && figures.sizes[other] <= figures.sizes[line],
        );
        const penalty = (parts: number[]): number =>
          log10Choose(others.length, parts.length) + Math.log10(this.#order.length * others.length);
        if (
          this.groups.has(line) ||
          others.length < 2 ||
          figures.maxLogOdds(line) + BONUS.name < DOUBTFUL + penalty([0, 0])
        )
          continue;
        const group = this.#best(line, subsetsOf(figures, line, others), penalty, DOUBTFUL);
        if (group) this.add(group);
      }
    }
  }
}
