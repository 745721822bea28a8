import type { Report, Signature } from '../report/report.ts';
import { jobName, reportKey } from '../storage/keys.ts';
import { type Place, StoreError } from '../storage/store.ts';

export function secondsSince(startedAt: number): number {
  return Math.round(performance.now() - startedAt) / 1000;
}

export function heading<Status extends Report['status']>(key: string, status: Status, startedAt: number) {
  const seconds = secondsSince(startedAt);
  const now = Date.now();
  return {
    formatVersion: 1 as const,
    status,
    key,
    startedAt: new Date(now - 1000 * seconds).toISOString(),
    finishedAt: new Date(now).toISOString(),
    seconds,
  };
}

/** `report.json` goes last, so that whoever sees a final status finds every other file in place. */
export async function saveReport(reports: Place, report: Report, page?: string): Promise<void> {
  if (page) await reports.put(`${jobName(report.key)}/report.html`, Buffer.from(page));
  await reports.put(reportKey(report.key), Buffer.from(`${JSON.stringify(report, null, 2)}\n`));
}

export function saveRunning(reports: Place, key: string, startedAt: number, approval?: Signature): Promise<void> {
  const start = { ...heading(key, 'running', startedAt), finishedAt: undefined };
  return saveReport(reports, { ...start, outputs: [], warnings: [], approval });
}

/** The last writes of a job. If they fail, the error says that its tables are in the protected place nonetheless. */
export function afterPublishing(outputs: readonly string[], writes: Promise<void>): Promise<void> {
  return writes.catch((error) => {
    if (error instanceof StoreError && outputs.length > 0)
      error.message = `The tables are published (${outputs.join(', ')}), but their report is not written. ${error.message}`;
    throw error;
  });
}

export async function readReport(reports: Place, key: string): Promise<Report | undefined> {
  const file = await reports.get(reportKey(key));
  return file && JSON.parse(Buffer.from(file.bytes).toString());
}
