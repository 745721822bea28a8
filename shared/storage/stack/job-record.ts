import { z } from 'zod';
import { digest, jobName, RECORDS } from '../keys.ts';

/** A file or folder of the inbox as a job saw it. A file that was looked for and not found is an input too. */
const Input = z.object({
  /** The key of a file, or of a folder that was listed. */
  key: z.string(),
  /** A file's version, or `absent`. For a folder, a digest of those of its files that could matter to the job. */
  state: z.string(),
  /** A digest of a side file's bytes. Under KMS, the same bytes get a new ETag with each upload. */
  content: z.string().optional(),
  /** For a folder: the beginnings of the file names that the job searched it for. */
  starts: z.array(z.string()).readonly().optional(),
});
export type Input = z.infer<typeof Input>;
const Inputs = z.array(Input).readonly();

/** The stored record of a job: who holds its lease, its state, and what it read. It holds no true value. */
export const JobRecord = z.object({
  formatVersion: z.literal(2),
  key: z.string(),
  /** `released`: stopped, and waits for a retry. `broken`: failed through no fault of the input. */
  state: z.enum(['running', 'released', 'protected', 'held', 'rejected', 'failed', 'broken', 'side-file']),
  verdict: z.string().optional(),
  errorCode: z.string().optional(),
  /** The S3 sequencer of the latest upload that was handled, and the key of the latest request by a person. */
  sequencer: z.string().optional(),
  request: z.string().optional(),
  /** Why it ran. If a file that it read before is gone, it may run only when `asked` for, by an upload or by name. */
  cause: z.enum(['asked', 'change', 'decision']).optional(),
  inputs: Inputs,
  /** The inputs of the last completed run, kept while a later run is unfinished or could not start. */
  basis: Inputs.optional(),
  holder: z.string(),
  messageId: z.string(),
  receiveCount: z.number(),
  renewedAt: z.number(),
});
export type JobRecord = z.infer<typeof JobRecord>;

export interface StoredRecord {
  readonly record: JobRecord;
  readonly tag: string;
}

export const BLANK_RECORD: JobRecord = {
  formatVersion: 2,
  key: '',
  state: 'failed',
  inputs: [],
  holder: '',
  messageId: '',
  receiveCount: 0,
  renewedAt: 0,
};

export const JOB_RECORDS = `${RECORDS}jobs/`;

export function recordKey(key: string): string {
  return `${JOB_RECORDS}${digest(jobName(key))}.json`;
}

export function recordBytes(record: JobRecord): Uint8Array {
  return Buffer.from(JSON.stringify(record));
}

export function isUnfinished(record: JobRecord | undefined): boolean {
  return record?.state === 'running' || record?.state === 'released';
}

export const lastCompletedInputs = ({ basis, inputs }: JobRecord): readonly Input[] => basis ?? inputs;
