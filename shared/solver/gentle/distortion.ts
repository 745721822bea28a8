import type { Problem } from '../model/problem.ts';

/** What a table's figures are to their users, beyond what a change costs. */
export interface CellProfile {
  /** Each cell's true value, in steps. */
  readonly value: Float64Array;
  readonly isSafe: Uint8Array;
  readonly isTotal: Uint8Array;
}

/** What a table does to its figures, the gravest first. Of two tables the gentler is less at the first difference. */
type Distortion = [signs: number, overHalf: number, overTenth: number, totals: number, changed: number];

/** How many of those it is worth paying for. */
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

/** Below 0 if `a` is the gentler by its first `counts`. */
export function compareDistortion(a: Distortion, b: Distortion, counts: number = a.length): number {
  return a.slice(0, counts).reduce((order, own, at) => order || own - b[at], 0);
}
