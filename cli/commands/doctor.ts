import type { Answer } from '../../shared/storage/stack/requests.ts';
import { StoreError } from '../../shared/storage/store.ts';
import { EXIT_STATUS } from '../../shared/table/failure.ts';
import { asFolder, type BucketNames, DeployedStack } from '../stack/deployed.ts';
import { print } from '../terminal.ts';
import { nameOfUser } from '../user.ts';

export interface DoctorOptions extends BucketNames {
  readonly prefix: string;
  readonly wait: number;
}

const OWN_ACCESS = 'Check its name, AWS_REGION, your credentials, and that your role has grantOperator.';
const NO_ANSWER =
  'S3 may need 15 minutes after a first deployment, so try again then. ' +
  "Check that --prefix is the stack's keyPrefix, and that the inbox's notification leads to the queue. A backlog delays " +
  "the answer: give a longer --wait. If the function's log says Retries, it cannot reach the reports bucket or its key.";

function showFailure(problem: string, fix: string): void {
  print(`FAILED  ${problem}`);
  print(`        ${fix}`);
}

/** Shows how a step went. Resolves to its result, or to nothing if it failed. */
async function step<Result>(name: string, fix: string, work: () => Promise<Result>): Promise<Result | undefined> {
  try {
    const result = await work();
    print(`ok      ${name}`);
    return result;
  } catch (error) {
    if (!(error instanceof StoreError)) throw error;
    showFailure(`${name}: ${error.message}.`, fix);
    return undefined;
  }
}

async function askFunction(options: DoctorOptions): Promise<Answer | undefined> {
  const stack = new DeployedStack(options);
  const folder = asFolder(options.prefix);
  const request = await step('You leave a request in the reports bucket', OWN_ACCESS, async () =>
    stack.write('doctor', (await stack.keyPrefixOf(folder)) ?? folder, { key: '', by: nameOfUser() }),
  );
  if (!request) return undefined;
  if (!(await step('You upload a made-up table to the inbox', OWN_ACCESS, () => stack.wake(request).then(() => true))))
    return undefined;
  return step('The upload wakes the function, and it answers', NO_ANSWER, async () => {
    const answer = await stack.answerTo(request, options.wait);
    if (!answer) throw new StoreError(`no answer came within ${options.wait} s`);
    return answer;
  });
}

/** Sends a made-up table through the stack, and shows each step. */
export async function callDoctor(options: DoctorOptions): Promise<number> {
  const answer = await askFunction(options);
  if (!answer) return EXIT_STATUS.interrupted;
  for (const name of answer.passed ?? []) print(`ok      ${name}`);
  const faults = [...(answer.refusal?.faults ?? [])];
  const published = answer.buckets?.protected;
  if (options.protected !== undefined && options.protected !== published) {
    const problem = `The stack publishes to ${published}, and not to ${options.protected}.`;
    faults.push({ problem, fix: 'Correct --protected or PROTECTED_BUCKET.' });
  }
  for (const { problem, fix } of faults) showFailure(problem, fix);
  if (faults.length > 0) return EXIT_STATUS.interrupted;
  print('The stack works.');
  return 0;
}
