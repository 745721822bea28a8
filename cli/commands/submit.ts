import { setTimeout as sleep } from 'node:timers/promises';
import { gatherUploads } from '../../shared/job/uploads.ts';
import type { FinalReport, Report } from '../../shared/report/report.ts';
import { localSource } from '../../shared/storage/folder/inbox.ts';
import { folderStore } from '../../shared/storage/folder/store.ts';
import { jobName, reportKey } from '../../shared/storage/keys.ts';
import { Bucket } from '../../shared/storage/s3/bucket.ts';
import { type Place, StoreError } from '../../shared/storage/store.ts';
import { EXIT_STATUS } from '../../shared/table/failure.ts';
import { showReport } from '../show-report.ts';
import { asFolder, type BucketNames, DeployedStack } from '../stack/deployed.ts';
import { type Progress, tell, withProgress } from '../terminal.ts';

const POLL_MS = 1000;

export interface SubmitOptions extends Required<BucketNames> {
  readonly settings?: string;
  readonly prefix: string;
  readonly out: string;
  readonly wait: number;
}

/** Resolves to the exit status. */
export async function submitJob(file: string, options: SubmitOptions): Promise<number> {
  const report = await withProgress(file, (progress) => submit(file, options, progress));
  if (!report) {
    tell(`No final report came within ${options.wait} s. The job goes on: look for it in s3://${options.reports}/.`);
    return EXIT_STATUS.interrupted;
  }
  showReport(report, options.out);
  return report.status === 'failed' ? EXIT_STATUS[report.error.code] : 0;
}

async function submit(file: string, options: SubmitOptions, progress: Progress): Promise<FinalReport | undefined> {
  const say = (message: string): void => progress(message, message);
  const prefix = asFolder(options.prefix);
  const { job, before } = await gatherUploads(localSource(file, options.settings), prefix);
  const { client, inbox, reports } = new DeployedStack(options);
  const published = new Bucket(client, options.protected);
  const upload = ({ key, bytes }: typeof job): Promise<string | undefined> => {
    say(`Uploading s3://${options.inbox}/${key}`);
    return inbox.write(key, bytes);
  };

  const jsonKey = reportKey(job.key);
  // Unlike a HEAD, a GET tells a mistyped bucket from a missing report, and does so before anything is uploaded.
  const earlier = await reports.get(jsonKey);
  for (const side of before) await upload(side);
  const uploadTag = await upload(job);

  say('Waiting for its turn');
  for (const deadline = Date.now() + options.wait * 1000; Date.now() < deadline; await sleep(POLL_MS)) {
    const head = await reports.head(jsonKey);
    if (!head || head.tag === earlier?.tag || head.answers !== uploadTag) continue;
    const json = await reports.get(jsonKey);
    if (json?.tag !== head.tag) continue;
    const report: Report = JSON.parse(new TextDecoder().decode(json.bytes));
    say(report.status === 'running' ? 'Running' : 'Fetching the results');
    if (report.status === 'running' || report.status === 'rejected') continue;

    const local = folderStore(options.out);
    const names = report.status === 'failed' ? ['report.html'] : ['cells.csv', 'report.html'];
    for (const key of report.outputs) await copy(key, published, local.protected);
    for (const name of names) await copy(`${jobName(job.key)}/${name}`, reports, local.reports);
    for (const key of report.status === 'held' ? report.held.files : []) await copy(key, reports, local.reports);
    await local.reports.put(jsonKey, json.bytes);
    return report;
  }
  return undefined;
}

async function copy(key: string, from: Place, to: Place): Promise<void> {
  const file = await from.get(key);
  if (!file) throw new StoreError(`${key} is not in its bucket`);
  await to.put(key, file.bytes);
}
