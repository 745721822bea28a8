// npm run check:memory: runs 200 jobs in one warm process, and fails if its memory grows.
import { synthesiseBundle } from './local/assembly.ts';
import { startCloud } from './local/cloud.ts';
import { LocalFunction } from './local/function.ts';
import { SampleTable, SPOILERS } from './local/sample.ts';
import { scratchDirectory } from './local/scratch.ts';

const JOBS = 200;
const STEP = 25;
/** Code is still being compiled until about here, so growth is counted from this job on. */
const WARM_AFTER = 100;
const ALLOWED_MEGABYTES = { heap: 2, resident: 20 };

const bundle = synthesiseBundle(scratchDirectory());
const cloud = await startCloud({ bundle });
const lambda = new LocalFunction(bundle, cloud.environment);
const megabytes: Record<number, typeof ALLOWED_MEGABYTES> = {};
try {
  for (let job = 1; job <= JOBS; job++) {
    const bad = job % 10 === 0;
    const csv = new SampleTable(job).csv();
    await cloud.inbox.put(`${job}.csv`, Buffer.from(bad ? SPOILERS[(job / 10) % SPOILERS.length](csv) : csv));
    await lambda.drain(cloud.queue, { megabytes: 3008 });
    const status = (await cloud.report(`${job}.csv`))?.status;
    if (status !== (bad ? 'failed' : 'protected')) throw new Error(`Job ${job} ended as ${status}`);
    if (job % STEP !== 0) continue;
    const usage = await lambda.memory();
    if (!usage) throw new Error('The process died');
    const round = (bytes: number): number => Math.round(bytes / 1e5) / 10;
    megabytes[job] = { heap: round(usage.heapUsed + usage.external), resident: round(usage.rss) };
  }
} finally {
  lambda.kill();
  await cloud.stop();
}

console.log('Megabytes after a garbage collection, by number of jobs run:');
console.table(megabytes);
const grown = (['heap', 'resident'] as const).filter(
  (kind) => megabytes[JOBS][kind] - megabytes[WARM_AFTER][kind] > ALLOWED_MEGABYTES[kind],
);
console.log(grown.length > 0 ? `Memory grew: ${grown.join(', ')}` : 'Memory did not grow.');
process.exitCode = grown.length > 0 ? 1 : 0;
