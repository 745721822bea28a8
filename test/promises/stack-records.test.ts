import { beforeEach, describe, expect, it } from 'vitest';
import { useAws } from '../support/aws.ts';
import { KILLED, v1, v2 } from './fixture.ts';

const aws = useAws();
const rerun = async (key) => {
  await aws.cloud.queue.send(JSON.stringify({ formatVersion: 1, rerun: key }));
  await aws.lambda.drain(aws.cloud.queue);
};

/** A job's record holds the dates of its inputs, and no upload can have an old date. So the records get the new ones. */
async function redated(bytes) {
  const record = JSON.parse(bytes);
  for (const input of record.inputs) {
    const [key, state] = Array.isArray(input) ? [0, 1] : ['key', 'state'];
    const head = input[state].includes(' ') && (await aws.cloud.inbox.head(input[key]));
    if (head) input[state] = input[state].replace(/\d+$/, head.modified.getTime());
  }
  return Buffer.from(JSON.stringify(record));
}

async function restore(old) {
  for (const [key, bytes] of Object.entries({ ...old.latest, ...old.held, ...old.killed, ...old.stuck }))
    await aws.put(key, bytes);
  await aws.cloud.queue.purge();
  for (const [key, bytes] of Object.entries(old.protected)) await aws.cloud.protected.put(key, bytes);
  for (const [key, bytes] of Object.entries(old.reports)) {
    await aws.cloud.reports.put(key, key.startsWith('.cta/jobs/') ? await redated(bytes) : bytes);
  }
}

describe.each([v1, v2])('a stack whose records are of format version $version', (old) => {
  beforeEach(() => restore(old));

  it('knows from the job records that a finished table needs no run', async () => {
    for (const key of ['supplied/crops.csv', 'hierarchy/wells.csv', 'failed/kilns.csv']) await rerun(key);
    expect(aws.events()).toEqual([]);
  });

  it('knows from its records which table read a hierarchy', async () => {
    await aws.drop({ 'hierarchy/wells.hrc': 'North\n@Ash\n@Elm\n@Oak\nSouth\n@Yew\n' });
    expect(aws.events()).toMatchObject([{ key: 'hierarchy/wells.csv', status: 'protected' }]);
  });

  it('finishes the job that was killed', async () => {
    await rerun(KILLED);
    expect(await aws.cloud.report(KILLED)).toMatchObject({ status: 'protected', release: { reused: true } });
  });

  it.each(['derived/firms.csv', 'failed/kilns.csv'])('announces a new upload of %s as it did then', async (key) => {
    await aws.drop({ [key]: `${old.inbox[key]}\n` });
    expect(aws.events()).toMatchObject([old.events.find((event) => event.key === key)]);
    expect(await aws.published(key)).toEqual(old.protected[key] && new Uint8Array(old.protected[key]));
  });
});

describe('a stack that format version 2 left with work undone', () => {
  beforeEach(() => restore(v2));

  it.each(Object.keys(v2.held))('publishes the table that is held for %s', async (key) => {
    const { held } = v2.report(key);
    const { message, answer } = await aws.ask('approve', key, { heldId: held.id });
    await aws.lambda.invoke(message);
    expect(await answer()).toEqual({});
    expect(await aws.published(key)).toEqual(new Uint8Array(v2.reports[held.files[0]]));
  });

  it('finishes the job that was killed before it had published', async () => {
    const [key] = Object.keys(v2.stuck);
    await rerun(key);
    expect(await aws.cloud.report(key)).toMatchObject({ status: 'protected', verdict: 'ready' });
  });
});
