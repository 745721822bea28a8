import { filled, type Grid, type Origin, type Row } from '../../files/grid.ts';
import { isNumber, missingTest } from '../../files/numbers.ts';
import { KNOWN_COLUMNS, type Settings } from '../../settings/schema.ts';
import { classifyKey, extensionOf, stemOf } from '../../storage/keys.ts';
import { fail } from '../../table/fault-list.ts';
import { fold, foldName, nearest, quote, suggest, tidy } from '../../table/words.ts';
import { MARKING_COLUMNS, needsNoValue, otherNames, valueNames } from '../apply/columns.ts';
import { findHeader, headerName, titleOf } from '../apply/records.ts';
import { isYear } from '../arithmetic/names.ts';
import { missingMarks, type Options } from '../draft.ts';
import type { JobFiles } from '../job-files.ts';
import { openGrids, TEXT_EXTENSIONS } from '../open-grids.ts';
import { wideHeader } from './matrix.ts';
import { sdmxHeader } from './sdmx.ts';

/** A long table or microdata with its header, or a cross-tab with its companions: grids of levels, statuses etc. */
export type FoundTable = { readonly grid: Grid } & (
  | { readonly header: Row /** The column to protect, if no setting names it. */; readonly value?: string }
  | { readonly companions: Map<string, Grid> }
);

function nameOf({ file, sheet }: Origin): string {
  return foldName(sheet ?? stemOf(file));
}

/** Each known column but the values, with a name by which a sheet or a file can stand for it. */
function companionNames({ columns }: Pick<Settings, 'columns'>): { role: string; alias: string }[] {
  return KNOWN_COLUMNS.filter((known) => known !== 'value').flatMap((role) => {
    const named = columns[role];
    const usual = role === 'protection' ? ['protection levels', role, 'levels', 'sensitivity'] : [role];
    return (named ? [named, stemOf(named)] : usual).map((alias) => ({ role, alias: foldName(alias) }));
  });
}

/** The known column that a sheet or a file stands for, by its name, and the table that it names, if any. */
function companionRole(name: string, settings: Pick<Settings, 'columns'>): { role: string; table: string } | undefined {
  for (const { role, alias } of companionNames(settings)) {
    if (name === alias) return { role, table: '' };
    if (name.endsWith(` ${alias}`)) return { role, table: name.slice(0, -alias.length - 1) };
    if (name.startsWith(`${alias} `)) return { role, table: name.slice(alias.length + 1) };
  }
  return undefined;
}

/** The folded stem of the cross-tab whose levels, or other known column, a file is named as. */
export function companionOwner(key: string, settings: Pick<Settings, 'columns'> = { columns: {} }): string | undefined {
  return TEXT_EXTENSIONS.includes(extensionOf(key)) ? companionRole(nameOf({ file: key }), settings)?.table : undefined;
}

/**
 * Opens the files beside a lone cross-tab that are named after it, or that the settings name. A long table cannot use a
 * file of levels, but one that is named as such is opened too, so that it is refused and not overlooked.
 */
async function companionsBeside(grid: Grid, isWide: boolean, files: JobFiles, options: Options): Promise<Grid[]> {
  const own = nameOf({ file: grid.file });
  const before = isWide ? companionNames(options.settings).map(({ alias }) => `${alias} ${own}.`) : [];
  const keys = (await files.list([`${own}.`, ...before])).filter(
    (key) => (isWide || classifyKey(key) === 'side') && companionOwner(key, options.settings) === own,
  );
  for (const name of isWide ? Object.values(options.settings.columns) : []) {
    if (name && TEXT_EXTENSIONS.includes(extensionOf(name)))
      keys.push(await files.require(name, options.settingsKey ?? grid.file));
  }
  const grids: Grid[] = [];
  for (const key of new Set(keys)) if (key !== grid.file) grids.push(...(await openGrids(key, files, options)));
  return grids;
}

function shareColumnCodes(a: Grid, b: Grid): boolean {
  const [first, second] = [a, b].map((grid) => wideHeader(grid)?.fields.slice(1).map(fold) ?? []);
  return first.some((code) => code !== '' && code !== 'total' && second.includes(code));
}

function refuseHeaderless(grid: Grid, options: Options): never {
  const [value] = valueNames(options.settings);
  const first = grid.head.find(({ fields }) => filled(fields) > 1) ?? grid.head.at(0);
  if (!first) fail('bad-input', { file: grid.file, problem: 'The file is empty.', fix: 'Export it again.' });
  const words = first.fields.filter((field) => !isNumber(field));
  const levels = grid.sheet === undefined ? `a file named ${stemOf(grid.file)}.levels.csv` : 'a sheet named levels';
  fail('bad-input', {
    file: grid.file,
    place: grid.place(first.line),
    problem: `There is no column ${value}, and no protection levels that would make this a cross-tab.`,
    fix: `${suggest(value, words)}Name the column to protect with "value" in the settings. To mark the sensitive cells of a cross-tab, put their levels in ${levels}.`,
    detail: `the header is ${quote(first.fields.join(', '))}`,
  });
}

/**
 * Leaves out ignored and hidden sheets. A hidden sheet that is named like a companion, such as `levels`, is refused.
 */
function visible(grids: readonly Grid[], { settings }: Options, warnings: Set<string>): Grid[] {
  return grids.filter((grid) => {
    const { sheet, formatting } = grid;
    if (sheet !== undefined && settings.ignore.map(fold).includes(fold(sheet))) return false;
    if (!formatting?.isHidden) return true;
    if (companionRole(nameOf(grid), settings)) {
      fail('bad-input', {
        file: titleOf(grid),
        problem: 'By its name this sheet says which cells are sensitive, and it is hidden.',
        fix: `Unhide it, or leave it out with "ignore": ${JSON.stringify([sheet])}.`,
      });
    }
    warnings.add(`${titleOf(grid)} was left out: it is hidden.`);
    return false;
  });
}

/** Recognises a long table without a `value` header: it has one column of figures, and known columns or `counts`. */
function withNamedValue(grid: Grid, options: Options): FoundTable | undefined {
  const { settings } = options;
  if (settings.microdata || (settings.value ?? settings.columns.value) !== undefined) return undefined;
  const known = otherNames(options).map(fold);
  const header = findHeader(grid, otherNames({ settings }), known) ?? (settings.counts ? wideHeader(grid) : undefined);
  const body = grid.head.filter(({ line, fields }) => header && line > header.line && filled(fields) > 1);
  const isMissing = missingTest(missingMarks(options));
  const figures = (header?.fields ?? []).filter((name, column) => {
    const fields = body.map((row) => tidy(row.fields[column] ?? '')).filter((field) => !isMissing(field));
    const isTaken = [...known, ...settings.ignore.map(fold), ''].includes(headerName(name));
    return !isTaken && column > 0 && fields.length > 0 && fields.every(isNumber) && !fields.every(isYear);
  });
  // A misspelt "value" is not accepted, since it more likely shows a damaged table.
  const isTypo = figures.some(
    (name) => fold(name).length === 5 && fold(name) !== 'valor' && nearest(name, ['value'], 1),
  );
  if (figures.length > 1 || isTypo) return undefined;
  const value = figures.at(0) ?? (settings.counts ? header?.fields.find((name) => fold(name) === 'count') : undefined);
  return header && value !== undefined ? { grid, header, value: tidy(value) } : undefined;
}

/** Sorts a job's grids into tables, the companions of cross-tabs, and the rest, which is left out with a warning. */
export async function findTables(
  all: readonly Grid[],
  hasOtherTables: boolean,
  files: JobFiles,
  options: Options,
  warnings: Set<string>,
): Promise<FoundTable[]> {
  const { settings } = options;
  const own = visible(all, options, warnings);
  const codes = needsNoValue(settings) ? (options.axes ?? []).flatMap(({ columns }) => columns) : [];
  const headerOf = (grid: Grid): Row | undefined =>
    sdmxHeader(grid) ??
    findHeader(grid, [...valueNames(settings), ...codes], otherNames(options), codes.length === 1 ? 1 : 2);
  const beside =
    files.isFolder || own.length === 0 ? [] : await companionsBeside(own[0], !own.some(headerOf), files, options);
  const others = [...own.filter((grid) => !headerOf(grid)), ...beside];
  const marksCells = (grid: Grid): boolean =>
    MARKING_COLUMNS.includes(companionRole(nameOf(grid), settings)?.role ?? '');
  const claimed = new Set<Grid>();
  const found: FoundTable[] = [];
  for (const grid of own) {
    const header = headerOf(grid);
    if (header) found.push({ grid, header });
    if (header || settings.microdata || (marksCells(grid) && companionRole(nameOf(grid), settings)?.table === ''))
      continue;
    const companions = new Map<string, Grid>();
    for (const other of others) {
      const { role, table } = companionRole(nameOf(other), settings) ?? {};
      const mayBelong = !own.some((any) => nameOf(any) === table);
      const belongs = table === nameOf(grid) || (mayBelong && shareColumnCodes(grid, other));
      if (other === grid || !role || !belongs) continue;
      if (!companions.has(role) || table === nameOf(grid)) companions.set(role, other);
    }
    const long = companions.size === 0 && !marksCells(grid) ? withNamedValue(grid, options) : undefined;
    // A cross-tab of counts needs nothing beside it but a rule.
    const standsAlone =
      settings.counts && !marksCells(grid) && grid.head.some(({ fields }) => fields.filter(isNumber).length > 1);
    if (long || companions.size > 0 || standsAlone) found.push(long ?? { grid, companions });
    for (const used of companions.values()) claimed.add(used);
  }

  const tables = found.filter(({ grid }) => !claimed.has(grid));
  for (const grid of others.filter((other) => !claimed.has(other) && !tables.some((table) => table.grid === other))) {
    const marks = marksCells(grid);
    if (marks && wideHeader(grid) && tables.length > 0) {
      fail('bad-input', {
        file: titleOf(grid),
        problem: 'By its name this marks sensitive cells, and it matches no cross-tab.',
        fix: "Give it the cross-tab's name and codes. A long table has its levels in a column. Otherwise rename it.",
      });
    }
    // An empty file, or one with levels and no values, is a broken table and not an unrelated file, so it is refused.
    const isBroken = grid.head.length === 0 || (!marks && findHeader(grid, MARKING_COLUMNS, []));
    if (isBroken && grid.sheet === undefined && extensionOf(grid.file) !== 'txt') refuseHeaderless(grid, options);
    warnings.add(`${titleOf(grid)} was left out: it has no column ${valueNames(settings)[0]}, and no matching levels.`);
  }
  if (tables.length === 0 && own.length > 0 && !hasOtherTables) refuseHeaderless(own[0], options);
  return tables;
}
