import { findBreakdowns, groupsBetween } from './breakdowns.ts';
import { BEYOND_CHANCE, DOUBTFUL, EVIDENT, log10Choose } from './chance.ts';
import type { Figures } from './figures.ts';
import { Forest, type Group, holds, nameBonus } from './forest.ts';
import { isNamedTotal, mentionsTotal } from './names.ts';
import { byIndent, byOfWhich, byPrefix } from './proposals.ts';

/** How the lines of a column add up. */
export interface Sums {
  /** The line that sums all the others. */
  readonly total?: number;
  readonly groups: readonly Group[];
  /** Where the total is broken down in several ways, the parts of each. */
  readonly breakdowns?: readonly Omit<Group, 'line' | 'logOdds'>[];
  /** The log odds of what was found, apart from a total that was known already. */
  readonly logOdds: number;
}

const NONE: Sums = { groups: [], logOdds: 0 };
/** A line named like a total, and within this share of the others' sum, is taken for a total with a mistake. */
const NEAR = 0.1;

/** The line that its name and size show to be the total, whether it adds up or not. */
function namedTotal(figures: Figures, order: readonly number[]): number | undefined {
  const { lines, sizes } = figures;
  const sdmx = order.find((line) => lines[line].label === '_T');
  const largest = sdmx ?? order.reduce((most, line) => (sizes[line] >= sizes[most] ? line : most));
  const others = order.reduce((sum, line) => sum + sizes[line], -sizes[largest]);
  const { label } = lines[largest];
  const isNear = order.length > 3 && Math.abs(sizes[largest] - others) < NEAR * others;
  const isNamed = isNamedTotal(label) || (mentionsTotal(label) && isNear);
  return isNamed && (order.length > 2 || label === '_T') ? largest : undefined;
}

/** The line, whatever its name, that is the sum of all the other `leaves`. */
function totalAmong(figures: Figures, leaves: readonly number[]): Sums {
  const { lines, sizes } = figures;
  const largest = leaves.reduce((most, line) => (sizes[line] > sizes[most] ? line : most));
  const ends = [leaves[0], leaves[leaves.length - 1]];
  const [first, last] = [Math.min(...ends), Math.max(...ends)];
  const named = leaves.find((line) => nameBonus(lines[line]) > 0) ?? last;
  const found = [...new Set([largest, first, last, named])].map((total): Sums => {
    const parts = leaves.filter((line) => line !== total);
    const evidence = figures.testSum(total, parts);
    const isSum = holds(evidence) && parts.filter((part) => sizes[part] > 0).length > (nameBonus(lines[total]) ? 0 : 1);
    // A total that stands first or last is stronger evidence, since by chance the largest line could be anywhere.
    const place = total === first || total === last ? Math.log10(leaves.length / 2) : 0;
    return isSum ? { total, groups: [], logOdds: evidence.logOdds + place + nameBonus(lines[total]) } : NONE;
  });
  return found.reduce((best, sums) => (sums.logOdds > best.logOdds ? sums : best), NONE);
}

/** Corrects for testing many lines. Returns the joint log odds of the best few runs, and those of their weakest. */
function scoreRuns(groups: readonly Group[], lines: number): { logOdds: number; least: number } {
  const sorted = groups.map(({ logOdds }) => logOdds).sort((a, b) => b - a);
  let [sum, best] = [0, { logOdds: 0, least: Infinity }];
  for (const [at, least] of sorted.entries()) {
    sum += least;
    const logOdds = sum - log10Choose(lines, at + 1) - Math.log10(2);
    if (logOdds > best.logOdds) best = { logOdds, least };
  }
  return best;
}

/** Finds an unlabelled "of which": a line that the total excludes, and that never exceeds the line above it. */
function partLeftOut(figures: Figures, total: number, leaves: readonly number[]): Group | undefined {
  const [probe] = figures.probesOf(total);
  const excess = leaves.reduce((sum, line) => sum + figures.at(line, probe), -figures.at(total, probe));
  const sorted = leaves.toSorted((a, b) => a - b);
  const suspects = sorted.filter(
    (line, at) => at > 0 && Math.abs(figures.at(line, probe) - excess) <= figures.tolerance(leaves.length, excess),
  );
  for (const part of suspects.slice(0, 10)) {
    const line = sorted[sorted.indexOf(part) - 1];
    const others = leaves.filter((other) => other !== part);
    const { logOdds, tested, failing } = figures.testSum(total, others);
    // A total that omits only the last row may be a spreadsheet formula that stops short, so it needs more contexts.
    const isMeant =
      failing === 0 && (part !== sorted.at(-1) || tested > 3) && logOdds - Math.log10(leaves.length) >= DOUBTFUL - 1;
    if (isMeant && figures.testSum(line, [part]).fitsWithin) return { line, parts: [part], logOdds: 0, hasRest: true };
  }
  return undefined;
}

interface Hypothesis {
  /** The total, if it is known. */
  readonly stated?: number;
  /** Whether subtotals stand below their parts. */
  readonly isReversed: boolean;
  /** Whether to accept indents and prefixes as a hierarchy even where the parts fall short of their subtotal. */
  readonly trustsNesting: boolean;
}

/** The sums under one hypothesis. A run needs log odds of at least `least`. */
function sumsUnder(figures: Figures, given: readonly number[], hypothesis: Hypothesis, least = 1): Sums {
  const { lines } = figures;
  const { stated, isReversed, trustsNesting } = hypothesis;
  const order = isReversed ? given.toReversed() : given;
  const forest = new Forest(figures, order);
  forest.addNamedParts(byOfWhich(lines, given));
  forest.addNested(byIndent(lines, order), trustsNesting);
  const isDeep = ({ line, parts }: Group): boolean => lines[parts[0]].indent > lines[line].indent + 1;
  const isIndented = [...forest.groups.values()].some(isDeep);
  forest.addNested(byPrefix(lines, order), trustsNesting && stated !== undefined);
  const free = forest.roots.length;
  forest.addRuns(least);
  forest.addScattered();
  const isOff = stated !== undefined && !holds(figures.testSum(stated, forest.leaves));
  const leftOut = isOff && partLeftOut(figures, stated, forest.leaves);
  if (leftOut) forest.add(leftOut);

  const { roots, leaves } = forest;
  const groups = [...forest.groups.values()];
  const sum = (some: Group[]): number => some.reduce((all, { logOdds }) => all + logOdds, 0);
  const several = groups.length > 1 && findBreakdowns(figures, roots, (line) => forest.groups.has(line));
  if (several) {
    const breakdowns = several.breakdowns.map((parts) => ({ parts }));
    return { total: stated ?? several.total, groups, breakdowns, logOdds: several.logOdds };
  }
  if (stated !== undefined) {
    // The total is not the plain sum of the lines, so a hierarchy that makes it add up needs less evidence.
    const evidence = figures.testSum(stated, leaves);
    if (holds(evidence)) return { total: stated, groups, logOdds: sum(groups) + evidence.logOdds + EVIDENT - 2 };
  }
  // Two equal lines count as a subtotal and its only part only if real sums were found too.
  const runs = groups.filter(({ isRun }) => isRun);
  const isEqual = ({ parts }: Group): boolean => parts.filter((part) => figures.sizes[part] > 0).length < 2;
  if (runs.length === groups.length && runs.every(isEqual)) return { ...NONE, total: stated };
  const top = stated === undefined && leaves.length > 2 ? totalAmong(figures, leaves) : NONE;
  const isWhole = roots.every((line) => forest.groups.has(line) || line === top.total || figures.sizes[line] === 0);
  const realRuns = runs.filter((run) => !isEqual(run));
  const scored = scoreRuns(realRuns, free);
  if (!isWhole && top === NONE && runs.some(({ logOdds }) => logOdds < scored.least) && least < scored.least) {
    return sumsUnder(figures, given, hypothesis, scored.least);
  }
  // With no total to test it against, an indent of two or more characters is accepted as a hierarchy.
  const isBelieved = trustsNesting && !isReversed && isIndented && stated === undefined;
  const logOdds =
    (isWhole || top !== NONE ? sum(runs) - Math.log10(runs.length > 0 ? 2 : 1) : scored.logOdds) +
    sum(groups.filter(({ isRun }) => !isRun)) +
    top.logOdds;
  const [only] = roots.length === 1 && stated === undefined && !forest.groups.get(roots[0])?.hasRest ? roots : [];
  return {
    total: stated ?? top.total ?? only,
    groups: groups.filter(({ line }) => line !== only),
    logOdds: isBelieved ? Math.max(logOdds, EVIDENT) : logOdds,
  };
}

/** The "of which" lines of the total: those that follow it, and a last one that exceeds the line before it and fits in the total. */
function namedPartsOf(figures: Figures, total: number): number[] | undefined {
  const last = figures.lines.length - 1;
  const fitsIn = (line: number): boolean => figures.testSum(line, [last]).fitsWithin;
  const parts = [...byOfWhich(figures.lines, [...figures.lines.keys()])].flatMap(([line, own]) =>
    line === total ? own : own.filter((part) => part === last && !fitsIn(line) && fitsIn(total)),
  );
  return parts.length > 0 ? parts : undefined;
}

/**
 * Finds the total and the subtotals of a column, in any language. Names, indents, prefixes, positions and the sums
 * themselves propose relations. Each is tested on the figures, and the result with the highest log odds is returned.
 * `known` is the line that is known to be the total.
 */
export function findSums(figures: Figures, known?: number): Sums {
  const all = [...figures.lines.keys()];
  const stated = known ?? namedTotal(figures, all);
  const ofTotal = stated === undefined ? undefined : namedPartsOf(figures, stated);
  const order = all.filter((line) => line !== stated && !ofTotal?.includes(line));
  const sums = sumsAmong(figures, order, stated, known);
  if (stated === undefined || !ofTotal) return sums;
  const { failing, fitsWithin } = figures.testSum(stated, ofTotal);
  const breakdowns = [...(sums.breakdowns ?? []), { parts: ofTotal, hasRest: failing > 0 && fitsWithin }];
  return { ...sums, breakdowns, logOdds: Math.max(sums.logOdds, EVIDENT) };
}

function asBreakdowns(figures: Figures, order: readonly number[], stated?: number): Sums | undefined {
  const several = findBreakdowns(figures, order, () => false);
  if (!several || (stated !== undefined && several.total !== undefined)) return undefined;
  const [fine, ...others] = several.breakdowns.toSorted((a, b) => b.length - a.length);
  const nested = others.length === 1 ? groupsBetween(figures, others[0], fine) : undefined;
  const breakdowns = nested ? undefined : several.breakdowns.map((parts) => ({ parts }));
  return { total: stated ?? several.total, groups: nested ?? [], breakdowns, logOdds: several.logOdds };
}

function sumsAmong(figures: Figures, order: readonly number[], stated?: number, known?: number): Sums {
  const isByName = known === undefined && stated !== undefined;
  const byName = { ...NONE, total: stated, logOdds: isByName ? EVIDENT : 0 };
  if (order.length < 2) return byName;
  if (stated !== undefined && holds(figures.testSum(stated, order))) {
    // The lines add up as they stand, so none is a subtotal, unless the total was summed over subtotals too.
    const [twice] = [false, true]
      .map((isReversed) => sumsUnder(figures, order, { isReversed, trustsNesting: false }))
      .sort((a, b) => b.logOdds - a.logOdds);
    return twice.logOdds >= BEYOND_CHANCE && twice.groups.length > 1 ? { ...twice, total: stated } : byName;
  }
  const flat = stated === undefined ? totalAmong(figures, order) : NONE;
  if (flat.logOdds >= EVIDENT) return flat;
  const isNested = figures.lines.some(({ indent }) => indent !== figures.lines[0].indent) || stated !== undefined;
  const hypotheses = (isNested ? [false, true] : [false]).flatMap((trustsNesting) =>
    [false, true].map((isReversed) => ({ stated, isReversed, trustsNesting })),
  );
  const best = hypotheses
    .map((hypothesis) => sumsUnder(figures, order, hypothesis))
    .reduce((so, sums) => (sums.logOdds > so.logOdds + 1e-9 ? sums : so), asBreakdowns(figures, order, stated) ?? flat);
  return isByName && best.logOdds < EVIDENT ? byName : { ...best, total: stated ?? best.total };
}
