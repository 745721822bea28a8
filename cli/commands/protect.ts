import path from 'node:path';
import type { Method } from '../../shared/job/request.ts';
import { runJob } from '../../shared/job/run-job.ts';
import { localSource } from '../../shared/storage/folder/inbox.ts';
import { folderStore } from '../../shared/storage/folder/store.ts';
import { jobName } from '../../shared/storage/keys.ts';
import { EXIT_STATUS } from '../../shared/table/failure.ts';
import { interruptibly } from '../interrupt.ts';
import { printJson } from '../json-line.ts';
import { showReport } from '../show-report.ts';
import { tell, withProgress } from '../terminal.ts';

export const DEFAULT_TIME_LIMIT = 10;
/** The exit status under --strict of a table that is held for its concerns. */
const NEEDS_REVIEW = 4;

export interface SearchFlags {
  readonly time?: number;
  readonly seed?: number;
  readonly workers?: number;
  readonly method: Method;
}

export interface ProtectOptions extends SearchFlags {
  readonly settings?: string;
  readonly out: string;
  readonly json?: boolean;
  readonly hold?: boolean;
  readonly strict?: boolean;
  readonly details?: boolean;
}

/** Runs each job in turn, and resolves to the worst exit status. */
export async function protectFiles(files: readonly string[], options: ProtectOptions): Promise<number> {
  const { settings, out, time, seed, workers, method } = options;
  const sources = files.map((file) => localSource(file, settings));
  const names = sources.map(({ key }) => jobName(key));
  const clash = findClash(files, names, out);
  if (clash) {
    tell(clash);
    const error = { code: 'bad-input' as const, faults: [{ problem: 'No job was run.', fix: clash }] };
    for (const { key } of options.json ? sources : []) printJson({ key, status: 'failed', error });
    return 1;
  }
  const places = folderStore(out);
  let status = 0;
  for (const source of sources) {
    const spentSeconds = source === sources[0] ? process.uptime() : 0;
    const report = await withProgress(source.key, (progress) =>
      interruptibly(places, source.key, (store) =>
        runJob({
          source,
          store,
          timeLimit: time,
          defaultTimeLimit: DEFAULT_TIME_LIMIT,
          spentSeconds,
          seed,
          workers,
          method,
          hold: options.hold ? 'always' : options.strict ? 'on-concern' : 'never',
          onProgress: ({ message, stage }) => progress(message, stage),
        }),
      ),
    );
    if (options.json)
      printJson({
        ...report,
        settings: undefined,
        page: path.join(out, 'reports', jobName(report.key), 'report.html'),
      });
    else showReport(report, out, options.details);
    if (report.status === 'failed') status = Math.max(status, EXIT_STATUS[report.error.code]);
    else if (options.strict && report.verdict === 'review') status = Math.max(status, NEEDS_REVIEW);
  }
  return status;
}

/** Results are named after their job, so two jobs of one name would pass for revisions of each other. */
function findClash(files: readonly string[], names: readonly string[], out: string): string | undefined {
  const protectedFolder = path.resolve(out, 'protected');
  for (const [at, file] of files.entries()) {
    const twin = files[names.indexOf(names[at])];
    if (path.resolve(twin) !== path.resolve(file)) {
      return `${twin} and ${file} would overwrite each other's results. Rename one, or give each its own --out.`;
    }
    if (`${path.resolve(file)}${path.sep}`.startsWith(protectedFolder + path.sep)) {
      return `${file} holds true values, and is in the folder for protected tables. Move it, or choose another --out.`;
    }
    if (names[at] === '') return `${file} has no name to give its results. Name a file, or a folder inside it.`;
  }
  return undefined;
}
