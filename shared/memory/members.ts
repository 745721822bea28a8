import { createCipheriv, randomBytes, randomUUID } from 'node:crypto';
import { type Amounted, mix, type Partition } from '../table/records.ts';
import { LOG } from './log.ts';
import type { Memory } from './publication.ts';
import { requireRecord, writeRecord } from './records.ts';
import { keyedHash, type Secret } from './secret.ts';

// For a table of microdata with an `id`, the log keeps which cells each record is in. It keeps no id and no record's value.

export const MEMBERS_TOPIC = 'members/all';
/** This many of a file's records stand in its posting, to tell whether a later file has the same ones. */
const SAMPLE = 48;

/** One value column of a release. `tags` has a byte for each record, which tells whether its value has changed. */
export interface MemberColumn {
  readonly tags: Uint8Array;
  readonly published: Float64Array;
  readonly changes: Float64Array;
  readonly sensitive: Uint8Array;
}

export interface Members {
  /** Two words for each record: the keyed hash of its id. */
  readonly keys: Int32Array;
  readonly entryOf: Int32Array;
  readonly tables: readonly Partition[];
  readonly columns: readonly MemberColumn[];
}

export interface MembersPosting {
  readonly table: number;
  readonly block: string;
  readonly records: number;
  /** The names of its value columns, in lower case. */
  readonly variables: readonly string[];
  /** For some records, the two words of the key and then each column's tag. */
  readonly sample: readonly (readonly number[])[];
}

/** Keys some contributors' numbers with the secret, two words each. A block cipher does a million in a few milliseconds. */
export function keysOf(secret: Secret, contributors: Float64Array): Int32Array {
  const cipher = createCipheriv('aes-256-ecb', keyedHash(secret, 'contributors'), null);
  const keys = new Int32Array(2 * contributors.length);
  for (let from = 0; from < contributors.length; from += 1 << 16) {
    const some = contributors.subarray(from, from + (1 << 16));
    const blocks = new Float64Array(2 * some.length).map((_, at) => (at % 2 === 0 ? some[at / 2] : 0));
    const keyed = cipher.update(blocks);
    for (let word = 0; word < 2 * some.length; word++)
      keys[2 * from + word] = keyed.readInt32LE(16 * (word >> 1) + 4 * (word % 2));
  }
  return keys;
}

/** A byte for each record that changes, but for one time in 255, when its weighted value does. It is 0 for no value and for 0. */
export function tagsOf(keys: Int32Array, { amounts, weights }: Amounted): Uint8Array {
  const float = new Float64Array(1);
  const words = new Int32Array(float.buffer);
  return new Uint8Array(amounts.length).map((_, record) => {
    float[0] = amounts[record] * (weights?.[record] ?? 1);
    return float[0] ? 1 + ((mix(mix(keys[2 * record] ^ words[0]) + words[1]) >>> 0) % 255) : 0;
  });
}

const KINDS = { Int32Array, Float64Array, Uint8Array };

/** A block of the log whose arrays are encrypted under the secret. */
interface Sealed {
  readonly start: string;
  readonly content: unknown;
}

const cipherFor = (secret: Secret, start: string) =>
  createCipheriv('aes-256-ctr', keyedHash(secret, 'blocks'), Buffer.from(start, 'hex'));

/** Writes a block that no job reads until an entry names it, and returns its key. */
export async function writeSealed({ reports, secret }: Memory, content: object): Promise<string> {
  const start = randomBytes(16).toString('hex');
  const cipher = cipherFor(secret, start);
  const seal = (own: unknown): unknown => {
    if (ArrayBuffer.isView(own))
      return `${own.constructor.name} ${cipher.update(own as Uint8Array).toString('base64')}`;
    return Array.isArray(own)
      ? own.map(seal)
      : own instanceof Object
        ? Object.fromEntries(Object.entries(own).map(([name, part]) => [name, seal(part)]))
        : own;
  };
  const key = `${LOG}blocks/${randomUUID()}.json.gz`;
  await writeRecord(reports, key, { start, content: seal(content) } satisfies Sealed);
  return key;
}

export async function readSealed<Content>({ reports, secret }: Memory, key: string): Promise<Content> {
  const { start, content } = await requireRecord<Sealed>(reports, key);
  const cipher = cipherFor(secret, start);
  const open = (own: unknown): unknown => {
    if (typeof own === 'string') {
      const [kind, text] = own.split(' ');
      return new KINDS[kind as keyof typeof KINDS](new Uint8Array(cipher.update(Buffer.from(text, 'base64'))).buffer);
    }
    return Array.isArray(own)
      ? own.map(open)
      : own instanceof Object
        ? Object.fromEntries(Object.entries(own).map(([name, part]) => [name, open(part)]))
        : own;
  };
  return open(content) as Content;
}

export async function postMembers(
  memory: Memory,
  table: number,
  variables: readonly string[],
  members: Members,
): Promise<MembersPosting> {
  const { keys, entryOf, columns } = members;
  const records = entryOf.length;
  const chosen = new Set(Array.from({ length: SAMPLE }, (_, at) => Math.floor((at * records) / SAMPLE)));
  const sample = [...chosen].map((record) => [
    keys[2 * record],
    keys[2 * record + 1],
    ...columns.map(({ tags }) => tags[record]),
  ]);
  return { table, records, variables, sample, block: await writeSealed(memory, members) };
}
