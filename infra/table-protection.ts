import { Duration, Names, Stack, Token } from 'aws-cdk-lib';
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
import { checkProps } from './check-props.ts';
import { createConsumer, visibilityTimeout } from './consumer.ts';
import { createDashboard } from './dashboard.ts';
import { metricsOf } from './metrics.ts';
import type { TableProtectionProps } from './props.ts';
import { createKey, createStorage, REPORT_TAG } from './storage.ts';
import { notifyOfUploads, watchHolds } from './triggers.ts';
import { upstreamStacks, withoutCycle } from './upstream.ts';

export type { Alarms, TableProtectionProps };

const OPERATOR_COMMANDS = ['status', 'rerun', 'doctor'] as const;
export type OperatorCommand = (typeof OPERATOR_COMMANDS)[number];

const ATTEMPTS = 5;
const DEAD_LETTER = { timeout: Duration.minutes(2), memorySize: 1024, maxConcurrency: 2 };
/** With the dead-letter function's two, this fits the 10 that a new account may have. */
const DEFAULT_CONCURRENCY = 8;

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
  readonly #upstream: ReadonlySet<Stack>;

  constructor(scope: Construct, id: string, props: TableProtectionProps = {}) {
    super(scope, id);
    // Without this, CDK lets a rule of any account send to an encrypted queue.
    this.node.setContext('@aws-cdk/aws-events:eventsTargetQueueSameAccount', true);
    checkProps(this, props);
    const { requireApproval = 'never', keyPrefix = '', memorySize = 3008 } = props;
    this.#prefix = keyPrefix === '' || keyPrefix.endsWith('/') ? keyPrefix : `${keyPrefix}/`;
    this.#upstream = upstreamStacks(this, props);
    const storage = createStorage(this, props, this.#prefix);
    this.inboxBucket = storage.inbox;
    this.protectedBucket = storage.protected;
    this.reportsBucket = storage.reports;

    const timeout = props.timeout ?? Duration.minutes(15);
    const key = this.#createOperationsKey();
    const queueProps = { encryptionMasterKey: key, enforceSSL: true, retentionPeriod: Duration.days(14) };
    this.deadLetterQueue = new Queue(this, 'DeadLetterQueue', {
      ...queueProps,
      visibilityTimeout: visibilityTimeout(DEAD_LETTER.timeout),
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
      // The C library then gives large arrays back when they are freed, which takes a tenth off a large job's peak memory.
      MALLOC_MMAP_THRESHOLD_: String(2 ** 21),
      POWERTOOLS_SERVICE_NAME: serviceName,
      ...(this.#prefix && { KEY_PREFIX: this.#prefix }),
    };
    const common = { vpc: props.vpc, vpcSubnets: props.vpcSubnets, securityGroups: props.securityGroups, logKey: key };
    this.function = createConsumer(this, 'Function', {
      ...common,
      description: 'Protects the tables in the inbox',
      handler: 'index.handler',
      environment: { ...environment, QUEUE_URL: this.queue.queueUrl },
      memorySize,
      timeout,
      queue: this.queue,
      maxConcurrency: props.maxConcurrency ?? DEFAULT_CONCURRENCY,
    });
    this.deadLetterFunction = createConsumer(this, 'DeadLetterFunction', {
      ...common,
      description: 'Reports the jobs that used up their retries',
      handler: 'index.deadLetterHandler',
      environment,
      ...DEAD_LETTER,
      // An account that limits the one function's memory limits the other's too.
      memorySize: Token.isUnresolved(memorySize) ? memorySize : Math.min(memorySize, DEAD_LETTER.memorySize),
      queue: this.deadLetterQueue,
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
    const upload = grantObjects(this.#holder(grantee), this.inboxBucket, UPLOAD, [`${this.#prefix}*`]);
    return upload.combine(grantListing(this.#holder(grantee), this.inboxBucket));
  }

  /** May read only the current protected tables, because a replaced version would amount to a second release. */
  grantPublisher(grantee: IGrantable): Grant {
    return grantObjects(this.#holder(grantee), this.protectedBucket, READ_CURRENT, [`${this.#prefix}*`]);
  }

  /** May read reports, which hold true values, and protected tables. May not read the secret behind the margins. */
  grantReviewer(grantee: IGrantable): Grant {
    return this.#grantReports(this.#holder(grantee)).combine(
      grantObjects(this.#holder(grantee), this.protectedBucket, READ, [`${this.#prefix}*`]),
    );
  }

  /** May read reports and held tables, and ask the function to publish or discard one. */
  grantApprover(grantee: IGrantable): Grant {
    return combined([
      this.#grantReports(this.#holder(grantee)),
      ...this.#grantRequests(this.#holder(grantee), ['approve', 'reject']),
    ]);
  }

  /** May run these commands, none of which shows a true value. `rerun` brings `status` with it, for `--failed`. */
  grantOperator(grantee: IGrantable, commands: readonly OperatorCommand[] = OPERATOR_COMMANDS): Grant {
    if (commands.length === 0 || commands.some((command) => !OPERATOR_COMMANDS.includes(command))) {
      throw new Error(`grantOperator takes one or more of ${OPERATOR_COMMANDS.join(', ')}: ${commands.join(', ')}`);
    }
    const actions = commands.filter((command) => command !== 'status');
    const grants = this.#grantRequests(this.#holder(grantee), actions);
    if (commands.some((command) => command !== 'doctor')) {
      grants.push(
        grantObjects(this.#holder(grantee), this.reportsBucket, READ_CURRENT, [`${this.#prefix}.cta/jobs/*`]),
      );
      grants.push(grantListing(this.#holder(grantee), this.inboxBucket));
    }
    return combined(grants);
  }

  #holder(grantee: IGrantable): IGrantable {
    return withoutCycle(this, this.#upstream, grantee);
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
