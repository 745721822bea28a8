import type { FaultList } from '../../table/fault-list.ts';
import type { Tree } from '../../table/hierarchy.ts';
import { fold, quote } from '../../table/words.ts';
import { type AxisSpec, DEFAULT_TOTAL, type Subtotal } from '../draft.ts';
import type { HierarchyFile } from './hierarchy-file.ts';

/** A dimension's codes, of which the first is its total, and how they are grouped. */
export interface CodeList {
  readonly codes: string[];
  readonly trees: readonly Tree[];
  /** The code at the end of a path from the top. The empty path is the total. */
  find(path: readonly string[]): number | undefined;
  /** A code's labels from coarse to fine, as level columns write them. */
  pathOf(code: number): readonly string[];
}

interface Branch {
  readonly label: string;
  readonly below: Map<string, Branch>;
  code: number;
}

/** A list made of the data's own paths: one code each, or a code for each level. */
export function listFromPaths(
  paths: Iterable<readonly string[]>,
  options: { total: string; keyOf(label: string): string; isMicrodata: boolean; onRepeat(): void },
): CodeList {
  const root: Branch = { label: options.total, below: new Map(), code: 0 };
  for (const path of paths) {
    let branch = root;
    for (const label of path) {
      const key = options.keyOf(label);
      if (!branch.below.has(key)) branch.below.set(key, { label, below: new Map(), code: 0 });
      branch = branch.below.get(key) as Branch;
    }
  }
  const pathOf: (readonly string[])[] = [[]];
  const parents = new Map<number, number>();
  const collator = new Intl.Collator('en', { numeric: true });
  const number = (branch: Branch): void => {
    const children = [...branch.below.values()];
    // The order of records may follow their size, so it must not show in the order of codes.
    if (options.isMicrodata)
      children.sort((a, b) => collator.compare(a.label, b.label) || (a.label < b.label ? -1 : 1));
    for (const child of children) {
      // Records repeat a code to fill the levels that their branch does not have.
      const fills = options.isMicrodata && branch !== root && children.length === 1 && child.label === branch.label;
      child.code = fills ? branch.code : pathOf.push([...pathOf[branch.code], child.label]) - 1;
      if (!fills) parents.set(child.code, branch.code);
      number(child);
    }
  };
  number(root);

  const uses = new Map<string, number>();
  const labels = pathOf.map((path) => path.at(-1) ?? options.total);
  for (const label of labels) uses.set(label, (uses.get(label) ?? 0) + 1);
  const codes = labels.map((label, code) => (uses.get(label) === 1 || code === 0 ? label : pathOf[code].join('/')));
  if (uses.size < labels.length) options.onRepeat();
  return {
    codes,
    trees: [{ parents }],
    find: (path) => path.reduce<Branch | undefined>((at, label) => at?.below.get(options.keyOf(label)), root)?.code,
    pathOf: (code) => pathOf[code],
  };
}

/** The code that a file puts above all others, where that can only be the grand total. */
function soleTop({ parents, namesParents }: HierarchyFile, used: ReadonlySet<string>): string | undefined {
  const tops = [...parents.keys()].filter((code) => parents.get(code) === '');
  const isTotal = tops.length === 1 && parents.size > 1 && (namesParents || used.has(fold(tops[0])));
  return isTotal && !used.has(fold(DEFAULT_TOTAL)) ? tops[0] : undefined;
}

/** A list made of hierarchy files. `used` holds the data's codes, folded. */
export function listFromFiles(
  files: readonly HierarchyFile[],
  spec: AxisSpec,
  used: ReadonlySet<string>,
  faults: FaultList,
): CodeList {
  const tops = new Set(files.map((file) => soleTop(file, used)));
  const total = spec.total ?? (tops.size === 1 ? [...tops][0] : undefined) ?? DEFAULT_TOTAL;
  const codes = [total];
  const exact = new Map<string, number>([['', 0]]);
  const folded = new Map([[fold(total), 0]]);
  const codeOf = (label: string): number => {
    if (!exact.has(label)) exact.set(label, fold(label) === fold(total) ? 0 : codes.push(label) - 1);
    const code = exact.get(label) as number;
    if (!folded.has(fold(label))) folded.set(fold(label), code);
    return code;
  };
  const trees = files.map(({ file, parents: stated }) => {
    const parents = new Map<number, number>();
    for (const [label, above] of stated) {
      const [parent, code] = [codeOf(above), codeOf(label)];
      if (code !== 0) parents.set(code, parent);
      else if (parent !== 0) {
        const problem = 'The grand total stands under another code, which makes a cycle.';
        const fix = 'Put it at the top, or name another total with "total".';
        faults.add({ file, problem, fix, detail: quote(above) });
      }
    }
    return { file, parents };
  });
  for (const label of spec.missingCodes ?? []) if (!folded.has(fold(label))) trees[0].parents.set(codeOf(label), 0);
  return {
    codes,
    trees,
    find: ([label = '']) => exact.get(label) ?? folded.get(fold(label)),
    pathOf: (code) => [codes[code]],
  };
}

/** Turns subtotals into hierarchies: a main one with all `codes`, and one more for each subtotal that overlaps. */
export function treesOf(subtotals: readonly Subtotal[], codes: readonly string[], file: string): HierarchyFile[] {
  const partsOf = new Map(subtotals);
  const main = new Map([...codes, ...subtotals.flat(2)].map((code) => [code, '']));
  const overlapping = new Map<string, Map<string, string>>();
  const placed = new Set<string>();
  const place = (code: string): void => {
    const parts = partsOf.get(code);
    if (!parts || placed.has(code)) return;
    placed.add(code);
    parts.forEach(place);
    const fits = parts.every((part) => main.get(part) === '');
    const tree = fits ? main : new Map([[code, '']]);
    for (const part of parts) tree.set(part, code);
    if (!fits) overlapping.set(code, tree);
    if (!fits) main.delete(code);
  };
  for (const [code] of subtotals) place(code);
  return [main, ...overlapping.values()].map((parents) => ({ file, parents, namesParents: false }));
}
