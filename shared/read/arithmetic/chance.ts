// Evidence that a pattern is real is measured in log odds: log10 of the odds against its arising by chance. So 6 is a
// million to one, and the log odds of independent observations add up.

/** Enough to round a figure, or to leave one out, without a setting that asks for it. */
export const BEYOND_CHANCE = 6;
/** Enough to treat a sum as a relation. Preserving a sum that was a coincidence does no harm. */
export const EVIDENT = 4;
/** Too likely to ignore and too uncertain to use: if it affects safety, the job fails and asks for a setting. */
export const DOUBTFUL = 3;
/** More likely to be chance than not, given how many tables there are. It is not used, and a person is asked to look. */
export const POSSIBLE = 1;

/** `log10(n!)`. */
export function log10Factorial(n: number): number {
  // Stirling's series, which is within 0.001 from 1 on.
  return n < 2 ? 0 : (n * Math.log(n) - n + Math.log(2 * Math.PI * n) / 2 + 1 / (12 * n)) / Math.LN10;
}

/** `log10` of the ways to choose `k` of `n`. */
export function log10Choose(n: number, k: number): number {
  return log10Factorial(n) - log10Factorial(k) - log10Factorial(n - k);
}
