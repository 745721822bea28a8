import { Random } from '../../shared/solver/random.ts';
import { JOB_RECORDS } from '../../shared/storage/stack/job-record.ts';
import { Agency, type Cell } from './agency.ts';
import { startCloud } from './cloud.ts';
import { Storm } from './storm.ts';

const SIDE = 4;
/** The first survey has stricter settings of its own. The others go by those at the top. */
const STRICT = { key: 'survey 0/cta.json', minimum: 4 };
const GENERAL = { key: 'cta.json', minimum: 3 };

export interface SoakResult {
  readonly injected: Storm['injected'];
  readonly done: Agency['done'];
  readonly faults: Agency['faults'] & { readonly deniedRequests: number };
  /** The function's requests in two calm quarters, less its heartbeats, which go by the clock. */
  readonly requests: { readonly second: number; readonly last: number };
  readonly passed: boolean;
}

const keyOf = (survey: number, quarter: number): string =>
  `survey ${survey}/${2027 + Math.floor(quarter / 4)}-q${1 + (quarter % 4)}.csv`;

const settings = (count: number, range: number): string =>
  JSON.stringify({ rules: [{ rule: 'min-count', count, range }] });

/** A survey's cells are the same in each quarter. Those on the diagonal have from one to four firms. */
function cellsOf(survey: number, quarter: number, revision = 0): Cell[] {
  const random = new Random(1000 * survey + quarter);
  return Array.from({ length: SIDE ** 2 }, (_, at) => {
    const [row, column] = [Math.floor(at / SIDE), at % SIDE];
    const count = row === column ? 1 + row : 9;
    const value = 1000 * (1 + quarter) + Math.floor(900 * random.next()) + (at === 1 ? 37 * revision : 0);
    const isSensitive = count < (survey === 0 ? STRICT : GENERAL).minimum;
    return { codes: `r${survey}${'abcd'[row]},p${survey}${'wxyz'[column]}`, value, count, isSensitive };
  });
}

async function playQuarter(agency: Agency, quarter: number, surveys: readonly number[]): Promise<void> {
  const generalSettings = (quarter: number): string => settings(GENERAL.minimum, 10 + 10 * (quarter % 3));
  await agency.send(GENERAL.key, generalSettings(quarter));
  await agency.send(STRICT.key, settings(STRICT.minimum, 10));
  for (const survey of surveys) await agency.sendTable(keyOf(survey, quarter), cellsOf(survey, quarter));
  await agency.wait();
  await agency.reject(keyOf(1, quarter));
  await agency.sendTable(keyOf(1, quarter), cellsOf(1, quarter, 1));
  await agency.wait();
  await agency.approveAll();

  if (quarter > 0) {
    for (const survey of surveys) await agency.sendTable(keyOf(survey, quarter - 1), cellsOf(survey, quarter - 1, 2));
    await agency.wait();
    await agency.approveAll();
    for (const survey of surveys) await agency.expire(keyOf(survey, quarter - 1));
  }

  await agency.expire(STRICT.key);
  await agency.send(GENERAL.key, generalSettings(quarter + 1).slice(0, -1));
  await agency.wait();
  await agency.send(GENERAL.key, generalSettings(quarter + 1));
  await agency.wait();
  await agency.approveAll();
}

/**
 * Plays an agency's quarters on a stack that holds every table. In each, tables are sent, rejected, approved and revised,
 * and settings are sent again, expire, break and change. All but the second quarter and the last are stormy.
 */
export async function runSoak(bundle: string, quarters: number, surveys: number, seed: number): Promise<SoakResult> {
  const cloud = await startCloud({ bundle });
  const storm = new Storm(cloud, bundle, seed, { REQUIRE_APPROVAL: 'always' });
  const agency = new Agency(cloud, storm);
  const counts = Array.from({ length: quarters }, () => 0);
  try {
    for (const quarter of counts.keys()) {
      storm.isCalm = quarter === 1 || quarter === quarters - 1;
      storm.onRequest = ({ method, path }) => {
        if (method !== 'PUT' || !path.includes(JOB_RECORDS)) counts[quarter]++;
      };
      await playQuarter(agency, quarter, [...Array(surveys).keys()]);
    }
  } finally {
    storm.stop();
    await cloud.stop();
  }
  const { done } = agency;
  const faults = { ...agency.faults, deniedRequests: cloud.denied.length };
  const requests = { second: counts[1], last: counts[quarters - 1] };
  const passed = requests.last <= requests.second && Object.values(faults).every((count) => count === 0);
  return { injected: storm.injected, done, faults, requests, passed };
}
