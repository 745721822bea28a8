import { Logger } from '@aws-lambda-powertools/logger';
import { Metrics } from '@aws-lambda-powertools/metrics';
import { PutEventsCommand } from '@aws-sdk/client-eventbridge';
import type { FinalReport, RejectedReport } from '../shared/report/report.ts';
import type { Concern } from '../shared/report/verdict.ts';
import { reportKey } from '../shared/storage/keys.ts';
import { httpStatus } from '../shared/storage/s3/client.ts';
import { StoreError } from '../shared/storage/store.ts';
import type { Services } from './services.ts';

// All logs, metrics and events go through this file. It takes keys, codes and counts, and never an error's text, a cost
// or a protection level, because those can reveal a true value.

type Count = 'DeadLetters' | 'Retries' | 'UnreadableMessages' | 'EventsNotSent' | 'BrokenSettings' | 'TablesLeftAlone';
const JOB_COUNTS = { protected: 'JobsProtected', held: 'JobsHeld', rejected: 'JobsRejected', failed: 'JobsFailed' };

interface Fields {
  readonly key?: string;
  readonly messageId?: string;
  readonly tables?: number;
  readonly cause?: string;
}

const serviceName = process.env.POWERTOOLS_SERVICE_NAME || 'cta';
const logger = new Logger({ serviceName });
const metrics = new Metrics({ namespace: 'TableProtection', serviceName });

export function note(message: string, fields: Fields): void {
  logger.info(message, { ...fields });
}

export function warn(count: Count, message: string, fields: Fields): void {
  logger.warn(message, { ...fields });
  metrics.addMetric(count, 'Count', 1).publishStoredMetrics();
}

/** Describes an error for the log. Only a `StoreError`'s message is known to quote no file content. */
export function causeOf(error: unknown): string {
  if (error instanceof StoreError) return error.message;
  const status = httpStatus(error);
  return status === undefined ? 'unexpected error' : `HTTP ${status}`;
}

/** The concern about a reading quotes the file's headers and codes, which may be true values if it was misread. */
function withoutContent(concern: Concern): Concern {
  const { code, cells } = concern;
  const message = 'Something that bears on safety was guessed in reading the file.';
  return code === 'unconfirmed-reading'
    ? { code, message, fix: 'The report says what, and how to confirm it.', cells }
    : concern;
}

/** Tells the log, the metrics and the event bus that a job has ended. The job stands even if the bus is down. */
export async function announce(services: Services, report: FinalReport | RejectedReport): Promise<void> {
  const { key } = report;
  const detail = {
    formatVersion: 1,
    key,
    status: report.status,
    errorCode: report.status === 'failed' ? report.error.code : undefined,
    verdict: 'verdict' in report ? report.verdict : null,
    concerns: 'concerns' in report ? report.concerns.map(withoutContent) : [],
    outputs: report.outputs,
    report: reportKey(key),
    buckets: services.bucketNames,
  };
  const { status, errorCode, verdict } = detail;
  logger.info('Job finished', { key, status, errorCode, verdict, cells: report.cells });
  metrics
    .addMetric(JOB_COUNTS[status], 'Count', 1)
    .addMetric('JobSeconds', 'Seconds', Math.round(report.seconds))
    .publishStoredMetrics();
  const cause = await sendEvent(services, 'Job Finished', detail);
  if (cause) warn('EventsNotSent', 'The event was not sent', { key, cause });
}

/** Puts an event on the bus, if there is one. Resolves to the cause of a failure, or else to undefined. */
export async function sendEvent({ bus }: Services, DetailType: string, detail: object): Promise<string | undefined> {
  const entry = { EventBusName: bus?.name, Source: 'cta', DetailType, Detail: JSON.stringify(detail) };
  return bus?.client
    .send(new PutEventsCommand({ Entries: [entry] }), { abortSignal: AbortSignal.timeout(4_000) })
    .then(({ FailedEntryCount }) => (FailedEntryCount ? 'entry refused' : undefined), causeOf);
}

export function measureHolds(tables: number, oldestHours: number): void {
  metrics
    .addMetric('TablesHeld', 'Count', tables)
    .addMetric('OldestHeldHours', 'None', oldestHours)
    .publishStoredMetrics();
}
