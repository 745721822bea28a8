import type { Action, Answer, Request } from '../../shared/storage/stack/requests.ts';
import { readRequest, writeRequest } from '../../shared/storage/stack/requests.ts';
import type { Delivery } from '../jobs/delivery.ts';
import { dispatch } from '../queue/dispatch.ts';
import { note } from '../telemetry.ts';
import { decide } from './decide.ts';
import { runDoctor } from './doctor.ts';

/** Does what a person has asked, once, and writes the answer into their request. */
export async function answerRequest(action: Action, key: string, delivery: Delivery): Promise<void> {
  const { reports } = delivery.services;
  const request = await readRequest(reports, key);
  if (!request || request.answer) return note('No request is open', { key });
  note(`Asked to ${action}`, { key: request.key });
  await writeRequest(reports, key, { ...request, answer: await act(action, key, request, delivery) });
}

async function act(action: Action, key: string, request: Request, delivery: Delivery): Promise<Answer> {
  if (action === 'doctor') return runDoctor(key, delivery);
  if (action !== 'rerun') return decide(action === 'approve', key, request, delivery);
  await dispatch({ kind: 'rerun', key: request.key, request: key, isUnnamed: request.isUnnamed }, delivery);
  return {};
}
