import { findBreakdowns } from '../../arithmetic/breakdowns.ts';
import { EVIDENT } from '../../arithmetic/chance.ts';
import type { Figures, Line } from '../../arithmetic/figures.ts';
import { isNamedPart, mentionsTotal } from '../../arithmetic/names.ts';
import { findSums } from '../../arithmetic/sums.ts';
import type { CodeColumn, Heading } from '../../draft.ts';
import { columnAt, columnLike, type Entries, pickEntries, textAt } from '../../entries.ts';
import { figuresOf, lineAt } from './figures-along.ts';

// One column may hold several levels, as heading rows or as a pivot table's compact form does. It is then split into a
// column for each level, after which it is a table like any other.

export interface Outline {
  readonly entries: Entries;
  readonly headings: readonly Heading[];
  /** The columns that it was split into, coarse to fine, by their positions. */
  readonly levels: readonly number[];
  /** Whether the levels are separate dimensions, since the same labels recur in each group, and not a hierarchy. */
  readonly isCrossed: boolean;
}

const MOST_ROWS = 50_000;

/** A stretch of entries with one label: a row of the page. */
interface Stretch extends Line {
  readonly first: number;
  isBlank: boolean;
}

function stretchesOf(entries: Entries, column: CodeColumn): { rows: Stretch[]; rowOf: Int32Array } {
  const rows: Stretch[] = [];
  const rowOf = Int32Array.from(column.ids, (id, entry) => {
    if (id !== column.ids[entry - 1] && rows.length <= MOST_ROWS)
      rows.push({ ...lineAt(entries, column, entry), first: entry, isBlank: true });
    if (entries.bodies.some(({ value }) => value.units[entry] !== undefined)) rows[rows.length - 1].isBlank = false;
    return rows.length - 1;
  });
  return { rows, rowOf };
}

/** Each row's path of labels, where rows without figures are headings. N consecutive headings replace N levels. */
function pathsUnderHeadings(rows: readonly Stretch[], isHeading: (row: number) => boolean): string[][] {
  const times = new Map<string, number>();
  for (const { label } of rows) times.set(label, (times.get(label) ?? 0) + 1);
  const isIndented = rows.some(({ indent }, row) => isHeading(row) && rows[row + 1].indent > indent);
  let open: Stretch[] = [];
  return rows.map((own, row) => {
    if (isIndented) open = open.filter(({ indent }) => indent < own.indent);
    else if (isHeading(row) && !isHeading(row - 1)) {
      let replaced = 0;
      while (isHeading(row + replaced)) replaced++;
      open = open.slice(0, -replaced);
    } else if (row === rows.length - 1) {
      // A last row that no other section has, or a second total, is the grand total.
      const areShared = rows.slice(0, -1).every(({ label }, other) => isHeading(other) || (times.get(label) ?? 0) > 1);
      const isAlone = times.get(own.label) === 1 && (areShared || mentionsTotal(own.label));
      if (isAlone || (mentionsTotal(own.label) && mentionsTotal(rows[row - 1].label))) open = [];
    }
    const path = [...open.map(({ label }) => label), own.label];
    if (isHeading(row) && !isNamedPart(own.label)) open.push(own);
    return path;
  });
}

/** Each row's path of labels, from the sums among the rows, or `undefined` if the evidence for those is too weak. */
function pathsUnderSums(figures: Figures): string[][] | undefined {
  const rows = figures.lines;
  const { total, groups, breakdowns, logOdds } = findSums(figures);
  if (groups.length === 0 || breakdowns || groups.some(({ hasRest }) => hasRest) || logOdds < EVIDENT) return undefined;
  const parentOf = new Map(groups.flatMap(({ line, parts }) => parts.map((part) => [part, line] as const)));
  // A row that is merely repeated is no outline.
  const isLoose = (row: number): boolean => !parentOf.has(row) && !groups.some(({ line }) => line === row);
  const loose = new Set(rows.filter((_, row) => isLoose(row)).map(({ label }) => label));
  if ([...parentOf.keys()].some((row) => loose.has(rows[row].label))) return undefined;
  // Groups that are all called "Subtotal" are told apart by their numbers.
  const areAlike = groups.length > 1 && groups.every(({ line }) => mentionsTotal(rows[line].label));
  const numberOf = (line: number): number => groups.filter((other) => other.line <= line).length;
  const names = new Map(areAlike ? groups.map(({ line }) => [line, `${rows[line].label} ${numberOf(line)}`]) : []);
  const pathOf = (row: number | undefined): string[] =>
    row === undefined ? [] : [...pathOf(parentOf.get(row)), names.get(row) ?? rows[row].label];
  return rows.map((_, row) => (row === total ? [] : pathOf(row)));
}

/** Splits a column that heading rows or recurring labels show to hold several levels. `total` is the code of a total. */
export function splitOutline(
  entries: Entries,
  column: CodeColumn,
  hasRepeats: boolean,
  total: string,
): Outline | undefined {
  if (!hasRepeats && !entries.bodies[0].value.units.includes(undefined)) return undefined;
  const { rows, rowOf } = stretchesOf(entries, column);
  if (rows.length > MOST_ROWS) return undefined;
  const others = entries.codes.filter((other) => other !== column);
  const figures = figuresOf(entries, rowOf, rows, others);
  // Sections that each add up to the whole are breakdowns of the total, and not levels of a hierarchy.
  const { length: breakdowns = 0 } = findBreakdowns(figures, [...rows.keys()], () => false)?.breakdowns ?? {};
  const heads = (row: number): boolean =>
    breakdowns > 0 || hasRepeats || rows[row + 1].indent > rows[row].indent + 1 || isNamedPart(rows[row].label);
  const filled = new Set(rows.filter(({ isBlank }) => !isBlank).map(({ label }) => label));
  const isHeading = (row: number): boolean =>
    row >= 0 && row < rows.length - 1 && rows[row].isBlank && !filled.has(rows[row].label) && heads(row);
  const headed = [...rows.keys()].filter(isHeading);
  const isSplit = headed.length > (hasRepeats ? 1 : 0);
  if (!isSplit && !hasRepeats) return undefined;
  const flatten = (path: string[]): string[] => [hasRepeats ? path.join(': ') : (path.at(-1) ?? '')];
  const nested = isSplit ? pathsUnderHeadings(rows, isHeading) : pathsUnderSums(figures);
  if (!nested) return undefined;
  // With fewer breakdowns than sections, one section is the sum of others, as persons are of men and women.
  const paths = isSplit && breakdowns >= (hasRepeats ? headed.length : 1) ? nested.map(flatten) : nested;

  const kept = [...rowOf.keys()].filter((entry) => !(isSplit && isHeading(rowOf[entry])));
  const placeOf = new Map(kept.map((entry, at) => [entry, at]));
  const headings = (isSplit ? headed : []).map((row) => ({
    before: placeOf.get(rows.find((_, other) => other > row && !isHeading(other))?.first ?? -1) ?? kept.length,
    position: column.position,
    label: textAt(columnAt(entries.labels, column.position) ?? column, rows[row].first),
  }));
  const picked = kept.length < entries.size ? pickEntries(entries, kept) : entries;
  const depth = paths.reduce((most, path) => Math.max(most, path.length), 1);
  const levels = Array.from({ length: depth }, (_, level) => {
    const above = depth - 1 - level;
    const header = above === 0 ? column.header : `${column.header} group${above > 1 ? ` ${above}` : ''}`.trim();
    const position = column.position - above / depth;
    return columnLike({ header, position }, kept.length, (at) => paths[rowOf[kept[at]]][level] ?? total);
  });
  const deepest = paths.filter((path) => path.length === depth);
  const isAboveDeepest = (path: string[]): boolean =>
    path.length === 0 || deepest.some((other) => path.every((label, at) => other[at] === label));
  const isEven = paths.every(
    (path, row) => path.length === depth || isHeading(row) || row === rows.length - 1 || isAboveDeepest(path),
  );
  return {
    entries: { ...picked, codes: picked.codes.flatMap((own) => (own.position === column.position ? levels : [own])) },
    headings,
    levels: levels.map(({ position }) => position),
    isCrossed: isEven && new Set(deepest.map((path) => path.at(-1))).size <= 0.75 * new Set(deepest.map(String)).size,
  };
}
