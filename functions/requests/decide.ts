import { approveJob, rejectJob } from '../../shared/job/approval.ts';
import { reportFailure } from '../../shared/job/run-job.ts';
import { readReport } from '../../shared/job/save-report.ts';
import { asFailure } from '../../shared/job/unexpected.ts';
import { readRecord } from '../../shared/migrate/stack-records.ts';
import { isUnfinished } from '../../shared/storage/stack/job-record.ts';
import type { Answer, Request } from '../../shared/storage/stack/requests.ts';
import { StoreError } from '../../shared/storage/store.ts';
import { JobFailure } from '../../shared/table/failure.ts';
import type { Delivery } from '../jobs/delivery.ts';
import { deadLetter } from '../jobs/failures.ts';
import { Lease, LeaseLost, outcomeOf } from '../jobs/lease.ts';
import { reconcile } from '../jobs/reconcile.ts';
import { announce } from '../telemetry.ts';

/** Turns a failure into an answer, leaving out the faults' details, which may be true values. */
function refusal(failure: JobFailure): Answer {
  const faults = failure.faults().map(({ file, problem, fix }) => ({ file, problem, fix }));
  return { refusal: { code: failure.code, faults } };
}

function notNow(file: string, problem: string): Answer {
  const fix = 'See cta status, and read its latest report.';
  return refusal(new JobFailure('not-approved', [{ file, problem, fix }]));
}

/** Approves or rejects a held table, under the job's lease and through the gate. */
export async function decide(approves: boolean, id: string, request: Request, delivery: Delivery): Promise<Answer> {
  const { services, messageId, receiveCount } = delivery;
  const { key, by, heldId } = request;
  // If the inputs have changed, the job runs again first, so that a review of the old table cannot publish it.
  await reconcile({ kind: 'rerun', key }, delivery);
  const found = await readRecord(services.reports, key);
  const isResumed = found?.record.request === id && found.record.cause === 'decision';
  const wanted = approves ? 'protected' : 'rejected';
  if (isResumed && found.record.state === wanted) return {};
  if (delivery.deadLetter) return refusal(deadLetter(key));
  if (found?.record.key !== key) return notNow(key, 'The stack has no record of this job.');
  if (isUnfinished(found.record) && !isResumed) return notNow(key, 'The job is running.');

  const { sequencer, inputs, basis } = found.record;
  const claim = { key, sequencer, request: id, cause: 'decision' as const, basis, messageId, receiveCount };
  const lease = new Lease(services.reports, claim, () => inputs);
  if (!(await lease.take(found))) throw new LeaseLost('Another handler has the job');
  const store = { protected: lease.fence(services.protected), reports: lease.fence(services.reports) };
  let answer: Answer = {};
  await lease.hold(async () => {
    try {
      const report = await (approves ? approveJob : rejectJob)({ store, key, by, id: heldId });
      await announce(services, report);
      return outcomeOf(report);
    } catch (error) {
      if (error instanceof StoreError) throw error;
      const current = await readReport(store.reports, key);
      // An earlier attempt may have carried out the decision, and died before it sent the event.
      if (isResumed && current?.status === wanted) await announce(services, current);
      else answer = refusal(asFailure(error));
      // An approval that was refused after it had been recorded has ended the job.
      if (current?.status === 'failed' && current.error.code === 'not-approved') await announce(services, current);
      if (current && current.status !== 'running') return outcomeOf(current);
      const report = await reportFailure(store, key, asFailure(error));
      await announce(services, report);
      return outcomeOf(report);
    }
  });
  await reconcile({ kind: 'rerun', key }, delivery);
  return answer;
}
