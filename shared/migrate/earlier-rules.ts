import type { JobInput } from '../read/job-input.ts';

/**
 * A job with the defences turned off that format version 1 did not have: a level for each side, unions, periods, sums among
 * value columns, counts, the grid of the figures, and levels that allow for a mended total.
 */
export function underEarlierRules(input: JobInput): JobInput {
  return {
    ...input,
    settings: { ...input.settings, symmetricLevels: true, unions: false, nonAdditive: 'refuse' },
    sums: [],
    variables: input.variables.map((raw) => ({
      ...raw,
      step: 1n,
      counts: false,
      dimensions: raw.dimensions.map((dimension) => ({ ...dimension, period: false })),
    })),
  };
}
