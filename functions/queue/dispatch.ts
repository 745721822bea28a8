import { classifyKey, RECORDS } from '../../shared/storage/keys.ts';
import { dependantsOf } from '../inputs/dependants.ts';
import { unindexIfDeleted } from '../inputs/dependency-index.ts';
import { checkSettings } from '../inputs/settings-file.ts';
import type { Delivery } from '../jobs/delivery.ts';
import { keyTooLong } from '../jobs/failures.ts';
import { OutOfTime, reconcile } from '../jobs/reconcile.ts';
import { isTooLong, MAX_KEY_BYTES, refuse } from '../jobs/refuse.ts';
import { note } from '../telemetry.ts';
import type { Task } from './messages.ts';
import { queueReruns } from './requeue.ts';

/** A handler does up to this many reruns itself. More are shared out through the queue. */
const RERUNS_IN_PLACE = 4;

/** Does what one task asks: runs a table, or reruns the tables that a settings or side file governs. */
export async function dispatch(task: Task, delivery: Delivery): Promise<void> {
  const { key } = task;
  const { services, deadLetter } = delivery;
  const { prefix } = services;
  const kind = key.startsWith(prefix) && !key.startsWith(prefix + RECORDS) ? classifyKey(key) : 'ignore';
  if (kind === 'ignore') return note('Not a job', { key });
  if (kind === 'job') await runTable(task, delivery);
  if (task.kind !== 'upload' && task.request === undefined) return;
  // Broken settings rerun nothing. A dead letter still visits their tables, to fail any that it left running.
  if (kind === 'settings' && !(await checkSettings(key, delivery)) && !deadLetter) return;
  await rerun(key, await dependantsOf(services, key), delivery);
}

async function runTable(task: Task, delivery: Delivery): Promise<void> {
  if (isTooLong(task.key)) {
    if (task.kind === 'upload') await refuse(delivery.services, task.key, keyTooLong(task.key, MAX_KEY_BYTES));
    return;
  }
  const { inputs = [], basis = [] } = (await reconcile(task, delivery))?.record ?? {};
  if (task.kind === 'rerun' && !delivery.deadLetter)
    await unindexIfDeleted(delivery.services, task.key, [...inputs, ...basis]);
  // A side file that is named like a table may have been run as one before this job read it.
  for (const { key } of inputs) {
    if (key !== task.key && classifyKey(key) === 'job') await reconcile({ kind: 'withdraw', key }, delivery);
  }
}

async function rerun(cause: string, keys: readonly string[], delivery: Delivery): Promise<void> {
  if (keys.length === 0) return;
  note('Looking again at the tables that a file may govern', { key: cause, tables: keys.length });
  const { services, deadLetter } = delivery;
  const inPlace = keys.length > RERUNS_IN_PLACE && !deadLetter ? await queueReruns(services, keys) : keys;
  for (const [index, key] of inPlace.entries()) {
    try {
      await dispatch({ kind: 'rerun', key }, delivery);
    } catch (error) {
      if (!(error instanceof OutOfTime) || deadLetter) throw error;
      if ((await queueReruns(services, inPlace.slice(index))).length > 0) throw error;
      return;
    }
  }
}
