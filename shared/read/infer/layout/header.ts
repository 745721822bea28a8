import { commonest, extent, filled, isBlank, type Row } from '../../../files/grid.ts';
import { tidy } from '../../../table/words.ts';
import { filledIn, labelsAcross } from '../../apply/cross-tab.ts';
import { codeEvidence, isAmount, isFigure, isNull, isSign, looksLikeYear } from './fields.ts';
import { hasAmount, mayHead, type Segment } from './segments.ts';

const MOST_HEADER_ROWS = 5;
const SAMPLE = 300;

/** The header of a table, as places among the rows of its segment. */
export interface Header {
  readonly first: number;
  readonly last: number;
  /** What was guessed, if true values may have been taken for headers or the reverse. */
  readonly doubt?: string;
}

/** The columns after the first in which most fields are figures. */
export function figureColumns(body: readonly Row[], left: number): number[] {
  const rows = body.filter(({ fields }) => fields.some((field, at) => at > left && isFigure(field))).slice(0, SAMPLE);
  const width = Math.max(0, ...rows.map(({ fields }) => extent(fields)));
  return [...Array(width).keys()].slice(left + 1).filter((column) => {
    const fields = rows.map((row) => row.fields[column] ?? '').filter((field) => !isNull(field));
    const figures = fields.filter(isFigure).length;
    return figures > 0 && figures >= fields.filter((field) => !isFigure(field) && !isSign(field)).length;
  });
}

/** The label that follows each of the others, which all differ, as in `Wool, %, Flax, %`. */
export function everySecond(labels: readonly string[]): string | undefined {
  const [own, others] = [1, 0].map((place) => labels.filter((_, at) => at % 2 === place));
  const isPattern =
    own.length > 1 && new Set(own).size === 1 && new Set([own[0], ...others]).size === others.length + 1;
  return isPattern && own[0] !== '' ? own[0] : undefined;
}

/** Whether some rows give each of the columns, from the first that has a label, labels of its own. */
function tellApart(rows: readonly Row[], columns: readonly number[]): boolean {
  const labels = filledIn(labelsAcross(rows, columns));
  const start = labels.findIndex((own) => own.some(Boolean));
  const rest = labels.slice(start);
  return (
    start >= 0 &&
    start < 3 &&
    2 * start <= columns.length &&
    rest.every((own) => own.some(Boolean)) &&
    new Set(rest.map(String)).size === rest.length
  );
}

/** Whether no blank line parts two rows. In a text file, a label that is wrapped takes several lines. */
function touch(upper: Row | undefined, lower: Row): boolean {
  return upper !== undefined && lower.line - upper.line <= upper.fields.join().split('\n').length;
}

/** R's ftable and pandas put the names of the labels down the side in a row of their own, below the header. */
function hasNamesRow({ rows }: Segment, { first, last }: Header, columns: readonly number[]): boolean {
  const [next, ...later] = rows.slice(last + 1);
  const isBare = ({ fields }: Row): boolean => extent(fields) <= columns[0] && !fields.some(isFigure);
  if (later.length === 0 || !isBare(next)) return false;
  const start = rows[last].fields.findIndex((field) => !isBlank(field));
  if (extent(next.fields) === start && later.every(({ fields }) => isBlank(fields[start]))) return true;
  const isStacked = last > first || (touch(rows[first - 1], rows[first]) && isBlank(rows[first - 1].fields[0]));
  // Several rows without figures are headings.
  const end = later.findLastIndex((row) => !isBare(row));
  // Below titles, a lone row without figures is more likely such a row than an empty one.
  const isApart = filled(next.fields) > 1 || (first > 0 && touch(rows[last], next) && !isBlank(rows[last].fields[0]));
  return (isStacked || isApart) && !later.slice(0, end).some(isBare);
}

/** Whether a row only numbers the columns below their headers, as in `A, B, 1, 2, 3`. */
function numbersColumns(row?: Row): boolean {
  const fields = row?.fields.map(tidy).filter((field) => !/^\p{L}?$/u.test(field)) ?? [];
  return fields.length > 2 && fields.every((field, at) => field === String(at + 1));
}

/**
 * Finds the rows of labels above a table's figures: as many as it takes to tell its columns apart, and any others that
 * adjoin them. `isBeside` tells a header such as `flag`, which may stand over many columns.
 */
export function inferHeader(
  segment: Segment,
  isBeside: (label: string) => boolean,
  isMissing: (text: string) => boolean,
): Header | undefined {
  const { rows, left } = segment;
  const span = commonest(
    rows
      .filter((row) => hasAmount(row, left))
      .slice(0, SAMPLE)
      .map(({ fields }) => extent(fields)),
  ).value;
  // Numbers above a row of words are no data, though they may be codes of the same header.
  const isAboveWords = (at: number): boolean =>
    rows[at + 2] !== undefined &&
    isBlank(rows[at].fields[left]) &&
    !hasAmount(rows[at + 1], left) &&
    mayHead(rows[at + 1], rows[at + 2], left) &&
    hasAmount(rows[at + 2], left);
  const data = rows.findIndex(
    (row, at) => hasAmount(row, left) && 2 * (extent(row.fields) - left) > span - left && !isAboveWords(at),
  );
  if (data < 0) return undefined;
  const figures = figureColumns(rows.slice(data), left);
  const lowest = figures.map((column) => tidy(rows[data - 1]?.fields[column] ?? ''));
  const plain = figures.filter((_, at) => !isBeside(lowest[at]) && lowest[at] !== everySecond(lowest));
  const columns = plain.length > 0 ? plain : figures;
  const labelsIn = (at: number): string[] =>
    columns.map((column) => tidy(rows[at]?.fields[column] ?? '')).filter((label) => !isMissing(label));
  const hasStub = (at: number): boolean => rows[at].fields.slice(0, columns[0]).some((field) => !isBlank(field));
  const isHeading = (at: number): boolean => columns.length > 1 && filled(rows[at].fields) === 1 && !hasStub(at);
  /** The top of the fewest rows, ending at `last`, that tell the columns apart. */
  const topFor = (last: number): number | undefined => {
    for (let first = last; last - first < MOST_HEADER_ROWS && labelsIn(first).length > 0; first--)
      if (tellApart(rows.slice(first, last + 1), columns)) return first;
    return undefined;
  };
  const above = (from: number): number =>
    rows.slice(0, from).findLastIndex((_, at) => labelsIn(at).length > 0 && !labelsIn(at).some(isAmount));

  let last = above(data);
  let doubt: string | undefined;
  // Below a whole header, a row of signs or of figures that look like years may be data, and a lone word a heading.
  for (; last > 0 && topFor(above(last)) !== undefined; last = above(last)) {
    const labels = labelsIn(last);
    const areYears = labels.every(looksLikeYear) && hasStub(last);
    const isNear = (field: string): boolean =>
      isFigure(field) && /^\D*([5-9]\d\d|[1-7]\D?\d{3})(\D\d\d?)?\D*$/.test(field);
    const isData =
      areYears && rows.slice(data).some(({ fields }) => columns.some((column) => isNear(fields[column] ?? '')));
    const areSteps = labels.length > 1 && Math.abs(+labels[0] - +labels[1]) < 2;
    if (areYears && (!isData || areSteps))
      doubt = `the numbers on line ${rows[last].line} were taken for ${isData ? 'true values' : 'years'}`;
    const areSigns = hasStub(last) && labels.every(isSign) && hasStub(above(last));
    if (!isData && !areSigns && !(isHeading(last) && rows.some((_, at) => at > data && isHeading(at)))) break;
  }
  let first = last < 0 ? undefined : topFor(last);
  if (first === undefined) {
    // No words tell the columns apart. Either the header is faulty, or its codes are numbers.
    const hasHeader = last >= 0 && 2 * labelsIn(last).length > columns.length && new Set(labelsIn(last)).size > 1;
    const isNumbered = !hasHeader || codeEvidence(labelsIn(data)) === 'known';
    if (isNumbered) last = data;
    first = (isNumbered ? topFor(last) : undefined) ?? last;
  }
  const adjoins = (at: number): boolean =>
    touch(rows[at - 1], rows[at]) &&
    !labelsIn(at - 1).some(isAmount) &&
    (new Set(labelsIn(at - 1)).size > 1 ||
      (labelsIn(at - 1).length > 0 && figures.some((column) => isBeside(rows[at - 1].fields[column] ?? ''))) ||
      (labelsIn(at - 1).length === columns.length && hasStub(at - 1) && !hasStub(at)));
  while (adjoins(first) && last - first < MOST_HEADER_ROWS) first--;
  if (numbersColumns(rows[last + 1]))
    return { first, last: last + 1, doubt: `line ${rows[last + 1].line} was taken to number the columns` };
  return { first, last: last + Number(hasNamesRow(segment, { first, last }, columns)), doubt };
}
