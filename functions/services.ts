import { EventBridgeClient } from '@aws-sdk/client-eventbridge';
import { SQSClient } from '@aws-sdk/client-sqs';
import { Bucket } from '../shared/storage/s3/bucket.ts';
import { clientOptions, createS3Client } from '../shared/storage/s3/client.ts';

/** What the function talks to. The three buckets are required, and the queue and the event bus are optional. */
export interface Services {
  readonly inbox: Bucket;
  readonly protected: Bucket;
  readonly reports: Bucket;
  /** Only inbox keys that start with this belong to the deployment. */
  readonly prefix: string;
  /** Which tables wait for approval. It is the deployment's choice, and no file can change it. */
  readonly hold: 'never' | 'on-concern' | 'always';
  readonly queue?: { readonly client: SQSClient; readonly url: string };
  readonly bus?: { readonly client: EventBridgeClient; readonly name: string };
  readonly bucketNames: { readonly inbox: string; readonly protected: string; readonly reports: string };
}

function required(name: string): string {
  const value = process.env[name];
  if (!value) throw new Error(`Set the environment variable ${name}`);
  return value;
}

export function servicesFromEnvironment(): Services {
  const { KEY_PREFIX: prefix = '', QUEUE_URL, EVENT_BUS_NAME, REPORT_TAG, REQUIRE_APPROVAL = 'never' } = process.env;
  const bucketNames = {
    inbox: required('INBOX_BUCKET'),
    protected: required('PROTECTED_BUCKET'),
    reports: required('REPORTS_BUCKET'),
  };
  const s3 = createS3Client();
  return {
    inbox: new Bucket(s3, bucketNames.inbox, { recordPrefix: prefix }),
    protected: new Bucket(s3, bucketNames.protected, { recordPrefix: prefix }),
    reports: new Bucket(s3, bucketNames.reports, { recordPrefix: prefix, tagging: REPORT_TAG }),
    prefix,
    // An unknown value holds every table, so that a mistake publishes nothing.
    hold: REQUIRE_APPROVAL === 'never' || REQUIRE_APPROVAL === 'on-concern' ? REQUIRE_APPROVAL : 'always',
    queue: QUEUE_URL
      ? { client: new SQSClient({ ...clientOptions(4), useQueueUrlAsEndpoint: false }), url: QUEUE_URL }
      : undefined,
    bus: EVENT_BUS_NAME ? { client: new EventBridgeClient(clientOptions(3)), name: EVENT_BUS_NAME } : undefined,
    bucketNames,
  };
}
