import { JobFiles } from '../../read/job-files.ts';
import type { JobInput } from '../../read/job-input.ts';
import { readSettings } from '../../read/job-settings.ts';
import { isDoubt, merged, settingsOf, spelledOut, typed } from '../../read/plan/as-settings.ts';
import type { Decision, Stated } from '../../read/plan/reading-plan.ts';
import { findSettings } from '../../settings/find.ts';
import type { Settings } from '../../settings/schema.ts';
import type { JobSource } from '../../storage/inbox.ts';
import { JobFailure } from '../../table/failure.ts';
import type { GridPicture } from '../../table/grid-picture.ts';
import type { RawTable } from '../../table/raw-table.ts';
import { countSensitive, prepare } from '../prepare.ts';
import { doubtsOf, otherwiseOf } from './doubts.ts';
import { attempt, likeliestReading, readOrPropose } from './likeliest.ts';
import { suggestRelations } from './suggest-relations.ts';

/** Something that was guessed and bears on safety. */
export interface Guess {
  readonly says: string;
  /** The keys of the settings that it decides. */
  readonly keys: readonly string[];
  /** What it adds to `ignore`. */
  readonly ignores: readonly string[];
  /** What to do if it is wrong, and the settings that do it, if settings can. */
  readonly otherwise: string;
  readonly instead?: Stated;
}

/** The plan of a job, written as settings. Only `pictures` hold true values. */
export interface Suggestion {
  /** Their `unconfirmed` lists the keys of all `guesses`. */
  readonly settings: Stated;
  readonly guesses: readonly Guess[];
  readonly pictures: readonly GridPicture[];
  readonly warnings: readonly string[];
  /** Whether anything says which cells are sensitive, and which rules the input has the facts for. */
  readonly isJudged: boolean;
  readonly possibleRules: readonly ('p-percent' | 'min-count' | 'small-count')[];
}

/** The settings once a person has said that some guesses are `right`, and that others are `wrong` and have an alternative. */
export function answered({ settings, guesses }: Suggestion, right: readonly Guess[], wrong: readonly Guess[]): Stated {
  const keysOf = (some: readonly Guess[]): string[] => some.flatMap(({ keys }) => keys);
  const open = keysOf(guesses.filter((guess) => !right.includes(guess) && !wrong.includes(guess)));
  const unconfirmed = settings.unconfirmed?.filter((key) => open.includes(key));
  const ignore = settings.ignore?.filter((name) => !wrong.some(({ ignores }) => ignores.includes(name)));
  const all = merged(
    { ...settings, ignore: ignore?.length ? ignore : undefined },
    ...wrong.map(({ instead }) => instead),
  );
  return JSON.parse(JSON.stringify({ ...all, unconfirmed: unconfirmed?.length ? unconfirmed : undefined }));
}

const ADVISED_MARGIN = 100;
const MARGIN_ADVICE = `"margin": ${ADVISED_MARGIN} lets each protection level secretly grow by up to the rule's whole allowance. A reader who knows the rules then comes within 2% of a firm less than half as often as under the default, 25. It costs about half as much change again.`;

/** The job as it would be with `settings` in a file called `name` beside it. */
function under({ inbox, key }: JobSource, name: string, settings: Stated): JobSource {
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
async function settingsInForce(source: JobSource): Promise<Stated> {
  const files = await JobFiles.of(source);
  const key = await findSettings(source, files);
  const checked = await readSettings(files, key);
  let json = key === undefined ? '{}' : '';
  if (key !== undefined)
    for await (const { text } of (await files.openText(key, 'sideFileBytes')).blocks()) json += text;
  const keys = Object.keys(JSON.parse(json)).filter((own) => own !== '$schema') as (keyof Settings)[];
  return Object.fromEntries(keys.map((own) => [own, checked[own]]));
}

/** Whether two readings have the same cells, with the same values and marks, in the same relations and files. */
function readAlike(a: JobInput, b: JobInput): boolean {
  const shapeOf = ({ variables, layouts }: JobInput): string =>
    JSON.stringify([
      variables.map(({ size, relations }) => [size, relations.cell.length]),
      variables[0].dimensions.map(({ name, period }) => [name, period]).sort(),
      layouts.length,
    ]);
  const isAlike = (own: RawTable, v: number): boolean =>
    (['value', 'mark', 'lpl', 'upl'] as const).every(
      (key) => String([...own[key]].sort()) === String([...b.variables[v][key]].sort()),
    );
  return shapeOf(a) === shapeOf(b) && a.variables.every(isAlike);
}

/** The settings that state a reading, beside the job's `own`. A table that starts in the first cell needs no `layout`. */
function written(input: JobInput, own: Stated, doubts: readonly Decision[]): Stated {
  const plan = settingsOf(input.plan.decisions.filter((decision) => !isDoubt(decision)));
  const isPlain = [plan.layout ?? []]
    .flat()
    .every(
      ({ range, headerRows, labelColumns, sheets }) => range === 'A1:' && headerRows === 1 && !labelColumns && !sheets,
    );
  const isDescribed = input.plan.decisions.every(({ settings }) => !settings?.layout);
  const open = Object.entries(plan).filter(
    ([key]) =>
      !(key in own) &&
      !(key === 'layout' && isPlain) &&
      !(key === 'dimensions' && isDescribed && input.settings.dimensions),
  );
  const base = { ...own, ...Object.fromEntries(open) };
  const guessed = merged(...doubts.map(({ settings }) => settings));
  return JSON.parse(JSON.stringify({ ...base, ...spelledOut({ ...plan, ...base }, guessed) }));
}

/** Reads a job as `cta protect` does, and writes its plan as settings. `name` is the key that they will have. */
export async function suggestSettings(source: JobSource, name: string): Promise<Suggestion> {
  const own = await settingsInForce(source);
  const hooks = { needsNoSensitivity: true };
  const job = under(source, name, own);
  const first = await attempt(job, {}, hooks);
  const { outcome: input, added: proposed } = await likeliestReading(job, first);
  if (input instanceof JobFailure) return readOrPropose(job, hooks).then(() => Promise.reject(input));
  const added = spelledOut(own, proposed);
  const doubts = doubtsOf(input, countSensitive(prepare(input)));
  let settings = written(input, { ...own, ...added }, doubts);
  // A key is written only if the job reads the same with it. Otherwise `cta protect` infers it again.
  for (const key of ['dimensions', 'layout', 'ignore', undefined] as const) {
    const { outcome } = await attempt(under(source, name, settings), {}, hooks);
    if (!(outcome instanceof JobFailure) && readAlike(outcome, input)) break;
    settings = key ? { ...settings, [key]: { ...own, ...added }[key] } : { ...own, ...added };
  }
  const guesses = doubts.map((doubt): Guess => {
    const keys = Object.keys(JSON.parse(JSON.stringify(doubt.settings))).filter(
      (key) => settings[key as keyof Stated] !== undefined,
    );
    return {
      says: doubt.says,
      keys,
      ignores: doubt.settings?.ignore ?? [],
      otherwise: otherwiseOf(input, doubt),
      instead: doubt.otherwise?.settings,
    };
  });
  const addedKeys = Object.keys(JSON.parse(JSON.stringify(proposed)));
  if (addedKeys.length > 0) {
    const says = added.microdata
      ? 'Several rows have the same codes, so each was taken for a contributor. Keep only the dimensions that you publish.'
      : `The file could not be read without a guess at ${typed(added)}.`;
    guesses.unshift({
      says,
      keys: addedKeys,
      ignores: [],
      otherwise: `If not, correct ${addedKeys.map((key) => `"${key}"`).join(', ')}.`,
    });
  }
  for (const key of own.unconfirmed?.toReversed() ?? []) {
    const says = `${typed({ [key]: own[key as keyof Stated] }) || key} is still listed as unconfirmed.`;
    guesses.unshift({ says, keys: [key], ignores: [], otherwise: `If it is wrong, correct "${key}".` });
  }
  const unconfirmed = [...new Set(guesses.flatMap(({ keys }) => keys))];

  const table = input.variables.find(({ counts }) => !counts) ?? input.variables[0];
  const found = suggestRelations(input);
  const relations = own.relations ?? found.relations;
  const variables = found.variables ? { ...found.variables, ...own.variables } : own.variables;
  const hasTops = input.plan.tables.some(({ roles }) => roles[0].top1 >= 0);
  const possibleRules: Suggestion['possibleRules'][number][] = table.counts ? ['small-count'] : [];
  if (!table.counts && (input.settings.microdata || hasTops)) possibleRules.push('p-percent');
  if (!table.counts && table.contributions?.count) possibleRules.push('min-count');
  const margin = own.margin ?? (possibleRules.some((rule) => rule !== 'small-count') ? ADVISED_MARGIN : undefined);
  const weight = added.microdata && first.notes?.asRecords?.()?.weight;
  return {
    settings: JSON.parse(
      JSON.stringify({
        ...settings,
        variables,
        relations,
        margin,
        unconfirmed: unconfirmed.length > 0 ? unconfirmed : undefined,
      }),
    ),
    guesses,
    pictures: input.pictures,
    warnings: [
      ...(weight ? [`If ${weight} holds sampling weights, add "weight": ${JSON.stringify(weight)}.`] : []),
      ...(relations === own.relations
        ? []
        : [
            'Each of "relations" holds in every record. Remove any that is mere chance: the rest of each part is protected too, which costs change.',
          ]),
      ...(margin === own.margin ? [] : [MARGIN_ADVICE]),
      ...input.warnings.filter((warning) => !doubts.some(({ says }) => says === warning)),
    ],
    isJudged: input.isJudged,
    possibleRules,
  };
}
