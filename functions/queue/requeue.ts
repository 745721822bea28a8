import { ChangeMessageVisibilityCommand, SendMessageBatchCommand } from '@aws-sdk/client-sqs';
import type { Services } from '../services.ts';
import { causeOf, note } from '../telemetry.ts';
import { rerunMessage } from './messages.ts';

/** The most that SQS takes in one request. */
const BATCH = 10;
const FIRST_RETRY_SECONDS = 15;
const LONGEST_RETRY_SECONDS = 900;

/** Gives each key a message of its own, so that many handlers share them. Returns the keys that were not queued. */
export async function queueReruns({ queue }: Services, keys: readonly string[]): Promise<string[]> {
  if (!queue) return [...keys];
  const refused: string[] = [];
  for (let first = 0; first < keys.length; first += BATCH) {
    const batch = keys.slice(first, first + BATCH);
    const Entries = batch.map((key, index) => ({ Id: String(index), MessageBody: rerunMessage(key) }));
    try {
      const { Failed = [] } = await queue.client.send(new SendMessageBatchCommand({ QueueUrl: queue.url, Entries }));
      refused.push(...Failed.map(({ Id }) => batch[Number(Id)]));
    } catch (error) {
      note('Reruns could not be queued', { cause: causeOf(error) });
      return [...refused, ...keys.slice(first)];
    }
  }
  return refused;
}

/** Retries a failed message with back-off. By default it would wait for the whole visibility time-out. */
export async function retrySoon({ queue }: Services, receiptHandle: string, receiveCount: number): Promise<void> {
  const VisibilityTimeout = Math.min(LONGEST_RETRY_SECONDS, FIRST_RETRY_SECONDS * 3 ** (receiveCount - 1));
  await queue?.client
    .send(new ChangeMessageVisibilityCommand({ QueueUrl: queue.url, ReceiptHandle: receiptHandle, VisibilityTimeout }))
    .catch((error) => note('The retry waits for the visibility time-out', { cause: causeOf(error) }));
}
