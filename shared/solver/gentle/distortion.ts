import type { Problem } from '../model/problem.ts';

/** What the gentle pass must know of each cell to judge how much a change distorts it. */
export interface CellProfile {
  /** Each cell's true value, in steps. */
  readonly value: Float64Array;
  readonly isSafe: Uint8Array;
  readonly isTotal: Uint8Array;
}

/** Counts of cells by what a table does to them, the most serious first. Tables are compared lexicographically. */
type Distortion = [signs: number, overHalf: number, overTenth: number, totals: number, changed: number];

/** The first this many counts of a `Distortion` are severe: lowering them justifies a slightly higher cost. */
export const SEVERE_COUNTS = 3;

export function distortionOf(
  { origin }: Problem,
  { value, isSafe, isTotal }: CellProfile,
  steps: Float64Array,
): Distortion {
  const distortion: Distortion = [0, 0, 0, 0, 0];
  for (let cell = 0; cell < value.length; cell++) {
    const change = steps[cell] - origin[cell];
    if (Math.abs(change) <= 0.5 + 1e-6) continue;
    const share = isSafe[cell] && value[cell] !== 0 ? Math.abs(change / value[cell]) - 1e-9 : 0;
    distortion[0] += Number(value[cell] * (value[cell] + change) < -1e-6);
    distortion[1] += Number(share > 0.5);
    distortion[2] += Number(share > 0.1);
    distortion[3] += isTotal[cell];
    distortion[4]++;
  }
  return distortion;
}

/** Negative if `a` distorts less than `b`, judged by the first `counts` entries. */
export function compareDistortion(a: Distortion, b: Distortion, counts: number = a.length): number {
  return a.slice(0, counts).reduce((order, own, at) => order || own - b[at], 0);
}
