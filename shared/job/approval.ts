import { type HeldTable, Hold } from '../memory/held.ts';
import { untilWritten } from '../memory/records.ts';
import { writeCellsCsv } from '../report/cells-csv.ts';
import { renderRejection, renderTable } from '../report/page/page.ts';
import type { HeldReport, ProtectedReport, RejectedReport, Report, Signature } from '../report/report.ts';
import type { Concern } from '../report/verdict.ts';
import { jobName } from '../storage/keys.ts';
import type { Place, Store } from '../storage/store.ts';
import { JobFailure } from '../table/failure.ts';
import { fail } from '../table/fault-list.ts';
import { Gate } from './gate.ts';
import { type Facts, type Judged, openJob } from './pipeline.ts';
import { CLASHES, fitsLaterEntries, remember } from './recall/remember.ts';
import { reportFailure } from './run-job.ts';
import { afterPublishing, heading, readReport, saveReport, saveRunning } from './save-report.ts';

export interface DecisionRequest {
  readonly store: Store;
  /** The job's key, or its name. */
  readonly key: string;
  /** Who decides. The report records it. */
  readonly by: string;
  /** The `held.id` of the report that was read. If another table has replaced that one, the decision is refused. */
  readonly id?: string;
}

const RUN_AGAIN = 'Run the job again, and read its new report.';

function refuse(key: string, problem: string, fix: string): never {
  fail('not-approved', { file: key, problem, fix });
}

function refuseUnheld(key: string, report: Report | undefined): never {
  const problem = `No table is held for this key${report ? `: its report says ${report.status}` : ''}.`;
  refuse(key, problem, 'Check the key. A table is held only under --hold, --strict or requireApproval.');
}

/** The report of the table that waits for a decision. It throws a `JobFailure` if none does. */
export async function heldReport(reports: Place, key: string): Promise<HeldReport> {
  const report = await readReport(reports, key);
  return report?.status === 'held' ? report : refuseUnheld(key, report);
}

/** The held table, and `decide`, which records the decision. A decision is final: one that was cut short can only be repeated. */
async function openHeld({ store, key, by, id }: DecisionRequest, approves: boolean) {
  const hold = new Hold(store.reports, jobName(key));
  const found = await hold.read();
  const report = await readReport(store.reports, key);
  if (!found || (!found.content.decision && (report?.status !== 'held' || report.held.id !== found.content.id)))
    refuseUnheld(key, report);
  const { content: table, replace } = found;
  if (id !== undefined && id !== table.id)
    refuse(key, 'Another table has replaced the one that was reviewed.', 'Read its report, and decide again.');
  if (table.decision && table.decision.approves !== approves) {
    const problem = `It was ${approves ? 'rejected' : 'approved'} already, by ${table.decision.by}.`;
    refuse(key, problem, approves ? RUN_AGAIN : 'Approve it again to finish publishing it.');
  }
  let { decision } = table;
  async function decide(): Promise<Signature> {
    if (!decision) {
      const own = { approves, by, at: new Date().toISOString() };
      if (!(await replace({ ...table, decision: own })))
        refuse(key, 'Someone else has just decided on it, or replaced it.', 'Read its report.');
      decision = own;
    }
    return { by: decision.by, at: decision.at };
  }
  return { hold, table, report, decide, isDecided: (): boolean => decision !== undefined };
}

/** Refuses a table that is no longer what was reviewed, or whose cells another release has published since. */
async function checkUnchanged(reports: Place, table: HeldTable, judged: Judged, reviewed?: Report): Promise<void> {
  const { past, choice, cleared, results } = judged;
  const hasHeldSteps = ({ steps }: { steps: Float64Array }, v: number): boolean =>
    steps.every((own, cell) => own === table.release.adjustments[v].steps[cell]);
  const agrees = choice.isReused
    ? choice.release.adjustments.every(hasHeldSteps)
    : await fitsLaterEntries(past, choice, table.logLength ?? past.logLength, CLASHES.overlaps);
  // The reading is not new, since the files must be the ones that were reviewed, even if it is now known for a guess.
  const isKnown = ({ code }: Concern): boolean =>
    code === 'unconfirmed-reading' || reviewed?.status !== 'held' || reviewed.concerns.some((one) => one.code === code);
  if (!agrees || !results.concerns.every(isKnown))
    refuse(table.source.key, 'Another release has published some of its cells since it was held.', RUN_AGAIN);
  for (const [at, { bytes }] of cleared.files.entries()) {
    const held = await reports.get(table.files[at]);
    if (!held || Buffer.compare(held.bytes, bytes) !== 0)
      refuse(table.files[at], 'The held file is gone, or is no longer the one that was audited.', RUN_AGAIN);
  }
}

/**
 * Audits a held table again, remembers it and publishes it, byte for byte. It throws a `JobFailure` if it is refused, and a
 * `StoreError` after which the same call completes it.
 */
export async function approveJob(request: DecisionRequest): Promise<ProtectedReport> {
  const { reports } = request.store;
  const { hold, table, report: before, decide, isDecided } = await openHeld(request, true);
  if (table.decision && before?.status === 'protected') {
    await hold.clear(table, true);
    return before;
  }
  const { key } = table.source;
  const startedAt = performance.now();
  const facts: Facts = { warnings: [] };
  const context = { gate: new Gate(request.store, jobName(key)), reports, facts, startedAt, say() {} };
  const stale = (error: unknown): never => {
    if (!(error instanceof JobFailure) || error.code === 'memory-incomplete') throw error;
    const problem = 'It no longer passes as it did when it was held: the product or the earlier releases have changed.';
    refuse(key, problem, RUN_AGAIN);
  };
  const { adjustments, search } = table.release;
  const asItWas = { source: hold.sourceOf(table), defaultTimeLimit: 1, timeLimit: search.timeLimit };
  const judge = await openJob(asItWas, context).catch(stale);
  if (facts.cells !== adjustments.length * adjustments[0].steps.length) stale(new JobFailure('not-approved', []));
  const { judged, approval } = await untilWritten(async () => {
    const judged = await judge(table).catch(stale);
    await checkUnchanged(reports, table, judged, before);
    const approval = await decide();
    await saveRunning(reports, key, startedAt, approval);
    return (await remember(judged)) ? { judged, approval } : undefined;
  }).catch(async (error) => {
    // An approval is final, so one that is refused after it was recorded ends the job.
    if (error.code === 'not-approved' && isDecided()) await reportFailure(request.store, key, error);
    throw error;
  });
  const outputs = await judged.cleared.publish(writeCellsCsv(judged.evidence.columns));
  // The report keeps what the approver read. It is rebuilt only if an interrupted approval has overwritten it.
  const { held: _, ...reviewed } =
    before?.status === 'held'
      ? before
      : { ...facts, warnings: [...facts.warnings, ...judged.warnings(false)], ...judged.results, held: undefined };
  const { finishedAt, ...start } = heading(key, 'protected', startedAt);
  const report = { ...start, ...reviewed, status: start.status, finishedAt, outputs, approval };
  await afterPublishing(outputs, saveReport(reports, report, renderTable(report, judged.evidence)));
  await hold.clear(table, true);
  return report;
}

/** Discards a held table. Any earlier release stays in place. It throws as `approveJob` does. */
export async function rejectJob(request: DecisionRequest): Promise<RejectedReport> {
  const { hold, table, report: before, decide } = await openHeld(request, false);
  if (before?.status !== 'held' && before?.status !== 'rejected')
    refuse(request.key, 'A later job has replaced it.', 'Read its report.');
  const { held: _, ...reviewed } = { held: undefined, ...before };
  const report: RejectedReport = { ...reviewed, status: 'rejected', rejection: await decide() };
  await saveReport(request.store.reports, report, renderRejection(report));
  await hold.clear(table, false);
  return report;
}
