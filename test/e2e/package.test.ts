import { execFileSync } from 'node:child_process';
import { cpSync, existsSync, globSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { beforeAll, expect, it } from 'vitest';
import { scratchDirectory } from '../../scripts/local/scratch.ts';
import { offlineEnvironment } from '../../scripts/offline.ts';

// The packed tarball, unpacked beside links to just the packages that it declares. That needs no registry.
const manifest = JSON.parse(readFileSync('package.json', 'utf8'));
const project = scratchDirectory();
const installed = join(project, 'node_modules', manifest.name);
const run = (...args) =>
  execFileSync(process.execPath, args, { cwd: project, env: offlineEnvironment(), encoding: 'utf8' });

const STRICT = '--strict --skipLibCheck --noEmit --module nodenext --types node'.split(' ');
const compile = (file) => run(resolve('node_modules/typescript/bin/tsc'), ...STRICT, file);

function link(names) {
  for (const name of names) {
    const path = join(project, 'node_modules', name);
    mkdirSync(dirname(path), { recursive: true });
    if (!existsSync(path)) symlinkSync(resolve('node_modules', name), path, 'junction');
  }
}

beforeAll(() => {
  execFileSync('npm', ['pack', '--pack-destination', project], { stdio: 'pipe' });
  mkdirSync(installed, { recursive: true });
  execFileSync('tar', ['-xzf', join(project, `${manifest.name}-${manifest.version}.tgz`), '--strip-components=1'], {
    cwd: installed,
  });
  link(Object.keys(manifest.dependencies));
  cpSync('examples/sales/sales.csv', join(project, 'sales.csv'));
});

it('gives a cta that protects a table with no CDK installed', () => {
  expect(run(join(installed, manifest.bin.cta), 'protect', 'sales.csv')).toContain('sales.csv: protected');
  expect(existsSync(join(installed, 'settings.schema.json'))).toBe(true);
});

it('gives the library and the construct, with their types and the bundled function', () => {
  link([...Object.keys(manifest.peerDependencies), '@types/node']);
  writeFileSync(
    join(project, 'app.mts'),
    `import { App, Stack } from 'aws-cdk-lib';
    import { folderStore, localSource, runJob } from '${manifest.name}';
    import { TableProtection } from '${manifest.name}/cdk';

    const report = await runJob({ source: localSource('sales.csv'), store: folderStore('library'), defaultTimeLimit: 5 });
    // @ts-expect-error
    report.noSuchField;
    const app = new App({ outdir: 'cdk.out' });
    const cta = new TableProtection(new Stack(app), 'Cta');
    // @ts-expect-error
    cta.noSuchField;
    app.synth();
    console.log(report.status);`,
  );
  compile('app.mts');
  expect(run('app.mts')).toBe('protected\n');
  expect(
    globSync('cdk.out/asset.*/*', { cwd: project })
      .map((file) => basename(file))
      .sort(),
  ).toEqual(['highs.wasm', 'index.mjs', 'solver-worker.mjs', 'sweep.wasm']);
});

it.each([1, 2])('compiles and runs a program that was written against release %i', (release) => {
  link([...Object.keys(manifest.peerDependencies), '@types/node']);
  cpSync(`test/promises/v${release}/program.mts`, join(project, 'program.mts'));
  compile('program.mts');
  expect(run('program.mts')).toBe(readFileSync(`test/promises/v${release}/program.txt`, 'utf8'));
});
