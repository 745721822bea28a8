import { parentPort, receiveMessageOnPort } from 'node:worker_threads';
import { runExact, runOrdering } from '../baselines.ts';
import { gentlePass } from '../gentle/gentle-pass.ts';
import { loadSolver, solverHeapBytes } from '../highs/highs.ts';
import { Learning } from '../learning/learning.ts';
import { changeCost, leastMoves } from '../model/model.ts';
import { presolve } from '../model/presolve.ts';
import type { Method } from '../model/problem.ts';
import { type Channel, Search } from './search-state.ts';
import type { GentleTask, Message, SharedMessage, Task } from './task.ts';

const port = parentPort;
if (!port) throw new Error('This file is the entry of a solver thread');
const send = (message: Message): void => port.postMessage(message);

/** The JavaScript heap that a cell leaves behind, roughly. It counts towards retiring the thread. */
const BYTES_PER_CELL = 500;

const METHODS: Record<Method, (search: Search) => void> = {
  learning: (search) => new Learning(search).run(),
  exact: runExact,
  ordering: runOrdering,
};

/** `undefined` if the presolve proves infeasibility. A separate function, so that the unscaled problem can be freed. */
function openSearch(task: Task, channel: Channel): Search | undefined {
  const reduction = presolve(task.problem);
  if (!reduction) channel.send({ kind: 'impossible' });
  else
    channel.send({
      kind: 'bound',
      lowerBound: reduction.settledCost + reduction.settledPenalty,
      ofCost: reduction.settledCost,
    });
  return reduction && new Search(task, reduction, channel);
}

function proveLeastMoves(search: Search): void {
  const least = leastMoves(search.model);
  search.prove(changeCost(search.model, least));
  // Where nothing has to move, the true table, rounded, may be the answer already.
  if (least.every((move) => move === 0)) search.makeTable(least);
}

/** One worker's whole search. */
function runTask(task: Task, channel: Channel): void {
  const search = openSearch(task, channel);
  if (!search) return;
  proveLeastMoves(search);
  if (!search.isStopped()) METHODS[task.method](search);
  if (!search.isOver()) channel.send({ kind: 'no-gain' });
}

await loadSolver();
port.on('message', (received: Task | GentleTask | SharedMessage) => {
  // Another worker's message can arrive after the search has ended.
  if ('kind' in received) return;
  try {
    if ('profile' in received) {
      const secondsLeft = (): number => (received.deadline - Date.now()) / 1000;
      send({ kind: 'gentle', ...gentlePass(received, secondsLeft) });
    } else runTask(received, { send, receive: () => receiveMessageOnPort(port)?.message });
    send({ kind: 'done', heapBytes: solverHeapBytes() + BYTES_PER_CELL * received.problem.min.length });
  } catch (error) {
    const { name = 'Error', stack = '' } = error as Partial<Error>;
    const frames = stack.split('\n').filter((line) => line.startsWith('    at '));
    send({ kind: 'failed', where: [name, ...frames].join('\n') });
  }
});
