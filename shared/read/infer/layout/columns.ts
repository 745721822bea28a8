import { extent, isBlank, type Merge, type Row } from '../../../files/grid.ts';
import { missingTest } from '../../../files/numbers.ts';
import { KNOWN_COLUMNS, type Place } from '../../../settings/schema.ts';
import { fold, nearest, tidy } from '../../../table/words.ts';
import { headerName, MARKING_COLUMNS, specWith } from '../../apply/columns.ts';
import { filledIn, labelsAcross } from '../../apply/cross-tab.ts';
import { isNamedTotal } from '../../arithmetic/names.ts';
import { isIgnoredColumn, missingMarks, type Options } from '../../draft.ts';
import type { CrossTab } from '../../plan/reading-plan.ts';
import { isNamedFlag } from '../flag-words.ts';
import { codeEvidence, isFigure, isSign, looksLikeYear } from './fields.ts';
import { everySecond, figureColumns } from './header.ts';

/** A table whose header has been found, and which has no column that is known to hold its values. */
export interface Headed {
  readonly header: readonly Row[];
  readonly body: readonly Row[];
  readonly left: number;
  readonly place: Place;
  readonly merges: readonly Merge[];
  /** The rows of the grids that are named as its companions. */
  readonly companions: readonly (readonly Row[])[];
}

/** A long table with the columns that may hold its values, the likeliest first, or else a cross-tab. */
export interface Shape {
  readonly values?: readonly string[];
  readonly crossTab?: Omit<CrossTab, 'companions'>;
  readonly labelColumns?: number;
  readonly doubt?: string;
}

const CODE_HEADER = /(^|[\s_])(code|id|nr|no\.?|key|kod|código|codice)$/;

/** What a column such as `status`, `Wool_flag` or `top1` holds for the values before it, as its header calls that. */
export function besideName(header: string, { settings }: Options): string | undefined {
  const known = [...MARKING_COLUMNS, 'top1', 'top2', 'top3', ...(settings.counts ? [] : ['count'])];
  const name = headerName(header);
  const ends = (word: string): boolean =>
    name === word || (name.endsWith(word) && /[\s_.-]/.test(name.at(-word.length - 1) ?? ''));
  const stated = Object.values(settings.columns).flatMap((own) => (own ? [fold(own)] : []));
  return [...stated, ...known].find(ends) ?? (isNamedFlag(header) ? name.split(/[\s_.-]/).at(-1) : undefined);
}

/** The number of columns up to the first that holds values. A column of numbers is a label only if something shows that. */
function labelsEnd({ body, left, companions }: Headed, names: string[], figures: number[], options: Options): number {
  const fieldsIn = (column: number): string[] => body.map(({ fields }) => tidy(fields[column] ?? '')).filter(Boolean);
  const distinctUpTo = (end: number): number =>
    new Set(filledIn(body.map(({ fields }) => fields.slice(from, end))).map(String)).size;
  const wordsIn = (column: number): string[] =>
    figures.includes(column) || besideName(names[column] ?? '', options)
      ? []
      : fieldsIn(column).filter((own) => !isSign(own));
  // An index would tell all the rows apart by itself.
  const from = left + Number(fieldsIn(left).every((field, at, [first]) => +field === +first + at));
  const areYears = (column: number): boolean => fieldsIn(column).length > 1 && fieldsIn(column).every(looksLikeYear);
  const isCode = (column: number): boolean => {
    const fields = fieldsIn(column);
    const evidence = codeEvidence(fields.filter((field) => !isSign(field)));
    const isRepeated = (rows: readonly Row[]): boolean =>
      fields.every((field) => rows.some((row) => tidy(row.fields[column] ?? '') === field));
    const tellsApart = distinctUpTo(column) < distinctUpTo(column + 1) && 2 * new Set(fields).size <= fields.length;
    return (
      specWith(options.axes, names[column]) !== undefined ||
      (names[column] === '' && evidence === 'known') ||
      /^_(type|stat)_$/i.test(names[column]) ||
      fields.some((field) => /^0\d/.test(field) || isNamedTotal(field)) ||
      areYears(column) ||
      (areYears(column + 1) && 2 * new Set(fields).size <= fields.length && new Set(fields).size > 1) ||
      (evidence !== undefined && CODE_HEADER.test(fold(names[column]))) ||
      (companions.length > 0 && new Set(fields).size > 1 && companions.every(isRepeated)) ||
      (tellsApart &&
        (evidence === 'known' || distinctUpTo(column + 1) === body.length || distinctUpTo(column) < body.length / 2)) ||
      (evidence ? wordsIn(column + 1).length : new Set(wordsIn(column + 1)).size) > 0.7 * body.length
    );
  };
  return figures.find((column, at) => at === figures.length - 1 || !isCode(column)) ?? left + 1;
}

/** Upper labels are written once for a group. A merge shows where that ends, and so does a lone total in the last column. */
function ungroupedAmong(values: readonly number[], { header, merges }: Headed): number[] {
  const top = header.filter(({ fields }) => values.some((column) => !isBlank(fields[column])));
  if (top.length < 2) return [];
  const [{ fields, line }, lowest] = [top[0], top[top.length - 1].fields];
  const own = merges.filter(({ first, last }) => first.line === line && last.column > first.column);
  const groups = values.filter((column) => !isBlank(fields[column]));
  const totals = values.filter((column) => isNamedTotal(lowest[column] ?? ''));
  const isOutside = (column: number): boolean =>
    own.length > 0
      ? !own.some(({ first, last }) => first.column <= column && column <= last.column)
      : groups.length > 1 && totals.length === 1 && totals[0] === column && column === values.at(-1);
  return values.filter((column) => column > groups[0] && isBlank(fields[column]) && isOutside(column));
}

/** Sorts a table's columns into labels, values, and what stands beside those. */
export function inferShape(table: Headed, options: Options): Shape | undefined {
  const { header, left, place, companions } = table;
  const { settings } = options;
  const isMissing = missingTest(missingMarks(options));
  const body = table.body.filter(({ fields }) => fields.some((field, at) => at > left && isFigure(field)));
  const headed = Math.max(...header.map(({ fields }) => extent(fields)));
  // The flags of the last column of values may have no header.
  const all = [...Array(headed + 1).keys()].slice(left);
  const labelsOver = labelsAcross(header, [...Array(headed + 1).keys()]);
  const names = labelsOver.map((labels) => tidy(labels.findLast((label) => !isBlank(label)) ?? ''));
  const fieldsIn = (column: number): string[] =>
    body.map(({ fields }) => fields[column] ?? '').filter((own) => !isMissing(own));
  const groups = filledIn(labelsOver);
  const isKept = (column: number): boolean =>
    !isIgnoredColumn(settings, names[column], column) &&
    !groups[column].some((label) => label && isIgnoredColumn(settings, label, -1));
  const figures = figureColumns(body, left).filter((column) => column < headed && isKept(column));
  const end = place.labelColumns
    ? left + place.labelColumns
    : labelsEnd({ ...table, body: body.slice(0, 300) }, names, figures, options);
  const after = all.filter((column) => column >= end && isKept(column));
  const hasFigures = (column: number): boolean =>
    column < headed && fieldsIn(column).some(isFigure) && (figures.includes(column) || companions.length > 0);
  const isBinary = (column: number): boolean =>
    body.length > 2 && fieldsIn(column).every((own) => /^\s*[01]\s*$/.test(own));

  // Whatever it is called, a header that recurs above no figures, or after each of the others, is not that of values.
  const second = everySecond(figures.filter((column) => column >= end).map((column) => names[column]));
  const recurs = (name: string): boolean =>
    name !== '' &&
    names.indexOf(name) < names.lastIndexOf(name) &&
    (name === second || !after.some((column) => names[column] === name && hasFigures(column)));
  const roles = after.map(
    (column) => besideName(names[column], options) ?? (recurs(names[column]) ? fold(names[column]) : undefined),
  );
  const isRepeated = (role?: string): boolean => role !== undefined && roles.indexOf(role) < roles.lastIndexOf(role);
  const isKnown = (column: number): boolean =>
    [...KNOWN_COLUMNS, ...Object.values(settings.columns)].some(
      (own) => own && fold(own) === headerName(names[column]),
    );
  const isFlags = (column: number): boolean => isBinary(column) && (isNamedFlag(names[column]) || !settings.counts);
  const own = after.filter(
    (column) => hasFigures(column) && !isKnown(column) && !specWith(options.axes, names[column]),
  );
  const candidates = own.every(isFlags) ? own : own.filter((column) => !isFlags(column));
  const count = all.find(
    (column) => settings.counts && headerName(names[column]) === fold(settings.columns.count ?? 'count'),
  );
  const isJudged = all.some((column) => isKnown(column) && besideName(names[column], options) !== undefined);
  const hasAllDimensions =
    !options.amongOthers &&
    options.axes?.every(({ columns }) => columns.every((name) => names.map(fold).includes(fold(name))));
  const mayBeLong =
    companions.length === 0 &&
    !place.beside &&
    !roles.some(isRepeated) &&
    new Set(after.filter(hasFigures).map((column) => names[column])).size === after.filter(hasFigures).length;
  if (mayBeLong && (candidates.length <= 1 || isJudged || hasAllDimensions || count !== undefined)) {
    const size = (column: number): number => fieldsIn(column).join('').length;
    const values = (count === undefined ? candidates.toSorted((a, b) => size(b) - size(a)) : [count]).map((column) =>
      tidy(header.find(({ fields }) => !isBlank(fields[column]))?.fields[column] ?? `column ${column + 1}`),
    );
    // A misspelt "value" is not accepted, since it more likely shows a damaged table.
    const isTypo = values.some(
      (name) => fold(name).length === 5 && fold(name) !== 'valor' && nearest(name, ['value'], 1),
    );
    const doubt =
      !isJudged && count === undefined && after.some(isKnown)
        ? 'columns such as lower and cost were taken for bounds and costs, and not for values'
        : undefined;
    return values.length === 0 || isTypo ? undefined : { values, doubt };
  }

  const step = (place.beside?.length ?? 0) + 1;
  const isValue = (column: number, at: number): boolean =>
    place.beside
      ? (column - end) % step === 0 && column < headed
      : !isRepeated(roles[at]) &&
        !(roles[at] && isBinary(column) && hasFigures(column)) &&
        (hasFigures(column) || (names[column] !== '' && fieldsIn(column).length === 0 && !roles[at]));
  const values = after.filter(isValue);
  if (values.length === 0) return undefined;
  const beside: Record<string, number[]> = {};
  const isSpaced = values.length > 1 && values.every((column, at) => at === 0 || column - values[at - 1] > 1);
  for (const [at, column] of after.entries()) {
    const owner = values.findLastIndex((value) => value < column);
    if (values.includes(column)) continue;
    const stated = place.beside?.[column - values[owner] - 1];
    const isFree = owner >= 0 && !(beside[roles[at] ?? '']?.[owner] >= 0);
    const isOwn =
      stated !== undefined ||
      (isFree && (isRepeated(roles[at]) || (column === values[owner] + 1 && (isSpaced || owner < values.length - 1))));
    if (stated === undefined && fieldsIn(column).length === 0 && !isRepeated(roles[at])) continue;
    if (column >= headed && !isOwn) continue;
    // Any other column, such as one of remarks, speaks of its whole row.
    const name =
      stated ??
      (isOwn
        ? (roles[at] ?? 'flag')
        : names[column] && !(fold(names[column]) in beside)
          ? names[column]
          : `column ${column + 1}`);
    beside[name] = values.map((_, v) => (!isOwn || v === owner ? column : (beside[name]?.[v] ?? -1)));
  }
  const labels = all.filter(
    (column) => column < end && isKept(column) && (names[column] || fieldsIn(column).length > 0),
  );
  const binary =
    companions.length === 0 && values.find((column) => hasFigures(column) && isBinary(column) && body.length > 3);
  const isBesideEach = Object.values(beside).some((columns) => new Set(columns).size > 1);
  return {
    crossTab: { labels, values, beside, ungrouped: ungroupedAmong(values, table) },
    labelColumns: end - left,
    doubt:
      isBesideEach && !place.beside && !Object.keys(beside).every((name) => KNOWN_COLUMNS.includes(name))
        ? 'the columns between the values were taken to speak of the values before them'
        : binary && !values.every(isBinary)
          ? `the column ${names[binary]} holds only 0 and 1, and was taken for values and not for flags`
          : undefined,
  };
}
