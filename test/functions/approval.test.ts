import { beforeEach, describe, expect, it } from 'vitest';
import { SampleTable } from '../../scripts/local/sample.ts';
import { newRequestKey } from '../../shared/storage/stack/requests.ts';
import { metric, redelivered, useAws } from '../support/aws.ts';

const aws = useAws();
const table = new SampleTable(1);
/** Elm must move by more than half of itself, which is a concern. */
const damaged = 'town,value,protection,lower,upper\nAsh,400,60,,\nElm,70,0,,\nTotal,470,0,470,470\n';

let lambda;
beforeEach(() => {
  lambda = aws.spawn({ REQUIRE_APPROVAL: 'always' });
});

async function decide(action, key, more) {
  const { message, answer } = await aws.ask(action, key, more);
  expect(await lambda.invoke(message)).toBe(true);
  return answer();
}

async function expectNoRelease() {
  expect(await aws.keys('protected')).toEqual([]);
  expect(await aws.keys('reports', '.cta/log/')).toEqual(['.cta/log/000000000.json.gz']);
}

it('holds a table, and publishes the very bytes when an approver asks', async () => {
  await aws.drop({ 'a.csv': table.csv() }, lambda);
  await expectNoRelease();
  const { held } = await aws.cloud.report('a.csv');
  const reviewed = await aws.cloud.reports.get(held.files[0]);
  expect(await decide('approve', 'a.csv', { heldId: held.id })).toEqual({});
  await aws.expectProtected('a.csv', table);
  expect(await aws.published('a.csv')).toEqual(reviewed.bytes);
  expect(await aws.cloud.report('a.csv')).toMatchObject({ approval: { by: 'reviewer' } });
  expect(aws.events()).toMatchObject([
    { status: 'held', verdict: 'ready', outputs: [] },
    { status: 'protected', verdict: 'ready', outputs: ['a.csv'] },
  ]);
  expect(await aws.keys('reports', '.cta/holds/')).toEqual([]);
});

it('tells the event bus that a reading was guessed, and nothing of the file', async () => {
  await aws.drop({ 'a.csv': 'town,value,not_for_print\nAsh,400,\nElm,700,x\nOak,900,\n' }, lambda);
  expect(aws.events()).toMatchObject([{ concerns: [{ code: 'unconfirmed-reading' }] }]);
  expect(JSON.stringify(aws.events())).not.toContain('not_for_print');
});

it('holds only a table that has a concern, under on-concern', async () => {
  await aws.drop({ 'a.csv': table.csv(), 'b.csv': damaged }, aws.spawn({ REQUIRE_APPROVAL: 'on-concern' }));
  expect(aws.events()).toMatchObject([
    { status: 'protected', verdict: 'ready', concerns: [] },
    { status: 'held', verdict: 'review', concerns: [{ code: 'damage' }] },
  ]);
  expect(await aws.keys('protected')).toEqual(['a.csv']);
});

it('keeps a rejected table rejected, when its event or its settings come again', async () => {
  await aws.drop({ 'cta.json': '{}' }, lambda);
  const message = await aws.upload('a.csv', table.csv());
  await lambda.invoke(message);
  expect(await decide('reject', 'a.csv')).toEqual({});
  await lambda.invoke(message);
  await aws.drop({ 'cta.json': '{}' }, lambda);
  expect(await decide('approve', 'a.csv')).toMatchObject({ refusal: { code: 'not-approved' } });
  expect(await aws.status('a.csv')).toBe('rejected');
  await expectNoRelease();
});

it('refuses a table that has been replaced since it was read, even if the new upload has not had its turn', async () => {
  await aws.drop({ 'a.csv': table.csv() }, lambda);
  const { held } = await aws.cloud.report('a.csv');
  await aws.upload('a.csv', new SampleTable(2).csv());
  expect(await decide('approve', 'a.csv', { heldId: held.id })).toMatchObject({ refusal: { code: 'not-approved' } });
  expect(await aws.status('a.csv')).toBe('held');
  await expectNoRelease();
});

it('lets nothing in the inbox approve a table or turn approval off', async () => {
  await aws.drop({ 'a.csv': table.csv() }, lambda);
  await aws.drop(
    {
      [newRequestKey('approve')]: JSON.stringify({ formatVersion: 1, key: 'a.csv', by: 'uploader' }),
      'b.csv.cta.json': '{"requireApproval":"never","hold":"never"}',
      'b.csv': table.csv(),
    },
    lambda,
  );
  expect(await aws.status('a.csv')).toBe('held');
  expect(await aws.keys('reports', '.cta/requests/')).toEqual([]);
  await expectNoRelease();
});

describe('an approval that is killed', () => {
  async function killAt(request) {
    await aws.drop({ 'a.csv': table.csv() }, lambda);
    const asked = await aws.ask('approve', 'a.csv');
    const hold = aws.holdAt(request);
    const job = lambda.invoke(asked.message);
    await hold.reached;
    lambda.kill();
    hold.resume(500);
    expect(await job).toBe(false);
    return asked;
  }

  it.each([
    'PUT /reports/.cta/holds/',
    'PUT /reports/.cta/log/',
    'PUT /reports/.cta/index/',
    'PUT /protected/',
    'DELETE /reports/.cta/holds/',
    'PUT /reports/.cta/requests/',
  ])('at %s is completed by the retry', async (request) => {
    const { message, answer } = await killAt(request);
    expect(await lambda.invoke(redelivered(message))).toBe(true);
    expect(await answer()).toEqual({});
    await aws.expectProtected('a.csv', table);
  });

  it('every time ends in a report and an answer', async () => {
    const { message, answer } = await killAt('PUT /protected/');
    expect(await lambda.invoke(message, { handler: 'deadLetterHandler' })).toBe(true);
    expect(await answer()).toMatchObject({ refusal: { code: 'interrupted' } });
    expect(await aws.status('a.csv')).toBe('failed');
    expect(await aws.keys('protected')).toEqual([]);
  });
});

it('counts the held tables when the clock asks', async () => {
  await aws.drop({ 'a.csv': table.csv(), 'b.csv': damaged, 'c.csv': damaged }, lambda);
  await decide('reject', 'c.csv');
  await lambda.invoke({ messageId: 'clock', body: '{"formatVersion":1,"watch":"holds"}' });
  expect(metric(lambda, 'TablesHeld')).toBe(2);
  expect(lambda.log).toContain('"OldestHeldHours":0');
});
