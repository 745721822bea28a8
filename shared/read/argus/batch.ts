import type { TextFile } from '../../files/text-file.ts';
import type { Settings } from '../../settings/schema.ts';
import { fail } from '../../table/fault-list.ts';
import { fold } from '../../table/words.ts';
import { axesOf, type Options } from '../draft.ts';
import type { JobFiles } from '../job-files.ts';
import { Notes } from '../plan/notes.ts';
import { readSafety, type Safety } from './batch-rules.ts';
import { type RdaVariable, readRda } from './rda.ts';
import { type Recode, readRecode } from './recode.ts';

const NOTHING_TO_DO = [
  'WRITETABLE',
  'READMICRODATA',
  'READTABLE',
  'SOLVER',
  'LOGBOOK',
  'GOINTERACTIVE',
  'VERSIONINFO',
  'CLEAR',
];
const COUNTS = '<freq>';

interface Command {
  readonly name: string;
  text: string;
  readonly file: string;
  readonly line: number;
}

/** What a batch file's commands have said. */
interface Batch {
  readonly data: { readonly key: string; readonly isMicrodata: boolean; rda?: string }[];
  readonly tables: {
    readonly dimensions: string[];
    readonly value: string;
    readonly recodes: Map<string, Recode>;
    safety?: Safety;
  }[];
  readonly apriori: Map<string, number>;
}

/** A job's data files, and how to read them. */
export interface DataFiles {
  readonly keys: string[];
  readonly options: Options;
}

async function commandsOf(text: TextFile): Promise<Command[]> {
  const file = text.name;
  const commands: Command[] = [];
  await text.eachLine((written, line) => {
    const own = written.replace(/^((?:[^"/]|"[^"]*"|\/(?!\/))*)\/\/.*/, '$1').trim();
    const [, name, rest] = /^<(\w+)>(.*)/.exec(own) ?? [];
    if (name) commands.push({ name: name.toUpperCase(), text: rest.trim(), file, line });
    else if (commands.length > 0) commands[commands.length - 1].text += own;
    else if (own !== '') commands.push({ name: '', text: own, file, line });
  });
  return commands;
}

const quoted = (text: string): string[] =>
  Array.from(text.matchAll(/"([^"]*)"/g), ([, word]) => word.trim()).filter(Boolean);

async function applyCommand(command: Command, batch: Batch, files: JobFiles, warnings: string[]): Promise<void> {
  const { name, text, file, line } = command;
  const warn = (warning: string): void => void warnings.push(`${file} line ${line}: ${warning}`);
  const refuse = (problem: string, fix: string): never =>
    fail('bad-input', { file, place: `line ${line}`, problem, fix });
  const named = (): Promise<string> => files.require(quoted(text)[0] ?? text, file);
  const last = <Item>(items: Item[], earlier: string): Item =>
    items.at(-1) ?? refuse(`<${name}> comes before <${earlier}>.`, 'Put it after.');
  if (name === 'OPENMICRODATA' || name === 'OPENTABLEDATA')
    batch.data.push({ key: await named(), isMicrodata: name === 'OPENMICRODATA' });
  else if (name === 'OPENMETADATA') last(batch.data, 'OPENMICRODATA').rda = await named();
  else if (name === 'SAFETYRULE') last(batch.tables, 'SPECIFYTABLE').safety = readSafety(text, refuse);
  else if (name === 'SPECIFYTABLE') {
    const [dimensions, ...others] = text.split('|').map(quoted);
    const [value, shadow, cost] = [0, 1, 2].map((at) => others[at]?.[0] ?? others[0]?.[0]);
    if (dimensions.length === 0 || !value)
      refuse('The table cannot be read.', 'Write it as "region""size"|"turnover"||.');
    if (fold(shadow) !== fold(value))
      refuse('A shadow variable is not supported.', 'Remove it, so that the rules judge the published variable.');
    if (fold(cost) !== fold(value)) warn('the cost variable is not used. Set "cost" instead.');
    batch.tables.push({ dimensions, value, recodes: new Map() });
  } else if (name === 'APRIORI' || name === 'APRIORY') {
    const table = Number(/"\s*,\s*(\d+)/.exec(text)?.[1] ?? 1);
    if (!batch.tables[table - 1])
      refuse(`There is no table ${table}.`, 'Number the tables from 1, in the order of <SPECIFYTABLE>.');
    batch.apriori.set(await named(), table - 1);
  } else if (name === 'SUPPRESS') {
    if (!/^CTA\b/i.test(text)) warn('it asks for another method than CTA. Cells are adjusted, and none is suppressed.');
  } else if (name === 'RECODE') {
    const [, number, variable = '', how = ''] = /^(\d+)\s*,\s*"([^"]*)"\s*,\s*"?([^"]+)"?$/.exec(text) ?? [];
    const table = batch.tables[Number(number) - 1];
    if (!table?.dimensions.map(fold).includes(fold(variable)))
      refuse(
        '<RECODE> names no dimension of a table.',
        'Write it after <SPECIFYTABLE>, as 1,"region",2 or 1,"size","size.grc".',
      );
    if (!batch.data.at(-1)?.isMicrodata)
      refuse('<RECODE> needs microdata.', 'Recode the table itself, and remove the command.');
    const recode = /^[1-9]\d*$/.test(how)
      ? { file, depth: Number(how) }
      : await readRecode(await files.openText(await files.require(how, file), 'sideFileBytes'));
    table.recodes.set(fold(variable), recode);
  } else if (!NOTHING_TO_DO.includes(name))
    refuse(name ? `<${name}> is not supported.` : 'The line is no command.', 'Remove it.');
}

/** The variable that has a tag which one of the batch file's rules needs. */
async function tagged(
  tag: string,
  rule: string,
  rda: string,
  files: JobFiles,
  { encoding }: Settings,
): Promise<RdaVariable> {
  const text = await files.openText(rda, 'sideFileBytes', encoding);
  const { variables } = await readRda(text, true, new Notes());
  const problem = `The batch file has the rule ${rule}, and no variable is a <${tag}>.`;
  return (
    variables.find(({ tags }) => tags.has(tag)) ??
    fail('bad-input', { file: rda, problem, fix: `Tag one, or remove ${rule}.` })
  );
}

/** Gives the request rules the column and the codes that the metadata names. tau-Argus's own codes are 1 and 2. */
function withRequests(rules: Settings['rules'], { name, tags }: RdaVariable): Settings['rules'] {
  const codes =
    tags
      .get('REQUEST')
      ?.map((code) => code.trim())
      .filter(Boolean) ?? [];
  return rules.flatMap((rule): Settings['rules'] => {
    if (rule.rule !== 'request') return [rule];
    const code = codes.length > 0 ? codes[Number(rule.code) - 1] : rule.code;
    return code === undefined ? [] : [{ ...rule, column: name, code }];
  });
}

/** Reads a tau-Argus batch file as the data files and the settings that it stands for. Its rules add to those of `options`. */
export async function readBatch(
  file: string,
  files: JobFiles,
  options: Options,
  warnings: string[],
): Promise<DataFiles> {
  const batch: Batch = { data: [], tables: [], apriori: new Map() };
  const text = await files.openText(file, 'sideFileBytes', options.settings.encoding);
  for (const command of await commandsOf(text)) await applyCommand(command, batch, files, warnings);
  const { data, tables, apriori } = batch;
  const refuse = (problem: string, fix: string): never => fail('bad-input', { file, problem, fix });
  const described = data.flatMap(({ key, rda, isMicrodata }) => (rda ? [[key, { rda, isMicrodata }] as const] : []));
  if (tables.length === 0 || data.length === 0 || described.length < data.length) {
    refuse(
      'It does not open its data and their metadata, and specify a table.',
      'Add <OPENMICRODATA>, <OPENMETADATA> and <SPECIFYTABLE>.',
    );
  }
  const [{ value, safety }] = tables;
  if (tables.some((table) => fold(table.value) !== fold(value) || !table.safety?.isWeighted !== !safety?.isWeighted)) {
    refuse('Its tables have different variables or weights.', 'Give each variable a batch file of its own.');
  }
  const [[, { rda, isMicrodata }]] = described;
  const listed = tables.flatMap((table) => table.safety?.rules ?? []);
  const stated = new Map(listed.map((rule) => [JSON.stringify(rule), rule]));
  if (tables.some((table) => (table.safety?.rules.length ?? 0) < stated.size))
    warnings.push(`${file}: its tables share cells, so each gets the rules of all.`);
  // Batch files state MAN even when no cell is marked by hand, so keep it only if a cell can be marked.
  const rules = [...stated.values()].filter(({ rule }) => rule !== 'manual' || apriori.size > 0 || !isMicrodata);
  const names = tables.map(({ dimensions }) => dimensions.join('-'));
  const named = tables.map(
    ({ dimensions, recodes }, at) =>
      [
        recodes.size > 0 && names.some((own, t) => t !== at && own === names[at])
          ? `${names[at]}-${at + 1}`
          : names[at],
        dimensions,
      ] as const,
  );
  const given = options.settings;
  const hasRequests = rules.some(({ rule }) => rule === 'request');
  const missingIsSafe = tables.every((table) => table.safety?.missingIsSafe);
  if (!missingIsSafe && tables.some((table) => table.safety?.missingIsSafe))
    warnings.push(`${file}: MIS(1) is not used, since its tables share cells and not all of them have it.`);
  const settings: Settings = {
    ...given,
    microdata: isMicrodata,
    rules: [
      ...given.rules,
      ...(hasRequests ? withRequests(rules, await tagged('REQUEST', 'REQ', rda, files, given)) : rules),
    ],
    counts: given.counts ?? (fold(value) === COUNTS || undefined),
    value: given.value ?? (fold(value) === COUNTS ? undefined : value),
    weight:
      given.weight ??
      (safety?.isWeighted && isMicrodata ? (await tagged('WEIGHT', 'WGT(1)', rda, files, given)).name : undefined),
    dimensions: given.dimensions ?? [...new Set(tables.flatMap(({ dimensions }) => dimensions))],
    tables: given.tables ?? (isMicrodata && tables.length > 1 ? Object.fromEntries(named) : undefined),
  };
  return {
    keys: data.map(({ key }) => key),
    options: {
      ...options,
      settings,
      axes: axesOf(settings, options.settingsKey),
      batch: new Map(described),
      apriori,
      missingIsSafe,
      recodes: given.tables ? undefined : [...new Map(named.map(([name], at) => [name, tables[at].recodes])).values()],
    },
  };
}
