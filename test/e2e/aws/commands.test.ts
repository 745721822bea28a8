import { describe, expect, it } from 'vitest';
import { SampleTable } from '../../../scripts/local/sample.ts';
import { jobsStarted, useAws } from '../../support/aws.ts';

const aws = useAws();
const table = new SampleTable(1);
const PREFIX = 'tables/';

const deploy = (REQUIRE_APPROVAL = 'never') => aws.spawn({ KEY_PREFIX: PREFIX, REQUIRE_APPROVAL });

/** Runs a command with no more than its own grant, while the function meets `trouble`. */
function cta(lambda, args, trouble = () => undefined) {
  aws.cloud.intercept = (request) =>
    request.headers['x-amz-security-token'] === 'person' ? undefined : trouble(request);
  return aws.cta(args, { lambda, keyPrefix: PREFIX });
}

describe('cta approve and reject', () => {
  it('have the function publish one table and discard another', async () => {
    const lambda = deploy('always');
    await aws.drop({ 'tables/q1/a.csv': table.csv(), 'tables/b.csv': new SampleTable(900).csv() }, lambda);
    expect(await cta(lambda, ['approve', 'tables/q1/a.csv', '--by', 'Head of unit'])).toMatchObject({
      status: 0,
      stdout: expect.stringMatching(/approved by Head of unit.*s3:\/\/protected\/tables\/q1\/a.csv/s),
    });
    await aws.expectProtected('tables/q1/a.csv', table);
    expect((await cta(lambda, ['reject', 'tables/b.csv'])).stdout).toContain('Nothing was published');
    expect(await aws.keys('protected')).toEqual(['tables/q1/a.csv']);
  });

  it('say why not, or that no answer came', async () => {
    const lambda = deploy('always');
    await aws.drop({ 'tables/a.csv': table.csv() }, lambda);
    for (const [args, status, words, handler] of [
      [['tables/none.csv'], 1, 'No table is held', lambda],
      [['tables/a.csv', '--id', 'other'], 1, 'Another table has replaced', lambda],
      [['tables/a.csv', '--out', 'out', '--reports', 'reports'], 1, 'not both', lambda],
      [['tables/a.csv', '--wait', '0.1'], 3, 'The request stands', null],
    ]) {
      expect(await cta(handler, ['approve', ...args])).toMatchObject({
        status,
        stderr: expect.stringContaining(words),
      });
    }
    expect(await aws.keys('protected')).toEqual([]);
  });
});

it('cta status shows each job, and no side file', async () => {
  const lambda = deploy();
  await aws.drop(
    {
      'tables/q1/a.csv': table.csv(),
      'tables/q1/b.csv': 'town,value\nAsh,40\n',
      'tables/q2/c_levels.csv': 'town,Bread,Fruit\nAsh,6,0\nElm,0,0\n',
      'tables/q2/c.csv': 'town,Bread,Fruit\nAsh,40,50\nElm,70,80\n',
      'tables/q3/cta.json': '{',
    },
    lambda,
  );
  await aws.drop({ 'tables/q1/held.csv': new SampleTable(900).csv() }, deploy('always'));
  await aws.upload('tables/q1/new.csv', table.csv());
  expect(JSON.parse((await cta(null, ['status', '--json'])).stdout)).toMatchObject([
    { key: 'tables/q1/a.csv', status: 'protected', verdict: 'ready', ageSeconds: expect.any(Number) },
    { key: 'tables/q1/b.csv', status: 'failed', verdict: null, errorCode: 'no-sensitivity' },
    { key: 'tables/q1/held.csv', status: 'held', verdict: 'ready' },
    { key: 'tables/q1/new.csv', status: 'waiting' },
    { key: 'tables/q2/c.csv', status: 'protected' },
    { key: 'tables/q3/cta.json', status: 'failed', errorCode: 'bad-settings' },
  ]);
  expect((await cta(null, ['status', 'tables/q2'])).stdout).toMatch(
    /^STATUS +VERDICT +AGE +KEY\nprotected +ready +\d+ \w+ +tables\/q2\/c.csv\n$/,
  );
});

it('cta rerun runs the failed jobs, or those named, and says which it cannot', async () => {
  const lambda = deploy();
  await aws.drop({ 'tables/a.csv': table.csv() }, lambda);
  aws.cloud.intercept = ({ path }) => (path.startsWith('/inbox/tables/b.csv') ? 403 : undefined);
  await aws.drop({ 'tables/b.csv': table.csv() }, lambda);
  await lambda.drain(aws.cloud.deadLetters, { handler: 'deadLetterHandler' });
  expect(await cta(lambda, ['rerun', '--failed'])).toMatchObject({ status: 0 });
  await aws.expectProtected('tables/b.csv', table);
  expect(jobsStarted(lambda)).toBe(2);
  expect(await cta(lambda, ['rerun', 'tables/a.csv', 'tables/A.csv'])).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('tables/A.csv: not run. It is not in the inbox'),
  });
  expect(jobsStarted(lambda)).toBe(3);
});

it('cta status and rerun keep to their stack, in buckets that hold other files too', async () => {
  const lambda = deploy();
  await aws.drop({ 'tables/a.csv': 'town,value\nAsh,40\n' }, lambda);
  await aws.put('scans/b.csv', '');
  await aws.cloud.reports.put('audits/2026/report.json', Buffer.from('{}'));
  await aws.cloud.queue.purge();
  expect(JSON.parse((await cta(null, ['status', '--json'])).stdout)).toMatchObject([{ key: 'tables/a.csv' }]);
  await cta(lambda, ['rerun', '--failed']);
  expect(jobsStarted(lambda)).toBe(2);
});

it("cta status leaves out another stack's jobs, and says so", async () => {
  await aws.drop({ 'tables/a.csv': table.csv() }, deploy());
  await aws.drop({ 'other/b.csv': table.csv() }, aws.spawn({ KEY_PREFIX: 'other/' }));
  const { status, stdout, stderr } = await cta(null, ['status', '--json']);
  expect([status, JSON.parse(stdout)]).toMatchObject([0, [{ key: 'tables/a.csv' }]]);
  expect(stderr).toContain('The jobs under other/ are left out');
  aws.forgiveDenials(/other\/\.cta\/jobs/);
});

describe('cta doctor', () => {
  const doctor = ['doctor', '--prefix', PREFIX];
  async function expectNothingLeft() {
    expect(await aws.keys('protected')).toEqual([]);
    expect(await aws.keys('reports')).toEqual([expect.stringContaining('.cta/requests/doctor/')]);
  }

  it('passes a new stack that holds every table, and leaves nothing behind', async () => {
    expect(await cta(deploy('always'), doctor)).toMatchObject({ status: 0, stdout: expect.stringContaining('works') });
    await expectNothingLeft();
    expect(aws.cloud.events.map(({ DetailType }) => DetailType)).toEqual(['Doctor Called']);
  });

  it.each([
    ['GET /inbox/', 'The function reads the inbox'],
    ['PUT /reports/tables/.cta/doctor/', 'It protects the table'],
    ['PUT /protected/', 'It publishes the table'],
    ['POST /', 'It sends an event'],
  ])('names the step that fails when the function is refused %s', async (start, step) => {
    const trouble = ({ method, path }) => (`${method} ${path}`.startsWith(start) ? 403 : undefined);
    const result = await cta(deploy(), doctor, trouble);
    expect(result).toMatchObject({ status: 3, stdout: expect.stringContaining(`FAILED  ${step}`) });
    await expectNothingLeft();
  });

  it.each([
    [['--reports', 'mistyped'], 'FAILED  You leave a request', false],
    [['--inbox', 'mistyped'], 'FAILED  You upload', false],
    [['--wait', '0.1'], 'FAILED  The upload wakes the function', false],
    [['--protected', 'mistyped'], 'FAILED  The stack publishes to protected', true],
  ])('says what is wrong with %j', async (args, words, isWorking) => {
    const result = await cta(isWorking ? deploy() : null, [...doctor, ...args]);
    expect(result).toMatchObject({ status: 3, stdout: expect.stringContaining(words) });
    aws.forgiveDenials(/CtaMistyped/);
  });
});
