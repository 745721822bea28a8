import { execFileSync } from 'node:child_process';
import { cpSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { describe, expect, inject, it } from 'vitest';
import { runLoad } from '../../../scripts/local/load.ts';
import { SampleTable, SPOILERS } from '../../../scripts/local/sample.ts';
import { scratchDirectory } from '../../../scripts/local/scratch.ts';
import { runSoak } from '../../../scripts/local/soak.ts';
import { metric, useAws } from '../../support/aws.ts';

describe('the synthesised bundle', () => {
  const aws = useAws();
  const table = new SampleTable(1);

  it('holds the handler, the worker and the solver', () => {
    expect(readdirSync(inject('bundle')).sort()).toEqual([
      'highs.wasm',
      'index.mjs',
      'solver-worker.mjs',
      'sweep.wasm',
    ]);
  });

  it('protects a dropped table on two workers, reports it, announces it and leaves the inbox alone', async () => {
    const message = await aws.upload('q1/sales.csv', table.csv());
    const inboxMethods = new Set();
    aws.cloud.intercept = ({ method, path }) => void (path.startsWith('/inbox') && inboxMethods.add(method));
    expect(await aws.lambda.invoke(message, { megabytes: 3008 })).toBe(true);

    await aws.expectProtected('q1/sales.csv', table);
    expect(await aws.cloud.report('q1/sales.csv')).toMatchObject({ cost: 48, search: { timeLimit: 60 } });
    expect(await aws.cloud.protected.list('', { deep: true })).toEqual(['q1/sales.csv']);
    expect(await aws.cloud.reports.list('q1/sales.csv/')).toEqual(
      ['cells.csv', 'report.html', 'report.json'].map((name) => `q1/sales.csv/${name}`),
    );
    expect(inboxMethods).toEqual(new Set(['HEAD', 'GET']));
    expect(metric(aws.lambda, 'JobsProtected')).toBe(1);
    expect(aws.cloud.events).toMatchObject([{ Source: 'cta', DetailType: 'Job Finished' }]);
    expect(aws.events()).toEqual([
      {
        formatVersion: 1,
        key: 'q1/sales.csv',
        status: 'protected',
        verdict: 'ready',
        concerns: [],
        outputs: ['q1/sales.csv'],
        report: 'q1/sales.csv/report.json',
        buckets: { inbox: 'inbox', protected: 'protected', reports: 'reports' },
      },
    ]);
  });

  it('is readable by all, as Lambda needs, though it was made under a strict umask', () => {
    const paths = ['', ...readdirSync(inject('bundle'))].map((name) => join(inject('bundle'), name));
    expect(paths.map((path) => statSync(path).mode & 0o777)).toEqual([0o755, 0o644, 0o644, 0o644, 0o644]);
  });

  it('protects a small table within 512 MB, on one worker', async () => {
    const lambda = aws.spawn();
    expect(await lambda.invoke(await aws.upload('a.csv', table.csv()), { megabytes: 512 })).toBe(true);
    await aws.expectProtected('a.csv', table);
    expect((await lambda.memory()).rss).toBeLessThan(512e6);
  });

  it('needs only the names of the three buckets', async () => {
    await aws.drop({ 'sales.csv': table.csv() }, aws.spawn({ QUEUE_URL: undefined, EVENT_BUS_NAME: undefined }));
    await aws.expectProtected('sales.csv', table);
  });

  it('ends each bad upload in a failed report, with no retry and nothing published', async () => {
    const files = [
      ...SPOILERS.map((spoil, at) => [`bad${at}.csv`, spoil(table.csv())]),
      ['a.pdf', '%PDF'],
      ['b.csv', ''],
    ];
    for (const [key, content] of files) {
      expect(await aws.lambda.invoke(await aws.upload(key, content))).toBe(true);
      expect(await aws.status(key)).toBe('failed');
    }
    expect(await aws.cloud.protected.list('', { deep: true })).toEqual([]);
    expect(metric(aws.lambda, 'JobsFailed')).toBe(files.length);
  });
});

it('comes through duplicate events, 5xx and killed handlers with every table right', async () => {
  const { injected, ...result } = await runLoad(inject('bundle'), 20, 1);
  expect(result).toEqual({
    finalReports: 20,
    goodProtected: 18,
    badFailed: 2,
    badPublished: 0,
    denied: 0,
    passed: true,
  });
  expect(injected.duplicates).toBeGreaterThan(0);
  expect(injected.serverErrors).toBeGreaterThan(0);
  expect(injected.kills).toBeGreaterThan(0);
});

it("comes through a year of an agency's work with nothing unapproved published, at no growing cost", async () => {
  const { done, faults, requests, injected } = await runSoak(inject('bundle'), 4, 2, 1);
  expect(Object.entries(faults).filter(([, count]) => count > 0)).toEqual([]);
  expect(requests.last).toBeLessThanOrEqual(requests.second);
  expect(done).toMatchObject({ approvals: 18, rejections: 4 });
  expect(Math.min(done.secondValuesWithConcern, ...Object.values(injected))).toBeGreaterThan(0);
}, 240_000);

it('shows the example before and after with npm start, as the README does', () => {
  const cwd = scratchDirectory();
  cpSync('examples/sales', join(cwd, 'examples/sales'), { recursive: true });
  const shown = execFileSync(process.execPath, [resolve('scripts/start.ts')], { cwd, encoding: 'utf8' });
  expect(shown).toMatch(/Before.* 84\*.*After/s);
  expect(readFileSync('README.md', 'utf8')).toContain(`\n${shown.slice(shown.indexOf('Before'))}\`\`\``);
  expect(readFileSync(join(cwd, 'out/protected/q1/sales.csv'), 'utf8')).toMatch(/^region,product,value\r?\n/);
});
