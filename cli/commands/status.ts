import { counted } from '../../shared/table/fault-list.ts';
import { type BucketNames, DeployedStack } from '../stack/deployed.ts';
import { type JobStatus, listJobs } from '../stack/jobs.ts';
import { print, tell } from '../terminal.ts';

export interface StatusOptions extends BucketNames {
  readonly json?: boolean;
}

const UNITS = { d: 86_400, h: 3600, min: 60 };

function age(seconds: number): string {
  const [unit, size] = Object.entries(UNITS).find(([, size]) => seconds >= size) ?? ['s', 1];
  return `${Math.floor(seconds / size)} ${unit}`;
}

function showTable(jobs: readonly JobStatus[]): void {
  const rows = [
    ['STATUS', 'VERDICT', 'AGE', 'KEY'],
    ...jobs.map((job) => [job.status, job.verdict ?? job.errorCode ?? '-', age(job.ageSeconds), job.key]),
  ];
  const widths = [0, 1, 2].map((column) => rows.reduce((most, row) => Math.max(most, row[column].length), 0));
  for (const row of rows) print(row.map((text, column) => text.padEnd(widths[column] ?? 0)).join('  '));
  const statuses = [...new Set(jobs.map(({ status }) => status))];
  const counts = statuses.map((status) => `${jobs.filter((job) => job.status === status).length} ${status}`);
  tell(`${counted(jobs.length, 'job')}: ${counts.join(', ')}.`);
}

export async function showStatus(prefix: string, options: StatusOptions): Promise<number> {
  const jobs = await listJobs(new DeployedStack(options), prefix.replace(/^\/+/, ''));
  if (options.json) for (const line of JSON.stringify(jobs, null, 2).split('\n')) print(line);
  else if (jobs.length > 0) showTable(jobs);
  else tell(prefix ? `No job's key starts with ${prefix}.` : 'There are no jobs.');
  return 0;
}
