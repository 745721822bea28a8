import { readFileSync } from 'node:fs';
import { ELASTIC_PENALTY } from '../../model/elastic.ts';
import type { Model } from '../../model/model.ts';
import { Random } from '../../random.ts';
import * as at from './layout.ts';

/** An instance of `sweep.as.ts` with a model in its memory. The views count in words of four bytes. */
export interface Kernel {
  readonly floats: Float32Array;
  readonly words: Int32Array;
  readonly costs: Float64Array;
  /** The word at which each cell begins. */
  readonly cellAt: Int32Array;
  /** This and the next two are the exports of `sweep.as.ts`, and are described there. */
  round(sweeps: number, seed: number): number;
  strain(): void;
  tally(): void;
}

/** Logistic quantiles in a fixed random order: `excess < T * noise` picks a side with odds `exp(-excess / T)`. */
const DRAWS = at.NOISES + at.LANES;
const NOISE = new Random(1).shuffle(new Float32Array(DRAWS).map((_, k) => Math.log((k + 0.5) / (DRAWS - k - 0.5))));

let compiled: WebAssembly.Module | undefined;

/**
 * Sensitive cells come first, and each kind is grouped by its number of relations, which helps branch prediction.
 * Within a group the order is random, so consecutive cells seldom share a relation and the processor can overlap them.
 */
export function visitingOrder({ size, sensitive, columns: { start } }: Model): Int32Array {
  const group = (cell: number): number => (sensitive[cell] ? 0 : 64) + Math.min(start[cell + 1] - start[cell], 63);
  const next = new Int32Array(129);
  for (let cell = 0; cell < size; cell++) next[group(cell) + 1]++;
  for (let k = 1; k < next.length; k++) next[k] += next[k - 1];
  const order = new Int32Array(size);
  for (const cell of new Random(1).shuffle(order.map((_, cell) => cell))) order[next[group(cell)]++] = cell;
  return order;
}

/** Lays a model out in a new instance's memory. `Annealer.rescale` fills in the fields that depend on the scaling. */
export function loadKernel(model: Model): Kernel {
  const { size, sensitive, columns, elastic } = model;
  const order = visitingOrder(model);
  const all = at.ROWS + at.ROW_BYTES * model.rhs.length;
  const termsAt = (cell: number): number => 4 * cellAt[cell] + (sensitive[cell] ? at.SENSITIVE_BYTES : at.SAFE_BYTES);
  const endAt = (cell: number): number =>
    termsAt(cell) + at.TERM_BYTES * (columns.start[cell + 1] - columns.start[cell]);
  const cellAt = new Int32Array(size);
  let bytes = all + 8 * size + 4;
  for (const cell of order) {
    cellAt[cell] = 4 * Math.ceil(bytes / 16);
    bytes = endAt(cell) + (elastic ? 8 : 0);
  }

  // In a bundle too, the file lies beside this code.
  compiled ??= new WebAssembly.Module(readFileSync(new URL('./sweep.wasm', import.meta.url)));
  const pages = Math.ceil(bytes / 2 ** 16);
  const memory = new WebAssembly.Memory({ initial: pages, maximum: pages });
  const [floats, words] = [new Float32Array(memory.buffer), new Int32Array(memory.buffer)];
  words[at.ALL / 4] = all;
  words[at.AWAKE / 4] = all + 4 * size;
  words[at.FIRST_SAFE / 4] = model.choices.length < size ? 4 * cellAt[order[model.choices.length]] : bytes;
  floats.set(NOISE, at.NOISE / 4);
  floats[at.PENALTY / 4] = elastic ? ELASTIC_PENALTY : 0;
  for (let place = 0; place < size; place++) words[all / 4 + place] = 4 * cellAt[order[place]];
  for (let cell = 0; cell < size; cell++) {
    const own = cellAt[cell];
    floats[own + at.WEIGHT / 4] = model.weight[cell];
    floats[own + at.MIN / 4] = model.min[cell];
    floats[own + at.MAX / 4] = model.max[cell];
    words[own + at.TERMS / 4] = termsAt(cell);
    words[own + at.END / 4] = endAt(cell);
    if (elastic) {
      floats[endAt(cell) / 4] = elastic.min[cell];
      floats[endAt(cell) / 4 + 1] = elastic.max[cell];
    }
    for (let k = columns.start[cell], term = termsAt(cell); k < columns.start[cell + 1]; k++, term += at.TERM_BYTES) {
      words[term / 4] = at.ROWS + at.ROW_BYTES * columns.cell[k];
    }
  }
  for (const cell of model.choices) {
    floats[cellAt[cell] + at.BELOW / 4] = model.below[cell];
    floats[cellAt[cell] + at.ABOVE / 4] = model.above[cell];
  }
  const calls = new WebAssembly.Instance(compiled, { env: { memory } }).exports;
  const costs = new Float64Array(memory.buffer, at.COST, at.LANES);
  return { ...(calls as Pick<Kernel, 'round' | 'strain' | 'tally'>), floats, words, costs, cellAt };
}
