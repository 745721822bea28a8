import { JobFailure } from '../../shared/table/failure.ts';

// The failures that only a deployed stack can have.

export function removed(file: string): JobFailure {
  const problem = 'The file was removed from the inbox before it was protected.';
  const fix = 'Upload it again, and leave it until it has a report.';
  return new JobFailure('missing-file', [{ file, problem, fix }]);
}

export function timedOut(file: string): JobFailure {
  const problem = 'The job ran out of the time that the function has.';
  const fix = 'Lower timeLimit, give the function more memory (which buys processors), or use cta protect.';
  return new JobFailure('interrupted', [{ file, problem, fix }]);
}

export function deadLetter(file: string): JobFailure {
  const problem = 'Every attempt was cut short: the function ran out of memory or time, or could not reach a bucket.';
  const fix =
    "Ask whoever operates the stack to read the function's log for this key, and to raise memorySize if the table is large. Then run cta rerun, or upload the file again.";
  return new JobFailure('interrupted', [{ file, problem, fix }]);
}

export function keyTooLong(file: string, limit: number): JobFailure {
  const problem = `The key is longer than ${limit} bytes, which leaves no room for the names of its results.`;
  return new JobFailure('over-limit', [{ file, problem, fix: 'Upload the file under a shorter key.' }]);
}

export function vanished(job: string, file: string): JobFailure {
  const problem = `This file has gone since ${job} last ran. Without it the table might be protected less.`;
  const fix = 'Upload it again. To run without it, name the table to cta rerun, or upload the table again.';
  return new JobFailure('missing-file', [{ file, problem, fix }]);
}

export function brokenSettings(file: string, failure: JobFailure): JobFailure {
  const problem = 'The tables under these settings keep their reports. One that is uploaded now will fail.';
  return new JobFailure(failure.code, [...failure.faults(), { file, problem, fix: 'Upload the mended settings.' }]);
}

export function settingsDeadLetter(file: string): JobFailure {
  const problem = 'Every attempt to apply these settings was cut short, so some tables may not have run under them.';
  const fix = "Ask whoever operates the stack to read the function's log for this key. Then run cta rerun on it.";
  return new JobFailure('interrupted', [{ file, problem, fix }]);
}

const MOST_MEGABYTES = 10_240;

export function tooLarge(file: string, has: number, needs: number): JobFailure {
  const problem = `The table needs about ${needs} MB of memory, and the function has ${has} MB.`;
  const fix =
    needs <= MOST_MEGABYTES
      ? `Have the stack deployed with a memorySize of ${needs} or more, and run cta rerun. Or use cta protect.`
      : `No memorySize is that large: Lambda allows ${MOST_MEGABYTES} MB. Split the table, or use cta protect.`;
  return new JobFailure('over-limit', [{ file, problem, fix }]);
}
