import type { FaultList } from './fault-list.ts';
import type { Dimension } from './table.ts';

/** One way to group a dimension's codes: each code's parent. Code 0 is the grand total. */
export interface Tree {
  readonly file?: string;
  readonly parents: ReadonlyMap<number, number>;
}

type Split = { parent: number; children: number[]; file?: string };

function splitsOf({ file, parents }: Tree): Split[] {
  const splits = new Map<number, Split>();
  for (const [child, parent] of parents) {
    const split = splits.get(parent) ?? { parent, children: [], file };
    split.children.push(child);
    splits.set(parent, split);
  }
  return [...splits.values()];
}

/** Every code after the codes below it. Codes on a cycle, and those above them, are left out. */
function bottomUp(size: number, splits: readonly Split[]): { order: number[]; depth: number } {
  const waiting = new Int32Array(size);
  const height = new Int32Array(size);
  const above: number[][] = Array.from({ length: size }, () => []);
  for (const { parent, children } of splits) {
    waiting[parent] += children.length;
    for (const child of children) above[child].push(parent);
  }
  const order = [...waiting.keys()].filter((code) => waiting[code] === 0);
  for (const code of order) {
    for (const parent of above[code]) {
      height[parent] = Math.max(height[parent], height[code] + 1);
      if (--waiting[parent] === 0) order.push(parent);
    }
  }
  return { order, depth: height[0] };
}

function reportCycle(codes: readonly string[], splits: readonly Split[], placed: Set<number>, faults: FaultList): void {
  const next = new Map<number, { child: number; file?: string }>();
  for (const { parent, children, file } of splits) {
    const child = children.find((code) => !placed.has(code));
    if (child !== undefined) next.set(parent, { child, file });
  }
  const walked = new Set<number>();
  let [code] = next.keys();
  for (; !walked.has(code); code = next.get(code)?.child ?? code) walked.add(code);
  const cycle = [...walked].slice([...walked].indexOf(code)).slice(0, 20);
  faults.add({
    file: next.get(code)?.file,
    problem: 'The hierarchy has a cycle: a code stands under itself.',
    fix: 'Correct the parent of one of its codes.',
    detail: [...cycle, code].map((member) => codes[member]).join(' > '),
  });
}

/** Adds to each tree the finest codes that it omits, and checks that a shared subtotal covers the same codes in all. */
function reconcile(codes: readonly string[], splits: Split[], order: readonly number[], faults: FaultList): Split[] {
  const byParent = new Map<number, Split[]>();
  for (const split of splits) byParent.set(split.parent, [...(byParent.get(split.parent) ?? []), split]);
  const finest = order.filter((code) => !byParent.has(code));
  const leaves = new Map(finest.map((code) => [code, [code]]));
  const kept = new Map<string, Split>();
  for (const parent of order) {
    for (const split of byParent.get(parent) ?? []) {
      const covered = split.children.flatMap((child) => leaves.get(child) ?? []);
      const distinct = new Set(covered);
      const earlier = parent === 0 ? undefined : leaves.get(parent);
      const differs = earlier && (earlier.length !== distinct.size || earlier.some((leaf) => !distinct.has(leaf)));
      if (distinct.size < covered.length || differs) {
        const problem = differs
          ? 'A subtotal covers other codes here than in an earlier file.'
          : 'A subtotal counts a code twice.';
        const fix = 'Give different subtotals different codes, and let the parts of each be separate.';
        faults.add({ file: split.file, problem, fix, detail: codes[parent] });
      }
      leaves.set(parent, [...distinct]);
      const children =
        parent === 0 ? [...split.children, ...finest.filter((leaf) => !distinct.has(leaf))] : split.children;
      kept.set(`${parent}:${children.toSorted((a, b) => a - b)}`, { parent, children });
    }
  }
  return [...kept.values()];
}

/** Joins trees into a dimension. `depth` is the number of levels under the total. */
export function joinTrees(
  name: string,
  codes: readonly string[],
  trees: readonly Tree[],
  faults: FaultList,
): { dimension: Dimension; depth: number } {
  const stated = trees.flatMap(splitsOf);
  const { order, depth } = bottomUp(codes.length, stated);
  if (order.length < codes.length) {
    reportCycle(codes, stated, new Set(order), faults);
    faults.check();
  }
  const kept = trees.length > 1 ? reconcile(codes, stated, order, faults) : stated;
  const splits = kept.map(({ parent, children }) => ({ parent, children }));
  return { dimension: { name, codes, total: 0, splits }, depth };
}
