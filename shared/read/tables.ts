import type { Grid } from '../files/grid.ts';
import { extensionOf } from '../storage/keys.ts';
import { fail } from '../table/fault-list.ts';
import { fold } from '../table/words.ts';
import { apply } from './apply/apply.ts';
import { isDescribed, openTau } from './argus/data-file.ts';
import type { Options } from './draft.ts';
import { findTables } from './infer/find-tables.ts';
import { infer, longSource } from './infer/infer.ts';
import { inferRecords } from './infer/records.ts';
import type { Source } from './infer/source.ts';
import type { JobFiles } from './job-files.ts';
import { openGrids } from './open-grids.ts';
import { titleOf } from './page.ts';
import type { Notes } from './plan/notes.ts';
import type { TablePlan } from './plan/reading-plan.ts';
import { fileTables, microdataTables, type Tables } from './structure/table-specs.ts';

const LEAST_DIMENSIONS_OF_RECORDS = 3;
export const TAU_EXTENSIONS = ['asc', 'tab'];

/** A job's tables, their plans, and whether the settings or the files' own metadata say how all of them are read. */
type Read = Tables & { readonly plans: readonly TablePlan[]; readonly isStated: boolean };

/** Reads a job's data files, which are all tables of cells, or one file of microdata. */
export async function readTables(
  keys: readonly string[],
  files: JobFiles,
  given: Options,
  notes: Notes,
): Promise<Read> {
  const { settings } = given;
  const grids: Grid[] = [];
  const tauKeys: string[] = [];
  for (const key of keys) {
    const isTau = TAU_EXTENSIONS.includes(extensionOf(key)) || given.batch?.has(key);
    const own = isTau ? undefined : await openGrids(key, files, given);
    if (!own || (await isDescribed(own[0], files, given))) tauKeys.push(key);
    else grids.push(...own);
  }
  const { tables, pages } = await findTables(grids, tauKeys.length > 0, files, given, notes);
  if (tables.length + tauKeys.length === 0)
    fail('bad-input', { file: keys[0], problem: 'The workbook has no table.', fix: 'Export it again.' });
  const sheets = grids.map(({ sheet = '' }) => fold(sheet));
  const options = { ...given, sheets, amongOthers: tables.length + tauKeys.length > 1 };
  const described: Source[] = [];
  for (const key of tauKeys) described.push(await openTau(key, files, options, notes));

  if (settings.microdata || described.some((source) => source.options.settings.microdata)) {
    const [source, other] = [...described, ...tables.map((found) => longSource(found, options, notes))];
    if (other) {
      fail('bad-input', {
        file: titleOf(other.records),
        problem: 'A job of microdata has one data file, and this one has several.',
        fix: 'Join the records in one file, and list its tables in "tables".',
      });
    }
    const tableSpecs = microdataTables(await inferRecords(source, notes), options);
    return { isMicrodata: true, tableSpecs, plans: [], isStated: true };
  }

  const misplaced = (['id', 'waiver', 'holding', 'weight', 'tables'] as const).find(
    (key) => settings[key] !== undefined,
  );
  if (misplaced) {
    const fix = 'Set "microdata": true if the rows are contributors, or remove it.';
    fail('bad-settings', {
      file: options.settingsKey,
      place: misplaced,
      problem: 'This setting is for microdata.',
      fix,
    });
  }
  const isStated = options.axes !== undefined || tables.every((found) => found.isStated);
  const records =
    !isStated && tables.some(({ values, block }) => values ?? block.crossTab) ? notes.asRecords?.() : undefined;
  // As cells, such rows would make a table of millions, with each contributor in a cell of its own.
  if (records?.hasIdentifier && (records.settings.dimensions?.length ?? 0) >= LEAST_DIMENSIONS_OF_RECORDS) {
    fail('bad-input', {
      file: keys[0],
      problem:
        'Each row has a name of its own, and several share all their other codes, as the records of contributors do.',
      fix: 'Set "microdata": true. If the rows are cells, list their "dimensions".',
    });
  }
  const planned = await infer({ tables, pages, described }, options, notes);
  const drafts = planned.map(({ plan, parsed }) => apply(plan, parsed));
  const plans = planned.map(({ plan }) => plan);
  if (records?.hasIdentifier && drafts[0].axes.length < 3) {
    const says = `${titleOf(drafts[0])}: each row was taken for a cell, although several share the codes of some columns.`;
    notes.doubt(says, { dimensions: [] }, 'the rows are contributors', records.settings);
  }
  const blocks = plans.map((plan) => (plan.blocks.length === 1 ? plan.blocks[0] : undefined));
  return { isMicrodata: false, tableSpecs: fileTables(drafts, blocks, options), plans, isStated };
}
