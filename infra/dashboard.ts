import { Duration } from 'aws-cdk-lib';
import { AlarmStatusWidget, Dashboard, GraphWidget, type IMetric } from 'aws-cdk-lib/aws-cloudwatch';
import type { Construct } from 'constructs';
import type { Alarms } from './alarms.ts';
import type { Metrics } from './metrics.ts';

export function createDashboard(scope: Construct, metrics: Metrics, alarms: Alarms): Dashboard {
  const graph = (title: string, left: IMetric[], right?: IMetric[]): GraphWidget =>
    new GraphWidget({ title, left, right, width: 8 });
  const sums = (...names: string[]): IMetric[] => names.map((name) => metrics.custom(name));
  const hourly = (name: string): IMetric[] => [metrics.hourly(name)];
  const seconds = ['p50', 'Maximum'].map((statistic) => metrics.custom('JobSeconds', statistic));
  return new Dashboard(scope, 'Dashboard', {
    defaultInterval: Duration.days(7),
    widgets: [
      [new AlarmStatusWidget({ title: 'Alarms', alarms: Object.values(alarms), width: 24 })],
      [
        graph('Jobs', sums('JobsProtected', 'JobsHeld', 'JobsRejected', 'JobsFailed')),
        graph('Seconds for a job', seconds),
        graph('Held tables, and the oldest in hours', hourly('TablesHeld'), hourly('OldestHeldHours')),
      ],
      [
        graph('Messages waiting, and the oldest in seconds', [metrics.waiting], [metrics.oldestWaiting]),
        graph('Crashes, throttles and retries', [metrics.errors, metrics.throttles, ...sums('Retries', 'DeadLetters')]),
        graph('Not acted on', sums('BrokenSettings', 'TablesLeftAlone', 'UnreadableMessages', 'EventsNotSent')),
      ],
    ],
  });
}
