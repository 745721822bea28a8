import { createCipheriv } from 'node:crypto';
import { identityOf, type Labelled, spelledCodes } from './cell-identity.ts';
import { keyedHash, type Secret } from './secret.ts';

// Keyed hashes of cells and of their true values. Stored records depend on their form. An HMAC for each of a million cells
// would take seconds, so only each code gets one. A cell's key is the XOR of its codes' hashes, encrypted. The tag of its
// value is the XOR of that key and the value, encrypted again, as in a CBC-MAC.

/** A key is this many 32-bit words: one block of the cipher. */
export const WORDS = 4;

function hashOfCode(secret: Secret, dimension: string, code: string): Uint32Array {
  return new Uint32Array(Uint8Array.from(keyedHash(secret, 'code', identityOf([[dimension, code]]))).buffer);
}

function encrypt(secret: Secret, blocks: Uint32Array): Uint32Array {
  const key = keyedHash(secret, 'cipher').subarray(0, 4 * WORDS);
  const bytes = new Uint8Array(blocks.buffer);
  bytes.set(createCipheriv('aes-128-ecb', key, null).setAutoPadding(false).update(bytes));
  return blocks;
}

/** The keys of all cells, one after another. With `overPeriods`, a cell has the same key in every period. */
export function cellKeys(secret: Secret, { size, dimensions, codes }: Labelled, overPeriods: boolean): Uint32Array {
  const blocks = new Uint32Array(WORDS * size);
  // A JJ problem's cells are known by their index.
  for (let cell = 0; dimensions.length === 0 && cell < size; cell++) blocks[WORDS * cell] = cell;
  for (const [d, dimension] of dimensions.entries()) {
    if (overPeriods && dimension.period) continue;
    const hashes = spelledCodes(dimension).map((code) => code && hashOfCode(secret, dimension.name, code));
    for (let cell = 0; cell < size; cell++) {
      const hash = hashes[codes[d][cell]];
      for (let word = 0; hash && word < WORDS; word++) blocks[WORDS * cell + word] ^= hash[word];
    }
  }
  return encrypt(secret, blocks);
}

/** A tag for each cell's value. */
export function valueTags(secret: Secret, keys: Uint32Array, values: Float64Array): Uint32Array {
  const blocks = keys.slice();
  const words = new Uint32Array(values.buffer);
  for (let at = 0; at < words.length; at++) blocks[WORDS * (at >> 1) + (at & 1)] ^= words[at];
  encrypt(secret, blocks);
  return new Uint32Array(values.length).map((_, cell) => blocks[WORDS * cell]);
}
