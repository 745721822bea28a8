import { foreignFormat } from '../files/foreign.ts';
import { readAll } from '../files/input-file.ts';
import { findSettings } from '../settings/find.ts';
import type { Settings } from '../settings/schema.ts';
import type { JobSource } from '../storage/inbox.ts';
import { classifyKey, extensionOf } from '../storage/keys.ts';
import { fail } from '../table/fault-list.ts';
import { checkLimit } from '../table/limits.ts';
import { type DataFiles, readBatch } from './argus/batch.ts';
import { readContent } from './content.ts';
import { axesOf, type Options } from './draft.ts';
import { JobFiles } from './job-files.ts';
import type { JobInput } from './job-input.ts';
import { namedFiles, readSettings } from './job-settings.ts';
import { refuseForeign, TEXT_EXTENSIONS } from './open-grids.ts';
import { spelledOut } from './plan/as-settings.ts';
import type { Stated } from './plan/reading-plan.ts';
import { TAU_EXTENSIONS } from './tables.ts';

const DATA_EXTENSIONS = [...TEXT_EXTENSIONS, 'xlsx', 'parquet', 'jj', 'arb', ...TAU_EXTENSIONS];

export interface ReadOptions extends Pick<Options, 'needsNoSensitivity' | 'onCellsRead' | 'onNotes'> {
  /** Settings to read the job with, besides its own. */
  readonly added?: Stated;
  onProgress?(message: string): void;
  /** Is called with the settings in force, before any table is read. */
  onSettings?(settingsKey: string | undefined, settings: Settings): void;
}

/** The files that may hold tables. The others in a folder are named in `warnings`. */
async function dataKeys({ key }: JobSource, files: JobFiles, options: Options, warnings: string[]): Promise<string[]> {
  const isData = (candidate: string): boolean => DATA_EXTENSIONS.includes(extensionOf(candidate));
  const fix = `Use ${DATA_EXTENSIONS.map((extension) => `.${extension}`).join(', ')}, any of them gzipped, or a .zip of them.`;
  if (!files.isFolder) {
    refuseForeign(key);
    if (!isData(key))
      fail('bad-input', { file: key, problem: 'By its name, this is not a kind of file that holds a table.', fix });
    return [key];
  }
  const named = await namedFiles(options.settings, options.settingsKey ?? key, files);
  const members = (await files.list()).filter((member) => !named.has(member));
  checkLimit('filesInJob', members.length, key);
  for (const member of members) {
    if (isData(member) || classifyKey(member) !== 'job') continue;
    const { name = 'not a kind of file that holds a table', fix = '' } = foreignFormat(extensionOf(member)) ?? {};
    warnings.push(`${member} was left out: it is ${name}. ${fix}`.trim());
  }
  if (!members.some(isData)) for (const member of members) refuseForeign(member);
  if (!members.some(isData)) fail('bad-input', { file: key, problem: 'There is no table in it.', fix });
  return members.filter(isData);
}

/** The data files to read, and how: as a batch file says, if the job has one. */
async function findDataFiles(
  source: JobSource,
  files: JobFiles,
  given: Options,
  warnings: string[],
): Promise<DataFiles> {
  const left: string[] = [];
  const keys = await dataKeys(source, files, given, left);
  const [batch, another] = keys.filter((key) => extensionOf(key) === 'arb');
  if (another) {
    const problem = `A job has one batch file, and this one also has ${batch}.`;
    fail('bad-input', { file: another, problem, fix: 'Keep one.' });
  }
  const found = batch ? await readBatch(batch, files, given, warnings) : { keys, options: given };
  const unopened = keys.filter((key) => key !== batch && !found.keys.includes(key) && !found.options.apriori?.has(key));
  warnings.push(
    ...left.filter((warning) => !found.keys.some((key) => warning.startsWith(`${key} `))),
    ...unopened.map((key) => `${key} was left out: the batch file does not open it.`),
  );
  return found;
}

/** A hierarchy that came with a job and was not read is likely to be a setting that was forgotten. */
async function unusedSideFiles(files: JobFiles): Promise<string[]> {
  const members = files.isFolder ? await files.list() : [];
  const unused = members.filter((key) => ['hrc', 'rda'].includes(extensionOf(key)) && !files.opened.has(key));
  return unused.map((key) => `${key} was not used: no setting or table calls for it.`);
}

/** Reads and checks all of a job's files. It throws a `JobFailure`, or whatever the inbox throws. */
export async function readJob(source: JobSource, hooks: ReadOptions = {}): Promise<JobInput> {
  const files = await JobFiles.of(source);
  const settingsKey = await findSettings(source, files);
  const own = await readSettings(files, settingsKey);
  const settings = { ...own, ...spelledOut(own, hooks.added ?? {}) } as Settings;
  hooks.onSettings?.(settingsKey, settings);
  const { needsNoSensitivity, onCellsRead, onNotes } = hooks;
  const axes = axesOf(settings, settingsKey);
  const given = { settings, settingsKey, axes, amongOthers: false, needsNoSensitivity, onCellsRead, onNotes };
  const warnings: string[] = [];
  const { keys, options } = await findDataFiles(source, files, given, warnings);
  const earlier = settings.previous
    ? await files.open(await files.require(settings.previous, settingsKey ?? source.key), 'archiveBytes')
    : undefined;

  files.onProgress = hooks.onProgress;
  const content = await readContent(keys, files, options);
  return {
    ...content,
    settings: options.settings,
    settingsKey,
    previous: earlier && { file: earlier.name, bytes: await readAll(earlier) },
    sourceKeys: files.sourceKeys,
    warnings: [...warnings, ...content.warnings, ...(await unusedSideFiles(files))],
  };
}
