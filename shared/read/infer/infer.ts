import type { Grid, Row } from '../../files/grid.ts';
import { extensionOf, stemOf } from '../../storage/keys.ts';
import { FaultList, fail } from '../../table/fault-list.ts';
import { checkCells } from '../../table/limits.ts';
import type { Tally } from '../../table/tally.ts';
import { fold, suggest } from '../../table/words.ts';
import { asSeen } from '../apply/as-seen.ts';
import { valueNames } from '../apply/columns.ts';
import { readWideTable, UnnamedDimensions } from '../apply/cross-tab.ts';
import { readLongTable } from '../apply/long-table.ts';
import { readMicrodata } from '../apply/microdata.ts';
import { headerName, type Notes, recordsOf, titleOf } from '../apply/records.ts';
import { isDescribed, openTau, type Source } from '../argus/data-file.ts';
import type { CellColumns, Draft, Options } from '../draft.ts';
import type { JobFiles } from '../job-files.ts';
import { openGrids } from '../open-grids.ts';
import type { TableSpec } from '../structure/tabulate.ts';
import { withoutDerivedColumns } from './derived-columns.ts';
import { type FoundTable, findTables } from './find-tables.ts';
import { matchLinks } from './match-links.ts';
import { readSdmx, sdmxHeader } from './sdmx.ts';

export const TAU_EXTENSIONS = ['asc', 'tab'];

export type Tables =
  | { readonly isMicrodata: true; readonly tableSpecs: TableSpec<Tally>[] }
  | { readonly isMicrodata: false; readonly tableSpecs: TableSpec<CellColumns>[] };

/** One table for each entry of `tables`, or one of all the dimensions. */
function microdataTables(draft: Draft<Tally>, { settings, settingsKey }: Options): TableSpec<Tally>[] {
  if (!settings.tables) return [{ name: stemOf(draft.file), draft, axes: draft.axes }];
  const faults = new FaultList('bad-settings');
  const known = draft.axes.map(({ spec }) => spec.name);
  const tableSpecs = Object.entries(settings.tables).map(([name, dimensions]) => {
    const axes = dimensions.flatMap((wanted, at) => {
      const axis = draft.axes.find(({ spec }) => [spec.name, spec.columns.join()].map(fold).includes(fold(wanted)));
      const isRepeated = dimensions.map(fold).indexOf(fold(wanted)) < at;
      if (axis && !isRepeated) return [axis];
      faults.add({
        file: settingsKey,
        place: `tables.${name}`,
        problem: isRepeated ? `It lists ${wanted} twice.` : `There is no dimension ${wanted}.`,
        fix: `${isRepeated ? '' : suggest(wanted, known)}The dimensions are ${known.join(', ')}.`,
      });
      return [];
    });
    return { name, draft, axes };
  });
  faults.check();
  return tableSpecs;
}

/** A table is named after its file, and after its sheet too where a workbook has several. */
function fileTables(drafts: readonly Draft<CellColumns>[], options: Options): TableSpec<CellColumns>[] {
  const tableSpecs = drafts.map((draft) => {
    const hasSiblings = drafts.some((other) => other !== draft && other.file === draft.file);
    const suffix = hasSiblings ? `-${draft.sheet?.replace(/[/\\\p{Cc}]/gu, '_')}` : '';
    return { name: stemOf(draft.file) + suffix, draft, axes: draft.axes };
  });
  const twin = tableSpecs.find(({ name }, at) => tableSpecs.findIndex((other) => fold(other.name) === fold(name)) < at);
  if (twin) {
    const problem = `Two tables would be written as ${twin.name}.csv.`;
    fail('bad-input', { file: twin.draft.file, problem, fix: 'Rename one.' });
  }
  const present = new Set(drafts.flatMap(({ axes }) => axes.flatMap(({ spec }) => [spec.name, ...spec.columns])));
  const absent = options.axes?.find(({ name }) => !present.has(name));
  if (absent) {
    fail('bad-settings', {
      file: options.settingsKey,
      place: 'dimensions',
      problem: `No table has the column ${absent.columns[0]}.`,
      fix: 'Correct it, or add the missing table.',
    });
  }
  return tableSpecs;
}

/** Reads a job's data files, which are all tables of cells, or one file of microdata. */
export async function readTables(
  keys: readonly string[],
  files: JobFiles,
  given: Options,
  notes: Notes,
): Promise<Tables> {
  const { settings } = given;
  const grids: Grid[] = [];
  const tauKeys: string[] = [];
  for (const key of keys) {
    const isTau = TAU_EXTENSIONS.includes(extensionOf(key)) || given.batch?.has(key);
    const own = isTau ? undefined : await openGrids(key, files, given);
    if (!own || (await isDescribed(own[0], files, given))) tauKeys.push(key);
    else grids.push(...own);
  }
  const found = await findTables(grids, tauKeys.length > 0, files, given, notes.warnings);
  if (found.length + tauKeys.length === 0)
    fail('bad-input', { file: keys[0], problem: 'The workbook has no table.', fix: 'Export it again.' });
  const sheets = grids.map(({ sheet = '' }) => fold(sheet));
  const options = { ...given, sheets, amongOthers: found.length + tauKeys.length > 1 };
  const sources: Source[] = [];
  for (const key of tauKeys) sources.push(await openTau(key, files, options, notes));
  const openLong = ({ grid, header, value }: Extract<FoundTable, { header: Row }>): Source => {
    const own = value === undefined ? options : { ...options, settings: { ...settings, value } };
    if (value !== undefined) notes.warnings.add(`${titleOf(grid)}: the column ${value} was taken for the values.`);
    const values = valueNames(own.settings).map(headerName);
    const isValue = (column: number): boolean => values.includes(headerName(header.fields[column] ?? ''));
    // A merged cell's text is copied to each row in microdata, and in the columns after the values. Merged labels are
    // left blank, since they are filled in later like any label that is written once.
    const spreads = (column: number): boolean =>
      !isValue(column) && (settings.microdata || column > header.fields.findIndex((_, at) => isValue(at)));
    return { records: recordsOf(asSeen(grid, header, own, spreads, notes), header, isValue, notes), options: own };
  };

  if (settings.microdata || sources.some((source) => source.options.settings.microdata)) {
    for (const table of found) if ('header' in table) sources.push(openLong(table));
    if (options.amongOthers) {
      fail('bad-input', {
        file: titleOf(sources[sources.length - 1].records),
        problem: 'A job of microdata has one data file, and this one has several.',
        fix: 'Join the records in one file, and list its tables in "tables".',
      });
    }
    const draft = await readMicrodata(sources[0].records, sources[0].options, notes);
    return { isMicrodata: true, tableSpecs: microdataTables(draft, options) };
  }

  const misplaced = (['holding', 'weight', 'tables'] as const).find((key) => settings[key] !== undefined);
  if (misplaced) {
    const fix = 'Set "microdata": true if the rows are contributors, or remove it.';
    fail('bad-settings', {
      file: options.settingsKey,
      place: misplaced,
      problem: 'This setting is for microdata.',
      fix,
    });
  }
  const drafts: Draft<CellColumns>[] = [];
  const add = (draft: Draft<CellColumns>): void => {
    drafts.push(draft);
    const cells = drafts.reduce((sum, { entries }) => sum + entries, 0);
    checkCells(cells, options.onCellsRead, draft.file);
  };
  const unnamed = new UnnamedDimensions();
  const readLong = (source: Source): Promise<Draft<CellColumns>> =>
    readLongTable(source.records, source.options, notes);
  for (const source of sources) add(await readLong(source));
  for (const table of found) {
    if ('companions' in table) add(await readWideTable(table.grid, table.companions, options, unnamed, notes));
    else if (sdmxHeader(table.grid)) add(await readSdmx(table.grid, table.header, options, notes));
    else add(await readLong(openLong(table)));
  }
  const kept = withoutDerivedColumns(drafts, notes.warnings);
  const matched = settings.linked ? matchLinks(kept, notes.warnings) : kept;
  return { isMicrodata: false, tableSpecs: fileTables(matched, options) };
}
