import { RECORDS } from '../storage/keys.ts';
import type { Place } from '../storage/store.ts';
import type { Entry } from './log.ts';
import { blankRecord, inBatches, readRecord, untilWritten } from './records.ts';

// The index lets a job read what the log says about its own topics, however long the log is. It has three levels:
//
//   the head      for each section, the number of the last entry that touched it
//   a section     the same for each of its topics: those of one kind whose hashes have the same first two digits
//   a topic       its postings
//
// It holds nothing that the log does not. Each record says up to which entry it is complete, and the level above says how
// far it should be. So a record that is lost, damaged or out of date is noticed, and is made again from the log.

/** What one entry says about a topic. */
export type Posting<Content = unknown> = Content & {
  /** The entry's number. */
  readonly number: number;
  /** The entry numbers of earlier postings whose content this one includes. The index drops those postings. */
  readonly replaces?: readonly number[];
};

interface Indexed<State> {
  readonly upTo: number;
  readonly state: State;
}

/** One record of the index, and how an entry changes it. */
interface View<State> {
  readonly name: string;
  readonly empty: State;
  apply(state: State, entry: Entry, number: number): State;
}

type LastEntries = Readonly<Record<string, number>>;

const sectionOf = (topic: string): string => topic.slice(0, topic.indexOf('/') + 3);
const sectionsOf = ({ postings }: Entry): string[] => [...new Set(Object.keys(postings).map(sectionOf))];

function lastEntriesView(name: string, touchedBy: (entry: Entry) => string[]): View<LastEntries> {
  const touched = (entry: Entry, number: number) => Object.fromEntries(touchedBy(entry).map((one) => [one, number]));
  return { name, empty: {}, apply: (state, entry, number) => ({ ...state, ...touched(entry, number) }) };
}

const HEAD = lastEntriesView('head', sectionsOf);

function sectionView(section: string): View<LastEntries> {
  const isInSection = (topic: string): boolean => sectionOf(topic) === section;
  return lastEntriesView(section, ({ postings }) => Object.keys(postings).filter(isInSection));
}

function topicView(topic: string): View<Posting[]> {
  return {
    name: topic,
    empty: [],
    apply(state, { postings }, number) {
      if (!postings[topic]) return state;
      const { replaces, ...posting }: Posting = { ...postings[topic], number };
      const replaced = new Set(replaces);
      return [...state.filter((earlier) => !replaced.has(earlier.number)), posting];
    },
  };
}

export class LogIndex {
  readonly #reports: Place;
  readonly #entry: (number: number) => Promise<Entry>;
  #head: Indexed<LastEntries> = { upTo: 0, state: HEAD.empty };

  /** `entry` reads the log, and fails the job if that entry is missing. */
  constructor(reports: Place, entry: (number: number) => Promise<Entry>) {
    this.#reports = reports;
    this.#entry = entry;
  }

  /** How many entries are indexed. */
  get length(): number {
    return this.#head.upTo;
  }

  async readHead(): Promise<void> {
    this.#head = await this.#read(HEAD, 0);
  }

  async postings(topic: string): Promise<Posting[]> {
    return (await this.#readTopic(topic)).state;
  }

  /** Indexes the next entry. Several jobs may do so at once, and one that is killed leaves it to the next. */
  async add(entry: Entry): Promise<void> {
    await inBatches(Object.keys(entry.postings), (topic) => this.#readTopic(topic, entry));
    await inBatches(sectionsOf(entry), (section) => this.#readSection(section, entry));
    this.#head = await this.#read(HEAD, this.length, entry);
  }

  async #readTopic(topic: string, next?: Entry): Promise<Indexed<Posting[]>> {
    const section = await this.#readSection(sectionOf(topic));
    return this.#read(topicView(topic), section.state[topic] ?? 0, next);
  }

  #readSection(section: string, next?: Entry): Promise<Indexed<LastEntries>> {
    return this.#read(sectionView(section), this.#head.state[section] ?? 0, next);
  }

  /** Reads a record, and brings it up to the entry `expected`, and then to the `next` entry of the log if that is given. */
  #read<State>(view: View<State>, expected: number, next?: Entry): Promise<Indexed<State>> {
    const key = `${RECORDS}index/${view.name}.json.gz`;
    const blank = { upTo: 0, state: view.empty };
    return untilWritten(async () => {
      const record = (await readRecord(this.#reports, key, blank)) ?? blankRecord(this.#reports, key, blank);
      let { upTo, state } = record.content;
      // A record that is ahead of the head implies an entry that this job has not seen. Fail if that entry is lost.
      if (upTo > this.length && view.name !== HEAD.name && !next) await this.#entry(this.length + 1);
      while (upTo < expected) state = view.apply(state, await this.#entry(++upTo), upTo);
      if (next && upTo <= this.length) [upTo, state] = [this.length + 1, view.apply(state, next, this.length + 1)];
      if (upTo === record.content.upTo) return record.content;
      return (await record.replace({ upTo, state })) ? { upTo, state } : undefined;
    });
  }
}
