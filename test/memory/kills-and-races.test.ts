import { setImmediate as turn } from 'node:timers/promises';
import { parse } from 'csv-parse/sync';
import { describe, expect, it } from 'vitest';
import { JobFailure, StoreError } from '../../shared/index.ts';
import { reportFailure } from '../../shared/job/run-job.ts';
import { Random } from '../../shared/solver/random.ts';
import { v1, v2 } from '../promises/fixture.ts';
import { failing, memoryStore, protect, seededStore, watched } from '../support/job.ts';

/**
 * Two jobs that share a table, and each have one of their own. Their levels make opposite sides cheap, so that left to
 * themselves they give the shared cells different values.
 */
function jobsOf(seed) {
  const random = new Random(seed);
  const draw = (least, spread) => least + Math.floor(spread * random.next());
  const towns = ['Ash', 'Elm', 'Oak'].map((town) => ({
    town,
    few: draw(200, 99),
    total: draw(2000, 999),
    level: draw(9, 9),
  }));
  const table = (name, [lpl, upl], shift) =>
    `town,${name},value,lpl,upl\n${towns
      .map(({ town, few, total, level }) => {
        const part = few + shift;
        return `${town},${name}1,${part},${lpl * level},${upl * level}\n${town},${name}2,${total - part},0,0\n`;
      })
      .join('')}`;
  const shared = table('trade', [1, 1], 0);
  return {
    'a/': { 'a/trade.csv': shared, 'a/size.csv': table('size', [1, 0], 31) },
    'b/': { 'b/trade.csv': shared, 'b/owner.csv': table('owner', [0, 1], 57) },
  };
}

/** A store that notes every value that has ever stood in its protected place, by the cell's codes. */
function observed() {
  // The secret decides which topics share a record of the index, and so how many writes a job makes.
  const store = seededStore();
  const values = new Map();
  const { put } = store.protected;
  store.protected.put = (key, bytes, condition) => {
    for (const { value, ...codes } of parse(bytes, { columns: true })) {
      const cell = Object.values(codes)
        .filter((code) => code !== 'Total')
        .join();
      values.set(cell, new Set(values.get(cell)).add(value));
    }
    return put(key, bytes, condition);
  };
  return { store, withTwoValues: () => [...values].filter(([, all]) => all.size > 1).map(([cell]) => cell) };
}

const run = (jobs, key, store, more) => protect(jobs[key], { key, store, timeLimit: 0.2, ...more });
const killedAt = (store, write) => failing(store, (number) => number >= write);
const unlessKilled = (error) => {
  expect(error).toBeInstanceOf(StoreError);
};

async function expectBothToFinish(jobs, store, order) {
  for (const key of order) {
    const { report } = await run(jobs, key, store, { seed: 5 });
    expect(report).toMatchObject({ status: 'protected', verdict: 'ready' });
  }
}

it('has jobs that give their shared cells two values if they share no memory', async () => {
  const jobs = jobsOf(1);
  const { store, withTwoValues } = observed();
  for (const key of ['a/', 'b/']) await run(jobs, key, { ...store, reports: memoryStore().reports });
  expect(withTwoValues().length).toBeGreaterThan(2);
});

describe('a job that is killed at any write', () => {
  it.each([
    ['left as it is', 1, () => {}],
    ['reported as failed', 2, (store) => reportFailure(store, 'a/', new JobFailure('interrupted', []))],
  ])('and %s stops neither another job nor its own rerun, and no cell gets two values', async (_, seed, giveUp) => {
    const jobs = jobsOf(seed);
    const seen = new Set();
    for (let write = 0, isDone = false; !isDone; write++) {
      const { store, withTwoValues } = observed();
      isDone = (await run(jobs, 'a/', killedAt(store, write)).catch(unlessKilled)) !== undefined;
      seen.add(`${store.reports.files.has('.cta/log/000000001.json.gz')} ${store.protected.files.size}`);
      if (!isDone) await giveUp(store);
      await expectBothToFinish(jobs, store, ['b/', 'a/']);
      expect(withTwoValues()).toEqual([]);
    }
    // No file is out before the commit point.
    expect([...seen]).toEqual(['false 0', 'true 0', 'true 1', 'true 2']);
  });

  it('binds no other job unless it has passed the commit point', async () => {
    const jobs = jobsOf(3);
    const { store: alone } = await run(jobs, 'b/', memoryStore());
    const store = memoryStore();
    const stopAtCommit = (method, key) => {
      if (method === 'put' && key.startsWith('.cta/log/000000001')) throw new StoreError('killed');
    };
    await run(jobs, 'a/', watched(store, stopAtCommit)).catch(unlessKilled);
    await run(jobs, 'b/', store);
    expect(store.protected.files).toEqual(alone.protected.files);
  });

  it.each([v1, v2])('while it migrates format version $version leaves the rest to the next job', async (old) => {
    const key = 'supplied/crops.csv';
    const copy = { 'copy.csv': old.inbox[key] };
    // A stride that is prime to the writes of one entry meets each of them in turn.
    for (let write = 0, isDone = false; !isDone; write += write < 12 ? 1 : 17) {
      const store = old.store();
      isDone = (await protect(copy, { store: killedAt(store, write) }).catch(unlessKilled)) !== undefined;
      await protect(copy, { store, method: 'ordering' });
      expect(store.protected.files.get('copy.csv')).toEqual(old.protected[key]);
    }
  });
});

describe('two jobs that race', () => {
  /** Each request waits a random number of turns. No job writes its entry before both have a table, or have ended. */
  function racing(store, random, start) {
    const ready = [Promise.withResolvers(), Promise.withResolvers()];
    return Promise.all(
      ['a/', 'b/'].map((key, at) => {
        const delayed = watched(store, async (method, name) => {
          if (method === 'put' && /^\.cta\/log\/0*[1-9]/.test(name)) {
            ready[at].resolve();
            await ready[1 - at].promise;
          }
          while (random.next() < 0.7) await turn();
        });
        return start(key, delayed).finally(ready[at].resolve);
      }),
    );
  }

  it('both publish, and agree on every cell', async () => {
    const winners = new Set();
    for (let seed = 1; seed <= 12; seed++) {
      const jobs = jobsOf(seed);
      const { store, withTwoValues } = observed();
      const results = await racing(store, new Random(seed), (key, own) => run(jobs, key, own));
      expect(results.map(({ report }) => report.verdict)).toEqual(['ready', 'ready']);
      expect(withTwoValues()).toEqual([]);
      winners.add(results[0].report.release.keptSides === 0);
    }
    expect(winners.size).toBe(2);
  });

  it('can each be run again, wherever they were killed', async () => {
    for (let seed = 1; seed <= 30; seed++) {
      const [jobs, random] = [jobsOf(seed), new Random(seed)];
      const { store, withTwoValues } = observed();
      const writes = { 'a/': Math.floor(50 * random.next()), 'b/': Math.floor(50 * random.next()) };
      await racing(store, random, (key, own) => run(jobs, key, killedAt(own, writes[key])).catch(unlessKilled));
      await expectBothToFinish(jobs, store, seed % 2 ? ['a/', 'b/'] : ['b/', 'a/']);
      expect(withTwoValues()).toEqual([]);
    }
  });

  it('under one name agree, although the first publishes just after the second has read the log', async () => {
    const table = (other, levels) => ({ 't.csv': `a,value,lpl,upl\nx,400,${levels}\ny,${other},0,0\n` });
    const { store, withTwoValues } = observed();
    let first;
    const late = watched(store, (method, key) => {
      if (method === 'get' && key === 't.csv/cells.csv') first ??= protect(table(900, '20,25'), { store });
      return first;
    });
    const { report } = await protect(table(950, '20,15'), { store: late });
    expect([(await first).report.verdict, report.verdict]).toEqual(['ready', 'ready']);
    expect(withTwoValues()).not.toContain('x');
  });

  it('search only once each if their tables have nothing in common', async () => {
    const jobs = { 'a/': jobsOf(1)['a/'], 'b/': { 'b/t.csv': 'wood,value,protection\nAsh,412,40\nElm,935,0\n' } };
    let audits = 0;
    const onProgress = ({ stage }) => {
      audits += Number(stage === 'auditing');
    };
    await racing(memoryStore(), new Random(1), (key, own) => run(jobs, key, own, { onProgress }));
    expect(audits).toBe(2);
  });
});

it('knows its own entry when the answer to that write is lost, and the write is sent again', async () => {
  const store = memoryStore();
  const twice = watched(
    store,
    (method, key, ...rest) => method === 'put' && key.startsWith('.cta/log/') && store.reports.put(key, ...rest),
  );
  const { report } = await run(jobsOf(1), 'a/', twice);
  expect([report.release.reused, (await store.reports.listAll('.cta/log/')).length]).toEqual([false, 2]);
});

it('says that the tables are published when the disk fills at the report', async () => {
  const store = memoryStore();
  const full = watched(store, (_, key) => {
    if (key.endsWith('report.html')) throw new StoreError('Cannot use report.html (ENOSPC)');
  });
  await expect(run(jobsOf(1), 'a/', full)).rejects.toThrow(
    /^The tables are published \(a\/size.csv, a\/trade.csv\).*ENOSPC/,
  );
  expect(store.protected.files.size).toBe(2);
});
