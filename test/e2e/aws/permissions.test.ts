import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, inject, it } from 'vitest';
import { Policies } from '../../../scripts/local/policies.ts';
import { SampleTable } from '../../../scripts/local/sample.ts';
import { useAws } from '../../support/aws.ts';

// Every test on loopback runs under the synthesised policies. These show that the policies bite, and reach the rarest calls.
const aws = useAws();
const policies = new Policies(inject('bundle'));
const AUDIENCES = ['Uploader', 'Publisher', 'Reviewer', 'Approver', 'Status', 'Rerun', 'Doctor'];
const { Resources } = JSON.parse(readFileSync(join(inject('bundle'), '../TableProtection.template.json'), 'utf8'));

/** The handler with the template's own variables. */
function deployed(handler) {
  const { Variables } = Object.values(Resources).find(
    ({ Properties }) => Properties?.Handler === `index.${handler}` && Properties.Runtime.startsWith('nodejs'),
  ).Properties.Environment;
  const literals = Object.entries(Variables).filter(([, value]) => typeof value === 'string');
  return aws.spawn({ QUEUE_URL: Variables.QUEUE_URL && aws.cloud.queue.url, ...Object.fromEntries(literals) });
}

it.each([
  ['s3:PutObject', 'CtaInbox', 'q1/a.csv', ['Uploader']],
  ['s3:PutObjectTagging', 'CtaInbox', 'q1/a.csv', ['Uploader']],
  ['s3:GetObject', 'CtaInbox', 'q1/a.csv', []],
  ['s3:GetObject', 'CtaProtected', 'q1/a.csv', ['Publisher', 'Reviewer']],
  ['s3:GetObjectVersion', 'CtaProtected', 'q1/a.csv', ['Reviewer']],
  ['s3:PutObject', 'CtaProtected', 'q1/a.csv', []],
  ['s3:GetObject', 'CtaReports', 'q1/a.csv/report.json', ['Reviewer', 'Approver']],
  ['s3:GetObject', 'CtaReports', 'q1/a.csv/held/a.csv', ['Reviewer', 'Approver']],
  ['s3:PutObject', 'CtaReports', 'q1/a.csv/held/a.csv', []],
  ['s3:GetObject', 'CtaReports', '.cta/secret.json.gz', []],
  ['s3:GetObject', 'CtaReports', '.cta/holds/1/input-0-0', []],
  ['s3:GetObject', 'CtaReports', '.cta/jobs/1.json', ['Status', 'Rerun']],
  ['s3:PutObject', 'CtaReports', '.cta/requests/approve/1', ['Approver']],
  ['s3:PutObject', 'CtaReports', '.cta/requests/reject/1', ['Approver']],
  ['s3:PutObject', 'CtaReports', '.cta/requests/rerun/1', ['Rerun']],
  ['kms:Decrypt', 'CtaProtectedKey', undefined, ['Publisher', 'Reviewer']],
])('allows %s on %s %s to %j', async (action, resource, key, roles) => {
  const allowed = await Promise.all(
    AUDIENCES.map((role) => policies.allows({ role, keyPrefix: '' }, { action, resource, key })),
  );
  expect(AUDIENCES.filter((_, at) => allowed[at])).toEqual(roles);
});

it('refuses a command to a role that was not granted it', async () => {
  await aws.drop({ 'a.csv': new SampleTable(1).csv() }, aws.spawn({ REQUIRE_APPROVAL: 'always' }));
  expect((await aws.cta(['approve', 'a.csv'], { role: 'Reviewer' })).status).toBe(3);
  expect(aws.cloud.denied.splice(0)).toContainEqual(expect.stringMatching(/^Reviewer lacks s3:/));
  expect(await aws.status('a.csv')).toBe('held');
});

it('refuses the dead-letter function a call that only the other may make', async () => {
  const need = { action: 'sqs:SendMessage', resource: 'CtaQueue' };
  expect(await policies.allows({ role: 'CtaFunction', keyPrefix: '' }, need)).toBe(true);
  expect(await policies.allows({ role: 'CtaDeadLetterFunction', keyPrefix: '' }, need)).toBe(false);
});

it('grants the function all that a release, a revision, a rerun and a retry need', async () => {
  const lambda = deployed('handler');
  const seen = new Set();
  aws.cloud.intercept = ({ method, path, headers }) => {
    seen.add(headers['x-amz-target'] ?? `${method} ${path.split('/')[1]}${headers['x-amz-tagging'] ? ' tagged' : ''}`);
    return path === '/inbox/unreadable.csv' ? 403 : undefined;
  };
  await aws.drop({ 'a.csv': new SampleTable(1).csv() }, lambda);
  await aws.drop({ 'a.csv': new SampleTable(2).csv(), 'unreadable.csv': '' }, lambda);
  await aws.expectProtected('a.csv', new SampleTable(2));
  for (const name of 'bcde') await aws.put(`${name}.csv`, '');
  await aws.cloud.queue.purge();
  await lambda.invoke(await aws.upload('cta.json', '{}'));
  const rarest = [
    'DELETE reports',
    'PUT reports tagged',
    'AmazonSQS.SendMessageBatch',
    'AmazonSQS.ChangeMessageVisibility',
    'AWSEvents.PutEvents',
  ];
  expect([...seen]).toEqual(expect.arrayContaining(rarest));
});

it('grants the dead-letter function all that undoing a half-written release needs', async () => {
  const message = await aws.upload('a.csv', new SampleTable(1).csv());
  let published = false;
  aws.cloud.intercept = ({ method, path }) => {
    if (published) return 403;
    published = method === 'PUT' && path.startsWith('/protected/');
  };
  expect(await aws.lambda.invoke(message)).toBe(false);
  const requests = await aws.requestsOf(() =>
    deployed('deadLetterHandler').invoke(message, { handler: 'deadLetterHandler' }),
  );
  expect(requests).toContainEqual(expect.stringMatching(/^DELETE \/protected\/a.csv/));
  expect(await aws.status('a.csv')).toBe('failed');
  expect(await aws.published('a.csv')).toBeUndefined();
});
