import { allRules, settingsFor } from '../../rules/policy.ts';
import { extensionOf, stemOf } from '../../storage/keys.ts';
import type { Fault } from '../../table/failure.ts';
import { fail } from '../../table/fault-list.ts';
import type { Layout } from '../../table/layout.ts';
import { checkCells } from '../../table/limits.ts';
import { fold } from '../../table/words.ts';
import { applyApriori, releaseMissing } from '../argus/apriori.ts';
import { DEFAULT_TOTAL } from '../draft.ts';
import type { JobInput, TableView } from '../job-input.ts';
import { titleOf } from '../page.ts';
import { checkTotals } from './check-totals.ts';
import { dimensionSettings } from './dimension-settings.ts';
import { type Context, placeCodes } from './dimensions.ts';
import { type Linked, link } from './link.ts';
import { lacksRows, layoutsOf, orderCells, withZerosAlike } from './output-layout.ts';
import { isSortedByValue } from './sorted-rows.ts';
import type { Tables } from './table-specs.ts';
import { type Shared, type TableSpec, type Tabulated, tabulateCells, tabulateRecords } from './tabulate.ts';
import { describeVariables } from './variables.ts';

async function sharedBy(tableSpecs: readonly TableSpec<unknown>[], context: Context): Promise<Shared> {
  const { settings } = context;
  const drafts = [...new Set(tableSpecs.map(({ draft }) => draft))];
  const placed = await placeCodes(drafts, context);
  const apart = { name: 'table', codes: [DEFAULT_TOTAL, ...tableSpecs.map(({ name }) => name)], total: 0, splits: [] };
  const dimensions = placed.map(({ dimension }) => dimension);
  if (!settings.linked && tableSpecs.length > 1) dimensions.push(apart);
  const variables = drafts[0].variables.map(({ header }, v) => {
    const own = drafts.map((draft) => draft.variables[v]);
    const written = Math.max(...own.map((variable) => variable.written));
    return {
      variable: header,
      written,
      scale: Math.max(settingsFor(settings, header).decimals ?? 0, ...own.map(({ scale }) => scale)),
    };
  });
  return { ...context, placed, dimensions, variables };
}

/** Applies each `.hst` file to its table, and returns the instructions that each table was given. */
async function applyAprioriFiles(tables: readonly Tabulated[], shared: Shared) {
  const { files, settings, apriori } = shared;
  const given = tables.map(() => new Set<string>());
  const { file } = tables[0].draft;
  const isTau = ['asc', 'tab'].includes(extensionOf(file));
  const keys = await files.list(isTau ? undefined : [...tables.map(({ name }) => `${name}.`), `${stemOf(file)}.`]);
  for (const key of apriori?.keys() ?? keys.filter((beside) => extensionOf(beside) === 'hst')) {
    const isNamed = (name: string): boolean => fold(name) === fold(stemOf(key));
    let at = apriori?.get(key) ?? tables.findIndex(({ name }) => isNamed(name));
    if (at < 0) {
      // Beside a lone data file, a .hst of another name may be another job's. It applies only to tau-Argus data, and
      // only if no other data file has its name.
      const isOrphan =
        isTau && !keys.some((other) => other !== key && extensionOf(other) !== 'rda' && isNamed(stemOf(other)));
      if (!files.isFolder && !isOrphan && !isNamed(stemOf(file))) continue;
      if (tables.length > 1) {
        const fix = `Name it after its table, such as ${tables[0].name}.hst.`;
        fail('bad-input', { file: key, problem: 'It is not clear which table this file is for.', fix });
      }
      at = 0;
    }
    const text = await files.openText(key, 'sideFileBytes', settings.encoding);
    for (const instruction of await applyApriori(text, tables[at], shared)) given[at].add(instruction);
  }
  return given;
}

/** A fault for each table with cells that no level, status or rule covers, since they would be published as safe. */
function unjudgedTables(
  { tables }: Linked,
  instructions: readonly Set<string>[],
  { settings, variables }: Shared,
): Fault[] {
  const judged = variables.map(({ variable }) => settingsFor(settings, variable)).filter((own) => !own.public);
  const hasStatus = tables.map(({ draft }, at) => draft.markedBy.includes('status') || instructions[at].has('u'));
  if (allRules(settings).some(({ rule }) => rule === 'manual') && !hasStatus.includes(true)) {
    fail('bad-settings', {
      file: tables[0].draft.file,
      problem: 'The rule manual needs a column status, and there is none.',
      fix: 'Mark the sensitive cells in a status column or a .hst file, or remove the rule.',
    });
  }
  if (judged.every(({ rules }) => rules.some(({ rule }) => rule !== 'manual'))) return [];
  const isMarked = tables.map(
    ({ draft }, at) => hasStatus[at] || draft.markedBy.length > 0 || instructions[at].has('pl'),
  );
  if (!isMarked.includes(false)) return [];
  const marked = new Set(tables.flatMap(({ cellsOf }, at) => (isMarked[at] ? [...cellsOf] : [])));
  return tables
    .filter(({ cellsOf }) => !cellsOf.every((cell) => marked.has(cell)))
    .map(({ draft }) => ({
      file: titleOf(draft),
      problem: 'Nothing says which cells are sensitive.',
      fix:
        draft.presentation?.acrossFrom === undefined
          ? 'Add a column protection (how far each cell must move, 0 if it is safe), columns lpl and upl, or a column status; or give "rules" in the settings.'
          : `Put the cross-tab's protection levels in ${draft.sheet === undefined ? `a file named ${stemOf(draft.file)}.levels.csv` : 'a sheet named levels'}. If its values are counts, give "counts": true and "rules" in the settings.`,
    }));
}

/** Two tables that call one dimension by two names would publish two values for each cell that they share. */
function warnOfTwins(tables: readonly Tabulated[], { dimensions, placed, warnings }: Shared): void {
  const lists = placed.map(({ dimension }) => dimension.codes.slice(1).map(fold).sort().join('\n'));
  lists.forEach((list, d) => {
    const twin = lists.indexOf(list);
    if (twin === d || tables.some(({ dimensionIds }) => dimensionIds.includes(d) && dimensionIds.includes(twin)))
      return;
    const names = `${dimensions[twin].name} and ${dimensions[d].name}`;
    warnings.add(
      `${names} have the same codes. If they are one dimension, give them one name, or they are not linked.`,
    );
  });
}

/** The input's own order, unless that would show the order of its true values. */
function safeOrder(table: Tabulated, shared: Shared): { cells: Int32Array; isReordered: boolean } {
  const { isMicrodata, warnings } = shared;
  const own = orderCells(table, shared, isMicrodata ? 'codes' : 'given');
  if (isMicrodata || !isSortedByValue(table)) return { cells: own, isReordered: false };
  const byName = orderCells(table, shared, 'names');
  const [before, after] = [own, byName].map((cells) => cells.filter((cell) => table.frame.definition[cell] < 0));
  if (before.every((cell, at) => cell === after[at])) return { cells: own, isReordered: false };
  warnings.add(
    `${titleOf(table.draft)} is sorted by its true values, which would bracket each moved cell. It is written in the order of its codes.`,
  );
  return { cells: byName, isReordered: true };
}

interface Assembled extends Pick<JobInput, 'variables' | 'sums' | 'ratios'> {
  readonly unjudged: Fault[];
  readonly tables: (TableView & { layouts: Layout[] })[];
}

/** Makes one problem of a job's tables. */
export async function assemble(input: Tables, context: Context): Promise<Assembled> {
  const { settings, faults } = context;
  const shared = await sharedBy(input.tableSpecs, context);
  const names = shared.placed.map(({ dimension }) => dimension.name).join(', ');
  const ground = shared.placed.every(({ spec }) => spec.addsUp !== undefined) ? 'stated' : 'documented';
  context.notes.decide(ground, `The dimensions are ${names}.`, { dimensions: dimensionSettings(shared.placed) });
  const pending = input.isMicrodata
    ? input.tableSpecs.map((tableSpec, at) => () => tabulateRecords(tableSpec, at, shared))
    : input.tableSpecs.map((tableSpec, at) => tabulateCells(tableSpec, at, shared));
  faults.check();
  let cells = 0;
  const tables = pending.map((finish) => {
    const table = finish();
    cells += table.frame.cells.size;
    checkCells(cells, context.onCellsRead, table.draft.file);
    return table;
  });
  if (context.missingIsSafe) releaseMissing(tables, shared);
  const instructions = await applyAprioriFiles(tables, shared);
  faults.check();
  if (!input.isMicrodata) checkTotals(tables, shared);
  const linked = link(tables, shared);
  const unjudged = unjudgedTables(linked, instructions, shared);
  if (settings.linked && !input.isMicrodata && tables.length > 1) warnOfTwins(tables, shared);
  const { variables, sums, ratios } = await describeVariables(linked, shared);
  const hasSmallCounts = variables.some(
    ({ counts, variable, restOf }) =>
      counts && !restOf && settingsFor(settings, variable).rules.some(({ rule }) => rule === 'min-count'),
  );
  return {
    variables,
    sums,
    ratios,
    unjudged,
    tables: linked.tables.map((table) => {
      const { cells, isReordered } = safeOrder(table, shared);
      const omitsZeros = hasSmallCounts && lacksRows(table);
      const layouts = layoutsOf(table, shared, cells, isReordered || omitsZeros);
      return {
        name: table.name,
        dimensions: table.dimensionIds.map((d) => shared.dimensions[d].name),
        cells: table.cellsOf,
        layouts: hasSmallCounts ? layouts.map((layout) => withZerosAlike(layout, table, omitsZeros)) : layouts,
      };
    }),
  };
}
