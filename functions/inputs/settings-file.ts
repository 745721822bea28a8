import { filesNamedBy, settingsInForce } from '../../shared/job/side-files.ts';
import { JobFailure, unlessFailure } from '../../shared/table/failure.ts';
import type { Delivery } from '../jobs/delivery.ts';
import * as failures from '../jobs/failures.ts';
import { refuse, reportedKey } from '../jobs/refuse.ts';
import { warn } from '../telemetry.ts';
import { haveChanged } from './changes.ts';
import { recordDependencies } from './dependency-index.ts';
import { withdrawReport } from './side-file.ts';
import { Snapshot } from './snapshot.ts';

/** Whether a job has no settings, or settings that can be read. */
export async function hasReadableSettings({ source }: Snapshot): Promise<boolean> {
  const key = await settingsInForce(source);
  return key === undefined || (await filesNamedBy(key, source).catch(unlessFailure)) !== undefined;
}

/** Resolves to whether settings can be read. If not, they get a failed report; if so, any such report is removed. */
export async function checkSettings(key: string, { services, deadLetter }: Delivery): Promise<boolean> {
  for (;;) {
    const inbox = new Snapshot(services, key);
    if (!deadLetter && !(await inbox.head(key))) return false;
    const failure = deadLetter ? failures.settingsDeadLetter(key) : await failureOf(key, inbox);
    if (failure) {
      warn('BrokenSettings', 'Settings were not applied', { key });
      await refuse(services, key, failure);
    } else {
      await withdrawReport(services.reports, reportedKey(key));
      await recordDependencies(services, key, inbox.inputs);
    }
    // If the file has been uploaded again, this may have overwritten the newer result, so check it again.
    const own = inbox.inputs.filter((input) => input.key === key);
    if (deadLetter || !(await haveChanged(own, new Snapshot(services, key)))) return !failure;
  }
}

async function failureOf(key: string, { source }: Snapshot): Promise<JobFailure | undefined> {
  try {
    await filesNamedBy(key, source);
    return undefined;
  } catch (error) {
    if (!(error instanceof JobFailure)) throw error;
    return failures.brokenSettings(key, error);
  }
}
