import type { GentleRequest, GentleResult } from './gentle/gentle-pass.ts';
import type { Problem } from './model/problem.ts';
import { releaseWorker, takeWorker } from './threads/pool.ts';
import type { GentleTask, Message } from './threads/task.ts';

/** How far past its time a thread may go, as one does while it starts, before the table is taken as it is. */
const GRACE_MS = 2000;

/** Looks for a gentler table in a worker thread. Whatever goes wrong there, the table in hand stands. */
export function makeGentle(problem: Problem, request: GentleRequest, seconds: number): Promise<GentleResult> {
  const worker = takeWorker();
  let result: GentleResult = { steps: request.steps };
  return new Promise((resolve) => {
    const timer = setTimeout(() => void worker.terminate(), 1000 * seconds + GRACE_MS);
    const leave = (): void => {
      clearTimeout(timer);
      worker.off('message', onMessage).off('exit', leave);
      resolve(result);
    };
    const onMessage = (message: Message): void => {
      if (message.kind === 'gentle') result = message;
      if (message.kind === 'failed') void worker.terminate();
      if (message.kind !== 'done') return;
      releaseWorker(worker, message.heapBytes);
      leave();
    };
    worker
      .on('message', onMessage)
      .on('exit', leave)
      .postMessage({ ...request, problem, deadline: Date.now() + 1000 * seconds } satisfies GentleTask);
  });
}
