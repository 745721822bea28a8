// Evidence is counted in digits: 6 digits are odds of a million to one against chance.

/** Enough to change a figure or leave one out without being told. */
export const BEYOND_CHANCE = 6;
/** Enough to keep a relation, which harms nothing if it was chance after all. */
export const EVIDENT = 4;
/** Too much to pass over, and too little to act on: the job asks. */
export const DOUBTFUL = 3;

/** `log10(n!)`. */
export function log10Factorial(n: number): number {
  // Stirling's series, which is within 0.001 from 1 on.
  return n < 2 ? 0 : (n * Math.log(n) - n + Math.log(2 * Math.PI * n) / 2 + 1 / (12 * n)) / Math.LN10;
}

/** `log10` of the ways to choose `k` of `n`. */
export function log10Choose(n: number, k: number): number {
  return log10Factorial(n) - log10Factorial(k) - log10Factorial(n - k);
}
