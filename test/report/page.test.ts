import { stringify } from 'csv-stringify/sync';
import { describe, expect, it } from 'vitest';
import { compare, measureVariable } from '../../shared/report/measures/statistics.ts';
import { renderTable } from '../../shared/report/page/page.ts';
import { grid, protect } from '../support/job.ts';

const ATTACK = '<script>alert(1)</script>"><img src=x onerror=alert(2)>';

describe('report.html', () => {
  it('gives the verdict first, then each part, with nothing to fetch', async () => {
    const csv = 'firm,value,count,top1,top2\nbig,1000,3,950,30\nsmall,500,40,20,19\n';
    const { store } = await protect({
      't.csv': csv,
      'cta.json': { rules: [{ rule: 'p-percent', p: 15 }], preserve: ['mean'] },
    });
    const page = store.reports.text('t.csv/report.html');
    const parts = [
      'CONFIDENTIAL</b>',
      '<h1>The table is protected',
      'Headline totals',
      'Safe cells',
      'The second largest contributor',
      'A note to publish',
      'The audit',
      'Preserved statistics',
      'Hellinger',
      'Correlation',
      'Heat map',
    ];
    parts.push(
      'Distribution',
      'Cost and bound',
      'largest changes',
      'p-percent(p=15)',
      '<td>big</td><td class="number">1,000</td>',
      '>3</td><td class="number">95%</td><td class="number">3%<',
      'Settings as used',
    );
    let from = 0;
    const positions = parts.map((part) => {
      from = page.indexOf(part, from);
      return from;
    });
    expect(positions).not.toContain(-1);
    expect(positions).toEqual(positions.toSorted((a, b) => a - b));
    expect(page).not.toMatch(/https?:|src=|href=|url\(|NaN|undefined|Infinity/);
  });

  it('plays the readers on the table, names the cells of each concern, and keeps the public note clean', async () => {
    const files = (p) => ({
      't.csv': 'firm,value,top1,top2\nbig,1360,1000,300\nrest,90001,20,19\n',
      'cta.json': { rules: [{ rule: 'p-percent', p }], margin: 0, placement: 'at-limit' },
    });
    const { report, store } = await protect(files(10));
    expect(report.variables[0].readers).toMatchObject([
      { reader: 'outsider', nearest: 40 / 1360 },
      { reader: 'second-contributor', nearest: expect.closeTo(0.1) },
      { reader: 'informed', nearest: 0, close: 1 },
    ]);
    expect(report.methodNote).not.toMatch(/\d|big/);
    await protect(files(25), { store });
    expect(store.reports.text('t.csv/report.html')).toMatch(/second-value<\/code>.*?"note">big<\/p><p><b>Fix/s);
  });

  it('maps each of some linked tables by its own dimensions', async () => {
    const { store } = await protect({
      'job/': '',
      'job/a.csv': 'r,size,value,protection\nN,s,120,9\nN,l,480,0\nS,s,35,0\nS,l,55,0\n',
      'job/b.csv': 'r,owner,value,protection\nN,p,200,0\nN,q,400,0\nS,p,41,7\nS,q,49,0\n',
    });
    const maps = store.reports.text('job/report.html').match(/<svg class="map".*?<\/svg>/gs);
    expect(maps.map((map) => [map.match(/<rect/g).length, map.match(/<circle/g).length])).toEqual([
      [9, 1],
      [9, 1],
    ]);
  });

  it('calls a cell of linked tables a total only if it is one in its own table', async () => {
    const { store } = await protect({
      'job/': '',
      'job/a.csv': 'r,size,value,protection\nN,s,120,9\nN,l,480,0\nS,s,35,0\nS,l,55,0\n',
      'job/b.csv': 'r,owner,value,protection\nN,p,200,0\nN,q,400,0\nS,p,41,7\nS,q,49,0\n',
    });
    const page = store.reports.text('job/report.html');
    for (const name of ['N · s', 'S · p', 'N (total)']) expect(page).toContain(`<td>${name}</td>`);
  });

  it('sums up several value columns in one table, and speaks of last digits only on a coarse grid', async () => {
    const { store } = await protect({
      't.csv': 'row,firms,jobs\na,17,4\nb,23,9001\nc,31,702\n',
      'cta.json': {
        value: ['firms', 'jobs'],
        variables: { firms: { public: true } },
        counts: true,
        rules: [{ rule: 'min-count', count: 5 }],
      },
    });
    const page = store.reports.text('t.csv/report.html');
    const [, body] = /at a glance.*?<tbody>(.*?)<\/tbody>.*What it does/s.exec(page);
    expect(
      body
        .replace(/(<[^>]+>)+/g, '|')
        .trim()
        .split('\n'),
    ).toEqual([
      '|firms|0|–|–|Total|71|71|0%|',
      expect.stringMatching(/^\|jobs\|1\|2 of 3\|0 of 3\|Total\|9,707\|9,70[78]\|/),
    ]);
    expect(page).not.toContain('Last digits');
    const coarse = await protect({ 't.csv': grid([[[2013, 500], 5027]]), 'cta.json': { decimals: -2 } });
    expect(coarse.store.reports.text('t.csv/report.html')).toContain('is a multiple of 100.');
    expect(coarse.store.reports.text('t.csv/report.html')).not.toContain('at a glance');
  });

  it('tells a failed job what to mend', async () => {
    const { store } = await protect({ 't.csv': 'a,value,protection\nx,20,5\ny,30,0\nTotal,777,0\n' });
    expect(store.reports.text('t.csv/report.html')).toMatch(/CONFIDENTIAL<\/b>.*Nothing was published.*777.*Fix:/s);
  });

  it.each([
    ['protected', 20],
    ['failed', ATTACK],
  ])("keeps users' text as text when the job is %s", async (status, value) => {
    const csv = stringify([
      [`d${ATTACK}`, 'value', 'protection'],
      [ATTACK, value, 5],
      ['y', 30, 0],
    ]);
    const key = '<img src=x onerror=alert(3)>.csv';
    const { report, store } = await protect({ [key]: csv });
    const page = store.reports.text(`${key}/report.html`);
    expect(report.status).toBe(status);
    expect(page).toContain('&#60;script&#62;');
    expect(page).not.toMatch(/<script|<img/);
  });

  it('stays under 2 MB for a million cells with long codes', async () => {
    const { report } = await protect({ 't.csv': grid([[[20, 5], 50]]) });
    const size = 1_000_000;
    const each = (value) => Array.from({ length: size }, (_, cell) => value(cell));
    const dimension = (name) => ({
      name,
      total: 0,
      codes: Array.from({ length: 1000 }, (_, at) => `${'&'.repeat(300)}${at}`),
    });
    const table = {
      ...{
        size,
        variable: 'value',
        scale: 0,
        decimals: 0,
        step: 1n,
        value: each(() => 1000n),
        cost: new Float64Array(size).fill(1),
      },
      dimensions: [dimension('a'), dimension('b')],
      codes: [Int32Array.from(each((cell) => cell % 1000)), Int32Array.from(each((cell) => cell / 1000))],
      inner: new Uint8Array(size).fill(1),
      status: new Uint8Array(size).fill(1),
      reasons: ['one', 'two', 'three', 'four', 'five'].map((name) => ({ name, cells: each((cell) => cell) })),
    };
    const column = compare(
      table,
      each((cell) => BigInt(cell % 1999)),
    );
    const variables = [{ ...report.variables[0], ...measureVariable(column) }];
    const view = {
      name: 't',
      dimensions: column.table.dimensions.map(({ name }) => name),
      cells: Int32Array.from(column.before.keys()),
    };
    const evidence = { columns: [column], contributions: [], findings: [], views: [view], pictures: [] };
    expect(Buffer.byteLength(renderTable({ ...report, variables }, evidence))).toBeLessThan(2_000_000);
  });
});

describe('cells.csv', () => {
  it('guards formulas, leaves ordinary codes and numbers alone, and can be read back as `previous`', async () => {
    const codes = ['=1+1', '@SUM(A1)', '-2+3', '-9', '+65', 'a,"b"'];
    const csv = (value) => stringify([['=code', 'value', 'protection'], ...codes.map((code) => [code, value, 2])]);
    const { cells, store } = await protect({ 't.csv': csv(-20) });
    expect(cells.map((cell) => cell["'=code"]).sort()).toEqual(
      ["'=1+1", "'@SUM(A1)", "'-2+3", '-9', '+65', 'a,"b"', 'Total'].sort(),
    );
    expect(cells.filter((cell) => cell.original === '-20')).toHaveLength(6);
    const revised = await protect({
      't.csv': csv(-21),
      'cta.json': { previous: 'old.csv' },
      'old.csv': store.reports.text('t.csv/cells.csv'),
    });
    expect(revised.report.release.keptSides).toBe(6);
  });
});
