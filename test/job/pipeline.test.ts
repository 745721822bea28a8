import { parse } from 'csv-parse/sync';
import * as fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { grid, protect, randomTables } from '../support/job.ts';

const TABLE = grid([
  [[20, 5], 50],
  [30, 100],
]);

describe('a job', () => {
  it('publishes random tables that a separate check finds safe, additive and costed rightly', async () => {
    const hundredths = (text) => Math.round(100 * text);
    await fc.assert(
      fc.asyncProperty(randomTables, async (files) => {
        const { report, store } = await protect(files, { timeLimit: 0.25 });
        expect(report.error).toBeUndefined();
        const { dimensions } = files['cta.json'];
        const truth = parse(files['table.csv'], { columns: true });
        const published = parse(store.protected.text('table.csv'), { columns: true });
        expect(Object.keys(published[0])).toEqual([...dimensions, 'value']);
        const inner = published.slice(0, truth.length);
        for (const [at, { value, lpl, upl }] of truth.entries()) {
          const change = hundredths(inner[at].value) - hundredths(value);
          expect(change <= -hundredths(lpl) || change >= hundredths(upl)).toBe(true);
          expect(Number(inner[at].value)).toBeGreaterThanOrEqual(0);
          if (Number(value) === 0) expect(change).toBe(0);
        }
        let cost = 0;
        for (const total of published) {
          const sum = (rows) =>
            rows
              .filter((row) => dimensions.every((name) => total[name] === 'Total' || total[name] === row[name]))
              .reduce((sum, row) => sum + hundredths(row.value), 0);
          expect(hundredths(total.value)).toBe(sum(inner));
          cost += Math.abs(sum(inner) - sum(truth)) / 100;
        }
        expect(report.cost).toBeCloseTo(cost, 6);
        expect(report.lowerBound).toBeLessThanOrEqual(report.cost);
      }),
      { seed: 2, numRuns: 40 },
    );
  });

  it('reports the table as written, and the settings that it used', async () => {
    const { report, store, cells } = await protect({ 'q1/t.csv': TABLE, 'q1/cta.json': { fixTotals: 'all' } });
    expect(JSON.parse(store.reports.text('q1/t.csv/report.json'))).toMatchObject({
      formatVersion: 1,
      status: 'protected',
      outputs: ['q1/t.csv'],
      cells: 9,
      sensitiveCells: 1,
      cost: 20,
      lowerBound: 20,
      gap: 0,
      optimal: true,
      settingsKey: 'q1/cta.json',
      settings: { fixTotals: 'all', margin: 25, timeLimit: 1 },
    });
    expect(report.variables[0]).toMatchObject({
      changedCells: 4,
      mean: { before: 50, after: 50 },
      variance: { before: 950 },
    });
    expect(report.variables[0].loss.meanAbsoluteDeviation).toBeCloseTo(20 / 9);
    expect(report.variables[0].loss.summedRelativeDeviation).toBeCloseTo(5 / 20 + 5 / 50 + 5 / 30 + 5 / 100);
    expect(Object.keys(cells[0])).toEqual(['row', 'col', 'original', 'adjusted', 'status', 'lpl', 'upl', 'rules']);
    expect(cells.find((cell) => cell.status === 'sensitive')).toMatchObject({
      row: 'r1',
      col: 'c1',
      original: '20',
      lpl: '5',
      upl: '5',
    });
    expect([...store.protected.files.keys()]).toEqual(['q1/t.csv']);
  });

  it('never copies an unmarked table through, and says which settings it used', async () => {
    const { report, store } = await protect({ 't.csv': 'a,value\nx,20\ny,30\n', 'cta.json': { maxChange: 5 } });
    expect(report).toMatchObject({
      error: { code: 'no-sensitivity' },
      settingsKey: 'cta.json',
      settings: { maxChange: 5 },
    });
    expect(store.protected.files.size).toBe(0);
  });

  it('succeeds at no cost when no cell is sensitive', async () => {
    const { report } = await protect({
      't.csv': grid([
        [
          [1, 0],
          [2, 0],
        ],
      ]),
    });
    expect(report).toMatchObject({ status: 'protected', cost: 0, gap: 0, optimal: true, sensitiveCells: 0 });
  });

  it('keeps values that a float cannot hold', async () => {
    const { cells } = await protect({ 't.csv': 'a,value,protection\nx,90071992547409931.25,0\ny,1.00,2\n' });
    const adjusted = Object.fromEntries(cells.map((cell) => [cell.a, BigInt(cell.adjusted.replace('.', ''))]));
    expect(adjusted.y).toBe(300n);
    expect([9007199254740993125n, 9007199254740992925n]).toContain(adjusted.x);
    expect(adjusted.Total).toBe(adjusted.x + adjusted.y);
  });

  it('names decimals when a change has more digits than the solver can hold', async () => {
    const { report } = await protect({ 't.csv': 'a,value,protection\nx,9000000000000.000001,1000000000000\ny,5,0\n' });
    expect(report.error).toMatchObject({ code: 'over-limit', message: expect.stringContaining('decimals') });
  });

  it('rounds fixed cells to the nearest published value, and to the other neighbour only where it must', async () => {
    const run = async (total) => {
      const csv = `a,value,status,protection\nx,1.4,fixed,0\ny,1.4,fixed,0\nTotal,2.8,${total},0\n`;
      const { cells } = await protect({ 't.csv': csv, 'cta.json': { decimals: 0 } });
      return cells.map((cell) => Number(cell.adjusted)).sort();
    };
    expect(await run('safe')).toEqual([1, 1, 2]);
    expect(await run('fixed')).toEqual([1, 2, 3]);
  });

  it('goes on past its time limit to a first valid table, and says so', async () => {
    const { report } = await protect({ 't.csv': TABLE }, { timeLimit: 0.001 });
    expect(report.status).toBe('protected');
    expect(report.warnings.join()).toContain('time limit');
  });

  it('does not blame the search for a slow start', async () => {
    const { report } = await protect({ 't.csv': TABLE }, { timeLimit: 1, spentSeconds: 3 });
    expect(report.warnings.join()).not.toContain('time limit');
  });

  it('does not call a table impossible merely because time ran out', async () => {
    const rows = Array.from({ length: 40 }, (_, r) => Array.from({ length: 40 }, (_, c) => [100 + r + c, (r * c) % 7]));
    const { report } = await protect({ 't.csv': grid(rows), 'cta.json': { fixTotals: 'all' } }, { hardSeconds: 0 });
    expect(report.error?.code ?? 'not-found').toBe('not-found');
  });

  it('turns an unexpected error into a report that alone holds its message', async () => {
    const onProgress = () => {
      throw new TypeError('quoted 4711');
    };
    const { report } = await protect({ 't.csv': TABLE }, { onProgress });
    expect(report.error).toMatchObject({ code: 'internal', message: expect.stringContaining('4711') });
    expect(report.error.faults[0].problem + report.error.faults[0].fix).not.toContain('4711');
  });
});

it('asks how many workers a table of its size may have', async () => {
  const asked = [];
  const { report } = await protect(
    {
      't.csv': grid([
        [[20, 5], 30],
        [40, 70],
      ]),
    },
    { workers: (cells) => asked.push(cells) },
  );
  expect([report.status, asked]).toEqual(['protected', [9]]);
});
