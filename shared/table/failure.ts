/** One thing that is wrong, told so that a person can mend it. */
export interface Fault {
  readonly file?: string;
  /** Where in the file: `line 14`, `sheet Sales, cell C7`, `rules[0].p`. */
  readonly place?: string;
  /** What is wrong. Holds no true value and no quoted field, so a terminal may show it. */
  readonly problem: string;
  readonly fix: string;
  /** The values involved. Confidential: only a report may hold it. */
  readonly detail?: string;
  /** Settings for the likeliest reading of the file, to be added to its own. They hold no true value. */
  readonly settings?: Readonly<Record<string, unknown>>;
}

/** Why a job published nothing, and the exit status that says so. */
export const EXIT_STATUS = {
  'bad-input': 1,
  'bad-settings': 1,
  'missing-file': 1,
  'no-sensitivity': 1,
  'not-additive': 1,
  'over-limit': 1,
  'not-approved': 1,
  'memory-incomplete': 1,
  impossible: 2,
  'sides-conflict': 2,
  'not-found': 2,
  'audit-failed': 3,
  interrupted: 3,
  internal: 3,
} as const;

export type FailureCode = keyof typeof EXIT_STATUS;

/**
 * A failure that a retry would not mend. Runtimes log a thrown error's message and properties, so the faults sit in a
 * private field, which neither `util.inspect` nor `JSON.stringify` shows.
 */
export class JobFailure extends Error {
  override readonly name = 'JobFailure';
  readonly code: FailureCode;
  readonly #faults: readonly Fault[];

  constructor(code: FailureCode, faults: readonly Fault[]) {
    super(`The job failed: ${code}`);
    this.code = code;
    this.#faults = faults;
  }

  faults(): readonly Fault[] {
    return this.#faults;
  }
}

/** For `catch`: gives nothing for a `JobFailure`, and throws any other error on. */
export function unlessFailure(error: unknown): undefined {
  if (!(error instanceof JobFailure)) throw error;
}
