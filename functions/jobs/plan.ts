import { hasRelease } from '../../shared/job/gate.ts';
import { jobName, reportKey } from '../../shared/storage/keys.ts';
import { isUnfinished, type JobRecord, lastCompletedInputs } from '../../shared/storage/stack/job-record.ts';
import { haveChanged, vanishedFile, wasUploadedAgain } from '../inputs/changes.ts';
import { hasReadableSettings } from '../inputs/settings-file.ts';
import { Snapshot } from '../inputs/snapshot.ts';
import { isLater, type Task } from '../queue/messages.ts';
import { warn } from '../telemetry.ts';
import type { Delivery } from './delivery.ts';
import { type LeaseState, leaseStateOf } from './lease.ts';

/** `asked` and `change` run the job, and are stored as its `cause`. `wait` plans again shortly. `done` does nothing. */
export type Step = 'asked' | 'change' | 'wait' | 'done';

type Job = Delivery & { readonly task: Task; readonly record: JobRecord; readonly inbox: Snapshot };
type Rule = (job: Job) => Step | Promise<Step>;

/** Decides what a task needs, given the key's record and what the inbox holds now. The first line that applies wins. */
export async function plan(task: Task, found: JobRecord | undefined, delivery: Delivery): Promise<Step> {
  const record = found?.key === task.key ? found : undefined;
  // A side file that has never run as a table, or is already known as a side file, has no report to withdraw.
  if (task.kind === 'withdraw' && (!record || record.state === 'side-file')) return 'done';
  const inbox = new Snapshot(delivery.services, task.key);
  // A new upload or rerun request outranks the lease. `cta rerun --failed` names no job, so it counts as a change.
  if (isNew(task, record, await isInInbox(inbox))) return task.isUnnamed ? 'change' : 'asked';
  // A dead letter may fail only a job that its own message uploaded or started.
  if (delivery.deadLetter && task.kind !== 'upload' && record?.messageId !== delivery.messageId) return 'done';
  if (!record) return withoutRecord(inbox, delivery);
  const job = { ...delivery, task, record, inbox };
  return (await despiteLease(job)) ?? BY_LEASE_STATE[leaseStateOf(record, delivery)](job);
}

/** Only the record knew which settings a released table had, so without one only an unreleased table may run. */
async function withoutRecord(inbox: Snapshot, { services }: Delivery): Promise<Step> {
  const isUnreleased = (await isInInbox(inbox)) && !(await hasRelease(services.reports, jobName(inbox.source.key)));
  return isUnreleased && (await hasReadableSettings(inbox)) ? 'change' : 'done';
}

/** The cases in which it does not matter whether the lease's holder is alive. */
async function despiteLease(job: Job): Promise<Step | undefined> {
  const { record, inbox, deadLetter, messageId } = job;
  // The table has been uploaded again, and that upload's own event has not been handled yet.
  if (await wasUploadedAgain(record.inputs, inbox)) return 'asked';
  if (!isUnfinished(record)) return undefined;
  // A run on outdated inputs is of no use, so it starts again.
  if (!deadLetter && (await needsRerun(job))) return resume(record);
  // An unfinished approval or rejection is left to `decide`, unless its own message has become a dead letter.
  return record.cause === 'decision' && !(deadLetter && record.messageId === messageId) ? 'done' : undefined;
}

const BY_LEASE_STATE: Record<LeaseState, Rule> = {
  // The job has ended. Neither a dead letter nor the removal of its table from the inbox replaces its report.
  free: async (job) => (job.deadLetter || !(await isInInbox(job.inbox)) ? 'done' : AFTER_END[job.task.kind](job)),
  // The holder checks the inbox again when it ends, so a second handler need not be paid to wait. It does wait if it has
  // the holder's own message, which must stay in the queue until the job ends, or has a report to withdraw afterwards.
  active: ({ task, record, messageId }) =>
    record.messageId === messageId || task.kind === 'withdraw' ? 'wait' : 'done',
  // Within seconds the holder either renews the lease or counts as gone.
  doubtful: () => 'wait',
  // Nobody else will finish the job.
  abandoned: ({ record }) => resume(record),
};

/** What each kind of task needs of a job that has ended. */
const AFTER_END: Record<Task['kind'], Rule> = {
  // A repeated event also retries a job whose input was not at fault, and restores an expired or deleted report.
  upload: async (job) => {
    const isDue = job.record.state === 'broken' || (await isReportLost(job));
    return (await (isDue ? mayRunUnasked(job) : needsRerun(job))) ? 'change' : 'done';
  },
  // A settings or side file has arrived, which matters only if the job would now read something else.
  rerun: async (job) => ((await needsRerun(job)) ? 'change' : 'done'),
  // Running the job finds that the file is a side file, and removes its report. One that made a table keeps it.
  withdraw: ({ record }) => (record.verdict || record.state === 'protected' ? 'done' : 'change'),
};

/**
 * The step for a handler that has lost the lease. It never takes the job back from a running successor, or two slow
 * handlers would take turns for ever. It waits only if both have the same message, which must then stay in the queue.
 */
export function afterLeaseLost(record: JobRecord, { messageId }: Delivery): Step {
  if (record.state === 'released' && record.cause !== 'decision') return record.cause ?? 'change';
  return record.messageId === messageId && record.state === 'running' ? 'wait' : 'done';
}

const isInInbox = async (inbox: Snapshot): Promise<boolean> => (await inbox.head(inbox.source.key)) !== undefined;
const resume = ({ cause }: JobRecord): Step => (cause === 'asked' ? 'asked' : 'change');

function isNew(task: Task, record: JobRecord | undefined, isUploaded: boolean): boolean {
  const isNewUpload = task.kind === 'upload' && (!record || isLater(task.sequencer, record.sequencer));
  return isNewUpload || (task.request !== undefined && task.request !== record?.request && isUploaded);
}

async function isReportLost({ record, services }: Job): Promise<boolean> {
  return record.state !== 'side-file' && !(await services.reports.head(reportKey(record.key)));
}

/** Whether the job's inputs have changed, and it may run again on the new ones. */
async function needsRerun(job: Job): Promise<boolean> {
  return (await haveChanged(job.record.inputs, job.inbox)) && mayRunUnasked(job);
}

/** A job that nobody asked for does not run if a file that it read has gone, or if its settings cannot be read. */
async function mayRunUnasked({ record, inbox }: Job): Promise<boolean> {
  const gone = await vanishedFile(lastCompletedInputs(record), inbox);
  if (gone === undefined) return hasReadableSettings(inbox);
  warn('TablesLeftAlone', 'A file that the job read has gone', { key: record.key, cause: gone });
  return false;
}
