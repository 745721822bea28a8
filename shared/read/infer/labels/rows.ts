import { fail } from '../../../table/fault-list.ts';
import { quote, tidy } from '../../../table/words.ts';
import {
  type Axis,
  type CodeColumn,
  DEFAULT_BLANK_CODE,
  DEFAULT_TOTAL,
  hasStatedHierarchy,
  type Subtotal,
} from '../../draft.ts';
import { columnAt, type Entries, nameOf, recode } from '../../entries.ts';
import type { Rest, RowUses } from '../../plan/reading-plan.ts';
import { withPeriod } from '../periods.ts';
import { distinctRows, groupLevels } from './choose-columns.ts';
import { figuresAlong } from './figures-along.ts';
import { type ColumnTotals, findTotals, type TableInfo } from './find-totals.ts';
import { type Outline, splitOutline } from './outline.ts';
import { withRests } from './rests.ts';
import { withSums } from './with-sums.ts';
import { withoutDerived } from './without-derived.ts';
import { fillLabels, nameSubtotals } from './written-once.ts';

function hasRepeats({ codes, size }: Entries): boolean {
  return distinctRows(codes, size) < size;
}

function findOutline(entries: Entries, { specOf, acrossFrom = Infinity, pageAt }: TableInfo): Outline | undefined {
  const repeats = hasRepeats(entries);
  for (const column of entries.codes.filter(({ position }) => position < acrossFrom && position !== pageAt)) {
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
  const sums =
    subtotals.length > 0
      ? { subtotals, hasFoundSums: true }
      : { hasFoundSums: found.some((own) => own?.total !== undefined) };
  return { spec: { ...given, total, ...sums }, columns: renamed };
}

interface ResolvedTotals extends Omit<ColumnTotals, 'subtotals'> {
  readonly subtotals: readonly Subtotal[];
}

/** The columns of each dimension: as the settings name them, as an outline was split, or as they subdivide each other. */
function dimensionsOf(
  codes: readonly CodeColumn[],
  options: TableInfo,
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
    !levels.includes(column) && column.position !== options.pageAt && !found.get(column.position)?.subtotals.length;
  const isDown = ({ position }: CodeColumn): boolean => position < (options.acrossFrom ?? 0);
  const inferred = groupLevels(free, totalOf, (a, b) => isPlain(a) && isPlain(b) && isDown(a) === isDown(b));
  const all: Axis[] = [
    ...inferred.map((columns) => ({ spec: { name: nameOf(columns[0]), columns: columns.map(nameOf) }, columns })),
    ...named,
  ];
  if (!outline) return all;
  const finest = all.find(({ columns }) => columns.includes(levels[levels.length - 1])) as Axis;
  const [splitFrom] = finest.spec.columns;
  const joined = { spec: { ...finest.spec, splitFrom, columns: levels.map(nameOf) }, columns: levels };
  return all.flatMap((own) => {
    if (!levels.includes(own.columns[0])) return [own];
    return outline.isCrossed ? [{ ...own, spec: { ...own.spec, splitFrom } }] : own === finest ? [joined] : [];
  });
}

/** Makes a category of a blank code that is no total. A blank that is the largest line may be a total with a mistake. */
function withBlankCode(axis: Axis, entries: Entries, { options, notes, title }: TableInfo): Axis {
  const { spec, columns } = axis;
  const [column] = columns;
  const { blankCode } = options.settings;
  const blank = columns.length === 1 ? column.texts.indexOf('') : -1;
  if (blank < 0 || (blankCode === undefined && hasStatedHierarchy(spec) && !spec.hasFoundSums)) return axis;
  const code = blankCode ?? DEFAULT_BLANK_CODE;
  if (blankCode === undefined) {
    const { sizes } = figuresAlong(entries, column);
    if (sizes.length < 3 || sizes.every((size) => size <= sizes[blank])) return axis;
    const says = `${title}: a blank code of ${spec.name} was taken for a category, ${code}.`;
    notes.doubt(says, { blankCode: code }, 'it is a total, or a label that was lost, write its code in the file');
  }
  const name = (text: string): string => text || code;
  const subtotals = spec.subtotals?.map(([own, parts]): Subtotal => [name(own), parts.map(name)]);
  return {
    spec: { ...spec, subtotals, missingCodes: [...(spec.missingCodes ?? []), code] },
    columns: [recode(column, name)],
  };
}

/** The labels with those that are written once filled in: down the side, and in a cross-tab across the top too. */
export function filledLabels(labels: readonly CodeColumn[], boundary: number, isCrossTab: boolean): CodeColumn[] {
  const [down, beyond] = [true, false].map((isDown) =>
    labels.filter(({ position }) => position < boundary === isDown).map((column) => recode(column, tidy)),
  );
  return [...fillLabels(down, isCrossTab), ...(isCrossTab ? fillLabels(beyond, true) : beyond)];
}

/** Works out what a table's rows are: which head others, which are totals, and which are computed from others. */
export function inferRows(given: Entries, table: TableInfo): RowUses {
  const { acrossFrom, pageAt, notes } = table;
  const totalOf = (column: CodeColumn): string => table.specOf(column)?.total ?? DEFAULT_TOTAL;
  const sideOf = ({ position }: CodeColumn): number =>
    position === pageAt ? 2 : Number(position >= (acrossFrom ?? Infinity));
  const codes = [0, 1, 2].flatMap((side) =>
    nameSubtotals(
      given.codes.filter((own) => sideOf(own) === side),
      totalOf,
    ),
  );
  const underived = withoutDerived({ ...given, codes }, table);
  const outline = findOutline(underived, table);
  const shown = outline?.entries ?? underived;
  const meanings = !outline && hasRepeats(shown) ? new Map<CodeColumn, ColumnTotals>() : findTotals(shown, table);

  let entries = shown;
  const rests: Rest[] = [];
  const found = new Map<number, ResolvedTotals>();
  for (const [{ position }, meaning] of meanings) {
    const subtotals = meaning.subtotals.map(([code, parts, hasRest]): Subtotal => {
      if (!hasRest) return [code, parts];
      const hasOthers = meaning.subtotals.filter((own) => own[0] === code && own[2]).length > 1;
      const name = `${code} (rest${hasOthers ? ` beside ${parts[0]}` : ''})`;
      const longer = withRests(entries, position, [code, parts], name);
      entries = longer.entries;
      rests.push(...longer.rests);
      return [code, [...parts, name]];
    });
    found.set(position, { ...meaning, subtotals });
  }
  const isPivot =
    codes.some((own) => !given.codes.includes(own)) || [...found.values()].some(({ total }) => total === '');
  const named = dimensionsOf(entries.codes, table, outline, found).map((axis) => axisOf(axis, found, table.file));
  // A dimension that lost all but one code as derived, such as `n` beside `%`, or that has only one, gets no total.
  const isSingle = ({ position, texts }: CodeColumn): boolean =>
    texts.length === 1 &&
    ((columnAt(codes, position)?.texts.length ?? 0) > 1 || (acrossFrom !== undefined && codes.length > 2));
  const coded = named.map((axis) => withPeriod(rests.length > 0 ? axis : withBlankCode(axis, shown, table), notes));
  const axes = coded.map((axis) => {
    const needsTotal = axis.spec.needsTotal || axis.columns.every(isSingle) || table.options.isDescribed === 'fully';
    const doubt = axis.columns.map(({ position }) => found.get(position)?.doubt).find(Boolean);
    return withSums({ ...axis, spec: { ...axis.spec, needsTotal } }, doubt, coded, shown, table);
  });

  const inFull = axes.flatMap(({ columns }) => columns);
  const isOutlined = ({ position }: CodeColumn): boolean =>
    Boolean(outline?.levels.includes(position) || found.get(position)?.subtotals.length);
  const labels = shown.labels.flatMap((column) => {
    const at = coded.findIndex(({ columns }) => columnAt(columns, column.position));
    if (column.position === pageAt) return [];
    if (at >= 0 && coded[at].columns !== named[at].columns) return coded[at].columns;
    return [isOutlined(column) ? column : recode(column, tidy)];
  });
  const aliases = filledLabels(labels, acrossFrom ?? 0, acrossFrom !== undefined).filter(
    ({ position }) => !columnAt(inFull, position),
  );
  const paged = inFull.filter(({ position }) => position !== pageAt);
  return {
    rows: entries.rows,
    rests,
    axes,
    presentation: {
      labels,
      labelsInFull:
        aliases.length > 0 && acrossFrom === undefined
          ? labels
          : [...paged, ...aliases].sort((a, b) => a.position - b.position),
      headings: outline?.headings ?? [],
      entries: shown.size,
      hasFixedRows: isPivot || outline !== undefined || rests.length > 0,
      acrossFrom,
      pageAt,
      pages: table.pages,
    },
  };
}
