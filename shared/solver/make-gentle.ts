import type { GentleRequest, GentleResult } from './gentle/gentle-pass.ts';
import { startTask } from './threads/pool.ts';
import type { Message } from './threads/task.ts';

/** How long a thread may overrun, for instance because it was slow to start, before it is terminated. */
const GRACE_MS = 2000;

/** Runs the gentle pass in a worker thread. If that fails or overruns, the table is returned unchanged. */
export function makeGentle(request: GentleRequest, seconds: number): Promise<GentleResult> {
  let result: GentleResult = { steps: request.steps };
  const onMessage = (message: Message): void => {
    if (message.kind === 'gentle') result = message;
  };
  return new Promise((resolve) => {
    const worker = startTask({ ...request, deadline: Date.now() + 1000 * seconds }, onMessage, () => {
      clearTimeout(timer);
      resolve(result);
    });
    const timer = setTimeout(() => void worker.terminate(), 1000 * seconds + GRACE_MS);
  });
}
