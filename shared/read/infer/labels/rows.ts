import { fail } from '../../../table/fault-list.ts';
import { quote, tidy } from '../../../table/words.ts';
import {
  type Axis,
  type CodeColumn,
  DEFAULT_TOTAL,
  hasStatedHierarchy,
  type Presentation,
  type Subtotal,
} from '../../draft.ts';
import { columnAt, type Entries, nameOf, recode } from '../../entries.ts';
import { distinctRows, groupLevels } from './choose-columns.ts';
import { type ColumnTotals, findTotals, type TableInfo, withoutDerived } from './find-totals.ts';
import { type Outline, splitOutline } from './outline.ts';
import { addRest } from './rests.ts';
import { fillLabels, nameSubtotals } from './written-once.ts';

/** Where a table's labels are, and how to choose its columns of codes among them. */
export interface LabelOptions extends Pick<TableInfo, 'file' | 'title' | 'warnings'> {
  /** The dimensions that the settings name, whose columns only say where their codes are. */
  readonly named?: readonly Axis[];
  /** In a cross-tab, the position of the first label that runs across the top. */
  readonly acrossFrom?: number;
  /** Whether to write back the label columns that are not needed to identify a cell. */
  readonly keepsLabels: boolean;
  /** Picks the columns that identify a cell, among those that are labels. */
  choose(columns: readonly CodeColumn[]): CodeColumn[];
}

/** Splits the label columns at `boundary`: in a cross-tab, into the row labels and the column labels. */
function blocksOf(columns: readonly CodeColumn[], boundary: number): CodeColumn[][] {
  const before = columns.filter(({ position }) => position < boundary);
  return [before, columns.filter((column) => !before.includes(column))];
}

function hasRepeats({ codes, size }: Entries): boolean {
  return distinctRows(codes, size) < size;
}

function findOutline(entries: Entries, { specOf }: TableInfo, acrossFrom = Infinity): Outline | undefined {
  const repeats = hasRepeats(entries);
  for (const column of entries.codes.filter(({ position }) => position < acrossFrom)) {
    const spec = specOf(column);
    if (spec && (spec.columns.length > 1 || hasStatedHierarchy(spec))) continue;
    const outline = splitOutline(entries, column, repeats, spec?.total ?? DEFAULT_TOTAL);
    if (outline && !hasRepeats(outline.entries)) return outline;
  }
  return undefined;
}

/** Gives every total of a dimension's columns one code, and adds what was found to what the settings say. */
function axisOf({ spec: given, columns }: Axis, totals: ReadonlyMap<number, ResolvedTotals>, file: string): Axis {
  const found = columns.map(({ position }) => totals.get(position));
  const total = found[0]?.total || given.total;
  const subtotals = found.flatMap((meaning) => meaning?.subtotals ?? []);
  if (columns.length > 1 && subtotals.length > 0) {
    fail('bad-settings', {
      file,
      problem: `Some codes within one level of ${given.name} are sums of others.`,
      fix: 'Give those subtotals a column of their own among its "levels", or remove their rows.',
      detail: quote(`${subtotals[0][0]} = ${subtotals[0][1].join(' + ')}`),
    });
  }
  const isTotal = (text: string, level: number): boolean =>
    text === found[level]?.total ||
    text === found[level]?.alsoTotal ||
    (total !== given.total && text === (given.total ?? DEFAULT_TOTAL));
  const renamed = columns.map((column, level) =>
    recode(column, (text) => (isTotal(text, level) ? (total ?? DEFAULT_TOTAL) : text)),
  );
  return { spec: { ...given, total, subtotals: subtotals.length > 0 ? subtotals : given.subtotals }, columns: renamed };
}

interface ResolvedTotals extends Omit<ColumnTotals, 'subtotals'> {
  readonly subtotals: readonly Subtotal[];
}

/** The columns of each dimension: as the settings name them, as an outline was split, or as they subdivide each other. */
function dimensionsOf(
  codes: readonly CodeColumn[],
  options: LabelOptions,
  outline: Outline | undefined,
  found: ReadonlyMap<number, ResolvedTotals>,
): Axis[] {
  const at = (position: number): CodeColumn => columnAt(codes, position) as CodeColumn;
  const levels = outline?.levels.map(at) ?? [];
  const codesOf = (columns: readonly CodeColumn[]): CodeColumn[] => columns.map(({ position }) => at(position));
  const named = (options.named ?? []).map(({ spec, columns }) => ({ spec, columns: codesOf(columns) }));
  const free = codes.filter((column) => !named.some(({ columns }) => columns.includes(column)));
  const totalOf = ({ position }: CodeColumn): unknown[] => [found.get(position)?.total, found.get(position)?.alsoTotal];
  const isPlain = (column: CodeColumn): boolean =>
    !levels.includes(column) && !found.get(column.position)?.subtotals.length;
  const isDown = ({ position }: CodeColumn): boolean => position < (options.acrossFrom ?? 0);
  const inferred = groupLevels(free, totalOf, (a, b) => isPlain(a) && isPlain(b) && isDown(a) === isDown(b));
  const all: Axis[] = [
    ...inferred.map((columns) => ({ spec: { name: nameOf(columns[0]), columns: columns.map(nameOf) }, columns })),
    ...named,
  ];
  if (!outline || outline.isCrossed) return all;
  const finest = all.find(({ columns }) => columns.includes(levels[levels.length - 1])) as Axis;
  const joined = { spec: { ...finest.spec, columns: levels.map(nameOf) }, columns: levels };
  return all.flatMap((own) => (own === finest ? [joined] : levels.includes(own.columns[0]) ? [] : [own]));
}

/**
 * Works out what a table's labels mean: which are written once, which head others, which lines are totals or are
 * computed from others. `given` has the labels as they were written, and no codes yet.
 */
export function interpretLabels(
  given: Entries,
  valuePosition: number,
  options: LabelOptions,
): { entries: Entries; axes: Axis[]; presentation: Presentation } {
  const { named, acrossFrom } = options;
  const isCrossTab = acrossFrom !== undefined;
  const tidied = given.labels.map((column) => recode(column, tidy));
  const [down, beyond] = blocksOf(tidied, acrossFrom ?? valuePosition);
  const filled = [...fillLabels(down, isCrossTab), ...(isCrossTab ? fillLabels(beyond, true) : beyond)];
  const chosen = options.choose(filled);
  const specOf: TableInfo['specOf'] = ({ position }) => named?.find(({ columns }) => columnAt(columns, position))?.spec;
  const totalOf = (column: CodeColumn): string => specOf(column)?.total ?? DEFAULT_TOTAL;
  const shownLabels = given.labels.filter(({ position }) => options.keepsLabels || columnAt(chosen, position));
  const codes = blocksOf(chosen, acrossFrom ?? Infinity).flatMap((block) => nameSubtotals(block, totalOf));
  const table: TableInfo = { ...options, specOf };
  let entries = withoutDerived({ ...given, codes, labels: shownLabels }, table);
  const outline = findOutline(entries, table, acrossFrom);
  entries = outline?.entries ?? entries;
  const shown = entries.size;
  const meanings = !outline && hasRepeats(entries) ? new Map<CodeColumn, ColumnTotals>() : findTotals(entries, table);

  const found = new Map<number, ResolvedTotals>();
  for (const [{ position }, meaning] of meanings) {
    const subtotals = meaning.subtotals.map(([code, parts, hasRest]): Subtotal => {
      if (!hasRest) return [code, parts];
      const rested = addRest(entries, position, [code, parts]);
      entries = rested.entries;
      return rested.subtotal;
    });
    found.set(position, { ...meaning, subtotals });
  }
  const isPivot =
    codes.some((column) => !chosen.includes(column)) || [...found.values()].some(({ total }) => total === '');
  const axes = dimensionsOf(entries.codes, options, outline, found).map((axis) => axisOf(axis, found, options.file));
  // A dimension that lost all but one code as derived, such as `n` beside `%`, gets no total.
  const isLastCodeLeft = ({ position, texts }: CodeColumn): boolean =>
    texts.length === 1 && (columnAt(codes, position)?.texts.length ?? 0) > 1;
  const isOutlined = ({ position }: CodeColumn): boolean =>
    Boolean(outline?.levels.includes(position) || found.get(position)?.subtotals.length);
  const inFull = axes.flatMap(({ columns }) => columns);
  const labels = entries.labels.map((column) => (isOutlined(column) ? column : recode(column, tidy)));
  const aliases = labels.filter(({ position }) => !columnAt(inFull, position));
  return {
    entries,
    axes: axes.map((axis) =>
      axis.columns.every(isLastCodeLeft) ? { ...axis, spec: { ...axis.spec, addsUp: false } } : axis,
    ),
    presentation: {
      labels,
      labelsInFull:
        aliases.length > 0 && !isCrossTab ? labels : [...inFull, ...aliases].sort((a, b) => a.position - b.position),
      headings: outline?.headings ?? [],
      entries: shown,
      hasFixedRows: isPivot || outline !== undefined || shown < entries.size,
    },
  };
}
