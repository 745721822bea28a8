import { fail } from '../../table/fault-list.ts';
import { joinTrees } from '../../table/hierarchy.ts';
import { checkLimit } from '../../table/limits.ts';
import type { Dimension } from '../../table/table.ts';
import { groupRows } from '../../table/tuple-index.ts';
import { fold, quote } from '../../table/words.ts';
import {
  type Axis,
  type AxisSpec,
  DEFAULT_TOTAL,
  type Draft,
  hasStatedHierarchy,
  isTotalOf,
  type Options,
} from '../draft.ts';
import { groupCodes } from '../entries.ts';
import type { JobFiles } from '../job-files.ts';
import type { Notes } from '../plan/notes.ts';
import { type CodeList, listFromFiles, listFromPaths, treesOf } from './code-lists.ts';
import { readHierarchy } from './hierarchy-file.ts';

/** A dimension of the job, and where the entries of each file lie on it. */
export interface PlacedDimension {
  readonly dimension: Dimension;
  readonly spec: AxisSpec;
  /** Each entry's code, or -1 where a fault was reported. */
  readonly codesOf: ReadonlyMap<Axis, Int32Array>;
  /** The code that a side file writes as `text`. */
  find(text: string): number | undefined;
  /** A code as `columns` columns spell it. */
  spell(code: number, columns: number): string[];
}

/** What is at hand while a job's tables are put together. */
export interface Context
  extends Pick<Options, 'settings' | 'settingsKey' | 'apriori' | 'missingIsSafe' | 'onCellsRead'>,
    Pick<Notes, 'faults' | 'warnings'> {
  readonly notes: Notes;
  readonly files: JobFiles;
  readonly isMicrodata: boolean;
}

/** A dimension as one of the job's files has it. */
export interface AxisUse<Body = unknown> {
  readonly draft: Draft<Body>;
  readonly axis: Axis;
}

type Steps = readonly string[];
type Path = Steps | { readonly problem: string; readonly fix: string };

/** The steps from the top of the dimension to a row's code, or what is wrong with its fields. */
function pathOf(fields: readonly string[], spec: AxisSpec): Path {
  const total = spec.total ?? DEFAULT_TOTAL;
  const stop = fields.findIndex((field) => isTotalOf(spec, field));
  if (fields.every((field) => field === '')) {
    return {
      problem: `The row has no code for ${spec.name}.`,
      fix: `Fill it in. The code of a total is ${total}. If a blank is a category, name that in "blankCode".`,
    };
  }
  if (stop >= 0 && fields.slice(stop).some((field) => field !== '' && !isTotalOf(spec, field))) {
    const fix = 'List "levels" from coarse to fine. Columns that cross each other are separate dimensions.';
    return { problem: `A level of ${spec.name} is a total, and a finer one is not.`, fix };
  }
  const path = fields.slice(0, stop < 0 ? undefined : stop).filter(Boolean);
  if (!spec.digits || path.length === 0 || spec.missingCodes?.includes(path[0])) return path;
  let end = 0;
  const ends = spec.digits.map((width) => (end += width));
  if (ends.includes(path[0].length)) return ends.filter((at) => at <= path[0].length).map((at) => path[0].slice(0, at));
  return {
    problem: `A code of ${spec.name} is not in its hierarchy, whose codes have ${ends.join(' or ')} characters.`,
    fix: 'Correct the code or the digit groups. A spreadsheet may have dropped a leading zero.',
  };
}

/** Whether a table has two rows that only the letter case of this axis's codes tells apart. */
function caseMatters({ draft, axis }: AxisUse): boolean {
  const merged = axis.columns.map(({ texts }) => {
    const first = new Map<string, number>();
    return texts.map((text, id) => first.get(fold(text)) ?? first.set(fold(text), id).get(fold(text)) ?? id);
  });
  if (merged.every((ids) => ids.every((to, id) => to === id))) return false;
  const others = draft.axes.filter((other) => other !== axis).flatMap(({ columns }) => columns.map(({ ids }) => ids));
  const distinct = (own: ArrayLike<number>[]): number => groupRows([...others, ...own], draft.entries).index.size;
  const folded = axis.columns.map(({ ids }, level) => Int32Array.from(ids, (id) => merged[level][id]));
  return distinct(folded) < distinct(axis.columns.map(({ ids }) => ids));
}

async function listCodes(
  spec: AxisSpec,
  uses: readonly AxisUse[],
  paths: Steps[],
  context: Context,
): Promise<CodeList> {
  const { files, settings, faults, warnings, isMicrodata } = context;
  const texts = uses.flatMap(({ axis }) => axis.columns.flatMap((column) => column.texts));
  const isTotal = (code: string): boolean => isTotalOf(spec, code);
  const used = new Set(texts.map(fold));
  const spelt = texts.find(isTotal) ?? spec.total;
  const total = spelt ?? DEFAULT_TOTAL;
  if (spec.hierarchy) {
    const { files: names, namedIn, lead } = spec.hierarchy;
    const read = [];
    for (const name of names) {
      const text = await files.openText(await files.require(name, namedIn), 'sideFileBytes', settings.encoding);
      read.push(await readHierarchy(text, { lead, isTotal, isUsed: (code) => used.has(fold(code)) }, context));
    }
    return listFromFiles(read, { ...spec, total: spelt }, used, faults);
  }
  const subtotals = uses.flatMap(
    ({ axis }) => axis.spec.subtotals?.filter(([code]) => !isTotalOf(axis.spec, code)) ?? [],
  );
  if (subtotals.length > 0) {
    return listFromFiles(treesOf(subtotals, paths.flat(), uses[0].draft.file), { ...spec, total }, used, faults);
  }
  const keepsCase = !isMicrodata && uses.some(caseMatters);
  const spellings = new Set(texts.filter((text) => !isTotal(text)));
  if (!keepsCase && new Set([...spellings].map(fold)).size < spellings.size) {
    warnings.add(`Codes of ${spec.name} that differ only in letter case were read as one code.`);
  }
  const keyOf = keepsCase ? (label: string) => label : fold;
  const onRepeat = () =>
    warnings.add(`Some codes of ${spec.name} stand under several parents. Each is a code of its own: parent/code.`);
  return listFromPaths(paths, { total, keyOf, isMicrodata, onRepeat });
}

/** The dimension's splits, with a separate one for each way in which a code is broken down, such as by sex and by age. */
function withBreakdowns({ splits }: Dimension, uses: readonly AxisUse[], list: CodeList): Dimension['splits'] {
  const ways = uses.flatMap(({ axis: { spec } }) =>
    (spec.subtotals ?? []).flatMap(([code, parts], _, all) => {
      const parent = isTotalOf(spec, code) ? 0 : (list.find([code]) ?? 0);
      const isWay = parent === 0 || (spec.hasFoundSums && all.filter(([other]) => other === code).length > 1);
      return isWay ? [{ parent, children: parts.flatMap((part) => list.find([part]) ?? []) }] : [];
    }),
  );
  if (ways.length === 0) return splits;
  const [listed, parents] = [
    new Set(ways.flatMap(({ children }) => children)),
    new Set([0, ...ways.map(({ parent }) => parent)]),
  ];
  const others = splits.map(({ parent, children }) => ({
    parent,
    children: parents.has(parent) ? children.filter((code) => !listed.has(code)) : children,
  }));
  const distinct = new Map(ways.map((way) => [JSON.stringify(way), way]));
  return [...others.filter(({ children }) => children.length > 0), ...distinct.values()];
}

async function place(uses: readonly AxisUse[], isInEveryTable: boolean, context: Context): Promise<PlacedDimension> {
  const { faults } = context;
  const specs = uses.map(({ axis }) => axis.spec);
  const spec = specs.find(hasStatedHierarchy) ?? specs[0];
  const labelled = uses.map(({ draft, axis }) => {
    const { index, ids } = groupCodes(axis.columns, draft.entries);
    const fieldsOf = (id: number): string[] => axis.columns.map(({ texts }, at) => texts[index.at(id, at)]);
    const fields = Array.from({ length: index.size }, (_, id) => fieldsOf(id));
    return { draft, axis, ids, fields, paths: fields.map((own) => pathOf(own, { ...spec, total: axis.spec.total })) };
  });
  const sound = labelled.flatMap(({ paths }) => paths).filter((path): path is Steps => !('problem' in path));
  const list = await listCodes(spec, uses, sound, context);
  const { dimension: summed, depth } = joinTrees(spec.name, list.codes, list.trees, faults);
  checkLimit('hierarchyDepth', depth, list.trees[0].file ?? uses[0].draft.file);

  const unlisted = {
    problem: `A code of ${spec.name} is not in its hierarchy, ${spec.hierarchy?.files.join(' or ')}.`,
    fix: 'Correct the code, or add it to the hierarchy. Codes are text: 07 is not 7.',
  };
  const codesOf = new Map<Axis, Int32Array>();
  for (const { draft, axis, ids, fields, paths } of labelled) {
    const codes = paths.map((path, id) => {
      const code = 'problem' in path ? undefined : list.find(path);
      if (code !== undefined) return code;
      const where = draft.locate(ids.indexOf(id), axis.columns[0].position);
      faults.add({ ...where, ...('problem' in path ? path : unlisted), detail: quote(fields[id].join(', ')) });
      return -1;
    });
    const ofEntries = ids.map((id) => codes[id]);
    codesOf.set(axis, ofEntries);
  }
  const period = specs.some((own) => own.period);
  // A linked table that lacks a dimension stands at its total.
  const statesTotal = !isInEveryTable || [...codesOf.values()].some((codes) => codes.includes(0));
  const addsUp = spec.addsUp ?? (!specs.some((own) => own.needsTotal) || statesTotal);
  const splits = withBreakdowns(summed, uses, list).filter(({ parent }) => addsUp || parent !== 0);
  const dimension = { ...summed, column: spec.columns.at(-1), period, splits };
  let byName: Map<string, number> | undefined;
  return {
    dimension,
    spec,
    codesOf,
    find(text) {
      byName ??= new Map(list.codes.flatMap((name, code) => [[fold(name), code] as const, [name, code] as const]));
      return text === '' ? 0 : (byName.get(text) ?? byName.get(fold(text)));
    },
    spell(code, columns) {
      if (columns === 1) return [list.codes[code]];
      return Array.from({ length: columns }, (_, level) => list.pathOf(code)[level] ?? list.codes[0]);
    },
  };
}

/** Gives the job one dimension for each name that its tables use. */
export async function placeCodes(drafts: readonly Draft<unknown>[], context: Context): Promise<PlacedDimension[]> {
  const byName = new Map<string, AxisUse[]>();
  const owners = new Map<string, string>();
  for (const draft of drafts) {
    const refuse = (problem: string, fix: string): never => fail('bad-settings', { file: draft.file, problem, fix });
    for (const axis of draft.axes) {
      const name = fold(axis.spec.name);
      byName.set(name, [...(byName.get(name) ?? []), { draft, axis }]);
      for (const column of axis.spec.columns) {
        if ((owners.get(fold(column)) ?? name) !== name) {
          const fix = 'Describe its dimension in "dimensions", with "levels".';
          refuse(`The column ${column} belongs to different dimensions in different tables.`, fix);
        }
        owners.set(fold(column), name);
      }
    }
    const names = new Set(draft.axes.map(({ spec }) => fold(spec.name)));
    if (names.size < draft.axes.length) refuse('Two dimensions have the same name.', 'Rename one.');
  }
  checkLimit('dimensions', byName.size, drafts[0].file);
  const placed: PlacedDimension[] = [];
  for (const uses of byName.values()) placed.push(await place(uses, uses.length === drafts.length, context));
  return placed;
}
