import { Annotations, Duration, RemovalPolicy, Validations } from 'aws-cdk-lib';
import { Key } from 'aws-cdk-lib/aws-kms';
import {
  BlockPublicAccess,
  Bucket,
  BucketEncryption,
  type BucketProps,
  type IBucket,
  type LifecycleRule,
} from 'aws-cdk-lib/aws-s3';
import type { Construct } from 'constructs';
import type { TableProtectionProps } from './props.ts';

export interface Storage {
  readonly inbox: IBucket;
  readonly protected: IBucket;
  readonly reports: IBucket;
}

/** The object tag on each report. A lifecycle rule cannot leave out the records by prefix, so it selects by this. */
export const REPORT_TAG = { name: 'cta', value: 'report' } as const;

/** Kept when the stack is deleted or replaces it, and removed if the stack's first creation is rolled back. */
export const KEPT_ONCE_CREATED = RemovalPolicy.RETAIN_ON_UPDATE_OR_DELETE;

const DAY = Duration.days(1);
const CLEAN_UP: LifecycleRule = { abortIncompleteMultipartUploadAfter: DAY, expiredObjectDeleteMarker: true };

/** In a versioned bucket, expiry only hides an object. The second half of the rule deletes it. */
const expiring = (expiration: Duration): LifecycleRule => ({ expiration, noncurrentVersionExpiration: DAY });

const PRIVATE_AND_KEPT: BucketProps = {
  blockPublicAccess: BlockPublicAccess.BLOCK_ALL,
  enforceSSL: true,
  minimumTLSVersion: 1.2,
  versioned: true,
  removalPolicy: KEPT_ONCE_CREATED,
};

export function createKey(scope: Construct, id: string, description: string): Key {
  return new Key(scope, id, { description, enableKeyRotation: true, removalPolicy: KEPT_ONCE_CREATED });
}

/** The three buckets. Each has its own key, so that no audience can decrypt another's files. */
export function createStorage(scope: Construct, props: TableProtectionProps, prefix: string): Storage {
  warnOfExistingBuckets(scope, props);
  let accessLogs = props.accessLogsBucket;
  const createBucket = (id: string, lifecycleRules: LifecycleRule[]): Bucket => {
    accessLogs ??= createAccessLogs(scope, props.keepAccessLogsFor ?? Duration.days(400));
    return new Bucket(scope, id, {
      ...PRIVATE_AND_KEPT,
      encryptionKey: createKey(scope, `${id}Key`, `Table protection: ${id.toLowerCase()} bucket`),
      bucketKeyEnabled: true,
      serverAccessLogsBucket: accessLogs,
      serverAccessLogsPrefix: `${id.toLowerCase()}/`,
      lifecycleRules: [
        { ...CLEAN_UP, noncurrentVersionExpiration: props.keepOldVersionsFor ?? Duration.days(90) },
        ...lifecycleRules,
      ],
    });
  };
  const expiry = props.expireTrueValuesAfter ? [expiring(props.expireTrueValuesAfter)] : [];
  const noHistory = (folder: string): LifecycleRule => ({
    prefix: `${prefix}.cta/${folder}/`,
    noncurrentVersionExpiration: DAY,
  });
  // Old versions here are only heartbeats and made-up tables. Those of ledgers hold true values, in `cells.csv`.
  const shortLived = ['jobs', 'doctor', ...(props.expireTrueValuesAfter ? ['ledgers'] : [])].map(noHistory);
  const tagFilters = { [REPORT_TAG.name]: REPORT_TAG.value };
  return {
    inbox: props.inboxBucket ?? createBucket('Inbox', expiry),
    protected: props.protectedBucket ?? createBucket('Protected', [noHistory('doctor')]),
    reports:
      props.reportsBucket ??
      createBucket('Reports', [...shortLived, ...expiry.map((rule) => ({ ...rule, tagFilters }))]),
  };
}

function createAccessLogs(scope: Construct, keptFor: Duration): Bucket {
  // S3 delivers access logs only to a bucket with S3-managed keys.
  const bucket = new Bucket(scope, 'AccessLogs', {
    ...PRIVATE_AND_KEPT,
    encryption: BucketEncryption.S3_MANAGED,
    lifecycleRules: [CLEAN_UP, expiring(keptFor)],
  });
  Validations.of(bucket).acknowledge({
    id: 'AwsSolutions-S1',
    reason: 'This is the access-log bucket. Logging its own writes would never end.',
  });
  return bucket;
}

function warnOfExistingBuckets(scope: Construct, props: TableProtectionProps): void {
  if (props.expireTrueValuesAfter && (props.inboxBucket || props.reportsBucket)) {
    Annotations.of(scope).addWarningV2(
      'cta:expiryOfExistingBucket',
      'expireTrueValuesAfter does not change an existing bucket. Give it a lifecycle rule of its own: for reports, ' +
        `one that selects the tag ${REPORT_TAG.name}=${REPORT_TAG.value}, and one for old versions under .cta/ledgers/.`,
    );
  }
}
