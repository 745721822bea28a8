import { extent, isBlank, type Merge, type Row } from '../../../files/grid.ts';
import { missingTest } from '../../../files/numbers.ts';
import { KNOWN_COLUMNS, type Place } from '../../../settings/schema.ts';
import { fold, nearest, tidy } from '../../../table/words.ts';
import { headerName, specWith } from '../../apply/columns.ts';
import { filledIn, labelsAcross } from '../../apply/cross-tab.ts';
import { isNamedTotal } from '../../arithmetic/names.ts';
import { isIgnoredColumn, missingMarks, type Options } from '../../draft.ts';
import type { CrossTab } from '../../plan/reading-plan.ts';
import { besideName, isNamedFlag } from '../flag-words.ts';
import { isFigure, isNumbering, wholeDigits } from './fields.ts';
import { everySecond, figureColumns } from './header.ts';
import { labelsEnd } from './labels-end.ts';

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

const knownNames = ({ settings }: Options): string[] =>
  [...KNOWN_COLUMNS, ...Object.values(settings.columns)].map((name) => fold(name ?? '\n'));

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

/** A table's columns, by their positions, once its labels have been told from the rest. */
interface Columns {
  readonly names: readonly string[];
  /** The columns of labels, the position of the first that is none, and those from there on that are not ignored. */
  readonly labels: readonly number[];
  readonly end: number;
  readonly after: readonly number[];
  /** For each of `after`, what it holds if its header is that of flags, levels and the like. */
  readonly roles: readonly (string | undefined)[];
  /** The labels above each column, with those that are written once filled in. */
  readonly groups: readonly (readonly string[])[];
  fieldsIn(column: number): string[];
  hasFigures(column: number): boolean;
  isBinary(column: number): boolean;
}

const isRepeated = (role: string | undefined, { roles }: Columns): boolean =>
  role !== undefined && roles.indexOf(role) < roles.lastIndexOf(role);

function columnsOf(table: Headed, options: Options): Columns {
  const { header, left, place, companions } = table;
  const trailing = Math.max(0, -(place.labelColumns ?? 0));
  const isMissing = missingTest(missingMarks(options));
  const body = table.body.filter(({ fields }) =>
    fields.some((field, at) => (at > left || trailing) && isFigure(field)),
  );
  const width = Math.max(...header.map(({ fields }) => extent(fields)));
  // The flags of the last column of values may have no header.
  const over = labelsAcross(header, [...Array(width + 1).keys()]);
  const names = over.map((labels) => tidy(labels.findLast((label) => !isBlank(label)) ?? ''));
  const groups = filledIn(over);
  const isIgnored = (column: number): boolean =>
    [names[column], ...groups[column].filter(Boolean)].some((label) =>
      isIgnoredColumn(options.settings, label, column),
    );
  const kept = [...names.keys()].filter((column) => column >= left && !isIgnored(column));
  const figures = figureColumns(body, trailing ? left - 1 : left).filter(
    (column) => column < width && kept.includes(column),
  );
  const sample = { ...table, body: body.slice(0, 300) };
  const end = trailing
    ? left
    : place.labelColumns
      ? left + place.labelColumns
      : labelsEnd(sample, names, figures, options);
  const isLabel = (column: number): boolean => column < end || (trailing > 0 && column >= width - trailing);
  const after = kept.filter((column) => !isLabel(column));
  const fieldsIn = (column: number): string[] =>
    body.map(({ fields }) => fields[column] ?? '').filter((own) => !isMissing(own));
  const hasFigures = (column: number): boolean =>
    column < width &&
    fieldsIn(column).some(isFigure) &&
    (figures.includes(column) || companions.length > 0) &&
    (companions.length > 0 || figures.length < 2 || !isNumbering(fieldsIn(column)));
  // Whatever it is called, a header that recurs above no figures, or after each of the others, is not that of values.
  const second = everySecond(figures.filter((column) => column >= end).map((column) => names[column]));
  const recurs = (name: string): boolean =>
    names.indexOf(name) < names.lastIndexOf(name) &&
    (name === second || !after.some((column) => names[column] === name && hasFigures(column)));
  return {
    names,
    groups,
    end,
    after,
    labels: kept.filter((column) => isLabel(column) && (names[column] || fieldsIn(column).length > 0)),
    roles: after
      .map((column) => names[column])
      .map((name) => besideName(name, options) ?? (name && recurs(name) ? fold(name) : undefined)),
    fieldsIn,
    hasFigures,
    isBinary: (column) => body.length > 2 && fieldsIn(column).every((own) => /^\s*[01]\s*$/.test(own)),
  };
}

/** The table as a long one, if it has one column of figures, or headers that only a long table has. */
function asLongTable(columns: Columns, { header }: Headed, options: Options): Shape | undefined {
  const { settings, axes } = options;
  const { names, after, hasFigures, fieldsIn } = columns;
  const known = knownNames(options);
  const isKnown = (column: number): boolean => known.includes(headerName(names[column]));
  const isFlags = (column: number): boolean =>
    columns.isBinary(column) && (isNamedFlag(names[column]) || !settings.counts);
  const figures = after.filter(hasFigures);
  const free = figures.filter((column) => !isKnown(column) && !specWith(axes, names[column]));
  const count = settings.counts ? names.map(headerName).indexOf(fold(settings.columns.count ?? 'count')) : -1;
  const candidates = count >= 0 ? [count] : free.every(isFlags) ? free : free.filter((column) => !isFlags(column));
  // R's ftable writes the name of the dimension across the top over an empty column.
  const isNameOnly = (column: number): boolean => column < columns.end && fieldsIn(column).length === 0;
  const isJudged =
    count >= 0 || names.some((name, column) => isKnown(column) && besideName(name, options) && !isNameOnly(column));
  const hasAllDimensions = !options.amongOthers && axes?.every((spec) => names.some((name) => specWith([spec], name)));
  if (new Set(figures.map((column) => names[column])).size < figures.length) return undefined;
  if (candidates.length > 1 && !isJudged && !hasAllDimensions) return undefined;
  const size = (column: number): number => wholeDigits(fieldsIn(column));
  const headerOf = (column: number): string =>
    tidy(header.find(({ fields }) => !isBlank(fields[column]))?.fields[column] ?? `column ${column + 1}`);
  const doubt = 'columns such as lower and cost were taken for bounds and costs, and not for values';
  return {
    values: candidates.toSorted((a, b) => size(b) - size(a)).map(headerOf),
    doubt: !isJudged && after.some(isKnown) ? doubt : undefined,
  };
}

/** Gives each column that holds no values to the values before it or else, as with remarks, to its whole row. */
function besideValues(values: readonly number[], columns: Columns, { place }: Headed): CrossTab['beside'] {
  const { names, after, roles } = columns;
  const beside: Record<string, number[]> = {};
  const isSpaced = values.length > 1 && values.every((column, at) => at === 0 || column - values[at - 1] > 1);
  for (const [at, column] of after.entries()) {
    if (values.includes(column)) continue;
    const owner = values.findLastIndex((value) => value < column);
    const stated = place.beside?.[column - values[owner] - 1];
    const recurs = isRepeated(roles[at], columns);
    const isNext = column === values[owner] + 1 && (isSpaced || owner < values.length - 1);
    const isFree = owner >= 0 && !(beside[roles[at] ?? '']?.[owner] >= 0);
    const own = stated ?? (isFree && (recurs || isNext) ? (roles[at] ?? 'flag') : undefined);
    const isEmpty = stated === undefined && !recurs && columns.fieldsIn(column).length === 0;
    if (isEmpty || (own === undefined && column === names.length - 1)) continue;
    const name = own ?? (names[column] && !(fold(names[column]) in beside) ? names[column] : `column ${column + 1}`);
    beside[name] = values.map((_, v) => (own === undefined || v === owner ? column : (beside[name]?.[v] ?? -1)));
  }
  return beside;
}

/**
 * The columns that say by their headers which values they belong to, wherever they stand: `Wool` under the heading `count`, as a
 * pivot of several measures has it, or `count_Wool`, or `Wool_count`.
 */
function namedBeside({ groups, after, hasFigures }: Columns, options: Options): CrossTab['beside'] {
  const partsOf = (column: number): string[] =>
    (groups[column].length > 1 ? groups[column] : groups[column][0].split(/[._]/)).map(fold);
  const split = after.map((column) => {
    const parts = partsOf(column);
    const at = parts.length < 2 ? -1 : ([0, parts.length - 1].find((end) => besideName(parts[end], options)) ?? -1);
    const role = at < 0 ? undefined : besideName(parts[at], options);
    return { column, role, parts, owner: parts.toSpliced(at, 1).join() };
  });
  const values = split.filter(({ column, role }) => !role && hasFigures(column));
  const roles = [...new Set(split.flatMap(({ role }) => role ?? []))].map((role) => {
    const twinOf = ({ parts }: (typeof values)[number]): number =>
      split.find(
        (own) => own.role === role && [parts, parts.slice(1), parts.slice(0, -1)].map(String).includes(own.owner),
      )?.column ?? -1;
    return [role, values.map(twinOf)] as const;
  });
  // Each column of values must have one of its own.
  return Object.fromEntries(roles.filter(([, own]) => own.length > 1 && new Set([...own, -1]).size > own.length));
}

function asCrossTab(given: Columns, table: Headed, options: Options): Shape | undefined {
  const named = table.place.beside ? {} : namedBeside(given, options);
  const taken = new Set(Object.values(named).flat());
  const isFree = (_: unknown, at: number): boolean => !taken.has(given.after[at]);
  const columns = { ...given, after: given.after.filter(isFree), roles: given.roles.filter(isFree) };
  const { names, labels, end, roles, hasFigures, isBinary } = columns;
  const { place, companions } = table;
  const values = columns.after.filter((column, at) => {
    if (place.beside) return (column - end) % (place.beside.length + 1) === 0 && column < names.length - 1;
    if (isRepeated(roles[at], columns) || (roles[at] && isBinary(column))) return false;
    return hasFigures(column) || (names[column] !== '' && columns.fieldsIn(column).length === 0);
  });
  if (values.length === 0) return undefined;
  const beside = { ...besideValues(values, columns, table), ...named };
  const isGuessed = ([name, own]: [string, readonly number[]]): boolean =>
    (new Set(own).size > 1 || (hasFigures(own[0]) && !isBinary(own[0]))) && !knownNames(options).includes(name);
  const binary = values.find((column) => hasFigures(column) && isBinary(column) && table.body.length > 3);
  let doubt: string | undefined;
  if (!place.beside && Object.entries(beside).some(isGuessed))
    doubt = 'the columns between the values were taken to speak of the values before them';
  else if (binary && companions.length === 0 && !values.every(isBinary))
    doubt = `the column ${names[binary]} holds only 0 and 1, and was taken for values and not for flags`;
  return {
    crossTab: { labels, values, beside, ungrouped: ungroupedAmong(values, table) },
    labelColumns: place.labelColumns ?? end - table.left,
    doubt,
  };
}

/** Sorts a table's columns into labels, values, and what stands beside those. */
export function inferShape(table: Headed, options: Options): Shape | undefined {
  const columns = columnsOf(table, options);
  const isWide =
    table.companions.length > 0 || table.place.beside || columns.roles.some((role) => isRepeated(role, columns));
  const long = isWide ? undefined : asLongTable(columns, table, options);
  if (!long) return asCrossTab(columns, table, options);
  // A misspelt "value" is not accepted, since it more likely shows a damaged table.
  const isTypo = (name: string): boolean =>
    name.length === 5 && fold(name) !== 'valor' && nearest(name, ['value'], 1) !== undefined;
  return long.values?.length && !long.values.some(isTypo) ? long : undefined;
}
