import { extent, fieldsWithin, filled, isBlank, type Row } from '../../../files/grid.ts';
import type { Range } from '../../../table/range.ts';
import { fold, tidy } from '../../../table/words.ts';
import { codeEvidence, isAmount, isFigure, isNull, isSign, looksLikeYear } from './fields.ts';

// A sheet may hold several tables, one below another or side by side. It is cut into a segment for each.

/** The rows that may hold one table, with its titles and notes. */
export interface Segment extends Omit<Range, 'top'> {
  readonly rows: readonly Row[];
}

/** The first column of the rows that have more than a title. */
function leftEdge(rows: readonly Row[]): number {
  const starts = rows
    .filter(({ fields }) => filled(fields) > 1)
    .map(({ fields }) => fields.findIndex((own) => !isBlank(own)));
  return starts.reduce((least, start) => Math.min(least, start), starts[0] ?? 0);
}

export function hasAmount({ fields }: Row, left: number): boolean {
  return fields.some((field, at) => at > left && isAmount(field));
}

export const keyOf = ({ fields }: Row, from = 0): string => fields.slice(from, extent(fields)).map(fold).join('\n');

/** Whether `row` has a word or a year above most of the figures of the row of data `below` it. */
export function mayHead({ fields }: Row, below: Row, left: number): boolean {
  const figures = [...below.fields.keys()].filter((at) => at > left && isAmount(below.fields[at]));
  const labels = figures.map((at) => tidy(fields[at] ?? '')).filter(Boolean);
  const years = labels.filter(looksLikeYear).map((own) => Number.parseInt(own, 10));
  const areYears = years.length > 1 && years.every((year, at) => at === 0 || Math.abs(year - years[at - 1]) < 2);
  const isLabel = (own: string): boolean => (looksLikeYear(own) ? areYears : !isSign(own) || /\p{L}/u.test(own));
  const isMarked = labels.every((own) => isSign(own) || isNull(own)) && new Set(labels).size < 2;
  return filled(fields) > 1 && 2 * labels.length >= figures.length && labels.every(isLabel) && !isMarked;
}

/** Cuts before each further header that follows a gap or a title, or that repeats the first above labels that recur. */
function cutAcross(rows: readonly Row[], left: number): Row[][] {
  const cuts = [0];
  const first = rows.find((row) => hasAmount(row, left));
  const hasCodes =
    first !== undefined &&
    codeEvidence(first.fields.slice(left + 1)) !== undefined &&
    rows.filter((row) => keyOf(row) === keyOf(first)).length > 1;
  const isNumberedHeader = (row: Row): boolean => hasCodes && filled(row.fields) > 2 && keyOf(row) === keyOf(first);
  let [last, headers, labels] = [-1, new Set<string>(), new Set<string>()];
  for (const [at, row] of rows.entries()) {
    if (!hasAmount(row, left) || isNumberedHeader(row)) continue;
    const between = rows.slice(last + 1, at);
    const repeats = between.some((own) => filled(own.fields) > 1 && headers.has(keyOf(own, left + 1)));
    const isApart =
      row.line - rows[last]?.line > between.length + 1 || between.some(({ fields }) => filled(fields) === 1);
    const label = fold(row.fields.filter((field) => !isAmount(field)).join());
    const isNextPage = repeats && between.every((own) => headers.has(keyOf(own))) && !labels.has(label);
    const isNew = last >= 0 && !isNextPage && (repeats || (isApart && between.some((own) => mayHead(own, row, left))));
    if (isNew) cuts.push(last + 1);
    if (isNew || last < 0) {
      const own = between.filter((header) => mayHead(header, row, left));
      [headers, labels] = [new Set(own.flatMap((header) => [keyOf(header), keyOf(header, left + 1)])), new Set()];
    }
    labels.add(label);
    last = at;
  }
  return cuts.map((from, at) => rows.slice(from, cuts[at + 1]));
}

/** The blank column after which another table starts, with labels and figures of its own. */
function gapIn(rows: readonly Row[], left: number): number | undefined {
  const body = rows.filter(({ fields }) => filled(fields) > 1).slice(0, 200);
  const has = (column: number, test: (field: string) => boolean): boolean =>
    body.some(({ fields }) => test(fields[column] ?? ''));
  const columns = [...Array(Math.max(0, ...body.map(({ fields }) => extent(fields)))).keys()].slice(left + 1);
  const figures = columns.filter((column) => has(column, isAmount));
  const isUsed = (column: number): boolean => has(column, (field) => !isBlank(field));
  return columns.find(
    (column) =>
      column > figures[0] &&
      column < figures[figures.length - 1] &&
      !isUsed(column) &&
      isUsed(column + 1) &&
      !has(column + 1, isFigure) &&
      body.filter(({ fields }) => !isSign(fields[column + 1] ?? '')).length > 2,
  );
}

export function segmentsOf(rows: readonly Row[], bottom?: number): Segment[] {
  const parts = cutAcross(rows, leftEdge(rows));
  return parts.flatMap((own, at): Segment[] => {
    const left = leftEdge(own);
    const end = at < parts.length - 1 ? own[own.length - 1].line : bottom;
    const gap = gapIn(own, left);
    if (gap === undefined) return [{ rows: own, left, bottom: end }];
    const side = (columns: Omit<Range, 'top'>): Row[] =>
      own
        .map(({ fields, line }) => ({ fields: fieldsWithin(fields, columns), line }))
        .filter(({ fields }) => extent(fields) > 0);
    const first = segmentsOf(side({ left: 0, right: gap - 1 }), end).map((segment) => ({ right: gap - 1, ...segment }));
    return [...first, ...segmentsOf(side({ left: gap + 1 }), end)];
  });
}

/** The one segment of a table whose place is stated, or of microdata. */
export function wholeSegment(rows: readonly Row[], range?: Range): Segment {
  const within = range
    ? rows
        .filter(({ line }) => line >= range.top && line <= (range.bottom ?? line))
        .map(({ fields, line }) => ({ fields: fieldsWithin(fields, range), line }))
    : rows;
  return { left: leftEdge(rows), ...range, rows: within.filter(({ fields }) => extent(fields) > 0) };
}
