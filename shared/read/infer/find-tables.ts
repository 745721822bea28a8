import { filled, type Grid } from '../../files/grid.ts';
import { isNumber } from '../../files/numbers.ts';
import type { Place } from '../../settings/schema.ts';
import { baseName, extensionOf, stemOf } from '../../storage/keys.ts';
import { fail } from '../../table/fault-list.ts';
import { fold, quote, suggest } from '../../table/words.ts';
import { MARKING_COLUMNS, otherNames, valueNames } from '../apply/columns.ts';
import type { Options } from '../draft.ts';
import type { JobFiles } from '../job-files.ts';
import { type Page, pageOf, titleOf } from '../page.ts';
import type { Notes } from '../plan/notes.ts';
import type { Block } from '../plan/reading-plan.ts';
import { guessRecords } from './as-records.ts';
import { companionRole, companionsBeside, nameOf } from './companions.ts';
import { accountFor } from './layout/account.ts';
import { companionBlock, type Found, findBlocks, namingRow } from './layout/blocks.ts';
import { figureColumnsOf, proposeRuleColumns } from './rule-columns.ts';
import { sdmxHeader } from './sdmx.ts';

function refuseHeaderless(grid: Grid, options: Options): never {
  const [value] = valueNames(options.settings);
  const first = grid.head.find(({ fields }) => filled(fields) > 1) ?? grid.head.at(0);
  if (!first) fail('bad-input', { file: grid.file, problem: 'The file is empty.', fix: 'Export it again.' });
  const words = first.fields.filter((field) => !isNumber(field));
  const levels = grid.sheet === undefined ? `a file named ${stemOf(grid.file)}.levels.csv` : 'a sheet named levels';
  fail('bad-input', {
    file: grid.file,
    place: grid.place(first.line),
    problem: `There is no column ${value}, and no cross-tab with its protection levels was found.`,
    fix: `${suggest(value, words)}Name the column to protect with "value" in the settings, and say where the table stands with "layout". To mark the sensitive cells of a cross-tab, put their levels in ${levels}.`,
    detail: `the header is ${quote(first.fields.join(', '))}`,
  });
}

function isAt({ file, sheet }: Place, grid: Grid): boolean {
  const isFile = [baseName(grid.file), stemOf(grid.file)].some((name) => fold(name) === fold(file ?? name));
  return isFile && (sheet === undefined || fold(sheet) === fold(grid.sheet ?? ''));
}

/** Leaves out ignored and hidden sheets. A hidden sheet that is named like a companion, such as `levels`, is refused. */
function visible(grids: readonly Grid[], { settings }: Options, warnings: Set<string>): Grid[] {
  return grids.filter((grid) => {
    const { sheet, formatting } = grid;
    if (sheet !== undefined && settings.ignore.map(fold).includes(fold(sheet))) return false;
    const isStated = [settings.layout ?? []].flat().some((place) => place.sheet && isAt(place, grid));
    if (!formatting?.isHidden || isStated) return true;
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

/** The tables of a page, at the places that `layout` gives it. In a job of several pages, each place names its own. */
function tablesOn(page: Page, companions: readonly Page[], pages: readonly Page[], options: Options): Found[] {
  const { grid } = page;
  const sdmx = sdmxHeader(grid);
  if (sdmx) {
    const block = { file: grid.file, range: { top: sdmx.line, left: 0 }, headerLines: [sdmx.line] };
    return [{ page, block, isStated: true, isSubstantial: true, doubts: [] }];
  }
  const places = [options.settings.layout ?? {}].flat().filter((place) => isAt(place, grid));
  const file = pages.some((other) => other.grid.file !== grid.file) ? baseName(grid.file) : undefined;
  const sheet = pages.some((other) => other !== page && other.grid.file === grid.file) ? grid.sheet : undefined;
  const all = places.flatMap((place) => findBlocks(page, { file, sheet, ...place }, companions, options));
  return all.map((found, at) =>
    all.length > 1 ? { ...found, block: { ...found.block, name: found.block.name ?? String(at + 1) } } : found,
  );
}

/** A page's cross-tabs with the companions that are named after it, or that are named after no page and have its codes. */
function withCompanions(
  page: Page,
  others: readonly Page[],
  own: readonly Page[],
  options: Options,
): Found[] | undefined {
  const companions = new Map<string, Page>();
  for (const other of others.filter((any) => any !== page)) {
    const { role, table } = companionRole(nameOf(other.grid), options.settings) ?? {};
    if (!role) continue;
    const matches = (found: Found): boolean => Boolean(found.block.crossTab && companionBlock(other, found, false));
    const isFree = !companions.has(role) && !own.some(({ grid }) => nameOf(grid) === table);
    if (table === nameOf(page.grid) || (isFree && tablesOn(page, [other], own, options).some(matches)))
      companions.set(role, other);
  }
  if (companions.size === 0) return undefined;
  return tablesOn(page, [...companions.values()], own, options).map((found, _, all) => {
    const { block } = found;
    const blocks = [...companions].map(([role, other]): [string, Block] => {
      const problem = `It does not match ${titleOf(page.grid)}: it lacks a code that the table has across its top.`;
      const fix = 'Give both the same row and column codes.';
      return [
        role,
        companionBlock(other, found, all.length > 1) ?? fail('bad-input', { file: titleOf(other.grid), problem, fix }),
      ];
    });
    return {
      ...found,
      block: { ...block, crossTab: block.crossTab && { ...block.crossTab, companions: Object.fromEntries(blocks) } },
    };
  });
}

/** Whether a table is a long one whose header names its values. */
const isNamed = ({ block, values }: Found): boolean => !block.crossTab && !values;
const companionsOf = ({ block }: Found): Block[] => Object.values(block.crossTab?.companions ?? {});

function marksCells({ grid }: Page, { settings }: Options): boolean {
  return MARKING_COLUMNS.includes(companionRole(nameOf(grid), settings)?.role ?? '');
}

/** The tables to read. Where some pages can say which of their cells are sensitive, the others hold none. */
function chooseTables(candidates: readonly Found[], hasOtherTables: boolean, { settings }: Options): Found[] {
  const claimed = new Set(candidates.flatMap(companionsOf).map(titleOf));
  const hasOwnValue = (settings.value ?? settings.columns.value) !== undefined;
  const free = candidates.filter(
    ({ page, values, isSubstantial }) =>
      !claimed.has(titleOf(page.grid)) && !(values && hasOwnValue) && (isSubstantial || candidates.length === 1),
  );
  if (settings.counts || settings.layout) return free;
  const isJudged = (found: Found): boolean =>
    isNamed(found) ||
    companionsOf(found).length + Object.keys(found.block.crossTab?.beside ?? {}).length > 0 ||
    (found.values !== undefined && namingRow(found.page.rows, otherNames({ settings }), []) !== undefined);
  const judged = free.filter(isJudged).map(({ page }) => page);
  return judged.length > 0 || hasOtherTables || hasOwnValue ? free.filter(({ page }) => judged.includes(page)) : free;
}

/** Accounts for a page that holds no table and is no companion. `hasFigures` is whether it looks like a table. */
function leaveOut(page: Page, hasFigures: boolean, options: Options, notes: Notes): void {
  const { grid } = page;
  const { layout } = options.settings;
  const marks = marksCells(page, options);
  if (marks && page.rows.some(({ fields }) => filled(fields) > 1)) {
    fail('bad-input', {
      file: titleOf(grid),
      problem: 'By its name this marks sensitive cells, and it matches no cross-tab.',
      fix: "Give it the cross-tab's name and codes. A long table has its levels in a column. Otherwise rename it.",
    });
  }
  // An empty file, or one with levels and no values, is a broken table and not an unrelated file, so it is refused.
  const isBroken = grid.head.length === 0 || (!marks && namingRow(grid.head, MARKING_COLUMNS, []));
  if (isBroken && grid.sheet === undefined && extensionOf(grid.file) !== 'txt' && !layout)
    refuseHeaderless(grid, options);
  const why = layout
    ? '"layout" describes no table in it'
    : `it has no column ${valueNames(options.settings)[0]}, and no matching levels`;
  const says = `${titleOf(grid)} was left out: ${why}.`;
  if (hasFigures && !layout) notes.doubt(says, { layout: [] }, 'it is a table to publish, give it its levels');
  else notes.warnings.add(says);
}

function checkPlaces(pages: readonly Page[], { settings, settingsKey: file }: Options): void {
  const astray = [settings.layout ?? []].flat().find((place) => !pages.some(({ grid }) => isAt(place, grid)));
  if (!astray) return;
  const names = pages.map(({ grid }) => grid.sheet ?? baseName(grid.file));
  const fix = `${suggest(astray.sheet ?? astray.file ?? '', names)}It can describe ${names.join(', ') || 'no file of this job'}.`;
  fail('bad-settings', { file, place: 'layout', problem: 'The job has no such sheet or file.', fix });
}

/** Sorts a job's grids into tables, the companions of cross-tabs, and the rest, which is left out. */
export async function findTables(
  grids: readonly Grid[],
  hasOtherTables: boolean,
  files: JobFiles,
  options: Options,
  notes: Notes,
): Promise<{ tables: Found[]; pages: Page[] }> {
  const { microdata } = options.settings;
  const own: Page[] = [];
  for (const grid of visible(grids, options, notes.warnings)) own.push(await pageOf(grid, microdata));
  checkPlaces(own, options);
  if (own.length === 0) return { tables: [], pages: [] };
  if (own.length === 1) notes.asRecords = () => guessRecords(own[0]);
  const alone = own.flatMap((page) => tablesOn(page, [], own, options));
  const pages = [...own];
  const beside = files.isFolder ? [] : await companionsBeside(own[0].grid, !alone.some(isNamed), files, options);
  for (const grid of beside) pages.push(await pageOf(grid, false));
  const others = pages.filter((page) => !alone.some((found) => found.page === page && isNamed(found)));
  const candidates = own.flatMap((page) => {
    const plain = alone.filter((found) => found.page === page);
    if (!others.includes(page)) return plain;
    return marksCells(page, options) ? [] : (withCompanions(page, others, own, options) ?? plain);
  });
  const tables = chooseTables(candidates, hasOtherTables, options);
  const used = [...tables.map(({ block }) => block), ...tables.flatMap(companionsOf)];
  const blocksOn = ({ grid }: Page): Block[] => used.filter((block) => titleOf(block) === titleOf(grid));
  for (const page of pages) notes.picture.add(page, blocksOn(page));
  if (tables.length === 0 && !hasOtherTables) refuseHeaderless(own[0].grid, options);
  for (const page of pages) {
    if (blocksOn(page).length === 0)
      leaveOut(
        page,
        alone.some((found) => found.page === page),
        options,
        notes,
      );
    else accountFor(page, tables, options, notes);
  }
  for (const table of tables) proposeRuleColumns(table, options);
  if (tables.length === 1 && tables[0].block.crossTab)
    notes.largestColumn = () => figureColumnsOf(tables[0]).at(-1)?.name;
  return { tables, pages };
}
