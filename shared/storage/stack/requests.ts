import { randomUUID } from 'node:crypto';
import { z } from 'zod';
import { RECORDS } from '../keys.ts';
import type { Place } from '../store.ts';

// A command asks the function to act by writing a request to the reports bucket. Each action has its own folder, so
// that IAM can grant it separately. An upload of the same key to the inbox only wakes the function.

const ACTIONS = ['approve', 'reject', 'rerun', 'doctor'] as const;
export type Action = (typeof ACTIONS)[number];

/** What `cta doctor` sends through the stack. Its figures are made up. */
export const DOCTORS_TABLE =
  'town,trade,value,protection\nAsh,bread,40,6\nAsh,fruit,70,0\nElm,bread,90,0\nElm,fruit,80,0\n';

/** The function's answer to a request. It holds no true value. */
const Answer = z.object({
  /** Why the request was not carried out. */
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
  /** The key of the job that the request is about. */
  key: z.string(),
  by: z.string(),
  /** The `held.id` of the table to approve or reject. */
  heldId: z.string().optional(),
  /** Set by `cta rerun --failed`. Nobody named this job, so it must not run if a file that it read before is gone. */
  isUnnamed: z.boolean().optional(),
  answer: Answer.optional(),
});
export type Request = z.infer<typeof Request>;
export type NewRequest = Omit<Request, 'formatVersion'>;

const REQUESTS = `${RECORDS}requests/`;
/** The temporary folder for the doctor's table and its records. */
export const DOCTORS_FOLDER = `${RECORDS}doctor/`;

export function newRequestKey(action: Action): string {
  return `${REQUESTS}${action}/${randomUUID()}`;
}

/** The action that a request's key stands for, or undefined for any other key. */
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
