import type { Concern } from '../shared/report/verdict.ts';
import type { FailureCode, Fault } from '../shared/table/failure.ts';
import { print } from './terminal.ts';

interface Outcome {
  readonly key: string;
  /** From `cta compare`, the settings file. */
  readonly settings?: string;
  readonly status: string;
  readonly verdict?: string;
  readonly concerns?: readonly Concern[];
  readonly outputs?: readonly string[];
  readonly warnings?: readonly string[];
  readonly error?: { readonly code: FailureCode; readonly faults: readonly Fault[] };
  /** The path of the confidential page. */
  readonly page?: string;
}

/** Prints one line for a script. Only the fields named here pass, so it holds no more than the terminal shows without `--details`. */
export function printJson({
  key,
  settings,
  status,
  verdict,
  concerns = [],
  outputs = [],
  warnings = [],
  error,
  page,
}: Outcome): void {
  const faults = error?.faults.map(({ file, place, problem, fix }) => ({ file, place, problem, fix }));
  print(
    JSON.stringify({
      key,
      settings,
      status,
      verdict: verdict ?? null,
      concerns: concerns.map(({ code }) => code),
      outputs,
      warnings,
      error: error && { code: error.code, faults },
      page,
    }),
  );
}
