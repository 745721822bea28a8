import type { IncomingHttpHeaders, IncomingMessage } from 'node:http';
import { json } from 'node:stream/consumers';
import { CreateBucketCommand, PutBucketNotificationConfigurationCommand, S3Client } from '@aws-sdk/client-s3';
import { SQSClient } from '@aws-sdk/client-sqs';
import { buildApp } from 'fauxqs';
import { readReport } from '../../shared/job/save-report.ts';
import type { Report } from '../../shared/report/report.ts';
import { Bucket } from '../../shared/storage/s3/bucket.ts';
import { offlineEnvironment } from '../offline.ts';
import { needsOf } from './needs.ts';
import { Policies } from './policies.ts';
import { LocalQueue, REGION } from './queue.ts';
import { accessKeyOf, type Caller, callerOf } from './roles.ts';

export interface Request {
  readonly method: string;
  /** Decoded, with its query. */
  readonly path: string;
  readonly headers: IncomingHttpHeaders;
}

interface Reply {
  code(status: number): Reply;
  send(body?: unknown): Reply;
}

export interface LocalCloud {
  readonly endpoint: string;
  readonly inbox: Bucket;
  readonly protected: Bucket;
  readonly reports: Bucket;
  readonly queue: LocalQueue;
  readonly deadLetters: LocalQueue;
  /** The entries put on the event bus. */
  readonly events: { Source: string; DetailType: string; Detail: string }[];
  /** Each request that its caller's policies did not allow. */
  readonly denied: string[];
  /** For a process that is to use this cloud and no other. */
  readonly environment: NodeJS.ProcessEnv;
  /** Sees each request from such a process first. It may hold the request up, or answer it with an HTTP status. */
  intercept?: (request: Request) => number | undefined | Promise<number | undefined>;
  /** The most keys in a page of such a process's listings. S3 may always send fewer than were asked for. */
  pageSize?: number;
  report(key: string): Promise<Report | undefined>;
  stop(): Promise<void>;
}

/** The first permission that a request needs and its caller does not have. */
async function whatIsLacking(
  policies: Policies,
  request: IncomingMessage,
  caller: Caller,
): Promise<string | undefined> {
  const needs = needsOf(request, caller);
  if (!needs) return `any known permission for ${request.method} ${request.headers['x-amz-target'] ?? request.url}`;
  for (const need of needs) if (!(await policies.allows(caller, need))) return Object.values(need).join(' ').trim();
  return undefined;
}

/**
 * The stack's buckets and queues, on real S3 and SQS protocols, on loopback and in memory. Given the `bundle` of
 * `synthesiseBundle`, it enforces the policies that were synthesised with it.
 */
export async function startCloud({ attempts = 5, bundle = '' } = {}): Promise<LocalCloud> {
  const policies = bundle ? new Policies(bundle) : undefined;
  const app = buildApp({ logger: false });
  const events: LocalCloud['events'] = [];
  app.addHook('onRequest', async ({ raw, query }: { raw: IncomingMessage; query: unknown }, reply: Reply) => {
    const { method = '', url = '', headers } = raw;
    const caller = callerOf(headers.authorization);
    if (!caller) return;
    const lacking = policies && (await whatIsLacking(policies, raw, caller));
    if (lacking) {
      cloud.denied.push(`${caller.role} lacks ${lacking}`);
      return reply.code(403).send();
    }
    if (cloud.pageSize && url.includes('list-type=2')) Object.assign(query as object, { 'max-keys': cloud.pageSize });
    const status = await cloud.intercept?.({ method, path: decodeURIComponent(url), headers });
    if (status !== undefined) return reply.code(status).send();
    if (headers['x-amz-target'] !== 'AWSEvents.PutEvents') return;
    events.push(...((await json(raw)) as { Entries: typeof events }).Entries);
    return reply.send({ FailedEntryCount: 0 });
  });
  const endpoint = await app.listen({ host: '127.0.0.1', port: 0 });
  const config = { endpoint, region: REGION, credentials: { accessKeyId: 'local', secretAccessKey: 'local' } };
  const s3 = new S3Client({ ...config, forcePathStyle: true });
  const sqs = new SQSClient({ ...config, useQueueUrlAsEndpoint: false });

  const deadLetters = await LocalQueue.create(sqs, 'dead-letters', { VisibilityTimeout: '180' });
  const queue = await LocalQueue.create(sqs, 'uploads', {
    VisibilityTimeout: '960',
    RedrivePolicy: JSON.stringify({ deadLetterTargetArn: deadLetters.arn, maxReceiveCount: attempts }),
  });
  for (const name of ['inbox', 'protected', 'reports']) await s3.send(new CreateBucketCommand({ Bucket: name }));
  await s3.send(
    new PutBucketNotificationConfigurationCommand({
      Bucket: 'inbox',
      NotificationConfiguration: { QueueConfigurations: [{ QueueArn: queue.arn, Events: ['s3:ObjectCreated:*'] }] },
    }),
  );

  const cloud: LocalCloud = {
    endpoint,
    inbox: new Bucket(s3, 'inbox'),
    protected: new Bucket(s3, 'protected'),
    reports: new Bucket(s3, 'reports'),
    queue,
    deadLetters,
    events,
    denied: [],
    environment: {
      ...offlineEnvironment(),
      AWS_ENDPOINT_URL: endpoint,
      AWS_REGION: REGION,
      AWS_ACCESS_KEY_ID: accessKeyOf('CtaFunction'),
      AWS_SECRET_ACCESS_KEY: 'local',
      INBOX_BUCKET: 'inbox',
      PROTECTED_BUCKET: 'protected',
      REPORTS_BUCKET: 'reports',
      QUEUE_URL: queue.url,
      EVENT_BUS_NAME: 'default',
    },
    report: (key) => readReport(cloud.reports, key),
    async stop() {
      s3.destroy();
      sqs.destroy();
      await app.close();
    },
  };
  return cloud;
}
