import { copyFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

/** The solver's WebAssembly kernel, which `scripts/kernel.ts` compiles. */
export const KERNEL = new URL('../shared/solver/annealing/kernel/sweep.wasm', import.meta.url);

/** Bundles the function from a checkout: `index.mjs`, with the solver's worker and its WebAssembly beside it. */
export function bundleFunction(directory: string): void {
  // esbuild is loaded only here: an installed package lacks it, and ships its function already bundled.
  const require = createRequire(import.meta.url);
  const esbuild: typeof import('esbuild') = require('esbuild');
  esbuild.buildSync({
    absWorkingDir: fileURLToPath(new URL('..', import.meta.url)),
    entryPoints: { index: 'functions/handler.ts', 'solver-worker': 'shared/solver/threads/worker.ts' },
    outdir: directory,
    outExtension: { '.js': '.mjs' },
    bundle: true,
    platform: 'node',
    format: 'esm',
    target: 'node20',
    mainFields: ['module', 'main'],
    // The CommonJS packages in the bundle require Node's own modules.
    banner: {
      js: "import { createRequire as makeRequire } from 'node:module'; const require = makeRequire(import.meta.url);",
    },
    logLevel: 'warning',
  });
  copyFileSync(require.resolve('highs/runtime'), join(directory, 'highs.wasm'));
  copyFileSync(KERNEL, join(directory, 'sweep.wasm'));
}
