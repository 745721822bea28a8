import { z } from 'zod';
import { digest, jobName, RECORDS } from '../keys.ts';

/** One thing that a job saw of the inbox. A settings file that was looked for and not found is an input too. */
const Input = z.object({
  /** Of a file, or of a folder that was listed. */
  key: z.string(),
  /** A file's version, or `absent`. For a folder, a digest of those of its files that could matter to the job. */
  state: z.string(),
  /** A digest of a side file's bytes. Under KMS, its tag says nothing of them. */
  content: z.string().optional(),
  /** What the names that were looked for in a folder begin with. */
  starts: z.array(z.string()).readonly().optional(),
});
export type Input = z.infer<typeof Input>;
const Inputs = z.array(Input).readonly();

/** What the function remembers of a key: who has its job, how that stands, and what it saw. It holds no true value. */
export const JobRecord = z.object({
  formatVersion: z.literal(2),
  key: z.string(),
  /** `released`: stopped, and waits for a retry. `broken`: failed through no fault of the input. */
  state: z.enum(['running', 'released', 'protected', 'held', 'rejected', 'failed', 'broken', 'side-file']),
  verdict: z.string().optional(),
  errorCode: z.string().optional(),
  /** Of the latest upload, and of the latest request by a person, that have been taken up. */
  sequencer: z.string().optional(),
  request: z.string().optional(),
  /** Why the job is running. Only one that a person `asked` for, by an upload or a rerun, may do without a file of its basis. */
  cause: z.enum(['asked', 'change', 'decision']).optional(),
  inputs: Inputs,
  /** The inputs of the last run that came to its own end, where those are not `inputs`. */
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
