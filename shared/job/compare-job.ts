import { type Measure, measuresOf } from '../report/page/compared-measures.ts';
import { type Candidate, renderComparison } from '../report/page/comparison.ts';
import type { Concern } from '../report/verdict.ts';
import type { JobSource } from '../storage/inbox.ts';
import { jobName } from '../storage/keys.ts';
import { type Store, StoreError } from '../storage/store.ts';
import { trialStore } from '../storage/trial-store.ts';
import type { JobFailure } from '../table/failure.ts';
import { Gate } from './gate.ts';
import { type Facts, openJob } from './pipeline.ts';
import type { JobRequest } from './request.ts';
import { secondsSince } from './save-report.ts';
import { asFailure } from './unexpected.ts';

export interface CompareRequest extends Omit<JobRequest, 'source' | 'hold' | 'spentSeconds'> {
  /** One job under each of the settings files, by the name to show for that file. */
  readonly sources: ReadonlyMap<string, JobSource>;
}

/** What one settings file gave: a verdict, or a failure. */
export interface Trial extends Candidate {
  readonly verdict?: 'ready' | 'review';
  readonly concerns: readonly Concern[];
  readonly warnings: readonly string[];
  readonly failure?: JobFailure;
}

/**
 * Tries a job under several settings, in the light of the earlier releases, and writes the page `compare.html` beside its
 * reports. Nothing else is written. It throws only a `StoreError`.
 */
export async function compareJob({
  sources,
  store,
  ...request
}: CompareRequest): Promise<{ page: string; trials: Trial[] }> {
  const [{ key }] = sources.values();
  const [startedAt, began] = [new Date().toISOString(), performance.now()];
  // They share one store, so that they have the same secret margins even before a first release.
  const trial: Store = trialStore(store);
  const trials: Trial[] = [];
  for (const [name, source] of sources) {
    const facts: Facts = { warnings: [] };
    const context = {
      gate: new Gate(trial, jobName(key)),
      reports: trial.reports,
      facts,
      startedAt: performance.now(),
    };
    try {
      const judge = await openJob(
        { ...request, source },
        {
          ...context,
          say: (stage, message) =>
            request.onProgress?.({ stage, message: `${name}: ${message}`, seconds: secondsSince(began) }),
        },
      );
      const { results, evidence } = await judge();
      const { verdict, concerns } = results;
      trials.push({ name, ...facts, verdict, concerns, measures: measuresOf(results, evidence) });
    } catch (error) {
      if (error instanceof StoreError) throw error;
      const failure = asFailure(error);
      const measures: Measure[] = [{ section: 'Verdict', name: 'Verdict', text: `failed (${failure.code})` }];
      trials.push({ name, ...facts, concerns: [], measures, failure, faults: failure.faults() });
    }
  }
  const page = `${jobName(key)}/compare.html`;
  await store.reports.put(
    page,
    Buffer.from(renderComparison({ key, startedAt, seconds: secondsSince(began) }, trials)),
  );
  return { page, trials };
}
