import { reportFailure } from '../../shared/job/run-job.ts';
import { ObjectChanged } from '../../shared/storage/s3/bucket.ts';
import { type JobRecord, lastCompletedInputs, type StoredRecord } from '../../shared/storage/stack/job-record.ts';
import type { Store } from '../../shared/storage/store.ts';
import type { JobFailure } from '../../shared/table/failure.ts';
import { haveChanged, vanishedFile, wasUploadedAgain } from '../inputs/changes.ts';
import { recordDependencies } from '../inputs/dependency-index.ts';
import { isNamedByNeighbour, isSideFile, withdrawReport } from '../inputs/side-file.ts';
import { Snapshot } from '../inputs/snapshot.ts';
import { isLater, type Task } from '../queue/messages.ts';
import { announce, note } from '../telemetry.ts';
import type { Delivery } from './delivery.ts';
import * as failures from './failures.ts';
import { Lease, type Outcome, outcomeOf } from './lease.ts';
import { run } from './run.ts';

/** Takes the lease and runs the job once. Resolves to false if another handler took the lease first. */
export async function attempt(
  task: Task,
  cause: JobRecord['cause'],
  found: StoredRecord | undefined,
  delivery: Delivery,
): Promise<boolean> {
  const { key } = task;
  const { services, messageId, receiveCount, deadLetter } = delivery;
  const before = found?.record;
  const inbox = new Snapshot(services, key);
  const upload = await inbox.head(key);
  // If the file is newer than the record, the record's sequencer is dropped. Otherwise that upload's event, when it
  // comes, would have a later sequencer and count as a further upload.
  const known = before && !(await wasUploadedAgain(before.inputs, inbox)) ? before.sequencer : undefined;
  const sequencer = known === undefined || isLater(task.sequencer, known) ? task.sequencer : known;
  const lastInputs = before ? lastCompletedInputs(before) : [];
  const request = task.request ?? before?.request;
  const claim = { key, sequencer, request, cause, basis: lastInputs, messageId, receiveCount };
  const lease = new Lease(services.reports, claim, () => inbox.inputs);
  if (!(await lease.take(found))) return false;

  let publishing = false;
  const beforePublishing = async (): Promise<void> => {
    // Inputs that changed during the search restart the job, but only until its first file is published: the linked
    // tables must then follow from the same run.
    if (!publishing && (await haveChanged(inbox.inputs, new Snapshot(services, key))))
      throw new ObjectChanged('An input changed');
    publishing = true;
  };
  const store: Store = {
    protected: lease.fence(services.protected, beforePublishing),
    reports: lease.fence(services.reports.with({ answers: upload?.tag })),
  };

  async function reasonNotToRun(): Promise<JobFailure | undefined> {
    if (deadLetter) return failures.deadLetter(key);
    if (!upload) return failures.removed(key);
    const gone = cause === 'asked' ? undefined : await vanishedFile(lastInputs, new Snapshot(services, key));
    return gone === undefined ? undefined : failures.vanished(key, gone);
  }

  async function asSideFile(): Promise<Outcome> {
    await withdrawReport(store.reports, key);
    note('Not a job: a side file', { key });
    return { state: 'side-file' };
  }

  await lease.hold(async () => {
    // The fault that made a dead letter may break this check too, and the job must still get its failed report.
    const isSide = isSideFile(services, inbox);
    if (await (deadLetter ? isSide.catch(() => false) : isSide)) return asSideFile();
    const failure = await reasonNotToRun();
    const wasKilled = before?.state === 'running' && before.messageId === messageId;
    const report = await (failure ? reportFailure(store, key, failure) : run(inbox, store, delivery, wasKilled));
    if (!failure && report.status === 'failed' && (await isNamedByNeighbour(services, key))) return asSideFile();
    await recordDependencies(services, key, inbox.inputs, failure ? [] : lastInputs);
    await announce(services, report);
    return { ...outcomeOf(report), basis: failure && lastInputs };
  });
  return true;
}
