import { unzipSync } from 'fflate';
import { describe, expect, it } from 'vitest';
import { auditJob, JobFailure } from '../../shared/index.ts';
import { reportFailure } from '../../shared/job/run-job.ts';
import { memorySource, protect } from '../support/job.ts';
import { bySensitiveCell, KILLED, OTHERWISE, rowsOf, shapeOf, sideOf, v1 } from './fixture.ts';

describe.each(v1.released)('%s, released in format version 1,', (key) => {
  it('is given again byte for byte, in a report that has lost no field', async () => {
    const store = v1.store();
    store.protected.files.clear();
    const { report } = await protect(v1.inbox, { key, store, ...OTHERWISE });
    const before = v1.report(key);
    expect(report).toMatchObject(shapeOf(before));
    expect(report).toMatchObject({
      status: 'protected',
      outputs: before.outputs,
      cost: before.cost,
      release: { reused: true, madeAt: before.release.madeAt },
    });
    for (const output of before.outputs) expect(store.protected.files.get(output)).toEqual(v1.protected[output]);
  });

  it('has settings, as its report gives them, that still open', async () => {
    const { settings, outputs } = v1.report(key);
    const { report } = await protect({ ...v1.inbox, [`${key}.cta.json`]: settings }, { key, store: v1.store() });
    expect(report).toMatchObject({ outputs, release: { reused: true } });
  });
});

describe('a revision of a release in format version 1', () => {
  const revise = (key, from, to) => ({ ...v1.inbox, [key]: `${v1.inbox[key]}`.replace(from, to) });
  const REVISIONS = [
    ['supplied/crops.csv', /Ash,Malt,\d+/, 'Ash,Malt,555'],
    ['derived/firms.csv', /Elm,Boats,,\d+/, 'Elm,Boats,,61'],
    ['two-values/shops.csv', /Ash,Malt,\d+/, 'Ash,Malt,1234'],
    ['hierarchy/wells.csv', 'Elm,71', 'Elm,75'],
  ];

  it.each(REVISIONS)('keeps the sides and the secret shares of %s', async (key, from, to) => {
    const { report, cells } = await protect(revise(key, from, to), { key, store: v1.store(), ...OTHERWISE });
    const before = rowsOf(v1.reports[`${key}/cells.csv`]);
    expect(report.release).toMatchObject({ reused: false, keptSides: v1.report(key).sensitiveCells });
    expect(bySensitiveCell(cells, sideOf)).toEqual(bySensitiveCell(before, sideOf));
    expect(bySensitiveCell(cells, (row) => row.upl)).toEqual(bySensitiveCell(before, (row) => row.upl));
  });

  it('keeps the sides of linked tables', async () => {
    const members = Object.entries(unzipSync(v1.inbox['linked/mills.zip']));
    const revised = members.map(([name, bytes]) => [
      `linked/mills/${name}`,
      `${Buffer.from(bytes)}`.replace(/^(Ash,(?:Large|Listed),)(\d+)/m, (_, codes, value) => codes + (+value + 4)),
    ]);
    const request = { key: 'linked/mills/', store: v1.store(), ...OTHERWISE };
    const { report, cells } = await protect(Object.fromEntries(revised), request);
    const before = rowsOf(v1.reports['linked/mills/cells.csv']);
    expect(report.release.reused).toBe(false);
    expect(bySensitiveCell(cells, sideOf)).toEqual(bySensitiveCell(before, sideOf));
  });

  it('takes its sides from the stored cells.csv that `previous` names', async () => {
    const [key, from, to] = REVISIONS[0];
    const earlier = v1.reports[`${key}/cells.csv`];
    const files = {
      ...revise(key, from, to),
      'supplied/cta.json': { previous: 'old.csv' },
      'supplied/old.csv': earlier,
    };
    const { cells } = await protect(files, { key, ...OTHERWISE });
    expect(bySensitiveCell(cells, sideOf)).toEqual(bySensitiveCell(rowsOf(earlier), sideOf));
  });
});

describe('a ledger that format version 1 left half written', () => {
  const tablesIn = (store) => ['by-owner', 'by-size'].map((name) => store.protected.text(`killed/looms/${name}.csv`));
  const isValid = async (files, store) => {
    const find = async (suffix) => ({ name: suffix, bytes: store.protected.files.get(`killed/looms${suffix}`) });
    return (await auditJob(memorySource(files, KILLED), find)).valid;
  };

  it('is completed by the retry, with the table that was already out', async () => {
    const store = v1.store();
    expect(await isValid(v1.killed, store)).toBe(false);
    const [first] = tablesIn(store);
    const { report } = await protect(v1.killed, { key: KILLED, store, ...OTHERWISE });
    expect(report.release.reused).toBe(true);
    expect(tablesIn(store)[0]).toBe(first);
    expect(await isValid(v1.killed, store)).toBe(true);
  });

  it('is undone when the job is given up', async () => {
    const store = v1.store();
    const report = await reportFailure(store, KILLED, new JobFailure('interrupted', []));
    expect(report.earlierRelease.outputs).toHaveLength(2);
    const undone = tablesIn(store);
    expect(undone).not.toEqual(tablesIn(v1.store()));
    await protect(v1.inbox, { key: KILLED, store });
    expect(tablesIn(store)).toEqual(undone);
  });
});

it('fails the upload that format version 1 failed, in a report that has lost no field', async () => {
  const before = v1.report('failed/kilns.csv');
  const { report } = await protect(v1.inbox, { key: before.key, store: v1.store() });
  expect(report).toMatchObject({ ...shapeOf(before), error: { ...shapeOf(before.error), code: before.error.code } });
});

describe('a release in format version 1 that is given again', () => {
  const concernsOf = async (key) =>
    (await protect(v1.inbox, { key, store: v1.store() })).report.concerns.map(({ code }) => code);

  it.each([
    'summed-columns/clerks.csv',
    'counts/people.csv',
    'years/catch.csv',
    'mended/timber.csv',
    'zero/claims.csv',
  ])("is a concern if it misses today's protection, as %s does", async (key) =>
    expect(await concernsOf(key)).toEqual(['earlier-release']),
  );

  it.each(['supplied/crops.csv', 'jj/small.jj', 'linked/mills.zip'])(
    'is ready if it meets it, as %s does',
    async (key) => expect(await concernsOf(key)).toEqual([]),
  );

  it('enters the memory of cells, so that another job repeats its values', async () => {
    const key = 'supplied/crops.csv';
    const store = v1.store();
    await protect(v1.inbox, { key, store });
    const { cells } = await protect({ 'wider.csv': `${v1.inbox[key]}Fir,Malt,123,0\n` }, { store, ...OTHERWISE });
    const adjusted = (rows) => bySensitiveCell(rows, (row) => row.adjusted);
    expect(adjusted(cells)).toEqual(adjusted(rowsOf(v1.reports[`${key}/cells.csv`])));
  });
});
