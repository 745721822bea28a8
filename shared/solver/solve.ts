import type { Worker } from 'node:worker_threads';
import type { Outcome, Problem, Progress, SolveOptions } from './model/problem.ts';
import { startTask } from './threads/pool.ts';
import { type Message, OPTIMAL_GAP, type Stage, type TableMessage, type Task } from './threads/task.ts';

const DEFAULT_HARD_SECONDS = 900;
/** How long a thread may take to notice that the search is over before it is ended by force. */
const GRACE_MS = 150;
/**
 * On a large table each worker takes much memory, and the first table is often nearly optimal. So one worker starts
 * alone, and the others join it only if that table's optimality gap is wider than `closeGap`.
 */
const LARGE = { cells: 200_000, closeGap: 0.002 };

/**
 * Searches in worker threads that share one population. This thread keeps the clock, so the budget holds even while
 * a worker is inside one long LP. `without` names stages to leave out, for the benchmark.
 */
export function solve(problem: Problem, options: SolveOptions, without: readonly Stage[] = []): Promise<Outcome> {
  const { method = 'learning', seconds, spentSeconds = 0, hardSeconds = DEFAULT_HARD_SECONDS, seed = 1 } = options;
  const started = Date.now();
  const hardDeadline = started + 1000 * hardSeconds;
  const softDeadline = Math.min(hardDeadline, started + 1000 * Math.max(0, seconds - spentSeconds));
  const workers = method === 'learning' ? Math.max(1, options.workers ?? 1) : 1;
  const stop = new Int32Array(new SharedArrayBuffer(4));
  const running = new Set<Worker>();
  const history: Progress[] = [];
  let best: TableMessage | undefined;
  // Bounds on the cost alone, and on the cost with the penalty for passing elastic bounds.
  const bounds = { plain: 0, withPenalty: 0 };
  let lowerBound = 0;
  let impossible = false;
  let failure: Error | undefined;
  let ending = false;
  const isLarge = method === 'learning' && problem.min.length > LARGE.cells;
  let begun = 0;
  let stillGaining = 0;
  let awaitsBound = method === 'learning' && options.needsBound === true;
  const isDone = (): boolean => best !== undefined && !awaitsBound;

  return new Promise((resolve, reject) => {
    const timers = [softDeadline, hardDeadline].map((deadline) =>
      setTimeout(() => (isDone() || deadline === hardDeadline) && end(), Math.min(deadline - started, 2 ** 31 - 1)),
    );
    const isOptimal = (): boolean =>
      best !== undefined && best.cost + best.penalty - bounds.withPenalty <= OPTIMAL_GAP * (best.cost + best.penalty);

    function end(): void {
      if (ending) return;
      ending = true;
      Atomics.store(stop, 0, 1);
      const force = (): void => {
        for (const worker of running) void worker.terminate();
      };
      timers.push(setTimeout(force, GRACE_MS));
    }

    function finish(): void {
      for (const timer of timers) clearTimeout(timer);
      if (best) {
        const optimal = isOptimal();
        const { steps, cost } = best;
        const ended = optimal ? 'optimal' : stillGaining > 0 ? 'time-limit' : 'no-gain';
        resolve({
          status: 'found',
          steps,
          cost,
          lowerBound: optimal ? cost : Math.min(cost, lowerBound),
          optimal,
          ended,
          history,
        });
      } else if (failure && !impossible) reject(failure);
      else resolve({ status: impossible ? 'impossible' : 'not-found' });
    }

    function improved(): void {
      const now = Date.now();
      lowerBound = Math.max(bounds.plain, bounds.withPenalty - (best?.penalty ?? 0));
      const progress = { seconds: (now - started) / 1000, cost: best?.cost, lowerBound };
      history.push(progress);
      options.onProgress?.(progress);
      if (!best) return;
      const isClose = isLarge && best.cost + best.penalty - lowerBound <= LARGE.closeGap * best.cost;
      if (isClose) stillGaining = 0;
      if (isClose || isOptimal() || (isDone() && now >= softDeadline)) end();
      else if (!ending) begin(workers);
    }

    function start(task: Task): void {
      const passOn = (message: Message): void => {
        for (const other of running) if (other !== worker) other.postMessage(message);
      };
      const onMessage = (message: Message): void => {
        if (message.kind === 'table' && message.cost + message.penalty < (best ? best.cost + best.penalty : Infinity)) {
          best = message;
          passOn(message);
          improved();
        } else if (message.kind === 'bound' && message.lowerBound > bounds.withPenalty) {
          bounds.withPenalty = message.lowerBound;
          bounds.plain = Math.max(bounds.plain, message.ofCost);
          passOn(message);
          improved();
        } else if (message.kind === 'member') passOn(message);
        else if (message.kind === 'no-gain') stillGaining--;
        else if (message.kind === 'bounded') {
          awaitsBound = false;
          if (isDone() && Date.now() >= softDeadline) end();
        } else if (message.kind === 'impossible') {
          impossible = true;
          end();
        }
      };
      const worker = startTask(task, onMessage, (error) => {
        failure ??= error;
        running.delete(worker);
        if (running.size === 0) finish();
      });
      running.add(worker);
      if (best) worker.postMessage(best);
    }

    function begin(count: number): void {
      const clock = { seconds, softDeadline, hardDeadline, stop, needsBound: options.needsBound };
      for (; begun < count; begun++, stillGaining++) {
        start({ problem, method, seed, worker: begun, workers, without, ...clock });
      }
    }

    begin(isLarge ? 1 : workers);
  });
}
