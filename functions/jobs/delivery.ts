import type { Invocation } from '../invocation.ts';
import type { Services } from '../services.ts';

/** One delivery of a queue message to a handler, with the services and resources that the handler has. */
export interface Delivery {
  readonly services: Services;
  readonly invocation: Invocation;
  readonly messageId: string;
  readonly receiveCount: number;
  /** The message has used up its retries, so its jobs get a failed report and do not run. */
  readonly deadLetter: boolean;
}
