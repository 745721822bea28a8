import { posix } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { zipSync } from 'fflate';
import { readJob } from '../read/read-job.ts';
import type { Inbox, JobSource } from '../storage/inbox.ts';
import { classifyKey, folderOf, jobName } from '../storage/keys.ts';
import { JobFailure } from '../table/failure.ts';
import { fail } from '../table/fault-list.ts';
import { checkLimit } from '../table/limits.ts';

export interface Upload {
  readonly key: string;
  readonly bytes: Uint8Array;
}

/** What to put in the inbox for a local job: the job's own file, and the settings and side files to send before it. */
export async function gatherUploads(source: JobSource, prefix: string): Promise<{ job: Upload; before: Upload[] }> {
  const { inbox, key } = source;
  const isFolder = key.endsWith('/');
  if (!isFolder) await checkJobFile(source);
  const needed = await filesRead(source);
  const settings = needed.find((file) => file === source.settingsKey || classifyKey(file) === 'settings');
  const root = isFolder ? key : '';
  const others = new Set([...(isFolder ? await inbox.list(key) : []), ...needed]);
  others.delete(key);

  const files = new Map<string, Uint8Array>();
  for (const file of others) {
    if (file !== settings && classifyKey(file) === 'settings') continue;
    // The settings file is uploaded next to the job, so the files that it names must keep their paths relative to it.
    const base = settings && file.startsWith(folderOf(settings)) && folderOf(file) !== root ? folderOf(settings) : root;
    const name =
      file === settings ? `${isFolder ? '' : `${key}.`}cta.json` : posix.relative(`/job/${base}`, `/job/${file}`);
    const target = posix.normalize(isFolder ? name : prefix + name);
    if (target.startsWith('../')) {
      const fix = "Move it into the job's folder, and name it there in the settings.";
      fail('bad-settings', { file, problem: "it lies outside the job's folder", fix });
    }
    files.set(target, await buffer(inbox.open(file)));
  }
  if (isFolder) {
    return { job: { key: `${prefix}${jobName(key)}.zip`, bytes: zipSync(Object.fromEntries(files)) }, before: [] };
  }
  const job = { key: prefix + key, bytes: await buffer(inbox.open(key)) };
  return { job, before: [...files].map(([key, bytes]) => ({ key, bytes })) };
}

async function checkJobFile({ inbox, key }: JobSource): Promise<void> {
  const size = await inbox.size(key);
  if (size === undefined) fail('missing-file', { file: key, problem: 'there is no such file', fix: 'Check its name.' });
  if (classifyKey(key) !== 'job') {
    const fix = 'Submit the table. Its settings and side files go with it.';
    fail('bad-input', { file: key, problem: 'this is not a table', fix });
  }
  checkLimit('fileBytes', size, key);
}

/**
 * The files that the job opens, in order. A job that cannot be read here is still sent, because the inbox may hold settings
 * that mend it. The exception is a missing `--settings` file, since the job would then run under other settings.
 */
async function filesRead(source: JobSource): Promise<string[]> {
  const opened = new Set<string>();
  const inbox: Inbox = {
    ...source.inbox,
    open(key) {
      opened.add(key);
      return source.inbox.open(key);
    },
  };
  await readJob({ ...source, inbox }).catch((error) => {
    if (!(error instanceof JobFailure) || (source.settingsKey && !opened.has(source.settingsKey))) throw error;
  });
  return [...opened];
}
