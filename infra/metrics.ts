import { Duration } from 'aws-cdk-lib';
import { MathExpression, Metric } from 'aws-cdk-lib/aws-cloudwatch';
import type { IFunction } from 'aws-cdk-lib/aws-lambda';
import type { IQueue } from 'aws-cdk-lib/aws-sqs';

interface Watched {
  readonly function: IFunction;
  readonly queue: IQueue;
  readonly deadLetterQueue: IQueue;
}

/** What the alarms and the dashboard look at. Periods are five minutes unless they say otherwise. */
export class Metrics {
  readonly errors: Metric;
  readonly throttles: Metric;
  readonly waiting: Metric;
  readonly oldestWaiting: Metric;
  readonly deadLettersLeft: MathExpression;
  readonly #serviceName: string;

  constructor(serviceName: string, { function: lambda, queue, deadLetterQueue }: Watched) {
    this.#serviceName = serviceName;
    this.errors = lambda.metricErrors();
    this.throttles = lambda.metricThrottles();
    this.waiting = queue.metricApproximateNumberOfMessagesVisible();
    this.oldestWaiting = queue.metricApproximateAgeOfOldestMessage();
    // A dead letter that is being retried is in flight nearly all the time, and SQS does not count those as visible.
    this.deadLettersLeft = new MathExpression({
      label: 'Dead letters left',
      expression: 'waiting + inFlight',
      usingMetrics: {
        waiting: deadLetterQueue.metricApproximateNumberOfMessagesVisible(),
        inFlight: deadLetterQueue.metricApproximateNumberOfMessagesNotVisible(),
      },
    });
  }

  /** A metric that the function itself publishes. */
  custom(metricName: string, statistic = 'Sum'): Metric {
    const dimensionsMap = { service: this.#serviceName };
    return new Metric({ namespace: 'TableProtection', metricName, dimensionsMap, statistic });
  }

  hourly(metricName: string): Metric {
    return this.custom(metricName, 'Maximum').with({ period: Duration.hours(1) });
  }
}
