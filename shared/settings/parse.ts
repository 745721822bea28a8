import iconv from 'iconv-lite';
import { z } from 'zod';
import { FaultList, fail } from '../table/fault-list.ts';
import { checkLimit } from '../table/limits.ts';
import { fold, quote, suggest } from '../table/words.ts';
import { type Settings, settingsSchema } from './schema.ts';

type Issue = z.core.$ZodIssue;
type Path = readonly PropertyKey[];

export function settingsJsonSchema(): z.core.JSONSchema.BaseSchema {
  return z.toJSONSchema(settingsSchema, { io: 'input' });
}

/** The keys that the object at `path` may have. */
function keysAt(schema: unknown, path: Path): string[] {
  if (!schema || typeof schema !== 'object') return [];
  const { anyOf, oneOf, items, properties, additionalProperties } = schema as z.core.JSONSchema.BaseSchema;
  const choices = anyOf ?? oneOf;
  if (choices) return [...new Set(choices.flatMap((choice) => keysAt(choice, path)))];
  if (path.length === 0) return Object.keys(properties ?? {});
  return keysAt(
    typeof path[0] === 'number' ? items : (properties?.[String(path[0])] ?? additionalProperties),
    path.slice(1),
  );
}

/** A union fails in every one of its forms. The form that came closest is the one that was meant. */
function closestIssues(issue: Issue): Issue[] {
  if (issue.code !== 'invalid_union') return [issue];
  const [closest] = issue.errors
    .filter((issues) => !issues.some(({ code, path }) => path.length === 0 && code === 'invalid_type'))
    .sort((a, b) => a.length - b.length);
  return closest?.flatMap((inner) => closestIssues({ ...inner, path: [...issue.path, ...inner.path] })) ?? [issue];
}

function reportIssue(issue: Issue, file: string, faults: FaultList): void {
  const place = (path: Path): string | undefined => z.core.toDotPath([...path]) || undefined;
  if (issue.code !== 'unrecognized_keys') {
    const problem = issue.message
      .replace(/^Invalid input: (.*), received undefined$/, 'This setting is missing: $1')
      .replace(/^Invalid input$/, 'This is not a form that the setting takes')
      .replace(/^Invalid discriminator value\. Expected/, 'The rule must be one of')
      .replace(/^Invalid option: expected/, 'It must be')
      .replace(/ ?\| ?/g, ', ');
    faults.add({
      file,
      place: place(issue.path),
      problem: `${problem}.`,
      fix: 'Correct it; settings.schema.json has every form.',
    });
    return;
  }
  const known = keysAt(settingsJsonSchema(), issue.path).filter((key) => !/^(\$|top\d\d|top[3-9])/.test(key));
  for (const key of issue.keys) {
    const fix = `${suggest(key, known)}The keys here are ${known.join(', ')}.`;
    faults.add({ file, place: place([...issue.path, key]), problem: `There is no setting ${quote(key)}.`, fix });
  }
}

/** `JSON.parse` keeps the last of two equal keys, which would drop a first list of rules without a word. */
function repeatedKey(json: string): string | undefined {
  const open: Set<string>[] = [];
  for (const [token, key, colon] of json.matchAll(/("(?:[^"\\]|\\.)*")(\s*:)?|[{}]/g)) {
    if (token === '{') open.push(new Set());
    else if (token === '}') open.pop();
    else if (colon && open.at(-1)?.has(key)) return key;
    else if (colon) open.at(-1)?.add(key);
  }
  return undefined;
}

function checkTogether(settings: Settings, file: string): void {
  const faults = new FaultList('bad-settings');
  const add = (place: string, problem: string, fix: string): void => faults.add({ file, place, problem, fix });
  checkLimit('dimensions', settings.dimensions?.length ?? 0, file, 'dimensions');
  if (settings.encoding && !iconv.encodingExists(settings.encoding)) {
    add('encoding', 'There is no such encoding.', 'Use a name such as utf-8, windows-1251 or shift_jis.');
  }
  const values = [settings.value ?? []].flat().map(fold);
  if (new Set(values).size < values.length) add('value', 'A column is listed twice.', 'List it once.');
  if (settings.value && settings.columns.value) add('columns.value', 'It repeats "value".', 'Keep one of them.');
  for (const key of settings.unconfirmed?.filter((own) => !(own in settingsSchema.shape)) ?? []) {
    const fix = `${suggest(key, Object.keys(settingsSchema.shape))}List only the keys that are still to be checked.`;
    add('unconfirmed', `There is no setting ${quote(key)}.`, fix);
  }
  for (const [at, { of, to }] of settings.ratios?.entries() ?? [])
    if (fold(of) === fold(to)) add(`ratios[${at}]`, 'It names one column twice.', 'Name two value columns.');
  const names = Object.keys(settings.tables ?? {});
  if (settings.tables && names.length === 0) add('tables', 'It names no table.', 'Name one, or remove the setting.');
  for (const [at, name] of names.entries()) {
    if (/^\.|^$|[/\\\p{Cc}]/u.test(name) || names.map(fold).indexOf(fold(name)) < at) {
      add(
        'tables',
        `${quote(name)} cannot name a file of its own.`,
        'Use distinct names, without a slash or a leading point.',
      );
    }
  }
  faults.check();
}

export function parseSettings(json: string, file: string): Settings {
  let parsed: unknown;
  try {
    parsed = JSON.parse(json);
  } catch (error) {
    const position = /position (\d+)/.exec(String(error));
    fail('bad-settings', {
      file,
      place: position ? `line ${json.slice(0, Number(position[1])).split('\n').length}` : undefined,
      problem: json.trim() === '' ? 'The settings file is empty.' : 'The settings are not valid JSON.',
      fix: 'Write one object in braces, with double quotes, no comments and no comma after a last item.',
    });
  }
  const faults = new FaultList('bad-settings');
  const repeated = repeatedKey(json);
  if (repeated)
    faults.add({ file, place: repeated, problem: 'This key is given twice.', fix: 'Join the two into one.' });
  const { data, error } = settingsSchema.safeParse(parsed);
  for (const issue of error?.issues.flatMap(closestIssues) ?? []) reportIssue(issue, file, faults);
  faults.check();
  checkTogether(data as Settings, file);
  return data as Settings;
}
