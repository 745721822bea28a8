import type { Grid, Origin } from '../../files/grid.ts';
import { KNOWN_COLUMNS, type Settings } from '../../settings/schema.ts';
import { classifyKey, extensionOf, stemOf } from '../../storage/keys.ts';
import { foldName } from '../../table/words.ts';
import type { Options } from '../draft.ts';
import type { JobFiles } from '../job-files.ts';
import { openGrids, TEXT_EXTENSIONS } from '../open-grids.ts';

// A cross-tab has its levels, statuses and so on in companions: sheets or files that are known by their names.

export function nameOf({ file, sheet }: Origin): string {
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
export function companionRole(
  name: string,
  settings: Pick<Settings, 'columns'>,
): { role: string; table: string } | undefined {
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
export async function companionsBeside(
  grid: Grid,
  isWide: boolean,
  files: JobFiles,
  options: Options,
): Promise<Grid[]> {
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
