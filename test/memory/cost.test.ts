import { beforeAll, describe, expect, it } from 'vitest';
import { copyOf, grid, memoryStore, protect, watched } from '../support/job.ts';
import { times } from '../support/readers.ts';

const cell = (r, c) => [1000 + ((37 * r + 101 * c) % 899), r === c ? 20 + r : 0];
const square = (side, revise = (own) => own) => grid(times(side, (r) => times(side, (c) => revise(cell(r, c), r, c))));
const sensitiveOf = (cells) => cells.filter(({ status }) => status === 'sensitive').map(({ adjusted }) => adjusted);

/** Runs a job, and counts the bytes that it reads and writes under `.cta/log/` and `.cta/index/`. */
async function measured(store, files) {
  const bytes = { get: 0, put: 0 };
  const counting = watched(store, (method, key, written) => {
    if (/^\.cta\/(log|index)\//.test(key)) bytes[method] += (written ?? store.reports.files.get(key))?.length ?? 0;
  });
  counting.reports.text = store.reports.text;
  return { ...(await protect(files, { store: counting, method: 'ordering' })), ...bytes };
}

describe('beside a table of 62,500 cells', () => {
  const start = memoryStore();
  let large;
  beforeAll(async () => {
    large = await measured(start, { 'large.csv': square(250) });
  });

  it('a job of nine cells with the same headers reads a part of it, rewrites none, and repeats its values', async () => {
    const small = await measured(copyOf(start), { 'small.csv': square(2) });
    expect(sensitiveOf(small.cells)).toEqual(sensitiveOf(large.cells).slice(0, 2));
    expect(small.put).toBeLessThan(large.put / 30);
    expect(small.get).toBeLessThan(large.put / 3);
  });

  it('its revision stores little more than the cells that change', async () => {
    const revised = square(250, ([value, level], r, c) => [value + (r === 3 && c === 9 ? 50 : 0), level]);
    const { put, cells } = await measured(copyOf(start), { 'large.csv': revised });
    expect(sensitiveOf(cells)).toEqual(sensitiveOf(large.cells));
    expect(put).toBeLessThan(large.put / 10);
  });

  it('a job that needs a lost block publishes nothing', async () => {
    const store = copyOf(start);
    for (const key of await store.reports.listAll('.cta/log/blocks/')) await store.reports.remove(key);
    expect((await protect({ 'small.csv': square(2) }, { store })).report.error.code).toBe('memory-incomplete');
  });
});

it('keeps the index small however many tables share their headers, and forgets none of them', async () => {
  const store = memoryStore();
  const table = (number, side = 56) => square(side, ([value, level]) => [value + 1000 * number, level]);
  const results = [];
  for (const number of times(7, (at) => at)) results.push(await measured(store, { [`${number}.csv`]: table(number) }));
  const mostWritten = (some) => Math.max(...some.map(({ put }) => put));
  expect(mostWritten(results.slice(3))).toBeLessThan(1.3 * mostWritten(results.slice(0, 3)));
  for (const lost of [[], await store.reports.listAll('.cta/index/')]) {
    const twin = copyOf(store);
    for (const key of lost) await twin.reports.remove(key);
    for (const number of [0, 3, 6]) {
      const files = { [`part-${number}.csv`]: table(number, 5) };
      const { cells, report } = await protect(files, { store: twin });
      expect(report.release.keptSides).toBe(5);
      expect(sensitiveOf(cells)).toEqual(sensitiveOf(results[number].cells).slice(0, 5));
    }
  }
});
