import { commonest, extent, filled, type Grid, isBlank, type Row } from '../../files/grid.ts';
import { isNumber, missingTest } from '../../files/numbers.ts';
import { fail } from '../../table/fault-list.ts';
import { checkCells } from '../../table/limits.ts';
import { fold, tidy } from '../../table/words.ts';
import { asSeen } from '../apply/as-seen.ts';
import { noteIgnored, specWith } from '../apply/columns.ts';
import { type Notes, type Records, recordsOf, titleOf } from '../apply/records.ts';
import { isYear } from '../arithmetic/names.ts';
import { missingMarks, type Options } from '../draft.ts';

/** The first row that spans the table. */
export function wideHeader({ head }: Grid): Row | undefined {
  const spans = head.filter(({ fields }) => filled(fields) > 1).map(({ fields }) => extent(fields));
  const span = commonest(spans).value;
  return head.find(({ fields }) => span > 1 && extent(fields) >= span && filled(fields) >= Math.max(2, span / 2));
}

/** One grid of a cross-tab: its figures, or their levels. */
export interface Matrix {
  readonly records: Records;
  /** The rows of labels across the top. */
  readonly top: readonly Row[];
  /** Those, and perhaps one below them that names the labels down the side. */
  readonly header: readonly Row[];
  readonly hasNamesRow: boolean;
  /** The columns of row labels, and those of numbers. */
  readonly stubs: readonly number[];
  readonly across: readonly number[];
  readonly rows: readonly Row[];
  /** The labels of each row and of each column, with those that are written once filled in. */
  readonly lines: Record<'down' | 'across', string[][]>;
}

export interface Hints {
  /** The folded codes of the matching grids. A last row with only such a code is an empty row, and not a footnote. */
  readonly knownCodes: ReadonlySet<string>;
  /** The table, if this grid holds its levels or its statuses. */
  readonly table?: Matrix;
  readonly holdsWords?: boolean;
  /** Whether the companion grids repeat this column, which shows that it holds codes even if they are numbers. */
  isRepeated?(header: string, fields: readonly string[]): boolean;
}

const CODE_HEADER = /(^|[\s_])(code|id|nr|no\.?|number|key|kod|código|codice)$/;
const MOST_HEADER_ROWS = 5;

/** Each of some lines' labels, with those that are written once filled in. */
function filledIn(lines: readonly (readonly string[])[]): string[][] {
  let above: string[] = [];
  return lines.map((labels) => {
    const first = labels.findIndex((label) => !isBlank(label));
    above = labels.map((label, at) => (at < first ? (above[at] ?? '') : tidy(label)));
    return above;
  });
}

export function labelsAcross(rows: readonly Row[], columns: readonly number[]): string[][] {
  return columns.map((column) => rows.map(({ fields }) => fields[column] ?? ''));
}

/** The rows of labels across the top: as many as it takes to tell the columns apart. */
function headerRows({ head }: Grid, spanning: Row, holdsWords: boolean): Row[] {
  const figures = ({ fields }: Row): string[] =>
    fields.slice(1).filter((field) => isNumber(field) && !isYear(tidy(field)));
  const isWordy = (row: Row | undefined, least: number): row is Row =>
    row !== undefined && figures(row).length === 0 && filled(row.fields.slice(1)) >= least;
  const width = extent(spanning.fields);
  const at = head.indexOf(spanning);
  // A last row of labels that ends in a blank, under a merged total, does not span the table.
  const isData =
    2 * figures(spanning).length >= width - 1 &&
    isWordy(head[at - 1], (width - 1) / 2) &&
    head[at - 1].line === spanning.line - 1;
  let [first, last] = isData ? [at - 1, at - 1] : [at, at];
  const single = [head[first]];
  const body = head.slice(first + 1).filter((row) => holdsWords || figures(row).length > 0);
  const columns = [...spanning.fields.keys()].filter(
    (column) => column > 0 && column < width && (holdsWords || body.some(({ fields }) => isNumber(fields[column]))),
  );
  const areDistinct = (): boolean => {
    const labels = filledIn(labelsAcross(head.slice(first, last + 1), columns));
    const hasLabel = (own: readonly string[]): boolean => own.some(Boolean);
    const rest = labels.slice(labels.findIndex(hasLabel));
    return rest.length > 0 && rest.every(hasLabel) && new Set(rest.map(String)).size === rest.length;
  };
  const repeats = (row: Row | undefined): row is Row =>
    row !== undefined &&
    (isBlank(row.fields[0]) || isBlank(head[last].fields[0])) &&
    2 * new Set(columns.map((column) => row.fields[column])).size <= columns.length + 2;
  while (!areDistinct() && last - first < MOST_HEADER_ROWS) {
    const above = head[first - 1];
    if (above?.line === head[first].line - 1 && filled(columns.map((column) => above.fields[column])) > 1) first--;
    else if (isWordy(head[last + 1], 2) || repeats(head[last + 1])) last++;
    else return single;
  }
  return areDistinct() ? head.slice(first, last + 1) : single;
}

export async function readMatrix(grid: Grid, options: Options, notes: Notes, hints: Hints): Promise<Matrix> {
  const { knownCodes, table, holdsWords = false } = hints;
  const spanning = wideHeader(grid);
  if (!spanning)
    fail('bad-input', {
      file: titleOf(grid),
      problem: 'There is no cross-tab here.',
      fix: 'Give it a header row of codes.',
    });
  const top = headerRows(grid, spanning, holdsWords);
  const isMissing = missingTest(missingMarks(options));
  const [next, ...later] = grid.head.filter(({ line }) => line > top[top.length - 1].line);
  // R's ftable and pandas name the labels across the top beside them, and those down the side in a row of their own.
  const start = top[top.length - 1].fields.findIndex((field) => !isBlank(field));
  const isFtable =
    start > 0 &&
    later.length > 0 &&
    later.every(({ fields }) => isBlank(fields[start])) &&
    extent(next.fields) === start;
  const isBare = ({ fields }: Row): boolean => 2 * extent(fields) <= extent(spanning.fields) && !fields.some(isNumber);
  const isStacked =
    top.length > 1 || grid.head.some(({ line, fields }) => line === top[0].line - 1 && isBlank(fields[0]));
  // A row without figures is pandas's row of names only if it is the only one. Several such rows are headings.
  const isPandas =
    isStacked &&
    next !== undefined &&
    isBare(next) &&
    !later.some((row, at) => isBare(row) && later.slice(at).some((own) => !isBare(own)));
  const hasNamesRow = isFtable || (table ? table.hasNamesRow && next !== undefined && isBare(next) : isPandas);
  const header = hasNamesRow ? [...top, next] : top;
  const width = Math.max(...top.map(({ fields }) => extent(fields)));
  const labelsOver = labelsAcross(header, [...new Array(width).keys()]);
  const lowest = labelsOver.map((labels) => labels.findLast((label) => !isBlank(label)) ?? '');
  const last = { line: header[header.length - 1].line, fields: lowest };
  const body = grid.head.filter(({ line, fields }) => line > last.line && filled(fields) > 1);
  const fieldsIn = (column: number): string[] =>
    body.map(({ fields }) => fields[column] ?? '').filter((field) => !isMissing(field));
  const ignored = options.settings.ignore.map(fold);
  const names = last.fields.map(fold);
  const isIgnored = (at: number): boolean => labelsOver[at].some((label) => label && ignored.includes(fold(label)));
  const columns = [...names.keys()].filter((at) => (names[at] || fieldsIn(at).length > 0) && !isIgnored(at));
  const isCode = (column: number): boolean =>
    CODE_HEADER.test(names[column]) || Boolean(hints.isRepeated?.(names[column], fieldsIn(column)));
  const isStub = (column: number): boolean =>
    specWith(options.axes, last.fields[column]) !== undefined ||
    (fieldsIn(column).length > 0 && !holdsWords && (!fieldsIn(column).some(isNumber) || isCode(column))) ||
    (isFtable && column <= start) ||
    (hasNamesRow && column < extent(next.fields));
  const firstValue = columns.findIndex((column, at) => at > 0 && !isStub(column));
  const shared =
    table &&
    columns.findIndex((column) => table.across.some((other) => fold(table.records.header[other]) === names[column]));
  const split = shared === undefined ? Math.max(1, firstValue) : shared > 0 ? shared : (table as Matrix).stubs.length;
  const stubs = columns.slice(0, split);
  const isValue = (column: number): boolean => column > stubs[stubs.length - 1];
  const seen = asSeen(grid, last, options, (column) => table !== undefined && isValue(column), notes);
  const records = recordsOf(seen, { ...last, rows: header.length }, isValue, notes, knownCodes);
  const rows: Row[] = [];
  await records.scan((fields, line) =>
    checkCells(rows.push({ fields, line }) * (columns.length - split), options.onCellsRead, grid.file),
  );
  const isRemark = (column: number): boolean =>
    !holdsWords &&
    !rows.some(({ fields }) => isNumber(fields[column])) &&
    rows.some(({ fields }) => !isMissing(fields[column]));
  const across = columns.slice(split).filter((column) => !isRemark(column));
  // An index column from R or pandas is left out: it identifies nothing, and may reveal an order by size.
  const isIndex = (column: number): boolean =>
    stubs.length > 1 &&
    /^(|unnamed: 0|x|\.\.\.1)$/.test(names[column]) &&
    rows.every(({ fields }) => /^(0|[1-9]\d{0,6})$/.test(tidy(fields[column]))) &&
    new Set(rows.map(({ fields }) => fields[column])).size === rows.length;
  const labelled = stubs.filter((column) => !isIndex(column));
  const present = [...names.keys()].filter((at) => names[at] || stubs.includes(at));
  const leftOut = present.filter((at) => !labelled.includes(at) && !across.includes(at));
  noteIgnored(records, leftOut, notes);
  const down = filledIn(rows.map(({ fields }) => labelled.map((column) => fields[column])));
  const lines = { down, across: filledIn(labelsAcross(top, across)) };
  return { records, top, header, hasNamesRow, stubs: labelled, across, rows, lines };
}
