import type { Figures, Line } from './figures.ts';
import { isNamedPart } from './names.ts';

/** Lines, each with those that may be its parts. */
export type Proposals = Map<number, number[]>;

/** A sum is sought among this many neighbours, or this many if negative figures keep it from stopping early. */
const LONGEST_RUN = { growing: 5000, signed: 100 };
const MOST_SUBSETS = 20_000;

/** Gives each line to the nearest one before it in `order` that `encloses` it. */
function nest(order: readonly number[], encloses: (outer: number, inner: number) => boolean): Proposals {
  const proposals: Proposals = new Map();
  const open: number[] = [];
  for (const line of order) {
    while (open.length > 0 && !encloses(open[open.length - 1], line)) open.pop();
    const outer = open.at(-1);
    if (outer !== undefined && !proposals.get(outer)?.push(line)) proposals.set(outer, [line]);
    open.push(line);
  }
  return proposals;
}

/** Lines that are indented under another. In a reversed `order`, subtotals stand below their parts. */
export function byIndent(lines: readonly Line[], order: readonly number[]): Proposals {
  return nest(order, (outer, inner) => lines[outer].indent < lines[inner].indent);
}

/** Codes that extend another most directly, as `10.1` and `10.2` extend `10`. */
export function byPrefix(lines: readonly Line[], order: readonly number[]): Proposals {
  const label = (line: number): string => lines[line].label;
  const sorted = order.filter((line) => label(line) !== '').sort((a, b) => (label(a) < label(b) ? -1 : 1));
  return nest(sorted, (outer, inner) => label(inner) !== label(outer) && label(inner).startsWith(label(outer)));
}

/** Lines that say "of which", under the line above them. */
export function byOfWhich(lines: readonly Line[], order: readonly number[]): Proposals {
  const isPart = lines.map(({ label }) => isNamedPart(label));
  return nest(order, (outer, inner) => isPart[inner] && (!isPart[outer] || lines[outer].indent < lines[inner].indent));
}

/** The runs of neighbours that sum to `line` in some context. `neighbour(0)` is the nearest, and -1 means no more. */
export function* runsOf(figures: Figures, line: number, neighbour: (distance: number) => number): Generator<number[]> {
  const probes = figures.probesOf(line);
  const wanted = probes.map((context) => figures.at(line, context));
  const sums = probes.map(() => 0);
  const run: number[] = [];
  while (run.length < LONGEST_RUN[figures.hasNegatives ? 'signed' : 'growing']) {
    const next = neighbour(run.length);
    if (next < 0) return;
    run.push(next);
    let [isHit, isOpen] = [false, figures.hasNegatives];
    for (const [at, context] of probes.entries()) {
      sums[at] += figures.at(next, context);
      const tolerance = figures.tolerance(run.length, wanted[at]);
      isHit ||= Math.abs(sums[at] - wanted[at]) <= tolerance;
      isOpen ||= sums[at] <= wanted[at] + tolerance;
    }
    if (isHit) yield [...run];
    if (!isOpen) return;
  }
}

/** The sets among `others` that add up to `line` in its first contexts, wherever they stand. No figure is negative. */
export function subsetsOf(figures: Figures, line: number, others: readonly number[]): number[][] {
  const contexts = [...new Set([...figures.probesOf(line), ...figures.contextsOf(line).subarray(0, 5)])];
  const vectorOf = (own: number): number[] => contexts.map((context) => figures.at(own, context));
  const rest = vectorOf(line);
  const tolerance = rest.map((total) => figures.tolerance(others.length, total));
  const { sizes } = figures;
  const fits = (other: number): boolean => vectorOf(other).every((value, at) => value <= rest[at] + tolerance[at]);
  const choices = others.filter((other) => sizes[other] > 0 && fits(other)).sort((a, b) => sizes[b] - sizes[a]);
  const vectors = choices.map(vectorOf);
  /** `reach[k]` is the sum of the choices from `k` on. The search stops where even that would fall short. */
  const reach = [contexts.map(() => 0)];
  for (const vector of vectors.toReversed()) reach.unshift(reach[0].map((sum, at) => sum + vector[at]));
  const found: number[][] = [];
  let tries = 0;
  const search = (from: number, chosen: number[], left: number[]): void => {
    if (chosen.length > 1 && left.every((value, at) => Math.abs(value) <= figures.tolerance(chosen.length, rest[at])))
      found.push(chosen);
    for (let next = from; next < choices.length && tries++ < MOST_SUBSETS; next++) {
      if (left.some((value, at) => value > reach[next][at] + tolerance[at])) return;
      const less = left.map((value, at) => value - vectors[next][at]);
      if (less.every((value, at) => value >= -tolerance[at])) search(next + 1, [...chosen, choices[next]], less);
    }
  };
  search(0, [], rest);
  return found;
}
