import type { JobInput } from '../../read/job-input.ts';
import { merged, settingsOf, spelledOut, typed } from '../../read/plan/as-settings.ts';
import type { Notes } from '../../read/plan/notes.ts';
import type { Stated } from '../../read/plan/reading-plan.ts';
import { type ReadOptions, readJob } from '../../read/read-job.ts';
import type { JobSource } from '../../storage/inbox.ts';
import { JobFailure } from '../../table/failure.ts';
import type { GridPicture } from '../../table/grid-picture.ts';

// No refusal is a dead end. A fault may propose settings, the job is read again with those, and so on until it reads.

const MOST_ROUNDS = 5;
/** A job that took longer than this to be refused is not read again. */
const PATIENCE_MS = 3000;
const ABOUT_READING = ['bad-input', 'bad-settings', 'no-sensitivity', 'not-additive'];

/** One reading of a job, with some settings `added` to its `own`. */
interface Attempt {
  readonly added: Stated;
  readonly own?: Stated;
  readonly notes?: Notes;
  readonly outcome: JobInput | JobFailure;
}

export async function attempt(source: JobSource, added: Stated, hooks: ReadOptions): Promise<Attempt> {
  const seen: { own?: Stated; notes?: Notes } = {};
  const outcome = await readJob(source, {
    ...hooks,
    added,
    onNotes: (notes) => Object.assign(seen, { notes }),
    onSettings(key, own) {
      Object.assign(seen, { own });
      hooks.onSettings?.(key, own);
    },
  }).catch((error) => (error instanceof JobFailure ? error : Promise.reject(error)));
  return { added, ...seen, outcome };
}

function proposedBy({ outcome, added }: Attempt): Stated {
  const faults = outcome instanceof JobFailure ? outcome.faults() : [];
  return merged(added, ...faults.map(({ settings }) => settings as Stated));
}

/** Whether anything says which cells are sensitive, in a job that could be read. */
const isJudgedIn = ({ outcome }: Attempt): boolean | undefined =>
  outcome instanceof JobFailure ? undefined : outcome.isJudged;

/** Follows the proposals of a job's faults, from the `first` attempt on. If they lead nowhere, it may be microdata. */
export async function likeliestReading(source: JobSource, first: Attempt): Promise<Attempt> {
  const hooks = { needsNoSensitivity: true };
  const isUnjudged = first.outcome instanceof JobFailure && first.outcome.code === 'no-sensitivity';
  let last = isUnjudged ? await attempt(source, {}, hooks) : first;
  // What seems one more column of a cross-tab may be the flags of a long table.
  const value = isJudgedIn(last) === false && last.notes?.largestColumn?.();
  if (value) {
    const long = await attempt(source, { value }, hooks);
    if (isJudgedIn(long)) return long;
  }
  for (let round = 0; round < MOST_ROUNDS; round++) {
    const added = proposedBy(last);
    if (JSON.stringify(added) === JSON.stringify(last.added)) break;
    last = await attempt(source, added, hooks);
  }
  const { outcome } = last;
  const isFailure = outcome instanceof JobFailure;
  const records = isFailure || !outcome.isJudged || last !== first ? first.notes?.asRecords?.() : undefined;
  if (!records || !(isFailure || records.hasIdentifier)) return last;
  const { own = {} } = first;
  const open = Object.entries(records.settings).filter(
    ([key]) => !own[key as keyof Stated] && !(key === 'value' && own.counts) && !(key === 'counts' && own.value),
  );
  const asRecords = await attempt(source, Object.fromEntries(open), hooks);
  return asRecords.outcome instanceof JobFailure ? last : asRecords;
}

/**
 * Reads a job. If it is refused, the first fault gives the settings for its likeliest reading, and `onRefused` gets the
 * pictures of how far the reading got.
 */
export async function readOrPropose(
  source: JobSource,
  hooks: ReadOptions,
  onRefused?: (pictures: readonly GridPicture[]) => void,
): Promise<JobInput> {
  const started = performance.now();
  const first = await attempt(source, {}, hooks);
  const { outcome: failure, notes, own = {} } = first;
  if (!(failure instanceof JobFailure)) return failure;
  onRefused?.(notes?.picture.grids ?? []);
  if (!notes || !ABOUT_READING.includes(failure.code)) throw failure;
  const added = proposedBy(performance.now() - started > PATIENCE_MS ? first : await likeliestReading(source, first));
  const { layout } = settingsOf(notes.decisions);
  const isProposal = JSON.stringify(added) !== '{}';
  const settings = JSON.parse(
    JSON.stringify(spelledOut(own, isProposal ? added : { layout: own.layout ? undefined : layout })),
  );
  if (settings.ignore?.length === 0) delete settings.ignore;
  const advice = isProposal
    ? ` The likeliest reading has the settings ${typed(settings)}.`
    : ` It was read as ${typed(settings)}: if the table stands otherwise, correct that and put it in the settings.`;
  const [fault, ...others] = failure.faults().map((any) => ({ ...any, settings: undefined }));
  const told = isProposal || (layout && !own.layout) ? { ...fault, fix: fault.fix + advice, settings } : fault;
  throw new JobFailure(failure.code, [told, ...others]);
}
