/** What writing, auditing and reporting take after the search: a fixed part, and a part for each cell. */
const RESERVE_SECONDS = 0.2;
const SECONDS_PER_CELL = { least: 6e-6, most: 30e-6 };
/** An input keeps its first table for good, so the search gets this long even after a slow start. */
const LEAST_SEARCH_SECONDS = 1;
const DEFAULT_HARD_SECONDS = 900;
/** On a busy machine even a trivial search may take the first of these, and no search at all fits the second. */
const QUICK_SECONDS = { busy: 5, never: 0.1 };

/** A stretch of the job's time: `planned` is its share of the limit, and `seconds` what is really left for it. */
export interface Slot {
  readonly planned: number;
  readonly seconds: number;
}

/** Shares a job's time among its searches. What one of them leaves over goes to those after it. */
export class Clock {
  readonly timeLimit: number;
  readonly #startedAt: number;
  readonly #hardSeconds: number;
  readonly #reserve: number;
  readonly #searchUntil: number;

  /** `startedAt` is a time of `performance.now()`, from which both limits count. */
  constructor(startedAt: number, cells: number, timeLimit: number, hardSeconds?: number) {
    this.timeLimit = Math.min(timeLimit, hardSeconds ?? Infinity);
    this.#startedAt = startedAt;
    this.#hardSeconds = hardSeconds ?? timeLimit + DEFAULT_HARD_SECONDS;
    // Writing a table takes about as long as reading it has, so a slow or busy machine reserves more.
    const perCell = Math.min(Math.max(this.elapsed / cells, SECONDS_PER_CELL.least), SECONDS_PER_CELL.most);
    this.#reserve = RESERVE_SECONDS + perCell * cells;
    const least = Math.min(LEAST_SEARCH_SECONDS, this.timeLimit, this.hardSecondsLeft);
    this.#searchUntil = Math.max(this.timeLimit - this.#reserve, this.elapsed + least);
  }

  get elapsed(): number {
    return (performance.now() - this.#startedAt) / 1000;
  }

  /** How long a search may go on while it has no valid table. */
  get hardSecondsLeft(): number {
    return Math.max(0, this.#hardSeconds - this.#reserve - this.elapsed);
  }

  /** Whether a first table came after the time limit through the search's own doing, and not the machine's. */
  isLate(begunAt: number, foundAt: number): boolean {
    return foundAt > this.timeLimit && (foundAt - begunAt > QUICK_SECONDS.busy || this.timeLimit < QUICK_SECONDS.never);
  }

  /** The slot for a task that has `share` of the job's time. `sharesLeft` is the total for this task and those after it. */
  slot(share: number, sharesLeft: number): Slot {
    const left = Math.max(0, this.#searchUntil - this.elapsed);
    return { planned: this.timeLimit * share, seconds: (left * share) / sharesLeft };
  }
}
