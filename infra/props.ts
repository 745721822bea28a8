import type { Duration } from 'aws-cdk-lib';
import type { ISecurityGroup, IVpc, SubnetSelection } from 'aws-cdk-lib/aws-ec2';
import type { IEventBus } from 'aws-cdk-lib/aws-events';
import type { IBucket } from 'aws-cdk-lib/aws-s3';
import type { ITopic } from 'aws-cdk-lib/aws-sns';

export const APPROVALS = ['never', 'on-concern', 'always'] as const;

export interface TableProtectionProps {
  /**
   * Which tables are held until an approver decides on them. No uploaded file can change this.
   * @default 'never'
   */
  readonly requireApproval?: (typeof APPROVALS)[number];
  /**
   * Where tables with true values are dropped. Import it with its `encryptionKey`, if it has one.
   * @default a new bucket with its own KMS key
   */
  readonly inboxBucket?: IBucket;
  /**
   * Where protected tables go.
   * @default a new bucket with its own KMS key
   */
  readonly protectedBucket?: IBucket;
  /**
   * Where the confidential reports and the product's own records go.
   * @default a new bucket with its own KMS key
   */
  readonly reportsBucket?: IBucket;
  /**
   * Where the new buckets write their access logs.
   * @default a new bucket
   */
  readonly accessLogsBucket?: IBucket;
  /**
   * The folder, such as `tables/`, to which events, results and object permissions are confined in all three buckets.
   * @default the whole of each bucket
   */
  readonly keyPrefix?: string;
  /**
   * The function's memory in MB. Each 1,769 MB buys a processor. A table that needs more fails at once, and says how much.
   * A new account may be limited to 512.
   * @default 3008
   */
  readonly memorySize?: number;
  /**
   * The hard deadline of a job.
   * @default 15 minutes, the most that Lambda allows
   */
  readonly timeout?: Duration;
  /**
   * How many jobs may run at once, from 2 to 1000.
   * @default 8
   */
  readonly maxConcurrency?: number;
  /**
   * How long an upload waits for the settings and hierarchies that are sent with it, up to 15 minutes.
   * @default 5 seconds
   */
  readonly uploadDelay?: Duration;
  /**
   * The network for the functions. It needs a route or an endpoint to S3, SQS and EventBridge.
   * @default none
   */
  readonly vpc?: IVpc;
  /** @default the VPC's private subnets */
  readonly vpcSubnets?: SubnetSelection;
  /** @default a new group for each function */
  readonly securityGroups?: ISecurityGroup[];
  /**
   * Deletes uploads (settings too) and reports after this many whole days. Protected tables and the records that keep
   * releases consistent stay. An existing bucket is left to its owner's lifecycle rules.
   * @default kept for ever
   */
  readonly expireTrueValuesAfter?: Duration;
  /**
   * How long a new bucket keeps a file that has been replaced or deleted, in whole days. Under
   * `expireTrueValuesAfter`, one that holds true values lasts a day.
   * @default 90 days
   */
  readonly keepOldVersionsFor?: Duration;
  /**
   * How long a new access-log bucket keeps its logs, in whole days.
   * @default 400 days
   */
  readonly keepAccessLogsFor?: Duration;
  /**
   * Where the `Job Finished` events go.
   * @default the account's default bus
   */
  readonly eventBus?: IEventBus;
  /**
   * The SNS topic that every alarm notifies.
   * @default the alarms have no action
   */
  readonly alarmTopic?: ITopic;
  /**
   * How long a table may be held before the `longHeld` alarm goes off.
   * @default 7 days
   */
  readonly alarmWhenHeldFor?: Duration;
}
