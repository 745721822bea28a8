import { extent, filled, isBlank, type Row } from '../../../files/grid.ts';
import { missingTest } from '../../../files/numbers.ts';
import type { Place } from '../../../settings/schema.ts';
import { formatRange, parseRange, type Range } from '../../../table/range.ts';
import { fold, tidy } from '../../../table/words.ts';
import { headerName, needsNoValue, otherNames, valueNames } from '../../apply/columns.ts';
import { headerRowsOf } from '../../apply/long-table.ts';
import { missingMarks, namesPosition, type Options } from '../../draft.ts';
import { lineNumber, type Page, rowNumber } from '../../page.ts';
import type { Block, CrossTab } from '../../plan/reading-plan.ts';
import { besideName } from '../flag-words.ts';
import { inferShape, type Shape } from './columns.ts';
import { isFigure } from './fields.ts';
import { type Header, inferHeader } from './header.ts';
import { hasAmount, keyOf, mayHead, type Segment, segmentsOf, wholeSegment } from './segments.ts';

/** A table that may stand on a page. */
export interface Found {
  readonly page: Page;
  readonly block: Block;
  /** The entry of `layout` that would state it, and whether the settings do. */
  readonly place?: Place;
  readonly isStated: boolean;
  /** Whether it has a header of words, or else more rows than a remark such as `Rows, 15` would have. */
  readonly isSubstantial: boolean;
  /** For a long table whose header does not name its values: the columns that may hold them, the likeliest first. */
  readonly values?: readonly string[];
  /** The guesses about it that bear on safety. */
  readonly doubts: readonly string[];
}

/** The row that names a column of values once, and most of the other known names. */
export function namingRow(rows: readonly Row[], values: readonly string[], others: readonly string[], leastFields = 2) {
  const [wanted, known] = [new Set(values.map(headerName)), new Set([...values, ...others].map(headerName))];
  const scored = rows
    .slice(0, 100)
    .map((row) => ({ row, names: row.fields.map(headerName) }))
    .filter(({ row, names }) => filled(row.fields) >= leastFields && names.some((name) => wanted.has(name)))
    .map(({ row, names }) => ({ row, score: new Set(names.filter((name) => known.has(name))).size }));
  return scored.sort((a, b) => b.score - a.score).at(0)?.row;
}

/** The header of a long table or of microdata, by the name of its values. A row of units may follow it. */
function namedHeader({ rows, left }: Segment, options: Options): Header | undefined {
  const { settings, axes = [] } = options;
  const codes = needsNoValue(settings) ? axes.flatMap(({ columns }) => columns) : [];
  const values = valueNames(settings).map(headerName);
  const row = namingRow(rows, [...values, ...codes], otherNames(options), codes.length === 1 ? 1 : 2);
  const names = row?.fields.map(headerName) ?? [];
  const first = rows.indexOf(row as Row);
  // Below a row of codes, `value` may stand over many columns of a cross-tab.
  const isRepeated = values.some((name) => names.indexOf(name) < names.lastIndexOf(name));
  if (!row || (isRepeated && filled(rows[first - 1]?.fields ?? []) > 1)) return undefined;
  // A word such as "Value" may also stand in a title, above a wider header.
  const data = rows.findIndex((own, at) => at > first && hasAmount(own, left));
  if (
    data > first + 1 &&
    filled(rows[data - 1].fields) > filled(row.fields) &&
    mayHead(rows[data - 1], rows[data], left) &&
    !settings.microdata
  )
    return undefined;
  const { fields = [], line } = rows.at(first + 1) ?? {};
  const areUnits =
    line === row.line + 1 && isBlank(fields[left]) && !values.includes(names[left]) && !fields.some(isFigure);
  return { first, last: first + Number(areUnits && !needsNoValue(settings)) };
}

/** The texts that may tell a table from others on its page, the nearest first. One with a figure might be a true value. */
function titlesAbove(rows: readonly Row[], first: number, left: number): string[] {
  const titles = rows
    .slice(0, first)
    .reverse()
    .map(({ fields }) => fields[extent(fields) - 1]);
  const hasFigure = (title: string): boolean =>
    /\d/.test(title.replace(/(19|20)\d\d/g, '').replace(/^\s*(tab\p{L}*\.? ?)?\d+\p{L}?[.:)]?\s/iu, ''));
  return [...titles, rows[first].fields[left] ?? ''].map((title) => (hasFigure(title) ? '' : tidy(title)));
}

function tableIn(
  page: Page,
  segment: Segment,
  stated: Place,
  top: number | undefined,
  companions: readonly Page[],
  options: Options,
) {
  const { rows, left } = segment;
  const named = namedHeader(segment, options);
  const isBeside = (label: string): boolean => besideName(label, options) !== undefined;
  const { headerRows } = stated;
  const header =
    named ??
    (options.settings.microdata ? undefined : inferHeader(segment, isBeside, missingTest(missingMarks(options))));
  if (rows.length === 0 || (!header && (headerRows ?? top) === undefined)) return undefined;
  const first =
    top !== undefined || !header ? 0 : Math.max(0, Math.min(header.first, header.last + 1 - (headerRows ?? 0)));
  const range = { top: top ?? rows[first].line, left, bottom: segment.bottom, right: segment.right };
  const end =
    headerRows === undefined
      ? rows[header?.last ?? 0].line + 1
      : lineNumber(page, rowNumber(page, range.top) + headerRows);
  const head = rows.filter(({ line }) => line >= range.top && line < end);
  const below = rows.filter(({ line }) => line >= end);
  const repeatedLines = below
    .filter((row) => head.some((own) => filled(own.fields) > 1 && keyOf(own) === keyOf(row)))
    .map(({ line }) => line);
  const block: Block = {
    file: page.grid.file,
    sheet: page.grid.sheet,
    name: stated.name,
    range,
    headerLines: head.map(({ line }) => line),
    repeatedLines,
  };
  const isLong =
    options.settings.microdata ||
    (named && head.includes(rows[named.first])) ||
    valueNames(options.settings).every((name) => rows[0].fields.some((_, at) => namesPosition(name, at)));
  const body = below.filter(({ line }) => !repeatedLines.includes(line));
  const table = {
    header: headerRowsOf(page, block),
    body,
    left,
    place: stated,
    merges: page.grid.formatting?.merges ?? [],
    companions: companions.map((own) => own.rows),
  };
  const shape: Shape | undefined = isLong ? {} : inferShape(table, options);
  if (!shape) return undefined;
  const inRows = (line: number): number => rowNumber(page, line);
  const { crossTab, values } = shape;
  const place = {
    ...stated,
    range: formatRange({ ...range, top: inRows(range.top), bottom: range.bottom && inRows(range.bottom) }),
    headerRows: headerRows ?? inRows(end) - inRows(range.top),
    labelColumns: shape.labelColumns ?? stated.labelColumns,
  };
  const isStated = headerRows !== undefined && (!crossTab || stated.labelColumns !== undefined);
  const doubts = [
    header?.doubt,
    shape.doubt,
    repeatedLines.length > 0 && 'its header is repeated among its rows, which were taken for one table',
    head.some(({ fields }) => fields.some((field) => /\bn\s*=\s*\d/i.test(field))) &&
      'a header that gives a count, as in n=12, is published as it stands',
  ];
  return {
    page,
    block: { ...block, crossTab: crossTab && { ...crossTab, companions: {} } },
    place,
    isStated,
    values,
    doubts: isStated ? [] : doubts.filter((doubt) => typeof doubt === 'string'),
    titles: titlesAbove(rows, first, left),
    isSubstantial:
      headerRows !== undefined ||
      body.filter((row) => hasAmount(row, left)).length > 1 ||
      !head.some((row) => hasAmount(row, left)),
  };
}

/** The tables of a page, as far as `stated` leaves them open. `companions` are the grids that are named after it. */
export function findBlocks(page: Page, stated: Place, companions: readonly Page[], options: Options): Found[] {
  const given = stated.range === undefined ? undefined : (parseRange(stated.range) as Range);
  const range = given && {
    ...given,
    top: lineNumber(page, given.top),
    bottom: given.bottom && lineNumber(page, given.bottom),
  };
  const segments = range || options.settings.microdata ? [wholeSegment(page.rows, range)] : segmentsOf(page.rows);
  const all = segments.flatMap((segment) => tableIn(page, segment, stated, range?.top, companions, options) ?? []);

  const tables = all.some(({ isSubstantial }) => isSubstantial)
    ? all.filter(({ isSubstantial }) => isSubstantial)
    : all;
  if (tables.length < 2) return tables;
  const choices = [0, 1, -1, 2, 3, 4].map((at) => tables.map(({ titles }) => titles.at(at) ?? ''));
  const names = choices.find((own) => own.every(Boolean) && new Set(own.map(fold)).size === own.length);
  return tables.map((table, at) => {
    const name = names?.[at] ?? String(at + 1);
    return { ...table, block: { ...table.block, name }, place: { ...table.place, name }, isStated: false };
  });
}

/** Where a companion has the cells of `found`: below the same labels or, among several tables, in the same place. */
export function companionBlock(page: Page, found: Found, isOneOfSeveral: boolean): Block | undefined {
  const { block } = found;
  const { labels, values } = block.crossTab as CrossTab;
  const origin = { file: page.grid.file, sheet: page.grid.sheet };
  const crossTab = { ...(block.crossTab as CrossTab), beside: {} };
  const own = headerRowsOf(found.page, block);
  if (isOneOfSeveral || block.headerLines.length === 0) return { ...block, ...origin, crossTab };
  const header: Row[] = [];
  for (const { fields } of own) {
    const over = values.some((column) => !isBlank(fields[column])) ? values : labels;
    const wanted = new Set(over.map((column) => fold(fields[column] ?? '')).filter(Boolean));
    const isMatch = ({ fields: theirs, line }: Row): boolean =>
      line > (header.at(-1)?.line ?? 0) &&
      (header.length === 0 || line === header[header.length - 1].line + 1) &&
      2 * new Set(theirs.map(fold).filter((label) => wanted.has(label))).size >= wanted.size;
    header.push(...page.rows.slice(0, 100).filter(isMatch).slice(0, 1));
  }
  const known = new Set(
    own.flatMap(({ fields }) => values.map((column) => fold(fields[column] ?? ''))).filter(Boolean),
  );
  const columns = [...(header.at(0)?.fields.keys() ?? [])];
  const start = columns.find(
    (column) => column > 0 && header.some(({ fields }) => known.has(fold(fields[column] ?? ''))),
  );
  if (start === undefined) return undefined;
  const has = (column: number, rows: readonly Row[]): boolean => rows.some(({ fields }) => !isBlank(fields[column]));
  const body = page.rows.filter(({ line, fields }) => line >= header[0].line && filled(fields) > 1);
  const others = new Set(own.flatMap(({ fields }) => fields.map(fold)).filter((name) => name && !known.has(name)));
  const isValue = (column: number): boolean =>
    column >= start && has(column, header) && !others.has(fold(header[header.length - 1].fields[column] ?? ''));
  const theirs = {
    labels: columns.filter((column) => column < start && has(column, body)),
    values: columns.filter(isValue),
  };
  const ungrouped = crossTab.ungrouped.map((column) => column + start - values[0]);
  const range = { top: header[0].line, left: theirs.labels[0] ?? 0 };
  return {
    ...origin,
    range,
    headerLines: header.map(({ line }) => line),
    crossTab: { ...crossTab, ...theirs, ungrouped },
  };
}
