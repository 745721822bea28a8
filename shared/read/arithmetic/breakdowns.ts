import { EVIDENT } from './chance.ts';
import type { Figures } from './figures.ts';
import { type Group, holds } from './forest.ts';
import { runsOf } from './proposals.ts';

const MOST_BREAKDOWNS = 12;
/** Two long sums agree by chance more easily than two single figures. This is taken off the log odds of each test. */
const SUM_PENALTY = 0.5;

/** Cuts `order` into `count` consecutive blocks of lines that have equal sums, if that is possible. */
function cutEvenly(figures: Figures, order: readonly number[], count: number): number[][] | undefined {
  const share = order.reduce((sum, line) => sum + figures.sizes[line], 0) / count;
  const contexts = Math.max(...order.slice(0, 100).map((line) => figures.contextsOf(line).length));
  const tolerance = figures.tolerance(order.length, share) * contexts;
  const blocks: number[][] = [[]];
  let size = 0;
  for (const line of order) {
    if (Math.abs(size - share) <= tolerance && Math.abs(size + figures.sizes[line] - share) > Math.abs(size - share)) {
      blocks.push([]);
      size = 0;
    }
    blocks[blocks.length - 1].push(line);
    size += figures.sizes[line];
  }
  return blocks.length === count ? blocks : undefined;
}

/**
 * Finds consecutive blocks of lines that each add up to the same total, as "by sex" and "by age" do. Unless each is
 * tied to the total, one would reveal a cell of the other. A block of one line is the total, unless it `isSubtotal`.
 */
export function findBreakdowns(
  figures: Figures,
  order: readonly number[],
  isSubtotal: (line: number) => boolean,
): { total?: number; breakdowns: number[][]; logOdds: number } | undefined {
  for (let count = 2; count <= Math.min(MOST_BREAKDOWNS, order.length) && !figures.hasNegatives; count++) {
    const blocks = cutEvenly(figures, order, count);
    if (!blocks) continue;
    const filled = blocks.map((block) => block.filter((line) => figures.sizes[line] > 0));
    const lone = filled.filter(([line, other]) => other === undefined && !isSubtotal(line));
    if (lone.length > 1 || count - lone.length < 2 || filled.some((block) => block.length === 0)) continue;
    const [[line, ...beside], ...others] = filled;
    const evidence = others.map((block) => figures.testSum(line, block, beside));
    const logOdds =
      evidence.reduce((sum, own) => sum + own.logOdds - SUM_PENALTY * own.tested - Math.log10(order.length), 0) - 1;
    const total = lone[0]?.[0];
    if (evidence.every(holds) && logOdds >= EVIDENT)
      return { total, logOdds, breakdowns: blocks.filter((_, at) => filled[at] !== lone[0]) };
  }
  return undefined;
}

/** Finds subtotals that are listed apart from their parts: each `coarse` line must sum the next run of `fine` ones. */
export function groupsBetween(
  figures: Figures,
  coarse: readonly number[],
  fine: readonly number[],
): Group[] | undefined {
  const groups: Group[] = [];
  let next = 0;
  for (const line of coarse.filter((own) => figures.sizes[own] > 0)) {
    const runs = [...runsOf(figures, line, (distance) => fine[next + distance] ?? -1)];
    const parts = runs.findLast((run) => holds(figures.testSum(line, run)));
    if (!parts) return undefined;
    groups.push({ line, parts, logOdds: 0 });
    next += parts.length;
  }
  return groups;
}
