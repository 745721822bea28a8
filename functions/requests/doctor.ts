import { approveJob } from '../../shared/job/approval.ts';
import { runJob } from '../../shared/job/run-job.ts';
import type { Inbox } from '../../shared/storage/inbox.ts';
import { baseName } from '../../shared/storage/keys.ts';
import type { Bucket } from '../../shared/storage/s3/bucket.ts';
import { type Answer, DOCTORS_FOLDER, DOCTORS_TABLE } from '../../shared/storage/stack/requests.ts';
import { type Place, StoreError } from '../../shared/storage/store.ts';
import type { Delivery } from '../jobs/delivery.ts';
import { causeOf, sendEvent } from '../telemetry.ts';

const KEY = 'made-up.csv';
const BYTES = Buffer.from(DOCTORS_TABLE);
const MADE_UP: Inbox = {
  size: async (key) => (key === KEY ? BYTES.length : undefined),
  list: async () => [KEY],
  async *open() {
    yield BYTES;
  },
};

function within(bucket: Bucket, folder: string): Place {
  return {
    get: (key) => bucket.get(folder + key),
    put: (key, bytes, condition) => bucket.put(folder + key, bytes, condition),
    remove: (key) => bucket.remove(folder + key),
  };
}

/** Takes a made-up table through each step of a job. It uses folders of its own, so real records are untouched. */
export async function runDoctor(requestKey: string, { services, invocation, deadLetter }: Delivery): Promise<Answer> {
  const folder = `${DOCTORS_FOLDER}${baseName(requestKey)}/`;
  const store = { protected: within(services.protected, folder), reports: within(services.reports, folder) };
  const access = (bucket: string): string =>
    `Check that the ${bucket} bucket's policy and its KMS key admit the function's role.`;
  const passed: string[] = [];
  let refusal: Answer['refusal'];
  async function attempt(name: string, fix: string, work: () => Promise<unknown>): Promise<void> {
    try {
      await work();
      passed.push(name);
    } catch (error) {
      refusal ??= { code: 'interrupted', faults: [{ problem: `${name}: ${causeOf(error)}.`, fix }] };
    }
  }
  const step: typeof attempt = async (name, fix, work) => (refusal ? undefined : attempt(name, fix, work));

  await step('The function reads the inbox', access('inbox'), async () => {
    if (deadLetter) throw new StoreError('every attempt was cut short');
    await services.inbox.page(services.prefix);
    const file = await services.inbox.get(requestKey);
    if (!file || !BYTES.equals(file.bytes)) throw new StoreError('the made-up table is not there');
  });
  const jobFix = `${access('reports')} Check its memorySize too.`;
  await step('It protects the table, audits it and writes the reports', jobFix, async () => {
    const request = { source: { inbox: MADE_UP, key: KEY }, store, defaultTimeLimit: 10, workers: 1 };
    const report = await runJob({ ...request, hardSeconds: invocation.searchSeconds(), hold: 'always' });
    if (report.status === 'failed') throw new StoreError(`the job failed as ${report.error.code}`);
  });
  await step('It publishes the table', access('protected'), () => approveJob({ store, key: KEY, by: 'cta doctor' }));
  const busFix = 'Check that the function may put events on the bus, and in a VPC that it can reach EventBridge.';
  await step('It sends an event', busFix, async () => {
    const cause = await sendEvent(services, 'Doctor Called', { formatVersion: 1 });
    if (cause) throw new StoreError(cause);
  });
  const cleanUpFix = `Remove ${services.prefix}${folder} from the protected and reports buckets.`;
  // Unlike a step, this runs even after a failure.
  await attempt('It removes what it wrote', cleanUpFix, async () => {
    for (const bucket of [services.protected, services.reports]) {
      for (const key of await bucket.listAll(folder)) await bucket.remove(key);
    }
  });
  return { refusal, passed, buckets: services.bucketNames };
}
