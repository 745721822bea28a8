import { Duration, Stack, Token, Validations } from 'aws-cdk-lib';
import { Rule, RuleTargetInput, Schedule } from 'aws-cdk-lib/aws-events';
import { SqsQueue } from 'aws-cdk-lib/aws-events-targets';
import { EventType, type IBucket } from 'aws-cdk-lib/aws-s3';
import { SqsDestination } from 'aws-cdk-lib/aws-s3-notifications';
import type { Construct } from 'constructs';
import type { TableProtection } from './table-protection.ts';

/** Puts a message in the queue for each upload under the prefix. */
export function notifyOfUploads(scope: TableProtection, prefix: string): void {
  const { inboxBucket: inbox, queue, deadLetterQueue } = scope;
  // S3 matches a filter against the form-encoded key.
  const encoded = prefix.replace(/[^/]+/g, (name) => new URLSearchParams({ '': name }).toString().slice(1));
  if (isFromAnotherStack(scope, inbox)) {
    // A bucket notification refers to its queue, which would make the stacks a dependency cycle. EventBridge does not.
    inbox.enableEventBridgeNotification();
    const key = [...new Set([prefix, encoded])].map((start) => ({ prefix: start }));
    new Rule(scope, 'Uploads', {
      eventPattern: {
        source: ['aws.s3'],
        detailType: ['Object Created'],
        detail: { bucket: { name: [inbox.bucketName] }, ...(prefix && { object: { key } }) },
      },
      targets: [new SqsQueue(queue, { deadLetterQueue })],
    });
  } else {
    const filters = prefix ? [{ prefix: encoded }] : [];
    inbox.addEventNotification(EventType.OBJECT_CREATED, new SqsDestination(queue), ...filters);
  }
  const helpers = Stack.of(inbox).node.children.filter(({ node }) => node.id.startsWith('BucketNotificationsHandler'));
  for (const helper of helpers) {
    Validations.of(helper).acknowledge({
      id: 'AwsSolutions-IAM4',
      reason: "CDK's own deployment-time function, which sets the notification, logs through AWS's managed policy.",
    });
  }
}

/** Whether using the bucket makes this stack depend on another. One that is merely imported there by name does not. */
function isFromAnotherStack(scope: Construct, bucket: IBucket): boolean {
  const key = bucket.encryptionKey?.keyArn;
  return Stack.of(bucket) !== Stack.of(scope) && [bucket.bucketName, key].some(Token.isUnresolved);
}

/** Has the function count the held tables each hour, because a table that is left waiting causes no event. */
export function watchHolds(scope: TableProtection): void {
  new Rule(scope, 'WatchHolds', {
    schedule: Schedule.rate(Duration.hours(1)),
    targets: [new SqsQueue(scope.queue, { message: RuleTargetInput.fromObject({ formatVersion: 1, watch: 'holds' }) })],
  });
}
