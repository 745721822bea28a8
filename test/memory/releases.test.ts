import { gunzipSync, gzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { grid, memoryStore, protect, sides } from '../support/job.ts';

/** The cheap side of r1 c1 is the one with the smaller level. */
const leaning = (way, value = 40, upper = '') =>
  grid(
    [
      [[value, way === 'down' ? 5 : 9, way === 'down' ? 9 : 5, upper], 50],
      [30, 100],
    ],
    ['lpl', 'upl', 'upper'],
  );
const [DOWN, UP] = [{ 'r1 c1': -1 }, { 'r1 c1': 1 }];

/** It has 2^15 best tables, so that searches with different seeds end differently. */
const MANY_WAYS = grid(
  Array.from({ length: 30 }, (_, r) => Array.from({ length: 30 }, (_, c) => [100 + 7 * r + c, (r + c) % 15 ? 0 : 10])),
);

describe('one result per input', () => {
  it('gives the same bytes under another key, seed, method and time limit, and says so', async () => {
    const first = await protect({ 'a.csv': MANY_WAYS });
    const other = { seed: 9, method: 'ordering', timeLimit: 0.5 };
    const alone = await protect({ 'b.csv': MANY_WAYS }, other);
    const second = await protect({ 'b.csv': MANY_WAYS }, { ...other, store: first.store });
    expect(alone.store.protected.text('b.csv')).not.toBe(first.store.protected.text('a.csv'));
    expect(first.store.protected.text('b.csv')).toBe(first.store.protected.text('a.csv'));
    expect([first.report.release.reused, second.report.release.reused]).toEqual([false, true]);
    expect(second.report.cost).toBe(first.report.cost);
  });

  it('gives the same values to a copy with its rows and columns in another order', async () => {
    const first = await protect({ 'a.csv': MANY_WAYS });
    const [header, ...rows] = MANY_WAYS.trim().split('\n');
    const copy = [header, ...rows.reverse()].map((line) => line.replace(/^(\w+),(\w+)/, '$2,$1')).join('\r\n');
    const second = await protect({ 'b.csv': `${copy}\r\n` }, { store: first.store, method: 'ordering' });
    expect(second.report.release.reused).toBe(true);
    expect(second.cells).toEqual(expect.arrayContaining(first.cells));
  });

  it('makes jobs that run at once agree on one secret and one table', async () => {
    const store = memoryStore();
    const table = MANY_WAYS.replace('protection', 'status').replaceAll(',10\n', ',u\n').replaceAll(',0\n', ',s\n');
    const run = (key, method) => protect({ [key]: table }, { store, method, timeLimit: 0.5 });
    const jobs = await Promise.all([run('a.csv', 'learning'), run('b.csv', 'ordering'), run('b.csv', 'exact')]);
    expect(jobs.map(({ report }) => report.release.reused).sort()).toEqual([false, true, true]);
    expect(store.protected.text('b.csv')).toBe(store.protected.text('a.csv'));
    const revised = await protect({ 'b.csv': table.replace('100', '99') }, { store, timeLimit: 0.3 });
    expect(sides(revised.cells)).toEqual(sides(jobs[0].cells));
  });

  it('gives the same values under other headers', async () => {
    const first = await protect({ 'a.csv': MANY_WAYS });
    const files = {
      'b.csv': MANY_WAYS.replace('row,col,value', 'ligne,colonne,montant'),
      'cta.json': { value: 'montant' },
    };
    const second = await protect(files, { store: first.store, method: 'ordering' });
    expect(second.report.release.reused).toBe(true);
    expect(second.cells.map(({ adjusted }) => adjusted)).toEqual(first.cells.map(({ adjusted }) => adjusted));
  });

  it('keeps the values, and not the bound, when two cells swap their costs', async () => {
    const table = (first, second) => ({
      't.csv': `a,value,protection,cost\nx,40,5,1\ny,50,0,${first}\nz,70,0,${second}\n`,
    });
    const { store, cells } = await protect(table(0.5, 9));
    const second = await protect(table(9, 0.5), { store });
    expect(second.cells).toEqual(cells);
    expect(second.report).toMatchObject({ release: { reused: false }, cost: 50, lowerBound: 50 });
  });

  it('adds nothing to the log when a job runs again', async () => {
    const { store } = await protect({ 'a.csv': MANY_WAYS });
    const before = await store.reports.listAll('.cta/log/');
    await protect({ 'a.csv': MANY_WAYS }, { store });
    expect(await store.reports.listAll('.cta/log/')).toEqual(before);
  });

  it('does not give a recorded table again if it fails the audit', async () => {
    const { store } = await protect({ 'a.csv': leaning('down') });
    const key = '.cta/log/000000001.json.gz';
    const record = JSON.parse(gunzipSync(store.reports.files.get(key)));
    record.content.body.release.adjustments[0].changes.fill(0);
    store.reports.files.set(key, gzipSync(JSON.stringify(record)));
    const { report } = await protect({ 'b.csv': leaning('down') }, { store });
    expect(report.release.reused).toBe(false);
    expect(store.protected.text('b.csv')).toBe(store.protected.text('a.csv'));
  });
});

describe('revisions', () => {
  const upload = (store, key, table, settings = {}, more = {}) =>
    protect({ [key]: table, 'cta.json': settings, ...more }, { store });

  it('keep their sides, and a return to the first values gets the first table', async () => {
    const store = memoryStore();
    await upload(store, 't.csv', leaning('down'));
    const first = store.protected.text('t.csv');
    const revised = await upload(store, 't.csv', leaning('up', 41));
    expect(sides(revised.cells)).toEqual(DOWN);
    expect(revised.report.release.keptSides).toBe(1);
    await upload(store, 't.csv', leaning('down'));
    expect(store.protected.text('t.csv')).toBe(first);
  });

  it('keep the side of a cell that was safe in between', async () => {
    const store = memoryStore();
    await upload(store, 't.csv', leaning('down'));
    await upload(
      store,
      't.csv',
      grid([
        [40, [50, 3]],
        [30, 100],
      ]),
    );
    expect(sides((await upload(store, 't.csv', leaning('up', 41))).cells)).toEqual(DOWN);
  });

  it('keep the sides of a reused release under its second key', async () => {
    const store = memoryStore();
    await upload(store, 'a.csv', leaning('down'));
    await upload(store, 'b.csv', leaning('down'));
    expect(sides((await upload(store, 'b.csv', leaning('up', 41))).cells)).toEqual(DOWN);
  });

  it('agree on their sides when they run at once', async () => {
    const store = memoryStore();
    const both = [leaning('down'), leaning('up', 41)];
    await Promise.all(both.map((table) => upload(store, 't.csv', table)));
    expect(sides((await upload(store, 't.csv', both[0])).cells)).toEqual(
      sides((await upload(store, 't.csv', both[1])).cells),
    );
  });

  it('tell apart codes that differ only in letter case', async () => {
    const store = memoryStore();
    const table = (value) => `a,value,lpl,upl\nx,${value},5,0\nX,40,0,5\ny,50,0,0\n`;
    await upload(store, 't.csv', table(30));
    expect((await upload(store, 't.csv', table(31))).report.release.keptSides).toBe(2);
  });

  it('take their sides from the cells.csv that `previous` names', async () => {
    const earlier = await protect({ 'old.csv': leaning('down') });
    const cells = { 'cells.csv': earlier.store.reports.text('old.csv/cells.csv') };
    const { cells: revised } = await upload(
      memoryStore(),
      't.csv',
      leaning('up', 41),
      { previous: 'cells.csv' },
      cells,
    );
    expect(sides(revised)).toEqual(DOWN);
  });

  it('refuse a `previous` that is no cells.csv', async () => {
    const { report } = await upload(
      memoryStore(),
      't.csv',
      leaning('up'),
      { previous: 'old.csv' },
      { 'old.csv': 'row,col,value\n' },
    );
    expect(report.error).toMatchObject({ code: 'bad-input', faults: [{ file: 'old.csv', place: 'line 1' }] });
  });

  it('are free with `previous: false`, and their new sides are kept in turn', async () => {
    const store = memoryStore();
    await upload(store, 't.csv', leaning('down'));
    expect(sides((await upload(store, 't.csv', leaning('up', 41), { previous: false })).cells)).toEqual(UP);
    expect(sides((await upload(store, 't.csv', leaning('down', 42))).cells)).toEqual(UP);
  });

  it('fail and name the cell that cannot keep its side, leaving the release and its sides in place', async () => {
    const store = memoryStore();
    await upload(store, 't.csv', leaning('up'));
    const before = [store.protected.text('t.csv'), store.reports.text('t.csv/cells.csv')];
    const { report } = await upload(store, 't.csv', leaning('up', 41, 42));
    expect(report).toMatchObject({
      outputs: [],
      earlierRelease: { outputs: ['t.csv'] },
      error: { code: 'sides-conflict' },
    });
    expect(report.error.faults[0].place).toBe('row=r1, col=c1');
    expect(report.error.message).toContain('remains in place');
    expect([store.protected.text('t.csv'), store.reports.text('t.csv/cells.csv')]).toEqual(before);
    expect(sides((await upload(store, 't.csv', leaning('down', 43))).cells)).toEqual(UP);
  });

  it('fail rather than give recorded values a second table on other sides', async () => {
    const store = memoryStore();
    await upload(store, 'a.csv', leaning('down'));
    await upload(store, 'b.csv', leaning('up', 41), { previous: false });
    expect((await upload(store, 'b.csv', leaning('down'))).report.error.code).toBe('sides-conflict');
    await upload(store, 'b.csv', leaning('down'), { previous: false });
    expect(store.protected.text('b.csv')).toBe(store.protected.text('a.csv'));
  });
});
