import { openCsv } from '../../files/csv.ts';
import type { Grid } from '../../files/grid.ts';
import type { TextFile } from '../../files/text-file.ts';
import { allRules } from '../../rules/policy.ts';
import { extensionOf, stemOf } from '../../storage/keys.ts';
import { fail } from '../../table/fault-list.ts';
import { fold } from '../../table/words.ts';
import { needsNoValue, valueNames } from '../apply/columns.ts';
import { type Records, recordsOf } from '../apply/records.ts';
import { type AxisSpec, hasStatedHierarchy, type Options } from '../draft.ts';
import { namingRow } from '../infer/layout/blocks.ts';
import type { Source } from '../infer/source.ts';
import type { JobFiles } from '../job-files.ts';
import type { Notes } from '../plan/notes.ts';
import { type Rda, type RdaVariable, readRda } from './rda.ts';

const ROLE_TAGS = { count: 'FREQUENCY', status: 'STATUS', cost: 'COST', lpl: 'LOWERPL', upl: 'UPPERPL' };
const NOT_A_VALUE = [...Object.values(ROLE_TAGS), 'MAXSCORE', 'SHADOW', 'WEIGHT', 'RECODEABLE'];
/** The statuses that tau-Argus numbers from 1. A secondary suppression is safe here. */
const NUMBERED_STATUSES = 'ssuuuuuuupssee';

const isRda = (key: string): boolean => extensionOf(key) === 'rda';

async function namesakeRda(key: string, files: JobFiles): Promise<string | undefined> {
  return (await files.namesakesOf(key)).find((other) => isRda(other) && fold(stemOf(other)) === fold(stemOf(key)));
}

/** The metadata of the same name as a data file, else the only one beside it. */
async function findRda(key: string, files: JobFiles): Promise<string> {
  const own = await namesakeRda(key, files);
  const all = own === undefined ? (await files.list()).filter(isRda) : [own];
  if (all.length === 1) return all[0];
  fail('missing-file', {
    file: key,
    problem: `A tau-Argus file needs its metadata, and ${stemOf(key)}.rda is missing.`,
    fix: 'Put it beside the file, or in the same zip. Name a file with a header row .csv or .tsv.',
  });
}

/** Whether a text file has no header that names its values, and an `.rda` of its name describes it. */
export async function isDescribed(grid: Grid | undefined, files: JobFiles, options: Options): Promise<boolean> {
  if (!grid?.text || namingRow(grid.head, valueNames(options.settings), [])) return false;
  return (await namesakeRda(grid.file, files)) !== undefined;
}

/** Adds the metadata's total, missing codes and hierarchy to a dimension. The settings take precedence. */
function withMetadata(spec: AxisSpec, { file, variables }: Rda): AxisSpec {
  const variable = variables.find(({ name }) => spec.columns.length === 1 && fold(name) === fold(spec.columns[0]));
  if (!variable) return spec;
  const { tags, missing } = variable;
  const total = spec.total ?? (tags.get('TOTCODE')?.[0]?.trim() || undefined);
  const known = { ...spec, total, missingCodes: missing };
  if (hasStatedHierarchy(spec)) return known;
  const list = tags.get('HIERCODELIST')?.join(' ');
  if (list)
    return { ...known, hierarchy: { files: [list], namedIn: file, lead: tags.get('HIERLEADSTRING')?.[0] || '@' } };
  const digits = (tags.get('HIERLEVELS') ?? []).map(Number).filter((width) => width > 0);
  if (digits.length > 0) return { ...known, digits };
  if (!tags.has('HIERARCHICAL')) return known;
  const problem = `${variable.name} is hierarchical, and has no hierarchy.`;
  fail('bad-input', { file, problem, fix: 'Give it <HIERLEVELS> or <HIERCODELIST>.' });
}

function optionsFor(rda: Rda, isMicrodata: boolean, options: Options): Options {
  const { settings } = options;
  const tagged = (tag: string): string[] => rda.variables.filter(({ tags }) => tags.has(tag)).map(({ name }) => name);
  const amounts = tagged('NUMERIC').filter((name) => !NOT_A_VALUE.some((tag) => tagged(tag).includes(name)));
  const offered = amounts.length > 0 ? amounts : tagged('FREQUENCY');
  const countsRecords = needsNoValue({ ...settings, microdata: isMicrodata });
  const value =
    settings.value ?? settings.columns.value ?? (offered.length === 1 && !countsRecords ? offered : undefined);
  if (value === undefined && !countsRecords) {
    const fix = `Name one in the settings with "value". The numeric variables are: ${offered.join(', ') || 'none'}.`;
    fail('bad-settings', { file: rda.file, problem: 'It is not clear which variable to protect.', fix });
  }
  const roles = [
    ...Object.entries(ROLE_TAGS).map(([role, tag]) => [role, tagged(tag)[0]]),
    ...tagged('MAXSCORE').map((name, rank) => [`top${rank + 1}`, name]),
  ];
  const columns = isMicrodata ? {} : Object.fromEntries(roles.filter(([, name]) => name !== undefined));
  const axes = options.axes ?? tagged('RECODEABLE').map((name) => ({ name, columns: [name] }));
  return {
    ...options,
    isDescribed: 'columns',
    axes: axes.length > 0 ? axes.map((spec) => withMetadata(spec, rda)) : undefined,
    settings: {
      ...settings,
      value,
      columns: { ...columns, ...settings.columns },
      microdata: isMicrodata,
      statuses: { p: 'fixed', ...settings.statuses },
      holding: settings.holding ?? (isMicrodata ? tagged('HOLDING')[0] : undefined),
    },
  };
}

function fixedWidthGrid(text: TextFile, variables: readonly RdaVariable[]): Grid {
  const spans = variables.map(({ span }) => span ?? [0, 0]);
  const isAmount = variables.map(({ tags }) => tags.has('NUMERIC') || tags.has('WEIGHT'));
  return {
    file: text.name,
    text: { file: text, separator: ' ' },
    head: [],
    place: (line) => `line ${line}`,
    scan: (visit) =>
      text.eachLine((written, line) => {
        // Codes may lose their trailing spaces, but a line that ends before a number does is cut off.
        const whole = spans.filter(([, end], at) => end <= written.length || !isAmount[at]);
        const fields = whole.map(([start, end]) => written.slice(start, end).trim());
        visit(fields, line);
      }),
  };
}

/** Converts a row's tau-Argus totals, missing values and statuses to those that a long table uses. */
function translator(rda: Rda, { settings, axes = [] }: Options): (fields: readonly string[]) => string[] {
  const columnOf = (name = ''): number => rda.variables.findIndex((variable) => fold(variable.name) === fold(name));
  const codes = settings.microdata
    ? []
    : axes.map((axis) => ({ column: columnOf(axis.columns[0]), total: axis.total ?? 'Total' }));
  const mayBeMissing = [...valueNames(settings), settings.weight, settings.holding]
    .map(columnOf)
    .filter((column) => column >= 0);
  const [status, ...levels] = ['status', 'lpl', 'upl'].map((role) => columnOf(settings.columns[role]));
  const words = new Map([['m', 's'], ...[...NUMBERED_STATUSES].map((word, at) => [String(at + 1), word] as const)]);
  for (const tag of ['SAFE', 'UNSAFE', 'PROTECT'])
    for (const word of rda.tags.get(tag) ?? []) words.set(fold(word), tag[0].toLowerCase());
  return (written) => {
    const fields = [...written];
    for (const { column, total } of codes) if (fields[column]?.trim() === '') fields[column] = total;
    for (const column of mayBeMissing)
      if (rda.variables[column].missing.includes(fields[column].trim())) fields[column] = '';
    if (status < 0) return fields;
    fields[status] = words.get(fold(fields[status])) ?? fold(fields[status]);
    // tau-Argus writes a token level on every cell. It counts only on the unsafe ones.
    if (!['u', 'unsafe', 'sensitive', ''].includes(fields[status]))
      for (const column of levels) if (column >= 0) fields[column] = '';
    return fields;
  };
}

/** Opens tau-Argus microdata (`.asc`) or a table (`.tab`) by its `.rda` metadata. */
export async function openTau(key: string, files: JobFiles, given: Options, notes: Notes): Promise<Source> {
  const { encoding, microdata } = given.settings;
  const inBatch = given.batch?.get(key);
  const isMicrodata = inBatch?.isMicrodata ?? (microdata || extensionOf(key) === 'asc');
  const metadata = await files.openText(inBatch?.rda ?? (await findRda(key, files)), 'sideFileBytes', encoding);
  const rda = await readRda(metadata, isMicrodata, notes);
  const options = optionsFor(rda, isMicrodata, given);
  if (
    rda.variables.some(({ tags }) => tags.has('REQUEST')) &&
    !allRules(given.settings).some(({ rule }) => rule === 'request')
  ) {
    notes.warnings.add(
      `${rda.file}: no rule reads the <REQUEST> variable. Add the rule request, or REQ in a batch file.`,
    );
  }
  const text = await files.openText(key, 'fileBytes', encoding);
  const separator = rda.tags.get('SEPARATOR');
  const grid = separator
    ? await openCsv(text, [], separator[0]?.replace('\\t', '\t').at(0))
    : fixedWidthGrid(text, rda.variables);
  const names = rda.variables.map(({ name }) => name);
  const hasNames = names.every((name, at) => fold(name) === fold(grid.head[0]?.fields[at] ?? ''));
  const header = { fields: names, line: Number(rda.tags.has('NAMESINFRONT') || hasNames) };
  const values = valueNames(options.settings).map(fold);
  const records = recordsOf(grid, header, (column) => values.includes(fold(names[column])), notes);
  const translate = translator(rda, options);
  const scan: Records['scan'] = (visit) => records.scan((fields, line) => visit(translate(fields), line));
  return { records: { ...records, scan }, options, blocks: [], pages: [{ corner: [] }] };
}
