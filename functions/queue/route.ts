import { decodeKey } from '../../shared/storage/s3/client.ts';
import { actionOf } from '../../shared/storage/stack/requests.ts';
import type { Delivery } from '../jobs/delivery.ts';
import { answerRequest } from '../requests/answer.ts';
import { watchHolds } from '../requests/watch-holds.ts';
import { dispatch } from './dispatch.ts';
import { type Task, WATCH_HOLDS } from './messages.ts';

/** Hands a task to the code for its kind: a file in the inbox, a person's request, or the hourly count. */
export async function route(task: Task | typeof WATCH_HOLDS, delivery: Delivery): Promise<void> {
  if (task === WATCH_HOLDS) return delivery.deadLetter ? undefined : watchHolds(delivery.services);
  const { prefix } = delivery.services;
  const keys = await keysOf(task, delivery);
  for (const key of keys) {
    const requestKey = key.startsWith(prefix) ? key.slice(prefix.length) : '';
    const action = actionOf(requestKey);
    if (action) await answerRequest(action, requestKey, delivery);
    else await dispatch(keys.length === 1 ? { ...task, key } : { kind: 'upload', key }, delivery);
  }
}

/** A key that may be encoded has two spellings. Gives those that are in the inbox, or else the key as it came. */
async function keysOf({ key, mayBeEncoded }: Task, { services }: Delivery): Promise<string[]> {
  const candidates = [...new Set([key, mayBeEncoded ? decodeKey(key) : key])];
  if (candidates.length === 1) return candidates;
  const head = (each: string) => each.startsWith(services.prefix) && services.inbox.head(each);
  const heads = await Promise.all(candidates.map(head));
  const present = candidates.filter((_, at) => heads[at]);
  return present.length > 0 ? present : [key];
}
