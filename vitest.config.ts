import { defineConfig } from 'vitest/config';

/** These run the bundle that CDK synthesises, which is made once for them all. */
const onBundle = ['test/functions/**/*.test.ts', 'test/e2e/aws/**/*.test.ts', 'test/promises/stack-*.test.ts'];

export default defineConfig({
  test: {
    // Vitest would leave one core idle, which on a machine of two makes the run a quarter longer.
    maxWorkers: '100%',
    testTimeout: 120_000,
    hookTimeout: 120_000,
    projects: [
      { extends: true, test: { name: 'source', include: ['test/**/*.test.ts'], exclude: onBundle } },
      { extends: true, test: { name: 'bundle', include: onBundle, globalSetup: 'test/support/synthesise.ts' } },
    ],
  },
});
