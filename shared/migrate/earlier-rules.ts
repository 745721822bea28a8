import type { JobInput } from '../read/job-input.ts';

/**
 * The job as format version 1 would have protected it. That version had no level for each side, unions, periods, sums among
 * value columns, handling of counts or detection of the figures' grid, and its levels did not allow for a corrected total.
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
