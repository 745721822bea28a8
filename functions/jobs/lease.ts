import { randomUUID } from 'node:crypto';
import { readRecord } from '../../shared/migrate/stack-records.ts';
import type { Report } from '../../shared/report/report.ts';
import type { Bucket } from '../../shared/storage/s3/bucket.ts';
import { type JobRecord, recordBytes, recordKey, type StoredRecord } from '../../shared/storage/stack/job-record.ts';
import { type Place, StoreError } from '../../shared/storage/store.ts';
import type { FailureCode } from '../../shared/table/failure.ts';
import type { Delivery } from './delivery.ts';

const HEARTBEAT_MS = 3_000;
/** A holder that is silent for this long may be replaced. If it was only busy, its writes are refused. */
const SILENCE_MS = 10_000;

/** The input is not at fault in these failures. The job is recorded as `broken`, and a repeated event runs it again. */
const RETRYABLE_FAILURES: readonly FailureCode[] = ['audit-failed', 'interrupted', 'internal', 'memory-incomplete'];

type Claim = Omit<JobRecord, 'formatVersion' | 'state' | 'inputs' | 'holder' | 'renewedAt'>;
export type Outcome = Pick<JobRecord, 'state' | 'verdict' | 'errorCode' | 'basis'>;

export type LeaseState =
  | 'free' // The job has ended.
  | 'active' // The holder's heartbeat is recent.
  | 'doubtful' // The holder has missed two heartbeats, and may be busy or dead.
  | 'abandoned'; // The job is unfinished, and its holder has given up, died, or been silent for too long.

/** Another handler has taken the job over. */
export class LeaseLost extends StoreError {}

/** The state of a job's lease, as the handler of this delivery sees it. It is derived from the record, never stored. */
export function leaseStateOf(record: JobRecord, { messageId, receiveCount, deadLetter }: Delivery): LeaseState {
  if (record.state !== 'running') return record.state === 'released' ? 'abandoned' : 'free';
  // The visibility time-out outlasts the function, so a holder whose message has come back is dead.
  if (record.messageId === messageId && (deadLetter || receiveCount > record.receiveCount)) return 'abandoned';
  const silence = Date.now() - record.renewedAt;
  return silence < 2 * HEARTBEAT_MS ? 'active' : silence < SILENCE_MS ? 'doubtful' : 'abandoned';
}

/** The fields that a job's record takes from its report. */
export function outcomeOf(report: Report): Outcome {
  if (report.status === 'running') return { state: 'released' };
  if (report.status !== 'failed') return { state: report.status, verdict: report.verdict };
  return { state: RETRYABLE_FAILURES.includes(report.error.code) ? 'broken' : 'failed', errorCode: report.error.code };
}

/**
 * The right to write one job's results, kept in the job's record. Anyone may take it at any time with a conditional
 * put. Safety rests on `fence`, not on clocks: the heartbeat only saves a second handler from doing the same work.
 */
export class Lease {
  readonly #reports: Bucket;
  readonly #claim: Claim;
  readonly #inputs: () => JobRecord['inputs'];
  readonly #holder = randomUUID();
  #tag: string | undefined;
  #heartbeat?: NodeJS.Timeout;
  #lastWrite: Promise<unknown> = Promise.resolve();
  #revoked = false;

  constructor(reports: Bucket, claim: Claim, inputs: () => JobRecord['inputs']) {
    this.#reports = reports;
    this.#claim = claim;
    this.#inputs = inputs;
  }

  /** Resolves to false if another handler has changed the record since it was read. */
  async take(found: StoredRecord | undefined): Promise<boolean> {
    this.#tag = found?.tag;
    try {
      await this.#record({ state: 'running' });
    } catch (error) {
      if (error instanceof LeaseLost) return false;
      throw error;
    }
    // A missed heartbeat is harmless: the next fenced write finds out whether the lease has been lost.
    this.#heartbeat = setInterval(() => this.#record({ state: 'running' }).catch(() => {}), HEARTBEAT_MS).unref();
    return true;
  }

  /** Runs `work` and records its outcome. If it throws, the lease is released so that a retry can take it. */
  async hold(work: () => Promise<Outcome>): Promise<void> {
    try {
      await this.#end(await work());
    } catch (error) {
      // If this fails too, the lease lapses when its heartbeat stops.
      await this.#end({ state: 'released' }).catch(() => {});
      throw error;
    }
  }

  async #end(outcome: Outcome): Promise<void> {
    clearInterval(this.#heartbeat);
    this.#revoked = true;
    await this.#record(outcome);
  }

  /**
   * A view of a bucket that only the holder can write. Each write reads the target's ETag, checks the lease, and then
   * puts on condition of that ETag. A successor takes the lease before it writes, so either the check or the condition
   * stops a late write from overwriting the successor's.
   */
  fence(bucket: Bucket, beforeWrite?: () => Promise<void>): Place {
    const checkedTag = async (key: string): Promise<string | undefined> => {
      const head = await bucket.head(key);
      await beforeWrite?.();
      await this.#ownRecord();
      if (this.#revoked) throw new LeaseLost('The job has ended');
      return head?.tag;
    };
    return {
      get: (key) => bucket.get(key),
      listAll: (folder) => bucket.listAll(folder),
      put: async (key, bytes, condition) => {
        for (;;) {
          const tag = await checkedTag(key);
          const written = await bucket.put(key, bytes, condition ?? (tag ? { ifTag: tag } : { ifAbsent: true }));
          if (written || condition) return written;
        }
      },
      remove: async (key) => {
        const tag = await checkedTag(key);
        if (tag) await bucket.remove(key, tag);
      },
    };
  }

  async #ownRecord(): Promise<StoredRecord> {
    const stored = await readRecord(this.#reports, this.#claim.key);
    if (stored?.record.holder === this.#holder) return stored;
    clearInterval(this.#heartbeat);
    throw new LeaseLost('Another handler has the job');
  }

  /** Writes to the record run one at a time, because each is conditional on the ETag from the one before. */
  #record(outcome: Outcome): Promise<void> {
    const write = this.#lastWrite.then(() => this.#write(outcome));
    this.#lastWrite = write.catch(() => {});
    return write;
  }

  async #write(outcome: Outcome): Promise<void> {
    const record: JobRecord = {
      formatVersion: 2,
      ...this.#claim,
      ...outcome,
      inputs: this.#inputs(),
      holder: this.#holder,
      renewedAt: Date.now(),
    };
    const bytes = recordBytes(record);
    for (;;) {
      const condition = this.#tag ? { ifTag: this.#tag } : ({ ifAbsent: true } as const);
      const tag = await this.#reports.write(recordKey(record.key), bytes, condition);
      // If a put succeeds and its response is lost, the SDK's retry is refused. So check who holds the lease.
      this.#tag = tag ?? (await this.#ownRecord()).tag;
      if (tag !== undefined) return;
    }
  }
}
