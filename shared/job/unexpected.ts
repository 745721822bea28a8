import { JobFailure } from '../table/failure.ts';
import { addressLimit } from './address-space.ts';

/** An unexpected error may quote the input, so its message is as confidential as a true value. */
export function asFailure(error: unknown): JobFailure {
  if (error instanceof JobFailure) return error;
  const limit = addressLimit();
  if (limit && /WebAssembly|allocation failed|A solver thread/i.test(String(error))) {
    const problem = `the job ran out of address space, which ulimit -v limits to ${limit.toFixed(1)} GB`;
    const fix = 'Raise that limit, or run the job with NODE_OPTIONS=--disable-wasm-trap-handler, which reserves less.';
    return new JobFailure('over-limit', [{ problem, fix }]);
  }
  return new JobFailure('internal', [
    {
      problem: 'the job stopped on an unexpected error',
      fix: 'This is a defect in the product, not in your table. Report it, without any true value.',
      detail: error instanceof Error ? (error.stack ?? error.message) : String(error),
    },
  ]);
}
