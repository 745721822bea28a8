import { Worker } from 'node:worker_threads';
import type { GentleTask, Message, Task } from './task.ts';

/** A thread whose HiGHS heap has grown past this is ended, because the heap never shrinks. */
const KEPT_HEAP_BYTES = 128 * 2 ** 20;

const idle = new Set<Worker>();

/** A solver thread, warm if one is free. In a bundle its code is `solver-worker.mjs`, beside the bundled file. */
function takeWorker(): Worker {
  for (const worker of idle) {
    idle.delete(worker);
    worker.ref();
    return worker;
  }
  const entry = import.meta.url.endsWith('.ts') ? './worker.ts' : './solver-worker.mjs';
  // The parent's flags, such as --input-type or a test runner's loaders, are not meant for this file.
  const worker = new Worker(new URL(entry, import.meta.url), {
    execArgv: [],
    // The default range for code would reserve half a gigabyte of address space in each thread, which `ulimit -v` counts.
    resourceLimits: { maxYoungGenerationSizeMb: 12, codeRangeSizeMb: 32 },
  });
  const drop = (): boolean => idle.delete(worker);
  return worker.on('exit', drop).on('error', drop);
}

/** Gives a thread a task. `onEnd` is called once, when the task is done or the thread has ended. */
export function startTask(
  task: Task | GentleTask,
  onMessage: (message: Message) => void,
  onEnd: (failure?: Error) => void,
): Worker {
  const worker = takeWorker();
  let failure: Error | undefined;
  const leave = (): void => {
    worker.off('message', receive).off('exit', leave).off('error', crash);
    onEnd(failure);
  };
  const crash = (error: NodeJS.ErrnoException): void => {
    failure ??= new Error(`A solver thread died (${error.code ?? error.name})`);
  };
  const receive = (message: Message): void => {
    if (message.kind === 'failed') {
      failure ??= new Error(`A solver thread failed: ${message.where}`);
      void worker.terminate();
    } else if (message.kind === 'done') {
      releaseWorker(worker, message.heapBytes);
      leave();
    } else onMessage(message);
  };
  worker.on('message', receive).on('exit', leave).on('error', crash).postMessage(task);
  return worker;
}

/** Starts a thread, if none is free, so that it has loaded its code by the time that a table has been read. */
export function warmWorker(): void {
  releaseWorker(takeWorker(), 0);
}

/** Keeps a thread that has finished its task for the next one. An idle thread does not hold the process open. */
function releaseWorker(worker: Worker, heapBytes: number): void {
  worker.unref();
  if (heapBytes > KEPT_HEAP_BYTES) void worker.terminate();
  else idle.add(worker);
}
