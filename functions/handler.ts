import type { Context, SQSBatchResponse, SQSEvent } from 'aws-lambda';
import { keepHeapLean } from '../shared/job/lean-heap.ts';
import { Invocation } from './invocation.ts';
import type { Delivery } from './jobs/delivery.ts';
import { parseMessage } from './queue/messages.ts';
import { retrySoon } from './queue/requeue.ts';
import { route } from './queue/route.ts';
import { type Services, servicesFromEnvironment } from './services.ts';
import { causeOf, warn } from './telemetry.ts';

keepHeapLean();

let warmServices: Services | undefined;

/** Protects the tables that the queue's messages name. */
export async function handler(event: SQSEvent, context: Context): Promise<SQSBatchResponse> {
  return consume(event, context, false);
}

/** Ends, with a `failed` report, each job whose message has used up its retries. */
export async function deadLetterHandler(event: SQSEvent, context: Context): Promise<SQSBatchResponse> {
  return consume(event, context, true);
}

async function consume(event: SQSEvent, context: Context, deadLetter: boolean): Promise<SQSBatchResponse> {
  warmServices ??= servicesFromEnvironment();
  // An unreachable inbox can be the cause of a dead letter, and must not stop its failed report being written.
  const services = { ...warmServices, inbox: warmServices.inbox.with({ unreachableIsAbsent: deadLetter }) };
  const invocation = new Invocation(context);
  const batchItemFailures: SQSBatchResponse['batchItemFailures'] = [];
  for (const { messageId, body, attributes, receiptHandle } of event.Records ?? []) {
    const receiveCount = Number(attributes?.ApproximateReceiveCount) || 1;
    if (await handle(body, { services, invocation, messageId, receiveCount, deadLetter })) continue;
    await retrySoon(services, receiptHandle, receiveCount);
    batchItemFailures.push({ itemIdentifier: messageId });
  }
  return { batchItemFailures };
}

/** Never throws: the runtime would log the error, and an error can quote a true value. */
async function handle(body: string, delivery: Delivery): Promise<boolean> {
  const { services, messageId, deadLetter } = delivery;
  if (deadLetter) warn('DeadLetters', 'A message has used up its retries', { messageId });
  const tasks = parseMessage(body, services.bucketNames.inbox);
  if (tasks.includes(undefined)) warn('UnreadableMessages', 'Dropped what is no event from the inbox', { messageId });
  let handled = true;
  for (const task of tasks.filter((task) => task !== undefined)) {
    try {
      await route(task, delivery);
    } catch (error) {
      const key = typeof task === 'string' ? undefined : task.key;
      warn('Retries', 'The message will be tried again', { key, messageId, cause: causeOf(error) });
      handled = false;
    }
  }
  return handled;
}
