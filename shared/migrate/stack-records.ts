import { baseName, digest, RECORDS } from '../storage/keys.ts';
import type { Bucket } from '../storage/s3/bucket.ts';
import { BLANK_RECORD, JobRecord, recordKey, type StoredRecord } from '../storage/stack/job-record.ts';
import type { Place } from '../storage/store.ts';
import { fold } from '../table/words.ts';

/** Reads a job's record of any format version, in the current form. One that cannot be parsed reads as `BLANK_RECORD`. */
export async function readRecord(reports: Place, key: string): Promise<StoredRecord | undefined> {
  const file = await reports.get(recordKey(key));
  if (!file) return undefined;
  try {
    const stored = JSON.parse(Buffer.from(file.bytes).toString());
    return { record: JobRecord.parse(stored.formatVersion === 1 ? fromVersion1(stored) : stored), tag: file.tag };
  } catch {
    return { record: BLANK_RECORD, tag: file.tag };
  }
}

/** Format version 1 stored each input as a pair. */
function fromVersion1(stored: { inputs: [string, string][] }): object {
  return { ...stored, formatVersion: 2, inputs: stored.inputs.map(([key, state]) => ({ key, state })) };
}

/** The jobs that format version 1 listed as depending on a file. It went by the base name alone, and kept no digest. */
export async function dependantsInOldIndex(reports: Bucket, file: string): Promise<string[]> {
  const folder = `${RECORDS}watchers/${digest(fold(baseName(file)))}/`;
  return (await reports.listAll(folder)).map((key) => key.slice(folder.length));
}
