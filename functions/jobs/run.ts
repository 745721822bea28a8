import type { JobSize } from '../../shared/job/request.ts';
import { reportFailure, runJob } from '../../shared/job/run-job.ts';
import type { FinalReport } from '../../shared/report/report.ts';
import { Cutoff } from '../../shared/storage/cutoff.ts';
import { extensionOf } from '../../shared/storage/keys.ts';
import type { Store } from '../../shared/storage/store.ts';
import type { JobFailure } from '../../shared/table/failure.ts';
import { LIMITS } from '../../shared/table/limits.ts';
import type { Snapshot } from '../inputs/snapshot.ts';
import { megabytesFor, megabytesToRead, twoWay, withHeadroom } from '../memory-need.ts';
import { note } from '../telemetry.ts';
import type { Delivery } from './delivery.ts';
import * as failures from './failures.ts';

const DEFAULT_TIME_LIMIT = 60;

/** Runs the job, and ends it with a report of its own where Lambda would end it with none, for want of memory or time. */
export async function run(
  inbox: Snapshot,
  store: Store,
  { services, invocation }: Delivery,
  wasKilled: boolean,
): Promise<FinalReport> {
  const { key } = inbox.source;
  const { megabytes } = invocation;
  note('Job started', { key });
  const onSize = (size: JobSize): void => {
    if (megabytesFor(size) > megabytes) throw failures.tooLarge(key, megabytes, withHeadroom(megabytesFor(size)));
  };
  // A table that cannot even be read is judged by its part so far. A JJ problem gives its size first.
  const onCellsRead = (cells: number): void => {
    if (megabytesToRead(cells) <= megabytes) return;
    onSize(twoWay(Math.min(cells / (extensionOf(key) === 'jj' ? 1 : inbox.shareRead), LIMITS.cells)));
  };

  const cutoff = new Cutoff(store);
  let timer: NodeJS.Timeout | undefined;
  const timedOut = new Promise<JobFailure>((resolve) => {
    timer = setTimeout(() => resolve(failures.timedOut(key)), invocation.secondsUntilAbandoned() * 1000);
  });
  const job = runJob({
    source: inbox.source,
    store: cutoff.store,
    hold: services.hold,
    defaultTimeLimit: DEFAULT_TIME_LIMIT,
    hardSeconds: invocation.searchSeconds(),
    onCellsRead,
    onSize,
    // The likeliest cause of a kill is memory, and each worker takes more.
    workers: (cells) => (wasKilled ? 1 : invocation.workersFor(cells)),
  });
  const result = await Promise.race([job, timedOut]).finally(() => clearTimeout(timer));
  if ('status' in result) return result;
  await cutoff.close();
  return reportFailure(store, key, result);
}
