import { Duration, Names, Stack } from 'aws-cdk-lib';
import type { Dashboard } from 'aws-cdk-lib/aws-cloudwatch';
import { EventBus, type EventPattern } from 'aws-cdk-lib/aws-events';
import { type Grant, type IGrantable, PolicyStatement, ServicePrincipal } from 'aws-cdk-lib/aws-iam';
import type { Key } from 'aws-cdk-lib/aws-kms';
import type { Function as LambdaFunction } from 'aws-cdk-lib/aws-lambda';
import type { IBucket } from 'aws-cdk-lib/aws-s3';
import { Queue } from 'aws-cdk-lib/aws-sqs';
import { Construct } from 'constructs';
import { combined, grantListing, grantObjects, PUT, READ, READ_CURRENT, UPLOAD, WRITE } from './access.ts';
import { type Alarms, createAlarms } from './alarms.ts';
import { createConsumer, visibilityTimeout } from './consumer.ts';
import { createDashboard } from './dashboard.ts';
import { metricsOf } from './metrics.ts';
import { APPROVALS, type TableProtectionProps } from './props.ts';
import { createKey, createStorage, REPORT_TAG } from './storage.ts';
import { notifyOfUploads, watchHolds } from './triggers.ts';

export type { Alarms, TableProtectionProps };

const OPERATOR_COMMANDS = ['status', 'rerun', 'doctor'] as const;
export type OperatorCommand = (typeof OPERATOR_COMMANDS)[number];

const ATTEMPTS = 5;
/** The keys of the function's records hold the prefix twice, within S3's 1,024 bytes. */
const MAX_PREFIX_BYTES = 128;
const DEAD_LETTER_TIMEOUT = Duration.minutes(2);

/** Protects each table that is dropped in an inbox bucket, and writes a protected table and a report. */
export class TableProtection extends Construct {
  readonly inboxBucket: IBucket;
  readonly protectedBucket: IBucket;
  readonly reportsBucket: IBucket;
  readonly queue: Queue;
  readonly deadLetterQueue: Queue;
  /** Runs the jobs. */
  readonly function: LambdaFunction;
  /** Gives a `failed` report to each job that has used up its retries. */
  readonly deadLetterFunction: LambdaFunction;
  readonly alarms: Alarms;
  readonly dashboard: Dashboard;
  /** Matches this deployment's `Job Finished` events, for an EventBridge rule. */
  readonly jobFinishedPattern: EventPattern;
  readonly #prefix: string;

  constructor(scope: Construct, id: string, props: TableProtectionProps = {}) {
    super(scope, id);
    // Without this, CDK lets a rule of any account send to an encrypted queue.
    this.node.setContext('@aws-cdk/aws-events:eventsTargetQueueSameAccount', true);
    this.#prefix = folderPrefix(props.keyPrefix);
    const { requireApproval = 'never' } = props;
    if (!APPROVALS.includes(requireApproval)) {
      throw new Error(`requireApproval must be one of ${APPROVALS.join(', ')}: ${requireApproval}`);
    }
    const storage = createStorage(this, props, this.#prefix);
    this.inboxBucket = storage.inbox;
    this.protectedBucket = storage.protected;
    this.reportsBucket = storage.reports;

    const timeout = props.timeout ?? Duration.minutes(15);
    const key = this.#createOperationsKey();
    const queueProps = { encryptionMasterKey: key, enforceSSL: true, retentionPeriod: Duration.days(14) };
    this.deadLetterQueue = new Queue(this, 'DeadLetterQueue', {
      ...queueProps,
      visibilityTimeout: visibilityTimeout(DEAD_LETTER_TIMEOUT),
    });
    this.queue = new Queue(this, 'Queue', {
      ...queueProps,
      visibilityTimeout: visibilityTimeout(timeout),
      deliveryDelay: props.uploadDelay ?? Duration.seconds(5),
      deadLetterQueue: { queue: this.deadLetterQueue, maxReceiveCount: ATTEMPTS },
    });

    const bus = props.eventBus ?? EventBus.fromEventBusName(this, 'DefaultBus', 'default');
    const serviceName = Names.uniqueResourceName(this, { maxLength: 128 });
    const environment = {
      INBOX_BUCKET: storage.inbox.bucketName,
      PROTECTED_BUCKET: storage.protected.bucketName,
      REPORTS_BUCKET: storage.reports.bucketName,
      EVENT_BUS_NAME: props.eventBus?.eventBusArn ?? 'default',
      REPORT_TAG: `${REPORT_TAG.name}=${REPORT_TAG.value}`,
      REQUIRE_APPROVAL: requireApproval,
      POWERTOOLS_SERVICE_NAME: serviceName,
      ...(this.#prefix && { KEY_PREFIX: this.#prefix }),
    };
    const common = { vpc: props.vpc, vpcSubnets: props.vpcSubnets, securityGroups: props.securityGroups, logKey: key };
    this.function = createConsumer(this, 'Function', {
      ...common,
      description: 'Protects the tables in the inbox',
      handler: 'index.handler',
      environment: { ...environment, QUEUE_URL: this.queue.queueUrl },
      memorySize: props.memorySize ?? 3008,
      timeout,
      queue: this.queue,
      maxConcurrency: props.maxConcurrency ?? 10,
    });
    this.deadLetterFunction = createConsumer(this, 'DeadLetterFunction', {
      ...common,
      description: 'Reports the jobs that used up their retries',
      handler: 'index.deadLetterHandler',
      environment,
      memorySize: 1024,
      timeout: DEAD_LETTER_TIMEOUT,
      queue: this.deadLetterQueue,
      maxConcurrency: 2,
    });
    this.queue.grantSendMessages(this.function);
    for (const consumer of [this.function, this.deadLetterFunction]) {
      grantObjects(consumer, storage.inbox, READ, [`${this.#prefix}*`]);
      grantObjects(consumer, storage.protected, WRITE, [`${this.#prefix}*`]);
      grantObjects(consumer, storage.reports, WRITE, [`${this.#prefix}*`]);
      bus.grantPutEventsTo(consumer);
    }
    notifyOfUploads(this, this.#prefix);
    watchHolds(this);

    const metrics = metricsOf(this, serviceName);
    this.alarms = createAlarms(this, metrics, props);
    this.dashboard = createDashboard(this, metrics, this.alarms);
    this.jobFinishedPattern = {
      source: ['cta'],
      detailType: ['Job Finished'],
      detail: {
        buckets: { inbox: [storage.inbox.bucketName] },
        ...(this.#prefix && { key: [{ prefix: this.#prefix }] }),
      },
    };
  }

  /** May upload tables and settings, and list the inbox. May read no file. */
  grantUploader(grantee: IGrantable): Grant {
    const upload = grantObjects(grantee, this.inboxBucket, UPLOAD, [`${this.#prefix}*`]);
    return upload.combine(grantListing(grantee, this.inboxBucket));
  }

  /** May read only the current protected tables, because a replaced version would amount to a second release. */
  grantPublisher(grantee: IGrantable): Grant {
    return grantObjects(grantee, this.protectedBucket, READ_CURRENT, [`${this.#prefix}*`]);
  }

  /** May read reports, which hold true values, and protected tables. May not read the secret behind the margins. */
  grantReviewer(grantee: IGrantable): Grant {
    return this.#grantReports(grantee).combine(grantObjects(grantee, this.protectedBucket, READ, [`${this.#prefix}*`]));
  }

  /** May read reports and held tables, and ask the function to publish or discard one. */
  grantApprover(grantee: IGrantable): Grant {
    return combined([this.#grantReports(grantee), ...this.#grantRequests(grantee, ['approve', 'reject'])]);
  }

  /** May run these commands, none of which shows a true value. `rerun` brings `status` with it, for `--failed`. */
  grantOperator(grantee: IGrantable, commands: readonly OperatorCommand[] = OPERATOR_COMMANDS): Grant {
    if (commands.length === 0 || commands.some((command) => !OPERATOR_COMMANDS.includes(command))) {
      throw new Error(`grantOperator takes one or more of ${OPERATOR_COMMANDS.join(', ')}: ${commands.join(', ')}`);
    }
    const actions = commands.filter((command) => command !== 'status');
    const grants = this.#grantRequests(grantee, actions);
    if (commands.some((command) => command !== 'doctor')) {
      grants.push(grantObjects(grantee, this.reportsBucket, READ_CURRENT, [`${this.#prefix}.cta/jobs/*`]));
      grants.push(grantListing(grantee, this.inboxBucket));
    }
    return combined(grants);
  }

  #grantReports(grantee: IGrantable): Grant {
    const files = ['report.json', 'report.html', 'cells.csv', 'held/*'].map((name) => `${this.#prefix}*/${name}`);
    return grantObjects(grantee, this.reportsBucket, READ, files);
  }

  /** A request is written to the reports bucket, where no uploader can write. The inbox copy only wakes the function. */
  #grantRequests(grantee: IGrantable, actions: readonly string[]): Grant[] {
    return actions.flatMap((action) => {
      const requests = [`${this.#prefix}.cta/requests/${action}/*`];
      return [
        grantObjects(grantee, this.reportsBucket, PUT, requests),
        grantObjects(grantee, this.reportsBucket, READ_CURRENT, requests),
        grantObjects(grantee, this.inboxBucket, PUT, requests),
      ];
    });
  }

  /** The KMS key of the queues and logs. Sharing the inbox's would make the bucket and queue a dependency cycle. */
  #createOperationsKey(): Key {
    const key = createKey(this, 'OperationsKey', 'Table protection: queues and logs');
    const { region, account, partition } = Stack.of(this);
    key.addToResourcePolicy(
      new PolicyStatement({
        principals: [new ServicePrincipal(`logs.${region}.amazonaws.com`)],
        actions: ['kms:Encrypt', 'kms:Decrypt', 'kms:ReEncrypt*', 'kms:GenerateDataKey*', 'kms:DescribeKey'],
        resources: ['*'],
        conditions: {
          ArnLike: { 'kms:EncryptionContext:aws:logs:arn': `arn:${partition}:logs:${region}:${account}:log-group:*` },
        },
      }),
    );
    return key;
  }
}

function folderPrefix(keyPrefix = ''): string {
  if (/^\/|[*?$]/.test(keyPrefix)) {
    throw new Error(`keyPrefix must be a folder such as "tables/", with no leading / and no *, ? or $: ${keyPrefix}`);
  }
  if (Buffer.byteLength(keyPrefix) > MAX_PREFIX_BYTES) {
    throw new Error(`keyPrefix must be at most ${MAX_PREFIX_BYTES} bytes long: ${keyPrefix}`);
  }
  return keyPrefix === '' || keyPrefix.endsWith('/') ? keyPrefix : `${keyPrefix}/`;
}
