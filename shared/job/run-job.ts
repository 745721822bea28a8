import { untilWritten } from '../memory/records.ts';
import { writeCellsCsv } from '../report/cells-csv.ts';
import { describeFault } from '../report/faults.ts';
import { renderFailure, renderTable } from '../report/page/page.ts';
import type { FailedReport, FinalReport, ProtectedReport } from '../report/report.ts';
import { jobName } from '../storage/keys.ts';
import { type Place, type Store, StoreError } from '../storage/store.ts';
import { type Fault, type JobFailure, unlessFailure } from '../table/failure.ts';
import type { GridPicture } from '../table/grid-picture.ts';
import { Gate } from './gate.ts';
import { dropHeld, holdTable } from './hold.ts';
import { type Context, type Facts, openJob } from './pipeline.ts';
import { remember } from './recall/remember.ts';
import type { JobRequest } from './request.ts';
import { afterPublishing, heading, readReport, saveReport, saveRunning, secondsSince } from './save-report.ts';
import { asFailure } from './unexpected.ts';

const MOST_FAULTS = 20;

/**
 * Protects one job's tables, and resolves with its final report: `protected`, `failed` or, if the request asks for that,
 * `held`. It throws only a `StoreError`, after which the same call completes the job.
 */
export function runJob(request: JobRequest & { readonly hold?: 'never' }): Promise<ProtectedReport | FailedReport>;
export function runJob(request: JobRequest & Required<Pick<JobRequest, 'hold'>>): Promise<FinalReport>;
export function runJob(request: Omit<JobRequest, 'hold'>): Promise<ProtectedReport | FailedReport>;
export async function runJob({ store, ...request }: JobRequest): Promise<FinalReport> {
  const { source, hold = 'never' } = request;
  const { key } = source;
  const { reports } = store;
  const startedAt = performance.now() - 1000 * (request.spentSeconds ?? 0);
  const gate = new Gate(store, jobName(key));
  const facts: Facts = { warnings: [] };
  const say: Context['say'] = (stage, message) =>
    request.onProgress?.({ stage, message, seconds: secondsSince(startedAt) });
  const pictures: GridPicture[] = [];
  const onRead: Context['onRead'] = (own) => void pictures.push(...own);
  await saveRunning(reports, key, startedAt);
  try {
    await gate.checkLedger();
    await dropHeld(reports, gate);
    const judge = await openJob(request, { gate, reports, facts, startedAt, say, onRead });
    // If two jobs' tables disagree, the one that reaches the log second starts again, constrained by the first.
    const { judged, isHeld } = await untilWritten(async () => {
      const judged = await judge();
      const isHeld = hold === 'always' || (hold === 'on-concern' && judged.results.verdict === 'review');
      return isHeld || (await remember(judged)) ? { judged, isHeld } : undefined;
    });
    facts.warnings.push(...judged.warnings(isHeld));
    say('publishing', `The audit passed. ${isHeld ? 'Holding the table' : 'Writing the results'}`);
    const cellsCsv = writeCellsCsv(judged.evidence.columns);
    const outcome = isHeld
      ? { status: 'held' as const, outputs: [], held: await holdTable(reports, gate, source, judged, cellsCsv) }
      : { status: 'protected' as const, outputs: await judged.cleared.publish(cellsCsv) };
    const report = { ...heading(key, outcome.status, startedAt), ...facts, ...outcome, ...judged.results };
    await afterPublishing(report.outputs, saveReport(reports, report, renderTable(report, judged.evidence)));
    return report;
  } catch (error) {
    if (error instanceof StoreError) throw error;
    return fail(reports, gate, { ...heading(key, 'failed', startedAt), ...facts }, asFailure(error), pictures);
  }
}

/** Ends a job that died, or that never ran. Whatever it left half written is undone. */
export function reportFailure(store: Store, key: string, failure: JobFailure): Promise<FailedReport> {
  const start = { ...heading(key, 'failed', performance.now()), warnings: [] };
  return fail(store.reports, new Gate(store, jobName(key)), start, failure);
}

async function fail(
  reports: Place,
  gate: Gate,
  start: Omit<FailedReport, 'error' | 'outputs'>,
  failure: JobFailure,
  pictures: readonly GridPicture[] = [],
): Promise<FailedReport> {
  // A release that cannot be undone must not keep the job from its report, which says so instead.
  const undoFaults: Fault[] = [];
  const earlierRelease = await gate.undoUnfinished().catch((error) => {
    unlessFailure(error);
    if (failure.code !== 'memory-incomplete') undoFaults.push(...error.faults());
    return undefined;
  });
  await dropHeld(reports, gate).catch(unlessFailure);
  const faults = [...undoFaults, ...failure.faults()].slice(0, MOST_FAULTS);
  const more = undoFaults.length + failure.faults().length - faults.length;
  const kept = earlierRelease ? [await whatRemains(reports, start.key, earlierRelease.publishedAt)] : [];
  const lines = faults.map((fault) => describeFault(fault, true));
  if (more > 0) lines.push(`And ${more} more.`);
  const report: FailedReport = {
    ...start,
    error: { code: failure.code, message: [...lines, ...kept].join('\n'), faults },
    outputs: [],
    earlierRelease,
    warnings: [...start.warnings, ...kept],
  };
  await saveReport(reports, report, renderFailure({ ...report, warnings: start.warnings }, pictures));
  return report;
}

/** A job that died at its very end has its own release in place, and not an earlier one. */
async function whatRemains(reports: Place, key: string, publishedAt: string): Promise<string> {
  const last = await readReport(reports, key).catch(() => undefined);
  return last?.status === 'running' && last.startedAt < publishedAt
    ? `This job's tables were published at ${publishedAt}, before it stopped. Run it again for their report.`
    : `The earlier release, published at ${publishedAt}, remains in place.`;
}
