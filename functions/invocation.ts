import type { Context } from 'aws-lambda';
import { megabytesFor, megabytesPerFurtherWorker, twoWay } from './memory-need.ts';

/** Lambda gives a function one vCPU for this much memory, however many cores it shows. */
const MEGABYTES_PER_VCPU = 1769;

/** The time, the memory and the processors that one invocation has. */
export class Invocation {
  /** Infinite where it is not known. */
  readonly megabytes: number;
  readonly #seconds: number;
  readonly #secondsLeft: () => number;

  constructor(context: Pick<Context, 'getRemainingTimeInMillis' | 'memoryLimitInMB'> | undefined) {
    this.#secondsLeft = () => (context?.getRemainingTimeInMillis?.() ?? 900_000) / 1000;
    this.#seconds = this.#secondsLeft();
    this.megabytes = Number(context?.memoryLimitInMB ?? process.env.AWS_LAMBDA_FUNCTION_MEMORY_SIZE) || Infinity;
  }

  /** One worker for each vCPU, or fewer if the memory cannot hold a copy of the table for each. */
  workersFor(cells: number): number {
    if (this.megabytes === Infinity) return 1;
    const withRoom = 1 + Math.floor((this.megabytes - megabytesFor(twoWay(cells))) / megabytesPerFurtherWorker(cells));
    return Math.max(1, Math.min(withRoom, Math.round(this.megabytes / MEGABYTES_PER_VCPU)));
  }

  /** Only in the first half of the time: a later start could time out where a fresh invocation would not. */
  canStartJob(): boolean {
    return this.#secondsLeft() > this.#seconds / 2;
  }

  /** The seconds until the search must stop, leaving time to audit and write a large table. */
  searchSeconds(): number {
    return this.#secondsLeft() - Math.min(90, this.#seconds / 4);
  }

  /** The seconds until the job is abandoned, leaving time to write its failed report. */
  secondsUntilAbandoned(): number {
    return this.#secondsLeft() - Math.min(10, this.#seconds / 12);
  }
}
