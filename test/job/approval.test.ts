import { gunzipSync, gzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { approveJob, rejectJob } from '../../shared/index.ts';
import { v1 } from '../promises/fixture.ts';
import { failing, grid, memoryStore, protect, watched } from '../support/job.ts';

const table = (corner = 412, level = 40) =>
  grid([
    [[corner, level], 935, 253],
    [871, 649, 1307],
    [554, [209, 31], 718],
  ]);
const hold = (store, csv = table(), request = {}) => protect({ 't.csv': csv }, { store, hold: 'always', ...request });
const decision = (store, more = {}) => ({ store, key: 't.csv', by: 'the head of unit', ...more });
const reportIn = (store) => JSON.parse(store.reports.text('t.csv/report.json'));
const keysIn = (store, pattern) => [...store.reports.files.keys()].filter((key) => pattern.test(key));
const MEMORY = /^\.cta\/(log\/0*[1-9]|log\/blocks|index|ledgers)/;
const refusal = (promise) =>
  promise.then(
    () => 'not refused',
    (error) => `${error.code}: ${error.faults().map(({ problem, fix }) => `${problem} ${fix}`)}`,
  );

/** The store, but for its writes from the `count`th on, as if the process had been killed there. */
const killedAt = (store, count) => failing(store, (write) => write + 1 >= count);

describe('a held table', () => {
  it('waits in the reports place, and is neither published nor remembered', async () => {
    const { report, store } = await hold(memoryStore());
    expect(report).toMatchObject({
      status: 'held',
      verdict: 'ready',
      outputs: [],
      held: { files: ['t.csv/held/t.csv'] },
    });
    expect(keysIn(store, /^t/).sort()).toEqual(
      ['cells.csv', 'held/t.csv', 'report.html', 'report.json'].map((name) => `t.csv/${name}`),
    );
    expect([store.protected.files.size, keysIn(store, MEMORY)]).toEqual([0, []]);
    expect(store.reports.text('t.csv/report.html')).toMatch(/cta approve t\.csv.*--out<\/code>, add the same/);
  });

  it('is published byte for byte, with who approved it and when, and leaves no copy of its input', async () => {
    const files = {
      't.csv': `c,value\n${['a,9000', 'a,40', ...Array(6).fill('b,1501'), 'c,700'].join('\n')}\n`,
      'cta.json': { microdata: true, dimensions: ['c'], rules: [{ rule: 'p-percent', p: 15 }] },
    };
    const { report: held, store } = await protect(files, { hold: 'always' });
    const [bytes, cells] = ['held/t.csv', 'cells.csv'].map((name) => store.reports.text(`t.csv/${name}`));
    const report = await approveJob(decision(store, { id: held.held.id }));
    expect([store.protected.text('t.csv'), store.reports.text('t.csv/cells.csv')]).toEqual([bytes, cells]);
    expect(reportIn(store)).toMatchObject({
      status: 'protected',
      cost: held.cost,
      approval: { by: 'the head of unit', at: report.approval.at },
    });
    expect(store.reports.text('t.csv/report.html')).toContain('Approved by the head of unit');
    expect(keysIn(store, /held|holds/)).toEqual([]);
    expect((await protect(files, { store, seed: 9 })).report.release.reused).toBe(true);
  });

  it('is held under on-concern only if there is one', async () => {
    const store = memoryStore();
    expect((await hold(store, table(), { hold: 'on-concern' })).report.status).toBe('protected');
    const released = store.protected.text('t.csv');
    expect((await hold(store, table(412, 90), { hold: 'on-concern' })).report).toMatchObject({
      status: 'held',
      verdict: 'review',
    });
    expect(store.protected.text('t.csv')).toBe(released);
  });

  it('is replaced by a later job, which is free of it', async () => {
    const store = memoryStore();
    const { report: first } = await hold(store);
    expect((await hold(store, table(412, 90))).report.concerns).toEqual([]);
    expect(await refusal(approveJob(decision(store, { id: first.held.id })))).toContain(
      'has replaced the one that was reviewed',
    );
    await hold(store, 'broken');
    expect(await refusal(approveJob(decision(store)))).toMatch(/^not-approved: No table is held.*says failed/);
    expect(keysIn(store, /held|holds|cells.csv/)).toEqual([]);
  });

  it('is rejected without a trace, and the earlier release gets its cells.csv back', async () => {
    const { store } = await protect({ 't.csv': table() });
    const before = new Map([...store.reports.files].filter(([key]) => !/report\./.test(key)));
    await hold(store, table(450));
    await hold(store, table(470));
    expect(await rejectJob(decision(store))).toMatchObject({
      status: 'rejected',
      rejection: { by: 'the head of unit' },
    });
    expect(new Map([...store.reports.files].filter(([key]) => !/report\./.test(key)))).toEqual(before);
    expect(await refusal(approveJob(decision(store)))).toContain('says rejected');
  });

  it('keeps to a release of format version 1, whatever was held in between', async () => {
    const key = 'supplied/crops.csv';
    const revise = (value) => ({ [key]: `${v1.inbox[key]}`.replace(/Ash,Malt,\d+/, `Ash,Malt,${value}`) });
    const direct = await protect(revise(555), { store: v1.store() });
    const store = v1.store();
    for (const value of [900, 555]) await protect(revise(value), { store, hold: 'always' });
    await approveJob(decision(store, { key }));
    expect(store.protected.text(key)).toBe(direct.store.protected.text(key));
  });
});

describe('an approval', () => {
  it.each([
    ['the same figures at other levels', table(412, 90)],
    ['a table that shares cells with it', table(450)],
  ])('is refused once another key has released %s', async (_, csv) => {
    const { store } = await hold(memoryStore());
    const held = store.reports.text('t.csv/held/t.csv');
    await protect({ 'other.csv': csv }, { store, method: 'ordering' });
    expect(store.protected.text('other.csv')).not.toBe(held);
    expect(await refusal(approveJob(decision(store)))).toMatch(/^not-approved: .*Run the job again/);
    expect([store.protected.text('t.csv'), reportIn(store).status]).toEqual([undefined, 'held']);
  });

  it('ends the job in a report if another release overtakes it after it was recorded', async () => {
    const { store } = await hold(memoryStore());
    let other;
    const overtaken = watched(store, (method, key) => {
      if (method === 'put' && key === 't.csv/report.json')
        other ??= protect({ 'other.csv': table(412, 90) }, { store });
      return other;
    });
    expect(await refusal(approveJob(decision(overtaken)))).toMatch(/^not-approved: .*Run the job again/);
    expect([reportIn(store).error.code, keysIn(store, /held|holds/)]).toEqual(['not-approved', []]);
  });

  it('is refused if the record is damaged, which the next job clears away', async () => {
    const { store } = await hold(memoryStore());
    store.reports.files.set(keysIn(store, /holds.*table/)[0], Buffer.from('junk'));
    expect(await refusal(approveJob(decision(store)))).toMatch(/damage to its record.*Run the job again/);
    await hold(store);
    expect((await approveJob(decision(store))).outputs).toEqual(['t.csv']);
  });

  it('does not pass to other files of the same figures, which can be held and approved in their turn', async () => {
    const { store } = await hold(memoryStore());
    await approveJob(decision(store));
    const files = { 't.csv': table(), 'cta.json': { output: { flag: 5 } } };
    expect((await protect(files, { store })).report).not.toHaveProperty('approval');
    await protect(files, { store, hold: 'always' });
    const { approval, release } = await approveJob(decision(store, { by: 'the editor' }));
    expect([approval.by, release.reused]).toEqual(['the editor', true]);
  });

  it('is not troubled by an unrelated release', async () => {
    const { store } = await hold(memoryStore());
    await protect({ 'other.csv': 'wood,value,protection\nAsh,412,40\nElm,935,0\n' }, { store });
    expect((await approveJob(decision(store))).outputs).toEqual(['t.csv']);
  });

  it('is refused if the held file was changed', async () => {
    const { store } = await hold(memoryStore());
    await store.reports.put('t.csv/held/t.csv', Buffer.from(table()));
    expect(await refusal(approveJob(decision(store)))).toContain('no longer the one that was audited');
    expect(store.protected.files.size).toBe(0);
  });

  it('audits the periods, and so refuses a held table that takes both sides of a series', async () => {
    const series = (more) => ({
      't.csv': 'year,bay,value,lpl,upl\n2023,a,400,9,30\n2023,b,900,0,0\n2024,a,410,30,9\n2024,b,950,0,0\n',
      'cta.json': { dimensions: [{ column: 'year', total: false, ...more }, 'bay'] },
    });
    const { report, store } = await protect(series({ period: true }), { hold: 'always' });
    expect(report.audit).toContainEqual({ name: 'periods', checked: 1, failed: 0 });

    const { store: free } = await protect(series({ period: false }), { hold: 'always' });
    const [key] = keysIn(store, /holds.*table/);
    const [record, other] = [store, free].map(({ reports }) => JSON.parse(gunzipSync(reports.files.get(key))));
    record.content.release = other.content.release;
    store.reports.files.set(key, gzipSync(JSON.stringify(record)));
    store.reports.files.set('t.csv/held/t.csv', free.reports.files.get('t.csv/held/t.csv'));
    expect(await refusal(approveJob(decision(store)))).toContain('no longer passes');
    expect(store.protected.files.size).toBe(0);
  });

  it('and a rejection at once do not both succeed', async () => {
    const { store } = await hold(memoryStore());
    const [approved, rejected] = await Promise.allSettled([approveJob(decision(store)), rejectJob(decision(store))]);
    expect([approved.status, rejected.status].sort()).toEqual(['fulfilled', 'rejected']);
    expect(store.protected.files.size).toBe(Number(approved.status === 'fulfilled'));
  });

  it('that is killed at any write leaves the table held and nowhere else, or approved for good', async () => {
    const seen = new Set();
    for (let count = 1, isDone = false; !isDone; count++) {
      const { store } = await hold(memoryStore());
      const bytes = store.reports.text('t.csv/held/t.csv');
      isDone = await approveJob(decision(killedAt(store, count))).then(
        () => true,
        () => false,
      );
      const { status } = reportIn(store);
      seen.add(status);
      if (status === 'held') expect([store.protected.files.size, keysIn(store, MEMORY)]).toEqual([0, []]);
      if (count > 1) expect(await refusal(rejectJob(decision(store)))).toMatch(/approved already|No table is held/);
      if (keysIn(store, /holds.*table/).length > 0) await approveJob(decision(store));
      expect([store.protected.text('t.csv'), reportIn(store).approval.by]).toEqual([bytes, 'the head of unit']);
    }
    expect([...seen]).toEqual(['held', 'running', 'protected']);
  });
});

it('a job that is killed while it holds its table leaves nothing to approve', async () => {
  for (let count = 2, isDone = false; !isDone; count++) {
    const store = memoryStore();
    isDone = await hold(killedAt(store, count)).then(
      () => true,
      () => false,
    );
    if (!isDone) expect(await refusal(approveJob(decision(store)))).toContain('No table is held');
    expect([store.protected.files.size, keysIn(store, MEMORY)]).toEqual([0, []]);
  }
});
