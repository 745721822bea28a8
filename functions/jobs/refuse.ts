import { reportFailure } from '../../shared/job/run-job.ts';
import { digest } from '../../shared/storage/keys.ts';
import { BLANK_RECORD, recordBytes, recordKey } from '../../shared/storage/stack/job-record.ts';
import type { JobFailure } from '../../shared/table/failure.ts';
import type { Services } from '../services.ts';
import { announce } from '../telemetry.ts';
import { outcomeOf } from './lease.ts';

/** S3 allows 1,024 bytes, and the keys of a job's results and records are longer than its own. */
export const MAX_KEY_BYTES = 800;

export function isTooLong(key: string): boolean {
  return Buffer.byteLength(key) > MAX_KEY_BYTES;
}

/** The key under which an upload is reported. One that is too long is cut short, and given a hash of the whole. */
export function reportedKey(key: string): string {
  return isTooLong(key) ? `${[...key].slice(0, 150).join('')}~${digest(key).slice(0, 16)}` : key;
}

/** Gives a failed report to an upload that never becomes a job, and so needs no lease. */
export async function refuse(services: Services, upload: string, failure: JobFailure): Promise<void> {
  const key = reportedKey(upload);
  const report = await reportFailure(services, key, failure);
  await services.reports.put(recordKey(key), recordBytes({ ...BLANK_RECORD, ...outcomeOf(report), key }));
  await announce(services, report);
}
