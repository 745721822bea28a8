import { penaltyOf } from '../model/elastic.ts';
import { type Candidate, objectiveOf, type ScaledModel, scaleProblem, toChange, toSteps } from '../model/model.ts';
import type { Reduction } from '../model/presolve.ts';
import { costOf } from '../model/validity.ts';
import { Random } from '../random.ts';
import { Rounder } from '../rounding/rounder.ts';
import { type MemberMessage, type Message, OPTIMAL_GAP, type SharedMessage, type Stage, type Task } from './task.ts';
import { scanWork } from './work.ts';

/** A worker's connection to the main thread. */
export interface Channel {
  send(message: Message): void;
  receive(): SharedMessage | undefined;
}

/** What the stages of one worker's search share: the model, the clock, the best table and the bound. */
export class Search {
  readonly task: Task;
  readonly model: ScaledModel;
  readonly random: Random;
  /** The best solution on the grid: the table that would be published. */
  table?: Candidate;
  bound = 0;
  /** The work done so far (see `work.ts`). Stages decide by this and not by the clock, so a seed is reproducible. */
  work = 0;
  /** Seconds held back from the stages for turning the last solution into a table. */
  reserve = 0;
  /** How often each cell has failed to take the side that it was given. */
  readonly resisted: Int32Array;
  readonly #reduction: Omit<Reduction, 'problem'>;
  readonly #channel: Channel;
  readonly #rounder: Rounder;
  /** What every cost is a multiple of, if the weights are whole and the true values lie on the grid. */
  readonly #costStep: number;
  #impossible = false;

  constructor(task: Task, { problem, ...reduction }: Reduction, channel: Channel) {
    this.task = task;
    this.model = scaleProblem(problem);
    this.random = new Random(task.seed + 7919 * task.worker);
    this.resisted = new Int32Array(this.model.size);
    this.#reduction = reduction;
    this.#channel = channel;
    this.#rounder = new Rounder(task.problem);
    const { weight, origin } = problem;
    const whole = weight.every(Number.isInteger) && origin.every((offset) => offset === 0);
    this.#costStep = whole ? 1 / this.model.costUnit : 0;
  }

  get #settled(): number {
    return this.#reduction.settledCost + this.#reduction.settledPenalty;
  }

  get entries(): number {
    return this.model.rows.cell.length;
  }

  uses(stage: Stage): boolean {
    return !this.task.without.includes(stage);
  }

  readonly secondsLeft = (): number =>
    this.table
      ? (this.task.softDeadline - Date.now()) / 1000 - this.reserve
      : (this.task.hardDeadline - Date.now()) / 1000;

  /** Whether the search must stop, whatever time is left. */
  readonly isStopped = (): boolean =>
    (this.table !== undefined && this.table.cost - this.bound <= 0.5 * OPTIMAL_GAP * this.table.cost) ||
    this.#impossible ||
    Atomics.load(this.task.stop, 0) === 1;

  readonly isOver = (): boolean => this.isStopped() || this.secondsLeft() <= 0;

  /** Rounds changes that solve the model, or nearly, and reports the table if it is the best. Returns the table. */
  makeTable(change: Float64Array): Candidate | undefined {
    const fractional = this.#reduction.expand(toSteps(this.model, change));
    const { steps, entries } = this.#rounder.round(fractional, Math.max(this.secondsLeft() + this.reserve, 0.05));
    this.work += scanWork(entries);
    if (!steps) return undefined;
    const table = this.#adopt(steps);
    const { problem } = this.task;
    if (table === this.table)
      this.#channel.send({ kind: 'table', steps, cost: costOf(problem, steps), penalty: penaltyOf(problem, steps) });
    return table;
  }

  share(member: Omit<MemberMessage, 'kind'>): void {
    if (this.task.workers > 1) this.#channel.send({ ...member, kind: 'member' });
  }

  /** Takes the other workers' tables and bounds, and returns the members that they have found since the last call. */
  receive(): MemberMessage[] {
    const members: MemberMessage[] = [];
    for (let message = this.#channel.receive(); message; message = this.#channel.receive()) {
      if (message.kind === 'member') members.push(message);
      else if (message.kind === 'table') this.#adopt(message.steps);
      else this.bound = Math.max(this.bound, (message.lowerBound - this.#settled) / this.model.costUnit);
    }
    return members;
  }

  #adopt(steps: Float64Array): Candidate {
    const change = toChange(this.model, this.#reduction.contract(steps));
    const table = { change, cost: objectiveOf(this.model, change) };
    if (!this.table || table.cost < this.table.cost) this.table = table;
    return table;
  }

  /** Records a proved lower bound, rounded up to the next cost that a table can have. `hasPenalty` if it counts that too. */
  prove(bound: number, hasPenalty = false): void {
    const step = this.#costStep;
    const lifted = step > 0 ? Math.max(bound, Math.ceil((bound * (1 - OPTIMAL_GAP)) / step) * step) : bound;
    // A bound above a table in hand is a numerical failure, not a proof.
    if (!(lifted > this.bound) || lifted > (this.table?.cost ?? Infinity) * (1 + OPTIMAL_GAP)) return;
    this.bound = lifted;
    const lowerBound = this.#settled + lifted * this.model.costUnit;
    this.#channel.send({
      kind: 'bound',
      lowerBound,
      ofCost: hasPenalty ? 0 : lowerBound - this.#reduction.settledPenalty,
    });
  }

  /** Tells the main thread that the first rounds of cuts have run. */
  sayBounded(): void {
    this.#channel.send({ kind: 'bounded' });
  }

  proveImpossible(): void {
    this.#impossible = true;
    this.#channel.send({ kind: 'impossible' });
  }
}
