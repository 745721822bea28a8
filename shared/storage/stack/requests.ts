import { randomUUID } from 'node:crypto';
import { z } from 'zod';
import { RECORDS } from '../keys.ts';
import type { Place } from '../store.ts';

// A person asks, and the function acts. The request lies in the reports bucket, under a folder for its action, so the right
// to write there is the right to ask. A file of the same key in the inbox only wakes the function.

const ACTIONS = ['approve', 'reject', 'rerun', 'doctor'] as const;
export type Action = (typeof ACTIONS)[number];

/** What `cta doctor` sends through the stack. Its figures are made up. */
export const DOCTORS_TABLE =
  'town,trade,value,protection\nAsh,bread,40,6\nAsh,fruit,70,0\nElm,bread,90,0\nElm,fruit,80,0\n';

/** It holds no true value. */
const Answer = z.object({
  /** Why it was not done. */
  refusal: z
    .object({
      code: z.string(),
      faults: z.array(z.object({ file: z.string().optional(), problem: z.string(), fix: z.string() })),
    })
    .optional(),
  /** The doctor's steps that passed, and the buckets that the function uses. */
  passed: z.array(z.string()).optional(),
  buckets: z.object({ inbox: z.string(), protected: z.string(), reports: z.string() }).optional(),
});
export type Answer = z.infer<typeof Answer>;

const Request = z.object({
  formatVersion: z.literal(1),
  /** The job's. */
  key: z.string(),
  by: z.string(),
  /** Of the table that a decision is about. */
  heldId: z.string().optional(),
  /** Nobody has named this job, so its rerun may not do without a file that has gone. */
  isUnnamed: z.boolean().optional(),
  answer: Answer.optional(),
});
export type Request = z.infer<typeof Request>;
export type NewRequest = Omit<Request, 'formatVersion'>;

const REQUESTS = `${RECORDS}requests/`;
/** Where the doctor's table and its records lie while they last. */
export const DOCTORS_FOLDER = `${RECORDS}doctor/`;

export function newRequestKey(action: Action): string {
  return `${REQUESTS}${action}/${randomUUID()}`;
}

/** Nothing if the key is not that of a request. */
export function actionOf(key: string): Action | undefined {
  return ACTIONS.find((action) => key.startsWith(`${REQUESTS}${action}/`));
}

export async function readRequest(reports: Place, key: string): Promise<Request | undefined> {
  const file = await reports.get(key);
  try {
    return file && Request.parse(JSON.parse(Buffer.from(file.bytes).toString()));
  } catch {
    return undefined;
  }
}

export async function writeRequest(reports: Place, key: string, request: NewRequest): Promise<void> {
  await reports.put(key, Buffer.from(JSON.stringify({ formatVersion: 1, ...request })));
}
