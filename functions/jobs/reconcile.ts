import { setTimeout as sleep } from 'node:timers/promises';
import { readRecord } from '../../shared/migrate/stack-records.ts';
import { ObjectChanged } from '../../shared/storage/s3/bucket.ts';
import { isUnfinished, recordBytes, recordKey, type StoredRecord } from '../../shared/storage/stack/job-record.ts';
import { StoreError } from '../../shared/storage/store.ts';
import type { Task } from '../queue/messages.ts';
import { note } from '../telemetry.ts';
import { attempt } from './attempt.ts';
import type { Delivery } from './delivery.ts';
import { LeaseLost } from './lease.ts';
import { afterLeaseLost, plan } from './plan.ts';

const POLL_MS = 500;

/** The work needs a fresh invocation. */
export class OutOfTime extends StoreError {}

/**
 * Brings a key's results up to date with the inbox, and resolves to its record. An event only says which key to check.
 * The job always runs on what the inbox holds now, so the order of events does not matter.
 */
export async function reconcile(given: Task, delivery: Delivery): Promise<StoredRecord | undefined> {
  let [task, hasLostLease] = [given, false];
  for (;;) {
    const found = await readRecord(delivery.services.reports, task.key);
    const step =
      found && hasLostLease ? afterLeaseLost(found.record, delivery) : await plan(task, found?.record, delivery);
    if (step === 'done') {
      if (task === given) note('Nothing to do', { key: task.key });
      if (found && task.sequencer) await saveSequencer(task.sequencer, found, delivery);
      return found;
    }
    if (!delivery.invocation.canStartJob()) throw new OutOfTime('Too little time is left to start a job');
    if (step === 'wait') {
      await sleep(POLL_MS);
      continue;
    }
    try {
      // Handlers that found the job running did not wait, so after the run check for what they left undone.
      if (await attempt(task, step, found, delivery)) [task, hasLostLease] = [{ kind: 'rerun', key: task.key }, false];
    } catch (error) {
      if (!(error instanceof LeaseLost || error instanceof ObjectChanged)) throw error;
      hasLostLease = error instanceof LeaseLost;
    }
  }
}

/** Stores the sequencer of an upload that ran before its event came, so that the next upload is seen to be later. */
async function saveSequencer(sequencer: string, { record, tag }: StoredRecord, { services }: Delivery): Promise<void> {
  if (record.sequencer !== undefined || isUnfinished(record)) return;
  await services.reports.put(recordKey(record.key), recordBytes({ ...record, sequencer }), { ifTag: tag });
}
