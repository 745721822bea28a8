import { z } from 'zod';
import { decodeKey } from '../../shared/storage/s3/client.ts';

/** An inbox key whose results may be out of date. */
export interface Task {
  /**
   * `rerun`: a file that it may depend on has arrived, or a person has asked. `withdraw`: it is another job's side
   * file.
   */
  readonly kind: 'upload' | 'rerun' | 'withdraw';
  readonly key: string;
  /** Orders the uploads of one key. */
  readonly sequencer?: string;
  /** The key of the request, if a person asked for this with `cta rerun`. */
  readonly request?: string;
  /** The person has asked for all failed jobs, and not for this one by name. */
  readonly isUnnamed?: boolean;
  /** The key may be form-encoded. S3's own notifications always encode it, but EventBridge does not say. */
  readonly mayBeEncoded?: boolean;
}

/** The hourly task that counts the tables held for approval. */
export const WATCH_HOLDS = 'watch-holds';

/** Only the key is needed: the handler asks the inbox itself for the object's size, tag and version. */
const Upload = z.object({
  bucket: z.object({ name: z.string() }),
  object: z.object({ key: z.string(), sequencer: z.hex().min(1).optional().catch(undefined) }),
});
const S3Record = z.object({ eventName: z.string().catch('ObjectCreated'), s3: Upload });
const BusEvent = z.object({ source: z.literal('aws.s3'), 'detail-type': z.literal('Object Created'), detail: Upload });
const WatchHolds = z.object({ formatVersion: z.literal(1), watch: z.literal('holds') });
const S3Notification = z.object({ Records: z.array(S3Record.optional().catch(undefined)) });
const Rerun = z.object({ formatVersion: z.literal(1), rerun: z.string() });
const TestEvent = z.object({ Event: z.literal('s3:TestEvent') });
const Message = z.union([S3Notification, BusEvent, Rerun, WatchHolds, TestEvent]);

export function rerunMessage(key: string): string {
  return JSON.stringify({ formatVersion: 1, rerun: key } satisfies z.infer<typeof Rerun>);
}

/** The tasks in a queue message. `undefined` stands for a part that is unreadable or is about another bucket. */
export function parseMessage(body: string, inboxName: string): (Task | typeof WATCH_HOLDS | undefined)[] {
  let message: z.infer<typeof Message>;
  try {
    message = Message.parse(JSON.parse(body));
  } catch {
    return [undefined];
  }
  if ('Event' in message) return [];
  if ('rerun' in message) return [{ kind: 'rerun', key: message.rerun }];
  if ('watch' in message) return [WATCH_HOLDS];
  if ('detail' in message) {
    const { bucket, object } = message.detail;
    return [bucket.name === inboxName ? { kind: 'upload', ...object, mayBeEncoded: true } : undefined];
  }
  return message.Records.flatMap((record) => {
    if (record?.s3.bucket.name !== inboxName) return [undefined];
    const { key, sequencer } = record.s3.object;
    return record.eventName.includes('ObjectCreated') ? [{ kind: 'upload', key: decodeKey(key), sequencer }] : [];
  });
}

/** Whether both sequencers are known and the first is the later. They are hexadecimal, of any length. */
export function isLater(sequencer: string | undefined, than: string | undefined): boolean {
  if (sequencer === undefined || than === undefined) return false;
  const width = Math.max(sequencer.length, than.length);
  return sequencer.toUpperCase().padStart(width, '0') > than.toUpperCase().padStart(width, '0');
}
