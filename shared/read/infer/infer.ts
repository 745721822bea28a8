import { stemOf } from '../../storage/keys.ts';
import { fail } from '../../table/fault-list.ts';
import { checkCells } from '../../table/limits.ts';
import { fold } from '../../table/words.ts';
import { apply } from '../apply/apply.ts';
import { specWith } from '../apply/columns.ts';
import { longRecords } from '../apply/long-table.ts';
import { stack } from '../apply/stack.ts';
import { isYear } from '../arithmetic/names.ts';
import type { Options } from '../draft.ts';
import { type Page, titleOf } from '../page.ts';
import type { Notes } from '../plan/notes.ts';
import type { Block } from '../plan/reading-plan.ts';
import { crossTabSource, UnnamedDimensions } from './cross-tab.ts';
import { underivedColumns } from './derived-columns.ts';
import { hasNoStatuses } from './flags.ts';
import { withoutAliases } from './labels/choose-columns.ts';
import type { Found } from './layout/blocks.ts';
import { isAmount } from './layout/fields.ts';
import { matchLinks } from './match-links.ts';
import { sdmxSource } from './sdmx.ts';
import { findSiblings, type Siblings } from './siblings.ts';
import type { Source } from './source.ts';
import { inferTable, type Planned } from './table.ts';

/** The tables that were found in a job's grids, and those that an `.rda` describes. */
export interface Candidates {
  readonly tables: readonly Found[];
  readonly pages: readonly Page[];
  readonly described: readonly Source[];
}

const nameOf = ({ block }: Found): string => block.name ?? block.sheet ?? stemOf(block.file);

/** The column `status` of a long table, if it holds no statuses and the rows are not told apart without it. */
function statusCodes(
  { rows }: Page,
  { range, headerLines }: Block,
  header: readonly string[],
  options: Options,
): number[] {
  const at = header.map(fold).indexOf('status');
  const body = at < 0 ? [] : rows.filter(({ line }) => line >= range.top && !headerLines.includes(line));
  const distinct = (without: number): number =>
    new Set(body.map(({ fields }) => fields.filter((field, own) => own !== without && !isAmount(field)).join())).size;
  const texts = [...new Set(body.map(({ fields }) => fields[at] ?? ''))];
  return hasNoStatuses(header[at] ?? '', texts, options) && distinct(at) <= distinct(-1) / 2 ? [at] : [];
}

/** A long table or microdata. Under `labelColumns`, its first columns are its labels. */
export function longSource({ page, block, place, values }: Found, given: Options, notes: Notes): Source {
  const isDescribed = given.settings.value === undefined ? undefined : ('columns' as const);
  const options = values ? { ...given, settings: { ...given.settings, value: values[0] } } : { ...given, isDescribed };
  const records = longRecords(page, block, options, notes);
  const labels = Array.from({ length: Math.max(0, place?.labelColumns ?? 0) }, (_, at) => block.range.left + at);
  const choose: NonNullable<Source['labelling']>['choose'] = (columns) =>
    options.axes
      ? columns.filter(({ header }) => specWith(options.axes, header))
      : withoutAliases(columns, () => false);
  const isListed = options.axes?.some(({ columns }) =>
    columns.some((name) => records.header.some((own, at) => fold(own) === fold(name) && !labels.includes(at))),
  );
  return {
    records,
    options,
    blocks: [block],
    categories: statusCodes(page, block, records.header, options),
    pages: [{ corner: [] }],
    labelling: labels.length > 0 && !isListed ? { labels, choose } : undefined,
  };
}

/** Several tables as one, whose last dimension has their names as its codes. */
function stacked(parts: readonly Source[], names: readonly string[], dimension: string, options: Options): Source {
  const twin = names.find((name, at) => names.map(fold).indexOf(fold(name)) < at);
  if (twin !== undefined) {
    const fix = 'Give each its own "name" in "layout".';
    fail('bad-settings', {
      file: options.settingsKey,
      place: 'layout',
      problem: `Two codes of ${dimension} are called ${twin}.`,
      fix,
    });
  }
  const { records, headers } = stack(
    parts.map((part) => part.records),
    names,
    dimension,
  );
  const isCrossTab = parts[0].blocks[0].crossTab !== undefined;
  const pages = parts.map(({ pages: [own] }, at) => ({
    name: names[at],
    corner: isCrossTab ? own.corner : [headers[at]],
  }));
  return { ...parts[0], records, pages, blocks: parts.flatMap(({ blocks }) => blocks) };
}

/** Plans each table. Those whose places name one dimension in `sheets` are one table. */
async function inferEach({ tables, pages, described }: Candidates, given: Options, notes: Notes): Promise<Planned[]> {
  const groups = [...new Set(tables.map((found) => found.place?.sheets ?? found))].map((key) =>
    tables.filter((found) => (found.place?.sheets ?? found) === key),
  );
  const options = { ...given, amongOthers: groups.length + described.length > 1 };
  const pageOf = (block: Block): Page => pages.find(({ grid }) => titleOf(grid) === titleOf(block)) as Page;
  const unnamed = new UnnamedDimensions();
  const sourceOf = async (found: Found, own: Options): Promise<Source> => {
    if (found.block.crossTab) return crossTabSource(found, pageOf, unnamed, own, notes);
    return found.place ? longSource(found, own, notes) : sdmxSource(found.page.grid, found.block, own, notes);
  };
  const planned: Planned[] = [];
  const add = async (source: Source): Promise<void> => {
    planned.push(await inferTable(source, notes));
    checkCells(
      planned.reduce((sum, { plan }) => sum + plan.rows.length, 0),
      options.onCellsRead,
      source.records.file,
    );
  };
  for (const group of groups) {
    const parts: Source[] = [];
    for (const found of group) parts.push(await sourceOf(found, options));
    await add(parts.length > 1 ? stacked(parts, group.map(nameOf), group[0].place?.sheets ?? '', options) : parts[0]);
  }
  for (const source of described) await add(source);
  return planned;
}

/** Some siblings as the codes of a dimension. If only a year in their titles tells them apart, that is their code. */
function asCodes(members: readonly Found[], sheets: string): Found[] {
  const yearsOf = ({ page, block }: Found): string[] =>
    page.rows.flatMap(
      ({ line, fields }) => (line < block.range.top && fields.join(' ').match(/\b(19|20)\d\d\b/g)) || [],
    );
  const years = members.map((own) =>
    yearsOf(own).find((year) => members.every((other) => other === own || !yearsOf(other).includes(year))),
  );
  const areYears = years.every(Boolean) && !members.some((own) => /(19|20)\d\d/.test(nameOf(own)));
  return members.map((own, at) => {
    const name = areYears ? years[at] : own.block.name;
    return { ...own, block: { ...own.block, name }, place: { ...own.place, name, sheets } };
  });
}

/** Whether to read some siblings as one table. If they cannot be linked either, the job is refused. */
function joins(
  { addUp }: Siblings,
  members: readonly Found[],
  dimension: string,
  { settings }: Options,
  notes: Notes,
): boolean {
  const names = members.map(nameOf).join(', ');
  const says = `The tables ${names} have the same codes, and were read as the codes of one more dimension, ${dimension}`;
  const isLikely = members.every(({ page }) => page === members[0].page) || members.every((own) => isYear(nameOf(own)));
  if (!addUp && !settings.linked) return false;
  const layout = members.map(({ place }) => ({ ...place }));
  if (addUp) notes.decide('proved', `${says}, since some are the sums of others.`, { layout });
  else if (isLikely)
    notes.doubt(
      `${says}.`,
      { layout },
      'one is a part of another, anyone can work out the rest: put that in a table too',
    );
  else {
    fail('bad-input', {
      file: titleOf(members[1].block),
      problem: `The linked tables ${names} have the same codes, and disagree on most cells.`,
      fix: 'If they are categories of one more dimension, name that with "sheets" in "layout". If they describe different things, set "linked": false.',
      settings: { layout },
    });
  }
  return true;
}

/** Makes the plan of each of a job's tables, with every heuristic that the settings leave room for. */
export async function infer(candidates: Candidates, options: Options, notes: Notes): Promise<Planned[]> {
  const [decided, faults, warnings] = [notes.decisions.length, notes.faults.length, [...notes.warnings]];
  let planned = await inferEach(candidates, options, notes);
  const draftsOf = (some: readonly Planned[]) => some.map(({ plan, parsed }) => apply(plan, parsed));
  const apart = planned.filter(({ plan }) => plan.blocks.length === 1);
  const found = apart.map(({ plan }) => candidates.tables.find(({ block }) => block === plan.blocks[0]) as Found);
  const siblings =
    apart.length > 1 && found.every(({ place }) => place) ? findSiblings(draftsOf(apart), found.map(nameOf)) : [];
  if (siblings.some(({ addUp }) => addUp || options.settings.linked)) {
    // What was noted of the tables one by one no longer holds.
    notes.decisions.length = decided;
    notes.faults.truncate(faults);
    for (const warning of notes.warnings) if (!warnings.includes(warning)) notes.warnings.delete(warning);
    const joined = new Map<Found, Found>();
    for (const [at, own] of siblings.entries()) {
      const members = own.members.map((member) => found[member]);
      const dimension = `${members[0].block.name ? 'block' : 'sheet'}${at > 0 ? ` ${at + 1}` : ''}`;
      const codes = asCodes(members, dimension);
      if (joins(own, codes, dimension, options, notes))
        for (const [k, member] of members.entries()) joined.set(member, codes[k]);
    }
    const tables = candidates.tables.map((own) => joined.get(own) ?? own);
    planned = await inferEach({ ...candidates, tables }, options, notes);
  }
  if (planned.length === 1 && planned[0].plan.variables.length === 1) return planned;
  const drafts = draftsOf(planned);
  const variables = underivedColumns(drafts[0], notes);
  const linked = options.settings.linked ? matchLinks(drafts, notes) : drafts;
  return planned.map(({ plan, parsed }, at) => ({ plan: { ...plan, variables, axes: linked[at].axes }, parsed }));
}
