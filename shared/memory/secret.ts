import { createHmac, createSecretKey, type KeyObject, randomBytes } from 'node:crypto';
import { RECORDS } from '../storage/keys.ts';
import type { Place } from '../storage/store.ts';
import { entryKey } from './log.ts';
import { FORMAT_VERSION, memoryIncomplete, readRecord, requireRecord, untilWritten, writeRecord } from './records.ts';

const SECRET_KEY = `${RECORDS}secret.json.gz`;
/** The format version that a new secret has until entry 0 of the log is written. */
const UNUSED = 0;

/** The key behind every share of the margin and every hash in the memory. A reports place has one, for good. */
export interface Secret {
  readonly key: KeyObject;
  /** Whether the place was in use before it had a log, and so may hold records to migrate. */
  readonly isUpgraded: boolean;
}

/** Entry 0 of the log. It and the secret each show that the other must exist, so neither can be lost unnoticed. */
interface Opening {
  readonly secretCheck: string;
  readonly isUpgraded: boolean;
}

/**
 * The secret of a reports place. On first use it is made in three writes, which any job can complete: the secret, entry 0
 * of the log, and the secret again in today's format version. `holdsRecords` says whether a place with no log is in use.
 */
export function loadSecret(reports: Place, holdsRecords: () => Promise<boolean>): Promise<Secret> {
  return untilWritten(async () => {
    const record = await readRecord<string>(reports, SECRET_KEY);
    if (!record) return void (await createSecret(reports, holdsRecords));
    const key = createSecretKey(record.content, 'hex');
    const secretCheck = keyedHash({ key }, 'check').toString('hex');
    const isOpened = record.formatVersion === FORMAT_VERSION;
    if (!isOpened) {
      const opening: Opening = { secretCheck, isUpgraded: record.formatVersion !== UNUSED };
      await writeRecord(reports, entryKey(0), opening, { ifAbsent: true });
    }
    const opening = await requireRecord<Opening>(reports, entryKey(0));
    if (opening.secretCheck !== secretCheck)
      throw memoryIncomplete(SECRET_KEY, 'this is not the secret under which the earlier releases were recorded');
    if (!isOpened) await record.replace(record.content, FORMAT_VERSION);
    return { key, isUpgraded: opening.isUpgraded };
  });
}

async function createSecret(reports: Place, holdsRecords: () => Promise<boolean>): Promise<void> {
  if (!(await reports.get(entryKey(0))) && !(await holdsRecords()))
    await writeRecord(reports, SECRET_KEY, randomBytes(32).toString('hex'), { ifAbsent: true }, UNUSED);
  // Look again before failing: another job may have just made the secret, and then these records.
  else if (!(await reports.get(SECRET_KEY))) {
    const problem = 'the secret is missing, and the records of earlier releases cannot be read without it';
    throw memoryIncomplete(SECRET_KEY, problem);
  }
}

export function keyedHash({ key }: Pick<Secret, 'key'>, ...words: readonly string[]): Buffer {
  return createHmac('sha256', key).update(words.join('\0')).digest();
}

/**
 * A cell's share of the margin, in [0, 1). It is the same in every release, or averaging would remove it. Only when one true
 * value must get a second published value does the cell take its next `draw`: two values made with one share could be
 * extrapolated to the true value.
 */
export function marginShare(secret: Secret, variable: string, identity: string, draw: number): number {
  const words = ['margin', variable.toLowerCase(), identity, ...(draw > 0 ? [String(draw)] : [])];
  return keyedHash(secret, ...words).readUIntBE(0, 6) / 2 ** 48;
}
