import { stemOf } from '../../storage/keys.ts';
import { FaultList, fail } from '../../table/fault-list.ts';
import type { Tally } from '../../table/tally.ts';
import { fold } from '../../table/words.ts';
import type { Recode } from '../argus/recode.ts';
import type { Axis, CellColumns, Draft, Options } from '../draft.ts';
import { recode } from '../entries.ts';
import type { Block } from '../plan/reading-plan.ts';
import { findLevel, unknownLevel } from './levels.ts';
import type { TableSpec } from './tabulate.ts';

export type Tables =
  | { readonly isMicrodata: true; readonly tableSpecs: TableSpec<Tally>[] }
  | { readonly isMicrodata: false; readonly tableSpecs: TableSpec<CellColumns>[] };

/** The axis with its codes in the groups of a batch file. It has a name of its own, unless every table groups it so. */
function regrouped({ spec, columns }: Axis, { file, groupOf = (code) => code }: Recode, isOnlyForm: boolean): Axis {
  const name = isOnlyForm ? spec.name : `${spec.name}-${stemOf(file)}`;
  const column = recode(columns[columns.length - 1], (code) =>
    spec.missingCodes?.includes(code) ? code : groupOf(code),
  );
  return {
    spec: {
      name,
      columns: [name],
      total: spec.total,
      addsUp: spec.addsUp,
      period: spec.period,
      missingCodes: spec.missingCodes,
    },
    columns: [column],
  };
}

/** One table for each entry of `tables`, or one of all the dimensions. */
export function microdataTables(
  given: Draft<Tally>,
  { settings, settingsKey, recodes = [] }: Options,
): TableSpec<Tally>[] {
  const faults = new FaultList('bad-settings');
  const specs = given.axes.map(({ spec }) => spec);
  const listed = Object.entries(settings.tables ?? { [stemOf(given.file)]: specs.map(({ name }) => name) });
  const tables = listed.map(([name, dimensions], t) => {
    const levels = dimensions.map((wanted) => findLevel(specs, wanted));
    const uses = levels.flatMap((level, at) => {
      const isRepeated = level && levels.findIndex((other) => other?.at === level.at) < at;
      if (level && !isRepeated) return [{ ...level, recode: recodes[t]?.get(fold(dimensions[at])) }];
      const twice = {
        problem: `It lists ${specs[level?.at ?? 0].name} twice.`,
        fix: 'List each dimension once, at its finest level.',
      };
      faults.add({
        file: settingsKey,
        place: `tables.${name}`,
        ...(level ? twice : unknownLevel(specs, dimensions[at])),
      });
      return [];
    });
    return { name, uses };
  });
  faults.check();
  const all = tables.flatMap(({ uses }) => uses);
  const forms = new Map<string, Axis>();
  const axisOf = ({ at, recode: own }: (typeof all)[number]): Axis => {
    if (!own?.groupOf) return given.axes[at];
    const isOnlyForm = all.every((use) => use.at !== at || use.recode?.file === own.file);
    const key = `${at} ${own.file}`;
    if (!forms.has(key)) forms.set(key, regrouped(given.axes[at], own, isOnlyForm));
    return forms.get(key) as Axis;
  };
  const made = all.map(axisOf);
  const isReplaced = (axis: Axis): boolean =>
    !made.includes(axis) && made.some(({ spec }) => spec.name === axis.spec.name);
  const draft = { ...given, axes: [...new Set([...given.axes.filter((axis) => !isReplaced(axis)), ...made])] };
  return tables.map(({ name, uses }) => ({
    name,
    draft,
    axes: uses.map(axisOf),
    cuts: uses.map(({ depth, recode: own }) => (own && !own.groupOf ? own : depth ? { depth } : undefined)),
  }));
}

/** A name as a part of a file's. */
export const fileName = (name: string): string => name.replace(/[/\\\p{Cc}]|^\./gu, '_').slice(0, 100);

/** A table is named after its file and, where that has several, after its sheet or its own title too. */
export function fileTables(
  drafts: readonly Draft<CellColumns>[],
  blocks: readonly (Block | undefined)[],
  options: Options,
): TableSpec<CellColumns>[] {
  const tableSpecs = drafts.map((draft, at) => {
    const hasSiblings = drafts.some((other) => other !== draft && other.file === draft.file);
    const sheet = [draft.sheet, blocks[at]?.name].filter(Boolean).join(' ');
    const name = stemOf(draft.file) + (hasSiblings ? `-${fileName(sheet)}` : '');
    return { name, draft: hasSiblings && draft.sheet ? { ...draft, sheet } : draft, axes: draft.axes };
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
