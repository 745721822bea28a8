import { asFailure } from '../shared/job/unexpected.ts';
import { StoreError } from '../shared/storage/store.ts';
import { EXIT_STATUS } from '../shared/table/failure.ts';
import { showFaults, tell } from './terminal.ts';

const CHECK_STACK = 'Check the bucket names, AWS_REGION, and your AWS credentials and permissions.';
/** The advice to show when the output folder or a bucket cannot be reached. */
const ADVICE = {
  folder: 'Check that --out is a folder with room in which you may write, and run the job again.',
  stack: CHECK_STACK,
  both: `${CHECK_STACK} Check --out too.`,
};

interface GuardOptions {
  readonly details?: boolean;
  readonly place?: keyof typeof ADVICE;
  /** What to say of a job that fails, and of where to see the values in its faults. */
  readonly outcome?: string;
  readonly whereDetails?: string;
}

/** Runs a command and shows any error that it throws. The process exits with the highest status of its commands. */
export async function guarded(
  name: string,
  { details = false, place = 'folder', outcome = 'failed', whereDetails = 'Add --details to see them.' }: GuardOptions,
  work: () => Promise<number>,
): Promise<void> {
  const status = await work().catch((error) => {
    if (error instanceof StoreError) {
      tell(`${error.message}. ${ADVICE[place]}`);
      return place === 'folder' ? 1 : EXIT_STATUS.interrupted;
    }
    const failure = asFailure(error);
    tell(`${name}: ${outcome} (${failure.code}).`);
    showFaults(tell, failure.faults(), details, whereDetails);
    return EXIT_STATUS[failure.code];
  });
  process.exitCode = Math.max(Number(process.exitCode ?? 0), status);
}
