import { classifyKey } from '../../shared/storage/keys.ts';
import type { Input } from '../../shared/storage/stack/job-record.ts';
import { ABSENT, fileState, folderState, isFolder, type Snapshot } from './snapshot.ts';

const tagOf = (state: string): string => state.split(' ')[0];

/** Whether the job's own file has been uploaded again since these inputs were recorded. */
export async function wasUploadedAgain(inputs: readonly Input[], now: Snapshot): Promise<boolean> {
  const { key } = now.source;
  const upload = await now.head(key);
  return upload !== undefined && inputs.find((input) => input.key === key)?.state !== fileState(upload);
}

/** Whether any input differs now. A side file that is uploaded again with the same bytes has not changed. */
export async function haveChanged(inputs: readonly Input[], now: Snapshot): Promise<boolean> {
  const job = now.source.key;
  const files = inputs.filter(({ key }) => !isFolder(key));
  const differs = async ({ key, state, content, starts }: Input): Promise<boolean> => {
    if (isFolder(key)) return state !== folderState(await now.list(key, starts), job, files);
    const present = fileState(await now.head(key));
    if (key === job) return state !== present;
    return tagOf(state) !== tagOf(present) && (content === undefined || content !== (await now.contentOf(key)));
  };
  return (await Promise.all(inputs.map(differs))).includes(true);
}

/**
 * Finds a file that the job read and that has since been deleted: a run without it might protect less. Deleted settings
 * do not count if settings that take precedence over them have arrived.
 */
export async function vanishedFile(inputs: readonly Input[], now: Snapshot): Promise<string | undefined> {
  const files = inputs.filter(({ key }) => !isFolder(key) && key !== now.source.key);
  const heads = await Promise.all(files.map(({ key }) => now.head(key)));
  const isSettings = (key: string): boolean => classifyKey(key) === 'settings';
  const isOverruled = files.some(({ key, state }, at) => isSettings(key) && state === ABSENT && heads[at]);
  return files.find(({ key, state }, at) => state !== ABSENT && !heads[at] && !(isOverruled && isSettings(key)))?.key;
}
