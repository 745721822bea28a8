import { spawnSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { runOrdering } from '../shared/solver/baselines.ts';
import { changeOf } from '../shared/solver/highs/goal-lp.ts';
import { loadSolver, withModel } from '../shared/solver/highs/highs.ts';
import { maxMovesUnder, sidesProgram } from '../shared/solver/highs/sides-mip.ts';
import { meetGoals } from '../shared/solver/learning/meet-goals.ts';
import { sidesOf } from '../shared/solver/model/model.ts';
import { presolve } from '../shared/solver/model/presolve.ts';
import type { Outcome, Problem, Progress } from '../shared/solver/model/problem.ts';
import { Search } from '../shared/solver/threads/search-state.ts';
import type { TableMessage, Task } from '../shared/solver/threads/task.ts';

export function hasCbc(): boolean {
  return spawnSync('cbc', ['-quit'], { stdio: 'ignore' }).status === 0;
}

/**
 * CBC on the model that HiGHS gets in the exact method: presolved, scaled, with big Ms from the ordering's table and
 * that table as its start. Its answer's sides are then given an LP and rounded, off the clock.
 */
export async function solveWithCbc(problem: Problem, seconds: number, folder: string): Promise<Outcome> {
  await loadSolver();
  const started = Date.now();
  const reduction = presolve(problem);
  if (!reduction) return { status: 'impossible' };
  const history: Progress[] = [];
  let best: TableMessage | undefined;
  const deadline = started + 1000 * (seconds + 120);
  const task: Task = {
    ...{ problem, method: 'ordering', seconds, softDeadline: deadline, hardDeadline: deadline },
    ...{ seed: 1, worker: 0, workers: 1, without: [], stop: new Int32Array(1) },
  };
  const search = new Search(task, reduction, {
    receive: () => undefined,
    send(message) {
      if (message.kind !== 'table') return;
      best = message;
      history.push({ seconds: (Date.now() - started) / 1000, cost: message.cost, lowerBound: 0 });
    },
  });
  runOrdering(search);
  const { model, table } = search;
  const left = seconds - (Date.now() - started) / 1000;
  let bound = 0;
  if (table && left > 0) {
    const { program, suggestion } = sidesProgram(model, {
      maxMove: maxMovesUnder(model, table.cost),
      start: table.change,
    });
    const [mps, start, answer] = ['model.mps', 'start.txt', 'answer.txt'].map((name) => path.join(folder, name));
    writeFileSync(
      mps,
      withModel(program, (highs) => highs.toMps()),
    );
    writeFileSync(start, `Start\n${Array.from(suggestion, (value, at) => `${at} c${at} ${value}\n`).join('')}`);
    writeFileSync(answer, '');
    const args = [
      mps,
      '-mipstart',
      start,
      '-timeMode',
      'elapsed',
      '-sec',
      String(left),
      '-ratio',
      '1e-7',
      '-solve',
      '-solution',
      answer,
    ];
    // CBC looks at its clock only between LPs, so it gets twice its time before it is ended.
    const log = spawnSync('cbc', args, {
      encoding: 'utf8',
      timeout: Math.ceil(2000 * seconds),
      maxBuffer: 2 ** 28,
    }).stdout;
    const values = new Float64Array(suggestion.length);
    const text = readFileSync(answer, 'utf8');
    for (const [, column, value] of text.matchAll(/ c(\d+) +(\S+)/g)) values[Number(column)] = Number(value);
    const solution =
      text && !text.includes('no integer') && meetGoals(search, sidesOf(model, changeOf(model, values)), 10);
    if (solution) search.makeTable(solution.change);
    const claimed = text.startsWith('Optimal') ? /Objective value: +(\S+)/.exec(log) : /Lower bound: +(\S+)/.exec(log);
    bound = Number(claimed?.[1] ?? 0);
  }
  if (!best) return { status: 'not-found' };
  const lowerBound = Math.min(best.cost, reduction.settledCost + bound * model.costUnit);
  return {
    status: 'found',
    steps: best.steps,
    cost: best.cost,
    lowerBound,
    optimal: false,
    ended: 'time-limit',
    history,
  };
}
