import { setTimeout as sleep } from 'node:timers/promises';
import { gunzipSync, gzipSync } from 'node:zlib';
import { type Condition, type Place, StoreError } from '../storage/store.ts';
import { JobFailure } from '../table/failure.ts';

export const FORMAT_VERSION = 3;
const ATTEMPTS = 40;
const REQUESTS_AT_ONCE = 16;

const RESTORE_OR_START_AFRESH =
  'Restore it in the reports place from a backup. To start afresh on purpose, use a new --out or new buckets: ' +
  'a table that was published before may then get a second one, and the two together can reveal true values.';

/** A job must not go on without a part of the memory, because it could give a published cell a second value. */
export function memoryIncomplete(file: string, problem: string, fix = RESTORE_OR_START_AFRESH): JobFailure {
  return new JobFailure('memory-incomplete', [{ file, problem, fix }]);
}

export interface StoredRecord<Content> {
  readonly content: Content;
  readonly formatVersion: number;
  /**
   * Resolves to false, having written nothing, if the record has changed since it was read. By default the record keeps
   * its format version, because it may have fields that are yet to be migrated.
   */
  replace(next: Content, formatVersion?: number): Promise<boolean>;
}

/** Gives nothing if there is no such record. One that is damaged is taken to hold `ifDamaged`, or else stops the job. */
export async function readRecord<Content>(
  reports: Place,
  key: string,
  ifDamaged?: Content,
): Promise<StoredRecord<Content> | undefined> {
  const file = await reports.get(key);
  if (!file) return undefined;
  const { formatVersion = FORMAT_VERSION, content = ifDamaged } = parse<Content>(file.bytes) ?? {};
  if (!(formatVersion <= FORMAT_VERSION)) {
    const problem = 'this record was written by a later version of the product';
    throw new JobFailure('internal', [{ file: key, problem, fix: 'Upgrade, and run the job again.' }]);
  }
  if (content === undefined) throw memoryIncomplete(key, 'this record of earlier releases is damaged');
  const replace = (next: Content, version = formatVersion): Promise<boolean> =>
    writeRecord(reports, key, next, { ifTag: file.tag }, version);
  return { content, formatVersion, replace };
}

/** Stands for a record that has not been written. It can be replaced only while there is still none. */
export function blankRecord<Content>(reports: Place, key: string, content: Content): StoredRecord<Content> {
  const replace = (next: Content): Promise<boolean> => writeRecord(reports, key, next, { ifAbsent: true });
  return { content, formatVersion: FORMAT_VERSION, replace };
}

function parse<Content>(bytes: Uint8Array): Partial<StoredRecord<Content>> | undefined {
  try {
    return JSON.parse(gunzipSync(bytes).toString());
  } catch {
    return undefined;
  }
}

/** The content of a record that is known to have been written. */
export async function requireRecord<Content>(reports: Place, key: string): Promise<Content> {
  const record = await readRecord<Content>(reports, key);
  if (!record) throw memoryIncomplete(key, 'this record of earlier releases is missing');
  return record.content;
}

export function writeRecord(
  reports: Place,
  key: string,
  content: unknown,
  condition?: Condition,
  formatVersion = FORMAT_VERSION,
): Promise<boolean> {
  return reports.put(key, gzipSync(JSON.stringify({ formatVersion, content }), { level: 1 }), condition);
}

/** Repeats a step that ends in a conditional write. The step gives `undefined` when another job's write came first. */
export async function untilWritten<Result>(step: () => Promise<Result | undefined>): Promise<Result> {
  for (let attempt = 0; attempt < ATTEMPTS; attempt++) {
    const result = await step();
    if (result !== undefined) return result;
    await sleep(Math.random() * 10 * attempt);
  }
  throw new StoreError('Other jobs kept changing a record in the reports place');
}

/** Like `Promise.all` over `items`, but a few at a time. After an error, no request is left under way. */
export async function inBatches<Item, Result>(
  items: readonly Item[],
  work: (item: Item) => Promise<Result>,
): Promise<Result[]> {
  const results: Result[] = [];
  for (let first = 0; first < items.length; first += REQUESTS_AT_ONCE) {
    const batch = items.slice(first, first + REQUESTS_AT_ONCE).map(work);
    await Promise.allSettled(batch);
    results.push(...(await Promise.all(batch)));
  }
  return results;
}
