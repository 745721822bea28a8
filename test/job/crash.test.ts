import { describe, expect, it } from 'vitest';
import { JobFailure, StoreError } from '../../shared/index.ts';
import { reportFailure } from '../../shared/job/run-job.ts';
import { copyOf, failing, memoryStore, protect, watched } from '../support/job.ts';

const byA = (x) => `a,value,protection\nx,${x},5\ny,30,0\n`;
const by = (name, x) => `${name},value,protection\np,10,0\nq,${x + 20},0\n`;
const FIRST = { 'j/a.csv': byA(20), 'j/b.csv': by('b', 20), 'j/c.csv': by('c', 20) };
const REVISED = { 'j/a.csv': byA(60), 'j/b.csv': by('b', 60), 'j/d.csv': by('d', 60) };
const DIED = new JobFailure('interrupted', [{ problem: 'it was killed', fix: 'Upload it again.' }]);

const run = (files, store) => protect(files, { key: 'j/', store });
const release = (store) => ({
  ...Object.fromEntries([...store.protected.files].map(([key, bytes]) => [key, `${bytes}`])),
  cells: store.reports.text('j/cells.csv'),
});

/** Yields the store as it is left by a failure at each write in turn. */
async function* interrupted(start, files, fails) {
  for (let at = 0; ; at++) {
    const store = copyOf(start);
    const outcome = await run(
      files,
      failing(store, (write) => fails(write, at)),
    ).catch((error) => error);
    if (!(outcome instanceof Error)) return expect(at).toBeGreaterThan(10);
    expect(outcome).toBeInstanceOf(StoreError);
    yield store;
  }
}

describe.each([
  ['a first release', undefined, FIRST],
  ['a revision that adds and drops a table', FIRST, REVISED],
])('%s', async (_, earlier, files) => {
  const start = memoryStore();
  if (earlier) await run(earlier, start);
  const whole = release((await run(files, copyOf(start))).store);
  const killed = (write, at) => write >= at;

  it('leaves exactly its own tables in the protected place', () => {
    expect(Object.keys(whole).sort()).toEqual(['cells', ...Object.keys(files)]);
  });

  it('is completed by the retry, wherever it was killed', async () => {
    for await (const store of interrupted(start, files, killed)) {
      const status = JSON.parse(store.reports.text('j/report.json') ?? '{}').status;
      if (status !== 'running') expect(release(store)).toEqual(release(start));
      expect((await run(files, store)).report.status).toBe('protected');
      expect(release(store)).toEqual(whole);
    }
  });

  it('is wholly there or wholly undone once it is given up, and the report says which', async () => {
    for await (const store of interrupted(start, files, killed)) {
      const report = await reportFailure(store, 'j/', DIED);
      expect([release(start), whole]).toContainEqual(release(store));
      expect(report.earlierRelease?.outputs ?? []).toEqual([...store.protected.files.keys()].sort());
    }
  });

  it('undoes itself at once when a single write fails', async () => {
    for await (const store of interrupted(start, files, (write, at) => write === at)) {
      expect([release(start), whole]).toContainEqual(release(store));
    }
  });
});

describe('a revision that is given up', async () => {
  const { store: start } = await run(FIRST, memoryStore());
  async function killedAt(key) {
    const store = copyOf(start);
    let isDead = false;
    const dying = watched(store, (method, name) => {
      isDead ||= method === 'put' && name === key;
      if (isDead) throw new StoreError('killed');
    });
    await expect(run(REVISED, dying)).rejects.toThrow('killed');
    return store;
  }

  it('says so if its own tables are published already', async () => {
    const { warnings } = await reportFailure(await killedAt('j/report.html'), 'j/', DIED);
    expect(warnings).toEqual([expect.stringContaining("This job's tables were published")]);
  });

  it('does not claim that the earlier release is in place if a copy of that is lost', async () => {
    const store = await killedAt('j/b.csv');
    const copy = (await store.reports.listAll('.cta/ledgers/')).find((key) => key.endsWith('undo-1'));
    await store.reports.remove(copy);
    const report = await reportFailure(store, 'j/', DIED);
    expect([report.earlierRelease, report.error.faults[0].file]).toEqual([undefined, copy]);
    expect((await run(REVISED, store)).report.status).toBe('protected');
  });
});
