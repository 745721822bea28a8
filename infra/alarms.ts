import { Aspects, Duration, Stack } from 'aws-cdk-lib';
import {
  Alarm,
  ComparisonOperator,
  type CreateAlarmOptions,
  type IMetric,
  TreatMissingData,
} from 'aws-cdk-lib/aws-cloudwatch';
import { SnsAction } from 'aws-cdk-lib/aws-cloudwatch-actions';
import { PolicyStatement, ServicePrincipal } from 'aws-cdk-lib/aws-iam';
import { type CfnTopicPolicy, type ITopic, TopicPolicy } from 'aws-cdk-lib/aws-sns';
import type { Construct } from 'constructs';
import type { Metrics } from './metrics.ts';
import type { TableProtectionProps } from './props.ts';

export type Alarms = Readonly<ReturnType<typeof createAlarms>>;

/** Lambda dates an error by the start of its invocation, up to 15 minutes earlier. These five periods reach past that. */
const PAST_ANY_TIMEOUT = { evaluationPeriods: 5, datapointsToAlarm: 1 };

/** CloudWatch needs a grant on the topic's KMS key, and on the topic too if its own policy replaces SNS's default. */
function allowAlarmsToPublish(scope: Construct, topic: ITopic): void {
  const cloudWatch = new ServicePrincipal('cloudwatch.amazonaws.com').withConditions({
    StringEquals: { 'aws:SourceAccount': Stack.of(scope).account },
  });
  topic.masterKey?.grant(cloudWatch, 'kms:Decrypt', 'kms:GenerateDataKey*');
  // A policy may come at any time, as from a rule that targets the topic, so this waits until the whole app is known.
  Aspects.of(scope.node.root).add({
    visit(node) {
      if (!(node instanceof TopicPolicy) || !(node.node.defaultChild as CfnTopicPolicy).topics.includes(topic.topicArn))
        return;
      node.document.addStatements(
        new PolicyStatement({ principals: [cloudWatch], actions: ['sns:Publish'], resources: [topic.topicArn] }),
      );
    },
  });
}

export function createAlarms(scope: Construct, metrics: Metrics, props: TableProtectionProps) {
  if (props.alarmTopic) allowAlarmsToPublish(scope, props.alarmTopic);
  const alarm = (id: string, metric: IMetric, alarmDescription: string, when?: Partial<CreateAlarmOptions>): Alarm => {
    const made = new Alarm(scope, `${id}Alarm`, {
      metric,
      alarmDescription,
      threshold: 1,
      evaluationPeriods: 1,
      comparisonOperator: ComparisonOperator.GREATER_THAN_OR_EQUAL_TO_THRESHOLD,
      treatMissingData: TreatMissingData.NOT_BREACHING,
      ...when,
    });
    if (props.alarmTopic) made.addAlarmAction(new SnsAction(props.alarmTopic));
    return made;
  };
  const counted = (name: string, description: string): Alarm => alarm(name, metrics.custom(name), description);
  const stuck = 'Dead letters have stayed in their queue, so some jobs may have no final report.';
  return {
    failedJobs: alarm('FailedJobs', metrics.custom('JobsFailed'), 'A table was not protected. Its report says why.'),
    brokenSettings: counted('BrokenSettings', 'Settings could not be read. Their own report says why.'),
    tablesLeftAlone: counted('TablesLeftAlone', 'A table did not run again, because a file that it read has gone.'),
    longHeld: alarm('LongHeld', metrics.hourly('OldestHeldHours'), 'A table has waited long for a decision.', {
      threshold: (props.alarmWhenHeldFor ?? Duration.days(7)).toHours({ integral: false }),
      // The hourly count may miss a period, so look at two.
      evaluationPeriods: 2,
      datapointsToAlarm: 1,
    }),
    backlog: alarm('Backlog', metrics.oldestWaiting, 'An upload has been in the queue for an hour.', {
      threshold: Duration.hours(1).toSeconds(),
    }),
    throttles: alarm('Throttles', metrics.throttles, "Lambda refused a job for want of the account's concurrency."),
    crashes: alarm('Crashes', metrics.errors, 'The function ran out of memory or time.', PAST_ANY_TIMEOUT),
    deadLetters: counted('DeadLetters', 'A job used up its retries.'),
    stuckDeadLetters: alarm('StuckDeadLetters', metrics.deadLettersLeft, stuck, { evaluationPeriods: 3 }),
    eventsNotSent: counted('EventsNotSent', 'A job finished, but its event was not sent.'),
  };
}
