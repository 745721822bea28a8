import { fail } from '../../table/fault-list.ts';
import type { Dimension, Structure } from '../../table/table.ts';
import { fold, suggest } from '../../table/words.ts';
import type { AxisSpec } from '../draft.ts';
import type { Shared } from './tabulate.ts';

/** Where a table stops on a dimension: at a depth, 1 being the first below the total, or at some of its codes. */
export interface Cut {
  readonly depth?: number;
  readonly codes?: readonly string[];
}

/** The dimension that a setting names, and its depth if the name is that of a level, such as `section` or `nace:1`. */
export function findLevel(specs: readonly AxisSpec[], name: string): { at: number; depth?: number } | undefined {
  const named = (wanted: string): number =>
    specs.findIndex((spec) => [spec.name, spec.columns.join()].map(fold).includes(fold(wanted)));
  if (named(name) >= 0) return { at: named(name) };
  const at = specs.findIndex(({ columns }) => columns.map(fold).includes(fold(name)));
  if (at >= 0) return { at, depth: specs[at].columns.map(fold).indexOf(fold(name)) + 1 };
  const [, stem = '', depth] = /^(.+):([1-9]\d*)$/.exec(name) ?? [];
  return depth && named(stem) >= 0 ? { at: named(stem), depth: Number(depth) } : undefined;
}

export function unknownLevel(specs: readonly AxisSpec[], name: string): { problem: string; fix: string } {
  const known = [...new Set(specs.flatMap((spec) => [spec.name, ...(spec.columns.length > 1 ? spec.columns : [])]))];
  return {
    problem: `There is no dimension ${name}.`,
    fix: `${suggest(name, known)}The dimensions and levels are ${known.join(', ')}. ${specs[0].name}:1 is the first level below the total.`,
  };
}

/** For each code, the codes from the top of the dimension down to itself, without the total. */
function pathsOf({ name, codes, splits }: Dimension, file?: string): number[][] {
  const parentOf = new Int32Array(codes.length);
  for (const { parent, children } of splits) {
    if (
      splits.find((other) => other.parent === parent)?.children !== children ||
      children.some((code) => parentOf[code])
    ) {
      const problem = `${name} has overlapping subtotals, and so no levels to stop at.`;
      fail('bad-settings', { file, problem, fix: 'Give each of its groupings a column and a dimension of its own.' });
    }
    for (const child of children) parentOf[child] = parent;
  }
  const pathOf = (code: number): number[] => (code === 0 ? [] : [...pathOf(parentOf[code]), code]);
  return codes.map((_, code) => pathOf(code));
}

/** For each code of a dimension, the one that holds it in a table with this `cut`. */
export function cutCodes(
  { placed, faults, settingsKey }: Shared,
  d: number,
  { depth = Infinity, codes = [] }: Cut,
): Int32Array {
  const { dimension, find } = placed[d];
  const stops = new Set(codes.map(find));
  for (const code of codes.filter((own) => find(own) === undefined))
    faults.add({
      problem: `A recoding names a code that ${dimension.name} does not have.`,
      fix: 'Correct it.',
      detail: code,
    });
  const holder = (path: number[]): number =>
    path.find((code, at) => at + 1 === depth || stops.has(code)) ?? path.at(-1) ?? 0;
  return Int32Array.from(pathsOf(dimension, settingsKey), holder);
}

/** 1 for each cell of the tables that `fixTotals` lists, if it is a list. */
export function fixedTables(
  { size, codes }: Structure,
  { settings, settingsKey: file, placed }: Shared,
): Uint8Array | undefined {
  if (!Array.isArray(settings.fixTotals)) return undefined;
  const specs = placed.map(({ spec }) => spec);
  const fixed = new Uint8Array(size);
  for (const listed of settings.fixTotals) {
    const allowed = placed.map(({ dimension }) => dimension.codes.map((_, code) => code === 0));
    for (const name of typeof listed === 'string' ? (settings.tables?.[listed] ?? [listed]) : listed) {
      const { at, depth } =
        findLevel(specs, name) ?? fail('bad-settings', { file, place: 'fixTotals', ...unknownLevel(specs, name) });
      const { dimension } = placed[at];
      allowed[at] = depth
        ? pathsOf(dimension, file).map((path) => path.length <= depth)
        : dimension.codes.map(() => true);
    }
    // A dimension that has no total, such as the year, is part of every table.
    const crossed = [...placed.keys()].filter((d) => codes[d].includes(0));
    const cells = [...fixed.keys()].filter((cell) => crossed.every((d) => allowed[d][codes[d][cell]]));
    for (const cell of cells) fixed[cell] = 1;
  }
  return fixed;
}
