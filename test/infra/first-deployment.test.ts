import { App, Duration, Stack } from 'aws-cdk-lib';
import { Template } from 'aws-cdk-lib/assertions';
import { Rule } from 'aws-cdk-lib/aws-events';
import { SnsTopic } from 'aws-cdk-lib/aws-events-targets';
import { AccountRootPrincipal, Role } from 'aws-cdk-lib/aws-iam';
import { Bucket } from 'aws-cdk-lib/aws-s3';
import { Topic } from 'aws-cdk-lib/aws-sns';
import { describe, expect, it } from 'vitest';
import { propsFromContext } from '../../infra/context-props.ts';
import { TableProtection } from '../../infra/table-protection.ts';
import { all, newStack, templateWith } from '../support/stack.ts';

const propsFrom = (context) => propsFromContext(new Stack(new App({ context })));

it('fits a new account: 512 MB for each function, and ten of them at once', () => {
  const template = templateWith(propsFrom({ memorySize: '512' }));
  const sizes = all(template, 'AWS::Lambda::Function').map(({ Properties }) => Properties.MemorySize ?? 128);
  expect(Math.max(...sizes)).toBe(512);
  const mappings = all(template, 'AWS::Lambda::EventSourceMapping');
  expect(mappings.reduce((sum, { Properties }) => sum + Properties.ScalingConfig.MaximumConcurrency, 0)).toBe(10);
});

describe("CDK's context", () => {
  it('gives words, numbers, times and resources, from the command line or from cdk.json', () => {
    const props = propsFrom({
      requireApproval: 'always',
      maxConcurrency: 4,
      timeout: '5',
      uploadDelay: '2min',
      expireTrueValuesAfter: '30',
      alarmTopic: 'arn:aws:sns:eu-north-1:111122223333:on-call',
      '@aws-cdk/core:checkSecretUsage': true,
    });
    expect(props).toMatchObject({ requireApproval: 'always', maxConcurrency: 4, alarmTopic: { topicName: 'on-call' } });
    const times = [props.timeout, props.uploadDelay, props.expireTrueValuesAfter];
    expect(times.map((time) => time.toSeconds())).toEqual([300, 120, 30 * 86_400]);
  });

  it.each([
    [{ memorysize: '512' }, /memorysize is not known.*memorySize/],
    [{ 'memory-size': '512' }, /memory-size is not known/],
    [{ memorySize: '512MB' }, /whole number/],
    [{ timeout: 'soon' }, /a time such as/],
  ])('refuses %j', (context, words) => {
    expect(() => propsFrom(context)).toThrow(words);
  });
});

it.each([
  [{ memorySize: 20_000 }, /memorySize .* 128 to 10240/],
  [{ memorySize: 512.5 }, /memorySize must be a whole number/],
  [{ maxConcurrency: 1 }, /maxConcurrency .* 2 to 1000/],
  [{ timeout: Duration.minutes(30) }, /timeout .* seconds from 1 to 900/],
  [{ uploadDelay: Duration.hours(1) }, /uploadDelay/],
  [{ expireTrueValuesAfter: Duration.days(0) }, /expireTrueValuesAfter .* days from 1/],
  [{ keepOldVersionsFor: Duration.hours(36) }, /keepOldVersionsFor must be a whole number of days/],
  [{ keepAccessLogsFor: Duration.days(0) }, /keepAccessLogsFor/],
])('refuses what AWS would refuse halfway through a deployment: %#', (props, words) => {
  expect(() => new TableProtection(newStack(), 'Cta', props)).toThrow(words);
});

it.each([
  ['inboxBucket', (stack) => Bucket.fromBucketAttributes(stack, 'In', { bucketName: 'agency', region: 'eu-west-1' })],
  ['alarmTopic', (stack) => Topic.fromTopicArn(stack, 'Topic', 'arn:aws:sns:eu-west-1:111122223333:on-call')],
])('refuses an %s that is imported from another region', (name, imported) => {
  const stack = new Stack(newStack().node.root, 'Own', { env: { region: 'eu-west-2' } });
  expect(() => new TableProtection(stack, 'Cta', { [name]: imported(stack) })).toThrow(
    /eu-west-2, and is in eu-west-1/,
  );
});

it('lets the alarms reach a topic that gains a policy after the construct is made', () => {
  const stack = newStack();
  const alarmTopic = new Topic(stack, 'Topic');
  const cta = new TableProtection(stack, 'Cta', { alarmTopic });
  new Rule(stack, 'Finished', { eventPattern: cta.jobFinishedPattern, targets: [new SnsTopic(alarmTopic)] });
  const [{ Properties }] = all(Template.fromStack(stack), 'AWS::SNS::TopicPolicy');
  expect(Properties.PolicyDocument.Statement.map(({ Principal }) => Principal.Service).sort()).toEqual([
    'cloudwatch.amazonaws.com',
    'events.amazonaws.com',
  ]);
});

it('grants to a role of the stack that its topic comes from, with no cycle', () => {
  const stack = newStack();
  const upstream = new Stack(stack.node.root, 'Upstream');
  const role = new Role(upstream, 'Analysts', { assumedBy: new AccountRootPrincipal() });
  const cta = new TableProtection(stack, 'Cta', { alarmTopic: new Topic(upstream, 'Topic') });
  cta.grantUploader(role);
  cta.grantReviewer(role);
  const policies = all(Template.fromStack(stack), 'AWS::IAM::Policy');
  const own = policies.filter(({ Properties }) => JSON.stringify(Properties.Roles).includes('Analysts'));
  expect(own).toHaveLength(1);
  expect(JSON.stringify(own)).toMatch(/s3:PutObject.*cells\.csv/);
  expect(upstream.dependencies).toEqual([]);
});
