import { Duration, Stack, Validations } from 'aws-cdk-lib';
import { Match, Template } from 'aws-cdk-lib/assertions';
import { Vpc } from 'aws-cdk-lib/aws-ec2';
import { Key } from 'aws-cdk-lib/aws-kms';
import { Bucket } from 'aws-cdk-lib/aws-s3';
import { Topic } from 'aws-cdk-lib/aws-sns';
import { AwsSolutionsChecks } from 'cdk-nag';
import { beforeAll, describe, expect, it } from 'vitest';
import { TableProtection } from '../../infra/table-protection.ts';
import { actions, all, newStack, statementsOf, templateWith } from '../support/stack.ts';

/** A first creation that fails leaves nothing behind, and nothing that follows deletes anything. */
const KEPT = { DeletionPolicy: 'RetainExceptOnCreate', UpdateReplacePolicy: 'Retain' };

describe('with no props', () => {
  let template;
  beforeAll(() => {
    template = templateWith();
  });

  it('keeps three private, versioned, logged buckets, each under its own rotated key', () => {
    const buckets = all(template, 'AWS::S3::Bucket').filter(({ Properties }) => Properties.LoggingConfiguration);
    const keys = buckets.map(({ Properties }) => JSON.stringify(Properties.BucketEncryption));
    expect(new Set(keys.filter((key) => key.includes('KMSMasterKeyID'))).size).toBe(3);
    template.allResourcesProperties('AWS::KMS::Key', { EnableKeyRotation: true });
    for (const type of ['AWS::KMS::Key', 'AWS::Logs::LogGroup']) template.allResources(type, KEPT);
    template.allResources('AWS::S3::Bucket', {
      ...KEPT,
      Properties: {
        VersioningConfiguration: { Status: 'Enabled' },
        PublicAccessBlockConfiguration: { BlockPublicAcls: true, BlockPublicPolicy: true, RestrictPublicBuckets: true },
      },
    });
    expect(JSON.stringify(buckets)).not.toContain('ExpirationInDays');
  });

  it('refuses plain HTTP on every bucket and queue', () => {
    const denial = Match.objectLike({ Effect: 'Deny', Condition: { Bool: { 'aws:SecureTransport': 'false' } } });
    const policy = { PolicyDocument: { Statement: Match.arrayWith([denial]) } };
    template.resourcePropertiesCountIs('AWS::S3::BucketPolicy', policy, 4);
    template.resourcePropertiesCountIs('AWS::SQS::QueuePolicy', policy, 2);
  });

  it('gives each queue a consumer that ends before its message shows again', () => {
    const { Resources } = template.toJSON();
    const mappings = all(template, 'AWS::Lambda::EventSourceMapping').map(({ Properties }) => Properties);
    expect(mappings).toHaveLength(2);
    for (const { EventSourceArn, FunctionName, FunctionResponseTypes } of mappings) {
      const queue = Resources[EventSourceArn['Fn::GetAtt'][0]].Properties;
      expect(queue.VisibilityTimeout).toBeGreaterThan(Resources[FunctionName.Ref].Properties.Timeout);
      expect(FunctionResponseTypes).toEqual(['ReportBatchItemFailures']);
    }
  });

  it.each(['CtaFunctionRole', 'CtaDeadLetterFunctionRole'])('lets %s read the inbox and no more', (role) => {
    expect(actions(template, role, 'CtaInbox').filter((action) => action.startsWith('s3:'))).toEqual([
      's3:GetObject',
      's3:GetObjectVersion',
      's3:ListBucket',
    ]);
    expect(actions(template, role, 'CtaInboxKey')).toEqual(['kms:Decrypt']);
    expect(actions(template, role, 'CtaProtected')).not.toContain('s3:DeleteObjectVersion');
  });

  it("admits only its own account's rules to the queue and its key", () => {
    const statements = [...all(template, 'AWS::SQS::QueuePolicy'), ...all(template, 'AWS::KMS::Key')]
      .flatMap(({ Properties }) => (Properties.PolicyDocument ?? Properties.KeyPolicy).Statement)
      .filter(({ Principal }) => Principal.Service === 'events.amazonaws.com');
    const Condition = { StringEquals: { 'aws:SourceAccount': { Ref: 'AWS::AccountId' } } };
    expect(statements).toMatchObject([{ Condition }, { Condition }]);
  });

  it('deletes old versions in every bucket, and access logs in time', () => {
    for (const { Properties } of all(template, 'AWS::S3::Bucket')) {
      const everywhere = Properties.LifecycleConfiguration.Rules.filter((rule) => !rule.Prefix && !rule.TagFilters);
      const days = everywhere.flatMap((rule) => rule.NoncurrentVersionExpiration?.NoncurrentDays ?? []);
      expect(days).toEqual([Properties.LoggingConfiguration ? 90 : 1]);
      expect(everywhere.some((rule) => rule.ExpirationInDays === 400)).toBe(!Properties.LoggingConfiguration);
    }
  });

  it.each(['CtaFunctionRole', 'CtaDeadLetterFunctionRole'])('lets %s write to its encrypted log', (role) => {
    const viaLogs = statementsOf(template, role).find(({ Condition }) => JSON.stringify(Condition)?.includes('"logs.'));
    expect(viaLogs.Action).toEqual(expect.arrayContaining(['kms:GenerateDataKey', 'kms:Decrypt', 'kms:DescribeKey']));
    expect(viaLogs.Resource['Fn::GetAtt'][0]).toMatch(/^CtaOperationsKey/);
  });
});

describe('props', () => {
  const existing = (stack) => ({
    inboxBucket: Bucket.fromBucketName(stack, 'In', 'agency-in'),
    protectedBucket: Bucket.fromBucketName(stack, 'Out', 'agency-out'),
    reportsBucket: Bucket.fromBucketName(stack, 'Reports', 'agency-reports'),
  });

  it('use existing buckets under a prefix, in a VPC, with the given memory and concurrency', () => {
    const stack = newStack();
    const props = { keyPrefix: 'tables', memorySize: 10240, maxConcurrency: 50, alarmTopic: new Topic(stack, 'Topic') };
    new TableProtection(stack, 'Cta', { ...existing(stack), ...props, vpc: new Vpc(stack, 'Vpc') });
    const template = Template.fromStack(stack);
    template.resourceCountIs('AWS::S3::Bucket', 0);
    template.hasResourceProperties('AWS::Lambda::Function', {
      MemorySize: 10240,
      VpcConfig: Match.anyValue(),
      Environment: { Variables: { INBOX_BUCKET: 'agency-in', KEY_PREFIX: 'tables/' } },
    });
    template.hasResourceProperties('AWS::Lambda::EventSourceMapping', { ScalingConfig: { MaximumConcurrency: 50 } });
    template.allResourcesProperties('AWS::CloudWatch::Alarm', { AlarmActions: Match.anyValue() });
    expect(JSON.stringify(all(template, 'Custom::S3BucketNotifications'))).toContain('"Value":"tables/"');
    expect(actions(template, 'CtaFunctionRole', 'agency-out/tables/*')).toContain('s3:PutObject');
    expect(actions(template, 'CtaFunctionRole', 'agency-out/*')).toEqual([]);
  });

  it('give S3 the prefix form-encoded, and the function the prefix itself', () => {
    const stack = newStack();
    new TableProtection(stack, 'Cta', { keyPrefix: 'år=2026/my tables' });
    const template = Template.fromStack(stack);
    expect(JSON.stringify(all(template, 'Custom::S3BucketNotifications'))).toContain('"%C3%A5r%3D2026/my+tables/"');
    template.hasResourceProperties('AWS::Lambda::Function', {
      Environment: { Variables: { KEY_PREFIX: 'år=2026/my tables/' } },
    });
  });

  it('expire uploads and reports with their old versions, but no protected table or record', () => {
    const stack = newStack();
    new TableProtection(stack, 'Cta', { expireTrueValuesAfter: Duration.days(30) });
    const template = Template.fromStack(stack);
    const undoCopies = {
      Prefix: '.cta/ledgers/',
      NoncurrentVersionExpiration: { NoncurrentDays: 1 },
      Status: 'Enabled',
    };
    template.hasResourceProperties('AWS::S3::Bucket', {
      LifecycleConfiguration: { Rules: Match.arrayWith([undoCopies]) },
    });
    const expiring = Object.entries(template.findResources('AWS::S3::Bucket')).flatMap(([id, bucket]) =>
      (bucket.Properties.LifecycleConfiguration?.Rules ?? [])
        .filter((rule) => rule.ExpirationInDays)
        .map((rule) => [id, rule]),
    );
    const rule = { Status: 'Enabled', ExpirationInDays: 30, NoncurrentVersionExpiration: { NoncurrentDays: 1 } };
    expect(expiring).toEqual([
      [expect.stringMatching(/^CtaAccessLogs/), { ...rule, ExpirationInDays: 400 }],
      [expect.stringMatching(/^CtaInbox/), rule],
      [expect.stringMatching(/^CtaReports/), { ...rule, TagFilters: [{ Key: 'cta', Value: 'report' }] }],
    ]);
  });

  it('tell the functions which tables to hold, and refuse an unknown word', () => {
    const Environment = { Variables: { REQUIRE_APPROVAL: 'on-concern' } };
    templateWith({ requireApproval: 'on-concern' }).resourcePropertiesCountIs(
      'AWS::Lambda::Function',
      { Environment },
      2,
    );
    expect(() => templateWith({ requireApproval: true })).toThrow(/never, on-concern, always/);
  });

  it('take an inbox from another stack, which needs no reference back', () => {
    const stack = newStack();
    const data = new Stack(stack.node.root, 'Data');
    const inboxBucket = new Bucket(data, 'Inbox', { encryptionKey: new Key(data, 'Key') });
    new TableProtection(stack, 'Cta', { inboxBucket, keyPrefix: 'my tables' });
    expect(JSON.stringify(Template.fromStack(data).toJSON())).toContain('EventBridgeConfiguration');
    expect([stack.dependencies, data.dependencies].map((stacks) => stacks.length)).toEqual([1, 0]);
    Template.fromStack(stack).hasResourceProperties('AWS::Events::Rule', {
      EventPattern: {
        source: ['aws.s3'],
        'detail-type': ['Object Created'],
        detail: { object: { key: [{ prefix: 'my tables/' }, { prefix: 'my+tables/' }] } },
      },
      Targets: [Match.objectLike({ Arn: { 'Fn::GetAtt': [Match.stringLikeRegexp('^CtaQueue'), 'Arn'] } })],
    });
  });

  it('refuse an inbox whose events could not come', () => {
    const app = newStack().node.root;
    const [data, own] = ['eu-west-1', 'eu-west-2'].map((region) => new Stack(app, region, { env: { region } }));
    const inboxBucket = new Bucket(data, 'Inbox', { bucketName: 'agency-in' });
    expect(() => new TableProtection(own, 'Cta', { inboxBucket })).toThrow(/this stack's region, eu-west-2/);
  });

  it('let the alarms reach a topic that has a policy and a key of its own', () => {
    const stack = newStack();
    const alarmTopic = new Topic(stack, 'Topic', { enforceSSL: true, masterKey: new Key(stack, 'TopicKey') });
    new TableProtection(stack, 'Cta', { alarmTopic });
    const Statement = Match.arrayWith([Match.objectLike({ Principal: { Service: 'cloudwatch.amazonaws.com' } })]);
    const template = Template.fromStack(stack);
    template.hasResourceProperties('AWS::SNS::TopicPolicy', { PolicyDocument: { Statement } });
    template.hasResourceProperties('AWS::KMS::Key', { KeyPolicy: { Statement } });
  });

  it('refuse one bucket for two audiences, and a prefix that is too long or has a wildcard', () => {
    const stack = newStack();
    const [inboxBucket, protectedBucket] = ['A', 'B'].map((id) => Bucket.fromBucketName(stack, id, 'same'));
    expect(() => new TableProtection(stack, 'One', { inboxBucket, protectedBucket })).toThrow(/three different/);
    expect(() => new TableProtection(stack, 'Two', { keyPrefix: 'q*/' })).toThrow(/keyPrefix/);
    expect(() => new TableProtection(stack, 'Three', { keyPrefix: 'q'.repeat(129) })).toThrow(/at most 128/);
  });

  it.each([
    ['none', () => ({})],
    ['existing buckets', existing],
    ['approval and expiry', () => ({ requireApproval: 'always', expireTrueValuesAfter: Duration.days(30) })],
    [
      'a VPC',
      (stack) => ({
        vpc: Vpc.fromVpcAttributes(stack, 'Vpc', {
          vpcId: 'vpc-0123abcd',
          availabilityZones: ['eu-north-1a'],
          privateSubnetIds: ['subnet-0123abcd'],
          privateSubnetRouteTableIds: ['rtb-0123abcd'],
        }),
      }),
    ],
  ])('leave cdk-nag with nothing to say: %s', (_, props) => {
    const stack = newStack();
    const app = stack.node.root;
    new TableProtection(stack, 'Cta', props(stack));
    Validations.of(app).addPlugins(new AwsSolutionsChecks(app));
    expect(() => app.synth()).not.toThrow();
  });

  it('do not hide a finding elsewhere in the stack', () => {
    const stack = newStack();
    const app = stack.node.root;
    new TableProtection(stack, 'Cta');
    new Bucket(stack, 'Careless');
    Validations.of(app).addPlugins(new AwsSolutionsChecks(app));
    expect(() => app.synth()).toThrow(/AwsSolutions-S1/);
  });
});
