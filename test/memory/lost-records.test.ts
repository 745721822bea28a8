import { gzipSync } from 'node:zlib';
import { beforeAll, describe, expect, it } from 'vitest';
import { approveJob } from '../../shared/index.ts';
import { copyOf, memoryStore, protect } from '../support/job.ts';
import { publish, records, times, underP } from '../support/readers.ts';

const FIRMS = Object.fromEntries(times(12, (at) => [`t${at}`, [20_011 + 1373 * at]]));
const survey = (more = {}) => records('trade,value', { ...FIRMS, rest: times(9, (at) => 700_001 + at), ...more });
const P10 = underP(10, ['trade']);
const WIDER = { 'wider.csv': survey({ more: [5, 6, 7, 8, 9] }), 'cta.json': P10 };
const SECRET = '.cta/secret.json.gz';

const start = memoryStore();
let first;
beforeAll(async () => {
  first = await publish(survey(), P10, { store: start });
  await publish('wood,value,protection\nAsh,412,40\nElm,935,0\n', {}, { store: start, key: 'other.csv' });
});

function without(...folders) {
  const store = copyOf(start);
  for (const key of store.reports.files.keys())
    if (folders.some((folder) => key.startsWith(folder))) store.reports.files.delete(key);
  return store;
}

/** The error code, or else whether the sensitive cells have their first values in a table that shares them. */
async function outcome(store) {
  const { report, cells } = await protect(WIDER, { store, method: 'ordering', timeLimit: 0.2 });
  if (report.status === 'failed') {
    expect(store.protected.files.has('wider.csv')).toBe(false);
    return report.error.code;
  }
  const sensitive = cells.filter(({ status }) => status === 'sensitive');
  return sensitive.every(({ trade, adjusted }) => Number(adjusted) === first.figures[trade]) ? 'same' : 'second value';
}

describe('a memory that has lost', () => {
  it.each([
    [[SECRET], 'memory-incomplete'],
    [['.cta/log/'], 'memory-incomplete'],
    [['.cta/log/', '.cta/index/'], 'memory-incomplete'],
    [['.cta/log/', '.cta/index/', SECRET], 'memory-incomplete'],
    [['.cta/log/000000001', '.cta/index/'], 'memory-incomplete'],
    [['.cta/log/000000001', '.cta/index/cells/'], 'memory-incomplete'],
    [['.cta/index/'], 'same'],
    [['.cta/index/cells/'], 'same'],
    [['.cta/ledgers/'], 'same'],
    [['.cta/'], 'second value'],
  ])('%s gives another job: %s', async (lost, expected) => {
    expect(await outcome(without(...lost))).toBe(expected);
  });

  it('any one record, or has it damaged, gives no cell a second value', async () => {
    const outcomes = new Set();
    for (const key of await start.reports.listAll('.cta/')) {
      const damaged = copyOf(start);
      damaged.reports.files.set(key, Buffer.from('junk'));
      outcomes.add(await outcome(without(key))).add(await outcome(damaged));
    }
    expect([...outcomes].sort()).toEqual(['memory-incomplete', 'same']);
  });

  it('everything stops a job that has a release in place', async () => {
    const { report, store } = await protect({ 't.csv': survey(), 'cta.json': P10 }, { store: without('.cta/') });
    expect(report.error).toMatchObject({ code: 'memory-incomplete', faults: [{ file: '.cta/' }] });
    expect(store.protected.text('t.csv')).toBe(first.text);
  });

  it('its secret says so, makes no new one, and works again once that is restored', async () => {
    const store = without(SECRET);
    const { error } = (await protect(WIDER, { store })).report;
    expect(error.faults).toMatchObject([{ file: SECRET, fix: expect.stringMatching(/Restore it.*start afresh/) }]);
    expect(store.reports.files.has(SECRET)).toBe(false);
    store.reports.files.set(SECRET, start.reports.files.get(SECRET));
    expect(await outcome(store)).toBe('same');
  });

  it('its secret approves nothing', async () => {
    const { store } = await protect(WIDER, { store: copyOf(start), hold: 'always' });
    store.reports.files.delete(SECRET);
    await expect(approveJob({ store, key: 'wider.csv', by: 'the head of unit' })).rejects.toMatchObject({
      code: 'memory-incomplete',
    });
  });

  it('a ledger still removes the tables that a revision no longer has', async () => {
    const table = (name) => `${name},value,protection\nx,20,5\ny,30,0\n`;
    const { store } = await protect({ 'j/a.csv': table('a'), 'j/b.csv': table('b') }, { key: 'j/' });
    for (const key of await store.reports.listAll('.cta/ledgers/')) await store.reports.remove(key);
    await protect({ 'j/a.csv': table('a'), 'j/c.csv': table('c') }, { key: 'j/', store });
    expect([...store.protected.files.keys()]).toEqual(['j/a.csv', 'j/c.csv']);
  });
});

it('enters nothing in the log for a job whose ledger is damaged, and runs it once that is deleted', async () => {
  const { store } = await protect(WIDER);
  const [ledger] = await store.reports.listAll('.cta/ledgers/');
  store.reports.files.set(ledger, Buffer.from('junk'));
  const revised = { ...WIDER, 'wider.csv': survey() };
  const { error } = (await protect(revised, { store })).report;
  expect(error.faults).toMatchObject([{ file: ledger, fix: expect.stringContaining(`delete ${ledger}`) }]);
  expect(await store.reports.listAll('.cta/log/')).toHaveLength(2);
  store.reports.files.delete(ledger);
  expect((await protect(revised, { store })).report.status).toBe('protected');
});

it('notices any record of the index that is older than the log', async () => {
  const store = copyOf(start);
  const revised = survey({ t0: [20_500] });
  const { figures } = await publish(revised, P10, { store });
  for (const key of await start.reports.listAll('.cta/index/')) {
    const twin = copyOf(store);
    twin.reports.files.set(key, start.reports.files.get(key));
    const again = await publish(revised, underP(5, ['trade']), { store: twin, key: 'again.csv' });
    expect(again.figures).toEqual(figures);
  }
});

it("refuses another place's secret", async () => {
  const { store: other } = await protect(WIDER);
  const store = copyOf(start);
  store.reports.files.set(SECRET, other.reports.files.get(SECRET));
  expect(await outcome(store)).toBe('memory-incomplete');
});

it('refuses a record of a later format version', async () => {
  const store = copyOf(start);
  store.reports.files.set('.cta/index/head.json.gz', gzipSync('{"formatVersion":99}'));
  expect(await outcome(store)).toBe('internal');
});
