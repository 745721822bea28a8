import type { GentleRequest, GentleResult } from './gentle/gentle-pass.ts';
import type { Problem } from './model/problem.ts';
import { releaseWorker, takeWorker } from './threads/pool.ts';
import type { GentleTask, Message } from './threads/task.ts';

/** How long a thread may overrun, for instance because it was slow to start, before it is terminated. */
const GRACE_MS = 2000;

/** Runs the gentle pass in a worker thread. If that fails or overruns, the table is returned unchanged. */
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
