import { readRecord } from '../../shared/migrate/stack-records.ts';
import { classifyKey, folderOf, jobName, RECORDS } from '../../shared/storage/keys.ts';
import { AccessDenied } from '../../shared/storage/s3/client.ts';
import type { JobRecord } from '../../shared/storage/stack/job-record.ts';
import { tell } from '../terminal.ts';
import type { DeployedStack } from './deployed.ts';

const REPORT = '/report.json';
const AT_ONCE = 32;

/** A job's status. It comes from the job's record and not its report, so it holds no true value. */
export interface JobStatus {
  readonly key: string;
  /** A report's status; `waiting` for its turn or a retry; or `unknown`, if its record is lost. */
  readonly status: 'waiting' | 'running' | 'protected' | 'held' | 'rejected' | 'failed' | 'unknown';
  readonly verdict: string | null;
  readonly errorCode: string | null;
  /** When the job reached this status. */
  readonly since: string;
  readonly ageSeconds: number;
}

interface JobFiles {
  readonly key: string;
  readonly uploaded?: Date;
  readonly reported?: Date;
}

const isRecord = (key: string): boolean => `/${key}`.includes(`/${RECORDS}`);

/** Each job whose key starts with `prefix`, and that has an upload or a report. */
export async function listJobs(stack: DeployedStack, prefix: string): Promise<JobStatus[]> {
  const [uploads, reports] = await Promise.all([
    stack.inbox.listDated(prefix, { deep: true }),
    stack.reports.listDated(prefix.replace(/\.zip$/i, ''), { deep: true }),
  ]);
  const byName = new Map<string, JobFiles>();
  for (const { key, modified } of reports.filter(({ key }) => key.endsWith(REPORT))) {
    const name = key.slice(0, -REPORT.length);
    byName.set(name, { key: name, reported: modified });
  }
  for (const { key, modified } of uploads.filter(({ key }) => classifyKey(key) === 'job')) {
    byName.set(jobName(key), { ...byName.get(jobName(key)), key, uploaded: modified });
  }
  const waiting = [...byName].filter(([name]) => !isRecord(name));
  const prefixes = new Map<string, string | undefined>();
  for (const [name] of waiting) prefixes.set(name, await stack.keyPrefixOf(folderOf(name)));
  // Shared buckets hold other files too. Once a job has shown where a stack works, those elsewhere are no jobs.
  const isAnyKnown = [...prefixes.values()].some((own) => own !== undefined);
  const jobs: JobStatus[] = [];
  const denials = new Map<string, AccessDenied>();
  const recordOf = async (name: string, recordPrefix: string): Promise<JobRecord | undefined> => {
    try {
      return (await readRecord(stack.reports.with({ recordPrefix }), `${name}/`))?.record;
    } catch (error) {
      if (!(error instanceof AccessDenied)) throw error;
      denials.set(recordPrefix, error);
      return undefined;
    }
  };
  const work = async (): Promise<void> => {
    for (let next = waiting.pop(); next; next = waiting.pop()) {
      const [name, traces] = next;
      const recordPrefix = prefixes.get(name);
      if (recordPrefix === undefined ? isAnyKnown : denials.has(recordPrefix)) continue;
      const record = recordPrefix === undefined ? undefined : await recordOf(name, recordPrefix);
      const job = statusOf(traces, record?.key ? record : undefined);
      if (job?.key.startsWith(prefix) && !denials.has(recordPrefix ?? '/')) jobs.push(job);
    }
  };
  await Promise.all(Array.from({ length: AT_ONCE }, work));
  const [denial] = denials.values();
  if (denial && [...prefixes.values()].every((own) => own === undefined || denials.has(own))) throw denial;
  for (const other of denials.keys())
    tell(`The jobs under ${other || 'the top folder'} are left out: your role is not for their stack.`);
  return jobs.sort((first, second) => (first.key < second.key ? -1 : 1));
}

/** Undefined for a file that has turned out to be a side file. */
function statusOf({ key, uploaded, reported }: JobFiles, record: JobRecord | undefined): JobStatus | undefined {
  const jobStatus = (status: JobStatus['status'], time = 0, { verdict, errorCode }: Partial<JobRecord> = {}) => ({
    key: uploaded || !record ? key : record.key,
    status,
    verdict: verdict ?? null,
    errorCode: errorCode ?? null,
    since: new Date(time).toISOString(),
    ageSeconds: Math.max(0, Math.round((Date.now() - time) / 1000)),
  });
  if (record?.state === 'side-file') return undefined;
  const ended = record?.renewedAt || reported?.getTime();
  if (uploaded && +uploaded > (ended ?? 0)) return jobStatus('waiting', +uploaded);
  if (!record) return jobStatus('unknown', ended);
  if (record.state === 'released') return jobStatus('waiting', ended);
  // The heartbeat keeps rewriting a running job's record, so its start is taken from the date of its report.
  if (record.state === 'running') return jobStatus('running', reported?.getTime() ?? ended);
  return jobStatus(record.state === 'broken' ? 'failed' : record.state, ended, record);
}
