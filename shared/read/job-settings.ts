import { parseSettings } from '../settings/parse.ts';
import { type Settings, settingsSchema } from '../settings/schema.ts';
import { axesOf } from './draft.ts';
import type { JobFiles } from './job-files.ts';

export async function readSettings(files: JobFiles, key: string | undefined): Promise<Settings> {
  if (key === undefined) return settingsSchema.parse({});
  let json = '';
  for await (const { text } of (await files.openText(key, 'sideFileBytes')).blocks()) json += text;
  return parseSettings(json, key);
}

/** The keys of the hierarchies, the earlier release, the figures in print and the labels that the settings name. */
export async function namedFiles(
  settings: Settings,
  settingsKey: string,
  files: JobFiles,
  more: string[] = [],
): Promise<Set<string | undefined>> {
  const hierarchies = axesOf(settings)?.flatMap(({ hierarchy }) => hierarchy?.files ?? []) ?? [];
  const names = [
    ...hierarchies,
    ...(settings.previous ? [settings.previous] : []),
    ...[settings.published ?? []].flat(),
    ...Object.values(settings.output?.labels ?? {}),
    ...more,
  ];
  return new Set(await Promise.all(names.map((name) => files.find(name, settingsKey))));
}
