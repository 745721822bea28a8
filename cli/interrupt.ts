import { constants } from 'node:os';
import { reportFailure } from '../shared/job/run-job.ts';
import { Cutoff } from '../shared/storage/cutoff.ts';
import type { Store } from '../shared/storage/store.ts';
import { JobFailure } from '../shared/table/failure.ts';
import { tell } from './terminal.ts';

const SIGNALS = ['SIGINT', 'SIGTERM'] as const;

/** Runs a job so that a signal rolls it back and reports it as failed. A second signal ends the process at once. */
export async function interruptibly<T>(store: Store, key: string, job: (store: Store) => Promise<T>): Promise<T> {
  const cutoff = new Cutoff(store);
  let stopping: Promise<unknown> | undefined;
  const unlisten = (): void => {
    for (const signal of SIGNALS) process.off(signal, stop);
  };
  function stop(signal: (typeof SIGNALS)[number]): void {
    unlisten();
    tell(`${key}: stopped by ${signal}.`);
    const fault = { problem: `the job was stopped by ${signal}`, fix: 'Run it again.' };
    stopping = cutoff
      .close()
      .then(() => reportFailure(store, key, new JobFailure('interrupted', [fault])))
      .finally(() => process.exit(128 + constants.signals[signal]));
  }
  for (const signal of SIGNALS) process.on(signal, stop);
  // After a signal this waits for the process to exit, so the caller never sees the job's own result.
  return job(cutoff.store).finally(() => stopping ?? unlisten());
}
