import { type LocalCloud, startCloud } from './cloud.ts';
import { SampleTable, SPOILERS } from './sample.ts';
import { Storm } from './storm.ts';

export interface LoadResult {
  readonly injected: Storm['injected'];
  readonly finalReports: number;
  readonly goodProtected: number;
  readonly badFailed: number;
  readonly badPublished: number;
  /** Requests that the function's role does not allow. */
  readonly denied: number;
  /** Good tables that are protected, bad ones that failed, and nothing else. */
  readonly passed: boolean;
}

const keyOf = (number: number): string => `quarter ${number % 4}/table+${number}.csv`;
const isBad = (number: number): boolean => number % 10 === 9;

/** Drops tables, a tenth of them bad, in a storm. */
export async function runLoad(bundle: string, tables: number, seed: number): Promise<LoadResult> {
  const cloud = await startCloud({ bundle });
  const storm = new Storm(cloud, bundle, seed);
  try {
    for (let number = 0; number < tables; number++) {
      const csv = new SampleTable(number).csv();
      const spoil = SPOILERS[Math.floor(number / 10) % SPOILERS.length];
      await cloud.inbox.put(keyOf(number), Buffer.from(isBad(number) ? spoil(csv) : csv));
    }
    await storm.drain();
    return { injected: storm.injected, ...(await tally(cloud, tables)) };
  } finally {
    storm.stop();
    await cloud.stop();
  }
}

async function tally(cloud: LocalCloud, tables: number): Promise<Omit<LoadResult, 'injected'>> {
  const counts = { finalReports: 0, goodProtected: 0, badFailed: 0, badPublished: 0 };
  for (let number = 0; number < tables; number++) {
    const status = (await cloud.report(keyOf(number)))?.status;
    const published = await cloud.protected.get(keyOf(number));
    if (status === 'protected' || status === 'failed') counts.finalReports++;
    if (isBad(number)) {
      if (status === 'failed') counts.badFailed++;
      if (published) counts.badPublished++;
    } else if (status === 'protected' && new SampleTable(number).isProtectedBy(published?.bytes)) {
      counts.goodProtected++;
    }
  }
  const denied = cloud.denied.length;
  const passed = counts.goodProtected + counts.badFailed === tables && counts.badPublished + denied === 0;
  return { ...counts, denied, passed };
}
