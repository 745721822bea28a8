import { describe, expect, it } from 'vitest';
import { approveJob, JobFailure, rejectJob } from '../../shared/index.ts';
import { reportFailure } from '../../shared/job/run-job.ts';
import { protect } from '../support/job.ts';
import { bySensitiveCell, KILLED, OTHERWISE, rowsOf, shapeOf, sideOf, v2 } from './fixture.ts';

const moved = (files, folder) => Object.fromEntries(Object.entries(files).map(([key, bytes]) => [folder + key, bytes]));

describe.each(v2.released)('%s, released in format version 2,', (key) => {
  const before = v2.report(key);

  it.each([
    ['its own key', ''],
    ['another key', 'copy/'],
  ])('is given again byte for byte under %s, in a report that has lost no field', async (_, folder) => {
    const store = v2.store();
    const { report } = await protect(moved(v2.latest, folder), { key: folder + key, store, ...OTHERWISE });
    expect(report).toMatchObject(shapeOf(before));
    expect(report).toMatchObject({
      status: 'protected',
      outputs: before.outputs.map((output) => folder + output),
      cost: before.cost,
      lowerBound: before.lowerBound,
      concerns: before.concerns,
      release: { reused: true, madeAt: before.release.madeAt },
    });
    for (const output of before.outputs) expect(store.protected.text(folder + output)).toBe(`${v2.protected[output]}`);
    const cells = `${key.replace(/\.zip$/, '')}/cells.csv`;
    expect(store.reports.text(folder + cells)).toBe(`${v2.reports[cells]}`);
  });

  it('is given again from a backup that holds .cta/ alone', async () => {
    const store = v2.store();
    store.protected.files.clear();
    for (const name of store.reports.files.keys()) if (!name.startsWith('.cta/')) store.reports.files.delete(name);
    await protect(v2.latest, { key, store, ...OTHERWISE });
    for (const output of before.outputs) expect(store.protected.text(output)).toBe(`${v2.protected[output]}`);
  });

  it('has settings, as its report gives them, that still open', async () => {
    const { report } = await protect({ ...v2.latest, [`${key}.cta.json`]: before.settings }, { key, store: v2.store() });
    expect(report).toMatchObject({ outputs: before.outputs, release: { reused: true } });
  });
});

describe('a revision of a release in format version 2', () => {
  const REVISIONS = [
    ['supplied/crops.csv', /Ash,Malt,\d+/, 'Ash,Malt,555'],
    ['derived/firms.csv', /Elm,Hops,\d+/, 'Elm,Hops,2061'],
    ['two-values/shops.csv', /Ash,Malt,\d+/, 'Ash,Malt,1234'],
    ['revised/herds.csv', /Ash,Hops,\d+/, 'Ash,Hops,777'],
    ['years/catch.csv', /2022,Hops,\d+/, '2022,Hops,777'],
  ];

  it.each(REVISIONS)('keeps the sides and the moves of %s', async (key, from, to) => {
    const files = { ...v2.latest, [key]: `${v2.latest[key]}`.replace(from, to) };
    const { report, cells } = await protect(files, { key, store: v2.store(), ...OTHERWISE });
    const before = rowsOf(v2.reports[`${key}/cells.csv`]);
    expect(report).toMatchObject({
      verdict: 'ready',
      release: { reused: false, keptSides: v2.report(key).sensitiveCells },
    });
    expect(bySensitiveCell(cells, sideOf)).toEqual(bySensitiveCell(before, sideOf));
    expect(bySensitiveCell(cells, (row) => row.adjusted - row.original)).toEqual(bySensitiveCell(before, (row) => row.adjusted - row.original));
  });

  it('that returns to the first figures gets the first table', async () => {
    const key = 'revised/herds.csv';
    const { store } = await protect(v2.inbox, { key, store: v2.store(), ...OTHERWISE });
    expect(store.protected.text(key)).toBe(`${v2.beforeRevision[key]}`);
  });

  it('that renames a code is told that its sides are lost', async () => {
    const key = 'supplied/crops.csv';
    const { report } = await protect({ [key]: `${v2.inbox[key]}`.replaceAll('Ash', 'Ashes') }, { store: v2.store() });
    expect(report.concerns.map(({ code }) => code)).toEqual(['sides-lost']);
  });
});

describe('a store of format version 2', () => {
  const key = 'supplied/crops.csv';

  it.each(['.cta/secret.json.gz', '.cta/cells/', '.cta/ledgers/'])('that has lost %s publishes nothing', async (lost) => {
    const store = v2.store();
    for (const name of store.reports.files.keys()) if (name.startsWith(lost)) store.reports.files.delete(name);
    const { report } = await protect(v2.inbox, { key, store });
    expect(report.error.code).toBe('memory-incomplete');
    expect(store.protected.files.get(key)).toEqual(v2.protected[key]);
  });

  it('is migrated once, after which no job reads an old record of releases', async () => {
    const { store } = await protect(v2.inbox, { key, store: v2.store() });
    for (const name of store.reports.files.keys()) if (/^\.cta\/(cells|releases)\//.test(name)) store.reports.files.delete(name);
    for (const other of v2.released) {
      const { report } = await protect(v2.latest, { key: other, store, ...OTHERWISE });
      expect(report.release.reused).toBe(true);
    }
  });

  it('is migrated job by job if its place cannot list', async () => {
    const store = v2.store();
    store.reports.listAll = undefined;
    const adjusted = (rows) => bySensitiveCell(rows, (row) => row.adjusted);
    const { cells } = await protect({ 'copy.csv': v2.inbox[key] }, { store, ...OTHERWISE });
    expect(adjusted(cells)).toEqual(adjusted(rowsOf(v2.reports[`${key}/cells.csv`])));
    await protect(v2.inbox, { key, store, ...OTHERWISE });
    expect(store.protected.files.get(key)).toEqual(v2.protected[key]);
  });

  it('lets a job follow another that has published its cells, although it left sides behind when it was killed', async () => {
    const [[stuck, table]] = Object.entries(v2.stuck);
    for (const [lpl, upl] of [[1, 2], [2, 1]]) {
      const leaning = `${table}`.replace('protection', 'lpl,upl').replace(/,(\d+)$/gm, (_, level) => `,${lpl * level},${upl * level}`);
      const { store, cells: first } = await protect({ 'other.csv': leaning }, { store: v2.store() });
      const { cells } = await protect({ [stuck]: table }, { store });
      expect(bySensitiveCell(cells, sideOf)).toEqual(bySensitiveCell(first, sideOf));
    }
  });
});

it('repeats the values of format version 2 in another table that shares their cells', async () => {
  const key = 'supplied/crops.csv';
  const wider = { 'wider.csv': `${v2.inbox[key]}Fir,Malt,123,0\n` };
  const { cells } = await protect(wider, { store: v2.store(), ...OTHERWISE });
  const adjusted = (rows) => bySensitiveCell(rows, (row) => row.adjusted);
  expect(adjusted(cells)).toEqual(adjusted(rowsOf(v2.reports[`${key}/cells.csv`])));
});

describe.each(Object.keys(v2.held))('the table that format version 2 held for %s', (key) => {
  const { held } = v2.report(key);

  it('is approved byte for byte, and is then remembered', async () => {
    const store = v2.store();
    await approveJob({ store, key, by: 'the head of unit', id: held.id });
    expect(store.protected.files.get(key)).toEqual(v2.reports[held.files[0]]);
    expect((await protect(v2.held, { key, store, ...OTHERWISE })).report.release.reused).toBe(true);
  });

  it('is rejected, and leaves any earlier release to be given again', async () => {
    const store = v2.store();
    await rejectJob({ store, key, by: 'the head of unit' });
    const { report } = await protect({ ...v2.held, ...v2.inbox }, { key, store, ...OTHERWISE });
    expect(report.release.reused).toBe(key in v2.protected);
  });
});

describe('a release that format version 2 left half written', () => {
  const tablesIn = (store) => ['by-power', 'by-span'].map((name) => store.protected.text(`killed/looms/${name}.csv`));

  it('is completed by the retry, with the table that was already out', async () => {
    const store = v2.store();
    const [first, second] = tablesIn(store);
    const { report } = await protect(v2.killed, { key: KILLED, store, ...OTHERWISE });
    expect([report.release.reused, tablesIn(store)[0]]).toEqual([true, first]);
    expect(tablesIn(store)[1]).not.toBe(second);
  });

  it('is undone when the job is given up', async () => {
    const store = v2.store();
    await reportFailure(store, KILLED, new JobFailure('interrupted', []));
    const undone = tablesIn(store);
    expect(undone).not.toEqual(tablesIn(v2.store()));
    await protect(v2.inbox, { key: KILLED, store });
    expect(tablesIn(store)).toEqual(undone);
  });
});
