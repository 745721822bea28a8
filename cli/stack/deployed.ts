import { setTimeout as sleep } from 'node:timers/promises';
import { folderOf } from '../../shared/storage/keys.ts';
import { Bucket } from '../../shared/storage/s3/bucket.ts';
import { createS3Client } from '../../shared/storage/s3/client.ts';
import { JOB_RECORDS } from '../../shared/storage/stack/job-record.ts';
import {
  type Action,
  type Answer,
  DOCTORS_TABLE,
  type NewRequest,
  newRequestKey,
  readRequest,
  writeRequest,
} from '../../shared/storage/stack/requests.ts';

const POLL_MS = 500;

export interface BucketNames {
  readonly inbox: string;
  readonly reports: string;
  readonly protected?: string;
}

/** `q1`, `/q1` and `q1/` are one folder. */
export function asFolder(name: string): string {
  return name.replace(/^\/+/, '').replace(/(?<=[^/])$/, '/');
}

/** A deployed stack, as a person reaches it: through its buckets alone. */
export class DeployedStack {
  readonly client = createS3Client();
  readonly inbox: Bucket;
  readonly reports: Bucket;
  readonly #keyPrefixes = new Map<string, Promise<string | undefined>>();

  constructor(names: BucketNames) {
    this.inbox = new Bucket(this.client, names.inbox);
    this.reports = new Bucket(this.client, names.reports);
  }

  /** The `keyPrefix` of the stack that serves a folder: the outermost folder with job records, if any job has run. */
  keyPrefixOf(folder: string): Promise<string | undefined> {
    const look = async (): Promise<string | undefined> => {
      const outer = folder === '' ? undefined : await this.keyPrefixOf(folderOf(folder));
      return outer ?? ((await this.reports.page(folder + JOB_RECORDS)).files.length > 0 ? folder : undefined);
    };
    const found = this.#keyPrefixes.get(folder) ?? look();
    this.#keyPrefixes.set(folder, found);
    return found;
  }

  /** Writes a request, and resolves to its key. The function does not see it until `wake` is called. */
  async write(action: Action, keyPrefix: string, request: NewRequest): Promise<string> {
    const key = keyPrefix + newRequestKey(action);
    await writeRequest(this.reports, key, request);
    return key;
  }

  /** Wakes the function with an upload of the request's key. Its content matters only to `cta doctor`. */
  async wake(requestKey: string): Promise<void> {
    await this.inbox.put(requestKey, Buffer.from(DOCTORS_TABLE));
  }

  /** Asks the function to act on a job, and resolves to the request's key. */
  async ask(action: Action, request: NewRequest): Promise<string> {
    const key = await this.write(action, (await this.keyPrefixOf(folderOf(request.key))) ?? '', request);
    await this.wake(key);
    return key;
  }

  async answerTo(requestKey: string, seconds: number): Promise<Answer | undefined> {
    for (const deadline = Date.now() + seconds * 1000; Date.now() < deadline; await sleep(POLL_MS)) {
      const answer = (await readRequest(this.reports, requestKey))?.answer;
      if (answer) return answer;
    }
    return undefined;
  }
}
