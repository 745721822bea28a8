import { createHmac } from 'node:crypto';
import { MOST_DECIMALS } from '../table/additivity.ts';
import { type Decimal, divideNearest, powerOfTen, toFloat } from '../table/decimal.ts';
import type { ValueColumn } from '../table/table.ts';
import { bucket } from '../table/tuple-index.ts';
import { type Labelled, spelledCodes } from './cell-identity.ts';
import type { Secret } from './secret.ts';

/** What identifies a value column in the memory: its name, and each cell's codes and true value. */
export interface Figures extends Labelled {
  readonly variable: string;
  readonly values: Float64Array;
}

/** A true value as a float that does not depend on how it was written, `301.0` or `301`, nor on floating-point noise. */
export function comparable({ units, scale }: Decimal): number {
  if (scale <= MOST_DECIMALS) return toFloat(units, scale);
  return toFloat(divideNearest(units, powerOfTen(scale - MOST_DECIMALS)), MOST_DECIMALS);
}

export function figuresOf({ variable, size, dimensions, codes, value, scale }: ValueColumn): Figures {
  const values = new Float64Array(size).map((_, cell) => comparable({ units: value[cell], scale }));
  return { variable: variable.toLowerCase(), size, dimensions, codes, values };
}

export interface Fingerprint {
  /** The log's topic for the tables of these figures. */
  readonly topic: string;
  /** The cells, sorted by their codes. */
  readonly order: Int32Array;
}

/**
 * Recognises a job's figures in any order of rows and columns, and under any headers. The hash is keyed, because it could
 * otherwise confirm a guess at the true values.
 */
export function fingerprintOf(secret: Secret, columns: readonly Figures[]): Fingerprint {
  const [{ size, dimensions, codes }] = columns;
  const axes = dimensions
    .map((dimension, d) => {
      const spelled = spelledCodes(dimension);
      const used = [...new Set(codes[d])].sort((a, b) => compare(spelled[a], spelled[b]));
      const rankOf = new Int32Array(spelled.length);
      for (const [rank, code] of used.entries()) rankOf[code] = rank;
      const labels = JSON.stringify(used.map((code) => spelled[code]));
      const ranks = codes[d].map((code) => rankOf[code]);
      return { name: dimension.name.toLowerCase(), labels, count: used.length, ranks };
    })
    .sort((a, b) => compare(a.labels, b.labels) || compare(a.name, b.name));
  let order: Int32Array = new Int32Array(size).map((_, cell) => cell);
  for (const { ranks, count } of axes) {
    const before = order;
    const keys = before.map((cell) => ranks[cell]);
    order = bucket(keys, count).items.map((at) => before[at]);
  }
  const hash = createHmac('sha256', secret.key).update('figures\0');
  for (const { labels, ranks } of axes) hash.update(labels).update(order.map((cell) => ranks[cell]));
  for (const { values } of columns) hash.update(values.map((_, at) => values[order[at]]));
  return { topic: `figures/${hash.digest('hex')}`, order };
}

function compare(a: string, b: string): number {
  return a < b ? -1 : Number(a > b);
}
