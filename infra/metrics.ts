import { Duration } from 'aws-cdk-lib';
import { MathExpression, Metric } from 'aws-cdk-lib/aws-cloudwatch';
import type { TableProtection } from './table-protection.ts';

export type Metrics = ReturnType<typeof metricsOf>;

/** What the alarms and the dashboard look at. Periods are five minutes unless they say otherwise. */
export function metricsOf({ function: lambda, queue, deadLetterQueue }: TableProtection, serviceName: string) {
  /** A metric that the function itself publishes. */
  const custom = (metricName: string, statistic = 'Sum'): Metric =>
    new Metric({ namespace: 'TableProtection', metricName, dimensionsMap: { service: serviceName }, statistic });
  return {
    custom,
    hourly: (metricName: string): Metric => custom(metricName, 'Maximum').with({ period: Duration.hours(1) }),
    errors: lambda.metricErrors(),
    throttles: lambda.metricThrottles(),
    waiting: queue.metricApproximateNumberOfMessagesVisible(),
    oldestWaiting: queue.metricApproximateAgeOfOldestMessage(),
    // A dead letter that is being retried is in flight nearly all the time, and SQS does not count those as visible.
    deadLettersLeft: new MathExpression({
      label: 'Dead letters left',
      expression: 'waiting + inFlight',
      usingMetrics: {
        waiting: deadLetterQueue.metricApproximateNumberOfMessagesVisible(),
        inFlight: deadLetterQueue.metricApproximateNumberOfMessagesNotVisible(),
      },
    }),
  };
}
