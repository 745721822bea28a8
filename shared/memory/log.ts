import { RECORDS } from '../storage/keys.ts';
import type { Place } from '../storage/store.ts';
import { LogIndex, type Posting } from './log-index.ts';
import { readRecord, requireRecord, untilWritten, writeRecord } from './records.ts';

export const LOG = `${RECORDS}log/`;

export function entryKey(number: number): string {
  return `${LOG}${String(number).padStart(9, '0')}.json.gz`;
}

export interface Entry<Body = unknown> {
  /** A random id, by which a job recognises its own entry. */
  readonly id: string;
  /** What the entry says about each of its topics. A topic is `kind/hash`, such as a job's name or a group of cells. */
  readonly postings: Readonly<Record<string, object>>;
  readonly body?: Body;
}

/**
 * The log of publications. Its entries are numbered from 1, and none is ever changed or removed. It knows nothing of tables:
 * to remember a new kind of thing, post it under a new kind of topic.
 */
export class Log {
  readonly #reports: Place;
  readonly #index: LogIndex;

  private constructor(reports: Place) {
    this.#reports = reports;
    this.#index = new LogIndex(reports, (number) => this.entry(number));
  }

  static async open(reports: Place): Promise<Log> {
    const log = new Log(reports);
    await log.#index.readHead();
    // With no index to say how long the log is, a lost entry would pass for its end.
    const listed = log.length === 0 ? ((await reports.listAll?.(LOG)) ?? []) : [];
    const last = listed.reduce((most, key) => Math.max(most, Number.parseInt(key.slice(LOG.length), 10) || 0), 0);
    while (log.length < last) await log.#index.add(await log.entry(log.length + 1));
    await log.catchUp();
    return log;
  }

  /** The number of the last entry that this job has seen. */
  get length(): number {
    return this.#index.length;
  }

  entry<Body>(number: number): Promise<Entry<Body>> {
    return requireRecord(this.#reports, entryKey(number));
  }

  /** What the entries say about a topic, the oldest first. */
  postings<Content>(topic: string): Promise<Posting<Content>[]> {
    return this.#index.postings(topic) as Promise<Posting<Content>[]>;
  }

  /** Takes in the entries that other jobs have written since, and indexes any that are not indexed yet. */
  async catchUp(): Promise<void> {
    for (;;) {
      const next = await readRecord<Entry>(this.#reports, entryKey(this.length + 1));
      if (!next) return;
      await this.#index.add(next.content);
    }
  }

  /**
   * The commit point: the one write that makes an entry count, on condition that its number is free. Before each attempt,
   * `stillHolds` is asked whether the entry fits the log as it now is. If not, nothing is written and this resolves to false.
   */
  append(entry: Entry, stillHolds: () => Promise<boolean>): Promise<boolean> {
    return untilWritten(async () => {
      if (!(await stillHolds())) return false;
      const number = this.length + 1;
      const isWritten = await writeRecord(this.#reports, entryKey(number), entry, { ifAbsent: true });
      // If a write succeeds but its response is lost, the retry is refused. So the entry found there may be this job's own.
      const standing = isWritten ? entry : await this.entry(number);
      await this.#index.add(standing);
      if (standing.id === entry.id) return true;
      await this.catchUp();
      return undefined;
    });
  }
}
