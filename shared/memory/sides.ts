import { keysOf, readSealed, writeSealed } from './members.ts';
import type { Memory } from './publication.ts';
import { keyedHash } from './secret.ts';

export interface SidesPosting {
  readonly block: string;
  readonly replaces: readonly number[];
}

interface Block {
  /** Three words for each contributor: two of its key, and its side. */
  readonly words: Int32Array;
}

/** The side that each contributor has taken in one value column, in any job and period. */
export class ContributorSides {
  readonly topic: string;
  readonly #memory: Memory;
  readonly #sides = new Map<string, number>();
  #read: number[] = [];

  constructor(memory: Memory, variable: string) {
    this.#memory = memory;
    this.topic = `sides/${keyedHash(memory.secret, 'sides', variable.toLowerCase()).toString('hex')}`;
  }

  /** Reads what the log has gained since the last call. A contributor's first side stands. */
  async read(): Promise<void> {
    const postings = await this.#memory.log.postings<SidesPosting>(this.topic);
    for (const { block } of postings.filter(({ number }) => !this.#read.includes(number))) {
      const { words } = await readSealed<Block>(this.#memory, block);
      for (let at = 0; at < words.length; at += 3) {
        const key = `${words[at]},${words[at + 1]}`;
        if (!this.#sides.has(key)) this.#sides.set(key, words[at + 2]);
      }
    }
    this.#read = postings.map(({ number }) => number);
  }

  #keysOf(contributors: readonly number[]): string[] {
    const keys = keysOf(this.#memory.secret, Float64Array.from(contributors));
    return contributors.map((_, at) => `${keys[2 * at]},${keys[2 * at + 1]}`);
  }

  /** The sides of those of some contributors that have one. */
  of(contributors: readonly number[]): Map<number, number> {
    const sides = this.#keysOf(contributors).map((key, at): [number, number] => [
      contributors[at],
      this.#sides.get(key) ?? 0,
    ]);
    return new Map(sides.filter(([, side]) => side !== 0));
  }

  /** A posting with all the sides so far and these, if any of them is new. It replaces those that were read. */
  async post(sides: ReadonlyMap<number, number>): Promise<SidesPosting | undefined> {
    const values = [...sides.values()];
    const all = new Map([
      ...this.#keysOf([...sides.keys()]).map((key, at): [string, number] => [key, values[at]]),
      ...this.#sides,
    ]);
    if (all.size === this.#sides.size) return undefined;
    const words = Int32Array.from([...all].flatMap(([key, side]) => [...key.split(',').map(Number), side]));
    return { block: await writeSealed(this.#memory, { words } satisfies Block), replaces: this.#read };
  }
}
