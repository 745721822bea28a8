import { unzipSync } from 'fflate';
import { describe, expect, it } from 'vitest';
import { auditJob, JobFailure } from '../../shared/index.ts';
import { reportFailure } from '../../shared/job/run-job.ts';
import { memorySource, protect } from '../support/job.ts';
import { byCell, bySensitiveCell, KILLED, OTHERWISE, rowsOf, shapeOf, sideOf, v1 } from './fixture.ts';

const SORTED = 'sorted/quarries.csv';
const YEARS = 'years/catch.csv';
const ZERO = 'zero/claims.csv';
const lines = (bytes) => `${bytes}`.trim().split('\n');

describe.each(v1.released.filter((key) => ![SORTED, YEARS, ZERO].includes(key)))('%s, released in format version 1,', (key) => {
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

describe('a release in format version 1 of a file that is read otherwise today', () => {
  it('has its figures again, but no longer in the order of the true values', async () => {
    const { report, store } = await protect(v1.inbox, { key: SORTED, store: v1.store(), ...OTHERWISE });
    expect(report.release.reused).toBe(true);
    expect(lines(store.protected.text(SORTED)).sort()).toEqual(lines(v1.protected[SORTED]).sort());
  });

  it('has its figures again, without the totals over years, and that is a concern', async () => {
    const { report, store } = await protect(v1.inbox, { key: YEARS, store: v1.store(), ...OTHERWISE });
    expect(report.concerns.map(({ code }) => code)).toEqual(['earlier-release']);
    expect(lines(store.protected.text(YEARS))).toEqual(lines(v1.protected[YEARS]).filter((line) => !/^Total/.test(line)));
  });

  it('stays in place if the file is refused today', async () => {
    const { report, store } = await protect(v1.inbox, { key: ZERO, store: v1.store() });
    expect(report).toMatchObject({ error: { code: 'no-sensitivity' }, earlierRelease: { outputs: [ZERO] } });
    expect(store.protected.files.get(ZERO)).toEqual(v1.protected[ZERO]);
  });
});

describe.each(v1.released.filter((key) => key !== ZERO))('the figures of %s under another key', (key) => {
  it('get the values of format version 1, although that key has not run again', async () => {
    const copies = Object.entries(v1.inbox).map(([name, bytes]) => [`copy/${name}`, bytes]);
    const { cells } = await protect(Object.fromEntries(copies), { key: `copy/${key}`, store: v1.store(), ...OTHERWISE });
    const adjusted = (rows) => byCell(rows, (row) => Number(row.adjusted));
    expect(cells.length).toBeGreaterThan(3);
    expect(adjusted(rowsOf(v1.reports[`${key.replace(/\.zip$/, '')}/cells.csv`]))).toMatchObject(adjusted(cells));
  });
});

describe('a release in format version 1 that cannot be matched', () => {
  const key = 'supplied/crops.csv';
  const codesOf = ({ report }) => report.concerns.map(({ code }) => code);

  it.each([key, 'copy.csv'])('is a concern for %s if its cells.csv has expired, and its sides are kept', async (name) => {
    const store = v1.store();
    store.reports.files.delete(`${key}/cells.csv`);
    const result = await protect({ [name]: v1.inbox[key] }, { store, ...OTHERWISE });
    expect(codesOf(result)).toEqual(['earlier-release']);
    const before = rowsOf(v1.reports[`${key}/cells.csv`]);
    expect(bySensitiveCell(result.cells, sideOf)).toEqual(bySensitiveCell(before, sideOf));
  });

  it('is a concern if a revision has replaced it, even after that has been given again', async () => {
    const store = v1.store();
    expect(codesOf(await protect(v1.killed, { key: KILLED, store }))).toEqual([]);
    expect(codesOf(await protect(v1.inbox, { key: KILLED, store }))).toEqual(['earlier-release']);
  });

  it.each(['.cta/secret.json.gz', '.cta/ledgers/'])('stops every job if %s is lost', async (lost) => {
    const store = v1.store();
    for (const name of store.reports.files.keys()) if (name.startsWith(lost)) store.reports.files.delete(name);
    expect((await protect({ 'copy.csv': v1.inbox[key] }, { store })).report.error.code).toBe('memory-incomplete');
  });

  it('stops every job while its cells.csv is unreadable, until that is restored or deleted', async () => {
    const store = v1.store();
    store.reports.files.set(`${key}/cells.csv`, Buffer.from('junk'));
    for (const name of [key, 'copy.csv']) {
      const { report } = await protect({ [name]: v1.inbox[key] }, { store });
      expect(report.error).toMatchObject({ code: 'memory-incomplete', faults: [{ file: `${key}/cells.csv` }] });
    }
    store.reports.files.set(`${key}/cells.csv`, v1.reports[`${key}/cells.csv`]);
    expect((await protect({ 'copy.csv': v1.inbox[key] }, { store })).report.release.reused).toBe(true);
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

  it.each(REVISIONS)('keeps the sides and the moves of %s', async (key, from, to) => {
    const { report, cells } = await protect(revise(key, from, to), { key, store: v1.store(), ...OTHERWISE });
    const before = rowsOf(v1.reports[`${key}/cells.csv`]);
    expect(report.release).toMatchObject({ reused: false, keptSides: v1.report(key).sensitiveCells });
    expect(bySensitiveCell(cells, sideOf)).toEqual(bySensitiveCell(before, sideOf));
    // That version moved a cell down by its upper level, which is too little to keep.
    const rise = (row) => Math.max(0, row.adjusted - row.original);
    expect(bySensitiveCell(cells, rise)).toEqual(bySensitiveCell(before, rise));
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
    'mended/timber.csv',
    'thousands/loans.csv',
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
