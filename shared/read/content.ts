import { AmbiguousNumbers } from '../files/numbers.ts';

import type { Settings } from '../settings/schema.ts';
import { extensionOf, stemOf } from '../storage/keys.ts';
import { JobFailure } from '../table/failure.ts';
import { fail } from '../table/fault-list.ts';
import type { Dialect } from '../table/layout.ts';
import { readJj } from './argus/jj.ts';
import type { Draft, Options } from './draft.ts';
import type { JobFiles } from './job-files.ts';
import type { JobInput } from './job-input.ts';
import { TEXT_EXTENSIONS } from './open-grids.ts';
import { filesOf, PLAIN_CSV } from './output/files.ts';
import { warningsOf } from './plan/as-settings.ts';
import { Notes } from './plan/notes.ts';
import { assemble } from './structure/assemble.ts';
import { indexLayout } from './structure/output-layout.ts';
import { fileName } from './structure/table-specs.ts';
import type { TableSpec } from './structure/tabulate.ts';
import { readTables } from './tables.ts';

type Content = Omit<JobInput, 'settings' | 'settingsKey' | 'sourceKeys' | 'previous'>;

async function readProblem(keys: readonly string[], files: JobFiles, options: Options): Promise<Content> {
  const { settings } = options;
  const [key, other] = keys.filter((member) => extensionOf(member) !== 'txt');
  const apriori = (await files.namesakesOf(key)).find(
    (beside) => extensionOf(beside) === 'hst' && (files.isFolder || stemOf(beside) === stemOf(key)),
  );
  if (apriori)
    fail('bad-input', {
      file: apriori,
      problem: 'A .hst file cannot apply to a JJ problem, which has no codes.',
      fix: 'Put its statuses in the JJ file, and remove it.',
    });
  if (other)
    fail('bad-input', {
      file: other,
      problem: 'A JJ problem cannot share a job with another file.',
      fix: 'Give each file as a job of its own.',
    });
  const labelled =
    (['variables', 'relations', 'ratios', 'published'] as const).find((own) => settings[own]) ??
    (Array.isArray(settings.fixTotals) && 'fixTotals');
  if (labelled)
    fail('bad-settings', {
      file: options.settingsKey,
      place: labelled,
      problem: 'A JJ problem has no names for this setting to use.',
      fix: 'Remove it.',
    });
  const leftOut = keys.filter((member) => member !== key);
  const warnings = new Set(leftOut.map((member) => `${member} was left out: the job is a JJ problem.`));
  const { raw, withheld } = await readJj(await files.openText(key, 'fileBytes', settings.encoding), options, warnings);
  const name = stemOf(key);

  const dialect = { ...PLAIN_CSV, trimsZeros: settings.decimals === undefined };
  const sheets = [{ name, description: name, layout: indexLayout(raw.size, withheld), dialect }];
  const layouts = await filesOf(
    { key, isAlone: !files.isFolder, sheets, variables: [raw] },
    options,
    files,
    (warning) => warnings.add(warning),
  );
  return {
    variables: [raw],
    sums: [],
    ratios: [],
    plan: { tables: [], decisions: [] },
    pictures: [],
    isStated: true,
    isJudged: true,
    tables: [{ name, dimensions: [], cells: new Int32Array(raw.size).map((_, cell) => cell) }],
    layouts,
    ignoredColumns: [],
    warnings: [...warnings],
  };
}

function dialectOf({ file, text, mark }: Draft<unknown>, { encoding }: Settings): Dialect {
  if (!text || !TEXT_EXTENSIONS.includes(extensionOf(file))) return PLAIN_CSV;
  return { ...text.file.style, separator: text.separator, mark, statedEncoding: encoding };
}

/** The name of the level at which a table stops on one of its axes, if the settings name that level. */
function levelName({ axes, cuts }: TableSpec<unknown>, axis: number): string | undefined {
  const [{ columns }, depth] = [axes[axis].spec, cuts?.[axis]?.depth];
  return depth && columns.length > 1 ? columns[depth - 1] : undefined;
}

/** What a table holds, as in `Turnover by activity and size`, as far as its file names those. `page` is its code in one more dimension. */
function describe(name: string, values: readonly string[], dimensions: readonly string[], page?: string): string {
  const list = new Intl.ListFormat('en-GB');
  const subject = values.join() === 'value' ? name : list.format(values);
  const areNamed = !dimensions.some((own) => /^(row|column)( \d+)?$/.test(own));
  const text = `${subject}${areNamed ? ` by ${list.format(dimensions)}` : ''}${page ? `: ${page}` : ''}`.replaceAll(
    '_',
    ' ',
  );
  return text.charAt(0).toUpperCase() + text.slice(1);
}

async function readLabelled(keys: readonly string[], files: JobFiles, options: Options): Promise<Content> {
  const { settings } = options;
  const notes = new Notes();
  options.onNotes?.(notes);
  const read = await readTables(keys, files, options, notes);
  const context = {
    ...options,
    notes,
    faults: notes.faults,
    warnings: notes.warnings,
    files,
    isMicrodata: read.isMicrodata,
  };
  const { tables, unjudged, ...understood } = await assemble(read, context);
  if (unjudged.length > 0 && !options.needsNoSensitivity) throw new JobFailure('no-sensitivity', unjudged);
  const values = understood.variables.filter(({ restOf }) => !restOf).map(({ variable }) => variable);
  const sheets = tables.flatMap(({ name, dimensions, layouts: own }, at) =>
    own.map((layout) => ({
      name: own.length > 1 ? fileName(layout.sheet) : name,
      description: describe(
        own.length > 1 ? name : layout.sheet,
        values,
        dimensions.map((dimension, axis) => levelName(read.tableSpecs[at], axis) ?? dimension),
        own.length > 1 ? layout.sheet : undefined,
      ),
      layout,
      dialect: dialectOf(read.tableSpecs[at].draft, settings),
      wholeColumns: read.tableSpecs[at].draft.wholeColumns,
    })),
  );
  const written = {
    key: keys[0],
    isAlone: !files.isFolder && !settings.tables,
    sheets,
    variables: understood.variables,
  };
  const layouts = await filesOf(written, options, files, (warning) => notes.warnings.add(warning));
  return {
    ...understood,
    isJudged: unjudged.length === 0,
    tables: tables.map(({ layouts: _, ...view }) => view),
    layouts,
    ignoredColumns: [...notes.ignoredColumns],
    plan: { tables: read.plans, decisions: notes.decisions },
    pictures: notes.picture.grids,
    isStated: read.isStated,
    warnings: [...new Set([...warningsOf(notes.decisions), ...notes.warnings])],
  };
}

/** If no number shows the decimal mark, tries both, and accepts one if only it fits the totals and the levels. */
async function readWithEitherMark(keys: readonly string[], files: JobFiles, options: Options): Promise<Content> {
  try {
    return await readLabelled(keys, files, options);
  } catch (ambiguity) {
    if (!(ambiguity instanceof AmbiguousNumbers) || options.settings.microdata) throw ambiguity;
    const attempt = (lastResort: Options['lastResort']): Promise<Content | JobFailure> =>
      readLabelled(keys, files, { ...options, lastResort }).catch((error) =>
        error instanceof JobFailure ? error : Promise.reject(error),
      );
    const outcomes = [await attempt('.'), await attempt(',')];
    const isUnlikely = (outcome: Content | JobFailure): boolean =>
      outcome instanceof JobFailure
        ? outcome.code === 'not-additive'
        : outcome.variables.some(({ value, upl }) => value.some((own, cell) => own > 0n && upl[cell] > 10n * own));
    const fitting = outcomes.find((outcome) => !isUnlikely(outcome));
    if (!fitting || fitting instanceof JobFailure || !outcomes.some(isUnlikely)) throw ambiguity;
    const mark = fitting === outcomes[0] ? 'point' : 'comma';
    const warning = `The decimal mark was taken to be a ${mark}: only then do the totals and the levels fit the figures.`;
    const decision = {
      ground: 'proved' as const,
      says: warning,
      settings: { decimalMark: fitting === outcomes[0] ? ('.' as const) : (',' as const) },
    };
    const plan = { ...fitting.plan, decisions: [...fitting.plan.decisions, decision] };
    return { ...fitting, plan, warnings: [...fitting.warnings, warning] };
  }
}

/** Turns a job's data files into its cells, and the layouts of the files that will hold them. */
export function readContent(keys: readonly string[], files: JobFiles, options: Options): Promise<Content> {
  const isProblem = keys.some((key) => extensionOf(key) === 'jj');
  return isProblem ? readProblem(keys, files, options) : readWithEitherMark(keys, files, options);
}
