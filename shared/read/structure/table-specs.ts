import { stemOf } from '../../storage/keys.ts';
import { FaultList, fail } from '../../table/fault-list.ts';
import type { Tally } from '../../table/tally.ts';
import { fold, suggest } from '../../table/words.ts';
import type { CellColumns, Draft, Options } from '../draft.ts';
import type { Block } from '../plan/reading-plan.ts';
import type { TableSpec } from './tabulate.ts';

export type Tables =
  | { readonly isMicrodata: true; readonly tableSpecs: TableSpec<Tally>[] }
  | { readonly isMicrodata: false; readonly tableSpecs: TableSpec<CellColumns>[] };

/** One table for each entry of `tables`, or one of all the dimensions. */
export function microdataTables(draft: Draft<Tally>, { settings, settingsKey }: Options): TableSpec<Tally>[] {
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
