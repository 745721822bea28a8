import { baseName, classifyKey, folderOf } from '../../shared/storage/keys.ts';
import { FolderSearch } from '../../shared/storage/s3/folder-search.ts';
import { type BucketNames, DeployedStack } from '../stack/deployed.ts';
import { listJobs } from '../stack/jobs.ts';
import { print, tell } from '../terminal.ts';
import { nameOfUser } from '../user.ts';

export interface RerunOptions extends BucketNames {
  readonly failed?: boolean;
}

/** Asks for each job to be run again, and does not wait for it. */
export async function rerunJobs(named: readonly string[], options: RerunOptions): Promise<number> {
  const stack = new DeployedStack(options);
  const failed = options.failed ? (await listJobs(stack, '')).filter(({ status }) => status === 'failed') : [];
  const keys = new Set([...named, ...failed.map(({ key }) => key)]);
  if (keys.size === 0) tell('No job has failed.');
  let status = 0;
  for (const key of keys) {
    const reason = await reasonNotToRun(key, stack);
    if (reason) {
      tell(`${key}: not run. ${reason}`);
      status = 1;
    } else {
      await stack.ask('rerun', { key, by: nameOfUser(), isUnnamed: !named.includes(key) });
      print(`${key}: queued. See cta status for how it ends.`);
    }
  }
  return status;
}

async function reasonNotToRun(key: string, stack: DeployedStack): Promise<string | undefined> {
  // An operator may list the inbox, and may not read it.
  const matches = await new FolderSearch(stack.inbox, folderOf(key)).find([baseName(key)]);
  if (!matches.includes(key)) return 'It is not in the inbox. Check the key, or upload the file again.';
  if (classifyKey(key) === 'ignore') return 'The stack takes no notice of a file with such a name. Rename it.';
  if ((await stack.keyPrefixOf(folderOf(key))) === undefined)
    return "No job has run in its folder or above. Upload it again, under the stack's keyPrefix.";
  return undefined;
}
