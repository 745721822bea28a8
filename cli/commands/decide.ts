import path from 'node:path';
import { approveJob, heldReport, rejectJob } from '../../shared/job/approval.ts';
import { readReport } from '../../shared/job/save-report.ts';
import type { Report } from '../../shared/report/report.ts';
import { folderStore } from '../../shared/storage/folder/store.ts';
import { reportKey } from '../../shared/storage/keys.ts';
import { EXIT_STATUS, type FailureCode, JobFailure } from '../../shared/table/failure.ts';
import type { BucketNames } from '../stack/deployed.ts';
import { print, tell, withProgress } from '../terminal.ts';
import { nameOfUser } from '../user.ts';

export interface DecideOptions extends Partial<BucketNames> {
  readonly out: string;
  readonly by?: string;
  readonly id?: string;
  readonly wait: number;
}

/** Approves or rejects the table that is held in a folder. A job there is named after its file, without the folders. */
export async function decideInFolder(
  action: 'approve' | 'reject',
  file: string,
  { out, by = nameOfUser(), id }: DecideOptions,
): Promise<number> {
  const store = folderStore(out);
  const isKey =
    !file.startsWith('.') && !path.isAbsolute(file) && (await store.reports.get(reportKey(file))) !== undefined;
  const request = { store, key: isKey ? file : path.basename(path.resolve(file)), by, id };
  const report = await (action === 'approve' ? approveJob(request) : rejectJob(request));
  showDecision(report, (key) => path.join(out, 'protected', key));
  return 0;
}

/** Asks a stack's function to approve or reject a held table, and waits for its answer. */
export async function decideOnStack(
  action: 'approve' | 'reject',
  name: string,
  { by = nameOfUser(), id, wait, ...buckets }: DecideOptions & BucketNames,
): Promise<number> {
  const stack = new (await import('../stack/deployed.ts')).DeployedStack(buckets);
  // The request names the table that is held now, so one that replaces it meanwhile is not published unseen.
  const { key, held } = await heldReport(stack.reports, name);
  const answer = await withProgress(key, async (progress) => {
    progress('Waiting for the function', action);
    return stack.answerTo(await stack.ask(action, { key, by, heldId: id ?? held.id }), wait);
  });
  if (!answer) {
    tell(`${key}: no answer came within ${wait} s. The request stands: see cta status for how it ends.`);
    return EXIT_STATUS.interrupted;
  }
  if (answer.refusal) throw new JobFailure(answer.refusal.code as FailureCode, answer.refusal.faults);
  const locate = (output: string): string => (buckets.protected ? `s3://${buckets.protected}/${output}` : output);
  showDecision(await readReport(stack.reports, key), locate);
  return 0;
}

function showDecision(report: Report | undefined, locate: (key: string) => string): void {
  if (report?.status === 'rejected') {
    print(`${report.key}: rejected by ${report.rejection.by}. Nothing was published.`);
  } else if (report?.status === 'protected') {
    print(`${report.key}: approved by ${report.approval?.by}, and published.`);
    for (const key of report.outputs) print(`  To publish:   ${locate(key)}`);
  } else {
    print('That is done, and a later job has already taken up the key. See cta status.');
  }
}
