import { UNREAD_TOPS } from '../read/apply/long-table.ts';
import { guessColumns } from '../read/infer/guess-columns.ts';
import { JobFiles } from '../read/job-files.ts';
import type { JobInput } from '../read/job-input.ts';
import { readSettings } from '../read/job-settings.ts';
import { openGrids, TEXT_EXTENSIONS } from '../read/open-grids.ts';
import { readJob } from '../read/read-job.ts';
import { findSettings } from '../settings/find.ts';
import type { Settings } from '../settings/schema.ts';
import type { JobSource } from '../storage/inbox.ts';
import { extensionOf } from '../storage/keys.ts';
import { unlessFailure } from '../table/failure.ts';
import type { RawTable } from '../table/raw-table.ts';

type Written = Partial<Settings>;

/** Settings for a job, from what is understood of it. They hold no true value. */
export interface Suggestion {
  readonly settings: Written;
  readonly warnings: readonly string[];
  /** Whether anything says which cells are sensitive, and which rules the input has the facts for. */
  readonly isJudged: boolean;
  readonly possibleRules: readonly ('p-percent' | 'min-count' | 'small-count')[];
}

/** Magnitudes count as skewed if their 99th percentile is over this many times their median. */
const SKEW = 10;

/** The job as it would be with `settings` in a file called `name` beside it. */
function under({ inbox, key }: JobSource, name: string, settings: Written): JobSource {
  const bytes = Buffer.from(JSON.stringify(settings));
  return {
    key,
    settingsKey: name,
    inbox: {
      list: (folder) => inbox.list(folder),
      size: async (file) => (file === name ? bytes.length : inbox.size(file)),
      async *open(file) {
        yield* file === name ? [bytes] : inbox.open(file);
      },
    },
  };
}

/** The settings that govern the job now, as they were written. The new file takes their place, so it must keep them. */
async function settingsInForce(source: JobSource, files: JobFiles, name: string): Promise<Written> {
  const own = source.inbox;
  const inbox = { ...own, size: async (file: string) => (file === name ? undefined : own.size(file)) };
  const others = (await own.size(name)) === undefined ? files : await JobFiles.of({ ...source, inbox });
  const key = await findSettings(source, others);
  const [written, defaults] = [await readSettings(files, key), await readSettings(files, undefined)];
  const isOwn = ([setting, value]: [string, unknown]): boolean =>
    setting !== '$schema' && JSON.stringify(value) !== JSON.stringify(defaults[setting as keyof Settings]);
  return Object.fromEntries(Object.entries(written).filter(isOwn));
}

function isSkewed({ value, inner, counts, cost }: RawTable): boolean {
  const figures = value.filter((own, cell) => own !== 0n && inner[cell]);
  const sizes = Float64Array.from(figures, (own) => Math.abs(Number(own))).sort();
  const [median, largest] = [sizes[(sizes.length - 1) >> 1], sizes[Math.floor(0.99 * sizes.length)]];
  return !counts && cost.every(Number.isNaN) && largest > SKEW * median;
}

function shapeOf({ variables: [{ size, relations, dimensions }], layouts }: JobInput): string {
  return JSON.stringify([size, relations.rhs.length, dimensions.map(({ period }) => period), layouts.length]);
}

/** Works out settings under which a job is read as it is understood now. `name` is the key that they will have. */
export async function suggestSettings(source: JobSource, name: string): Promise<Suggestion> {
  const files = await JobFiles.of(source);
  const read = (settings: Written): Promise<JobInput> =>
    readJob(under(source, name, settings), { needsNoSensitivity: true });
  let settings = await settingsInForce(source, files, name);
  let notes: string[] = [];
  let input = await read(settings).catch(unlessFailure);
  const isGrid = !files.isFolder && [...TEXT_EXTENSIONS, 'xlsx', 'parquet'].includes(extensionOf(source.key));
  if (isGrid && !settings.dimensions && !input?.isJudged && !settings.rules) {
    const defaults = await readSettings(files, undefined);
    const [grid] = await openGrids(source.key, files, { settings: defaults, amongOthers: false });
    const guess = grid && (await guessColumns(grid));
    if (guess && (!input || guess.settings.microdata))
      [settings, notes, input] = [{ ...guess.settings, ...settings }, guess.notes, undefined];
  }
  input ??= await read(settings);

  const [first] = input.variables;
  // Each setting is kept only if the job reads the same with it. The dimensions of an outline, say, are not columns.
  const explicit: Written[] = [
    { dimensions: input.dimensions },
    { value: input.variables.length === 1 ? first.variable : undefined },
    { ignore: input.ignoredColumns.length > 0 && !input.settings.microdata ? input.ignoredColumns : undefined },
  ];
  for (const more of first.dimensions.length > 0 ? explicit : []) {
    if (Object.entries(more).some(([setting, value]) => value === undefined || setting in settings)) continue;
    const other = await read({ ...settings, ...more }).catch(unlessFailure);
    if (other && shapeOf(other) === shapeOf(input)) settings = { ...settings, ...more };
  }
  if (first.dimensions.length > 0 && isSkewed(first)) settings = { ...settings, cost: settings.cost ?? 'sqrt' };

  const { microdata } = input.settings;
  const hasTops = input.warnings.some((warning) => warning.endsWith(UNREAD_TOPS));
  const possibleRules: Suggestion['possibleRules'][number][] = first.counts ? ['small-count'] : [];
  if (!first.counts && (microdata || hasTops)) possibleRules.push('p-percent');
  if (!first.counts && first.contributions?.count) possibleRules.push('min-count');
  return {
    settings: JSON.parse(JSON.stringify(settings)),
    warnings: [...notes, ...input.warnings.filter((warning) => !warning.endsWith(UNREAD_TOPS))],
    isJudged: input.isJudged,
    possibleRules,
  };
}
