import { describe, expect, it } from 'vitest';
import { ACTIVITY, asText, RULES, survey } from '../../../bench/survey.ts';
import { grid, protect } from '../../support/job.ts';
import { read, refusal } from '../../support/read.ts';

const TABLE = grid([
  [[510, 100], 2300, 1800],
  [1900, 2700, 3100],
  [2200, 1500, 2600],
]);
const at = (cells, row, col) => Number(cells.find((cell) => cell.row === row && cell.col === col).adjusted);

describe('figures in print', () => {
  const run = (flash, settings = {}) =>
    protect({ 't.csv': TABLE, 'flash.csv': flash, 'cta.json': { published: 'flash.csv', decimals: 0, ...settings } });

  it('are published as they stand, true or not, and audited', async () => {
    const { report, cells } = await run('row,value\nr1,4650\nr2,7700\nTotal,18700\n');
    expect(['r1', 'r2', 'r3', 'Total'].map((row) => at(cells, row, 'Total'))).toEqual([4650, 7700, 6350, 18700]);
    expect(report.audit).toContainEqual({ name: 'published', checked: 3, failed: 0 });
  });

  it.each([
    ['leaves no table', 'row,value\nr1,4610\nr2,7700\nr3,6300\nTotal,19000\n', 'impossible', /^line \d, row=/],
    ['is sensitive and too near', 'row,col,value\nr1,c1,520\n', 'impossible', /^line 2, value at row=r1, col=c1/],
    ['has an unknown code', 'row,value\nr9,4610\n', 'bad-input', /^line 2/],
    ['is too fine', 'row,value\nr1,4610.5\n', 'bad-input', /^line 2/],
  ])('name the one that %s', async (_, flash, code, place) => {
    const { error } = (await run(flash)).report;
    expect(error.code).toBe(code);
    expect(error.faults).toContainEqual(
      expect.objectContaining({ file: 'flash.csv', place: expect.stringMatching(place) }),
    );
  });
});

describe('fixed totals', () => {
  it('may be listed by table', async () => {
    const { statuses } = await read({ 't.csv': TABLE, 'cta.json': { fixTotals: [['row']] } });
    const fixed = Object.keys(statuses).filter((cell) => statuses[cell] === 'fixed');
    expect(fixed.sort()).toEqual(['Total Total', 'r1 Total', 'r2 Total', 'r3 Total']);
  });

  it('that are sensitive make one fault, whose fix works', async () => {
    const csv = 'row,col,value\nr1,c1,9\nr1,c2,0\nr2,c1,0\nr2,c2,8\nr3,c1,70\nr3,c2,90\n';
    const settings = { counts: true, rules: [{ rule: 'min-count', count: 10 }] };
    const { faults } = await refusal({ 't.csv': csv, 'cta.json': { ...settings, fixTotals: 'all' } });
    expect(faults).toMatchObject([{ problem: expect.stringMatching(/^2 sensitive cells/) }]);
    const fixTotals = JSON.parse(/such as (.*)\.$/.exec(faults[0].fix)[1]);
    expect((await protect({ 't.csv': csv, 'cta.json': { ...settings, fixTotals } })).report.status).toBe('protected');
  });
});

describe('a table', () => {
  it.each([
    ['section', 1],
    ['activity:2', 2],
    ['activity', 3],
  ])('stops at %s', async (level, depth) => {
    const settings = {
      microdata: true,
      dimensions: [ACTIVITY],
      value: 'turnover',
      rules: RULES,
      tables: { t: [level] },
    };
    const { values } = await read({ 'f.csv': asText(survey(200, 1, { activities: [2, 2, 2] })), 'cta.json': settings });
    expect(Object.keys(values)).toHaveLength(2 ** (depth + 1) - 1);
  });
});

describe('a series', () => {
  it('has the error of its growth reported, and its breaks named', async () => {
    const csv = 'year,row,value,lpl,upl\n2023,a,1000,0,0\n2023,b,5003,0,0\n2024,a,1100,0,200\n2024,b,5507,0,0\n';
    const { report, store } = await protect({ 't.csv': csv });
    const { growth } = report.variables[0];
    expect(growth).toMatchObject({
      since: 'period',
      broken: 1,
      breaks: [{ cell: 'year=2024, row=a', turned: 'sensitive' }],
    });
    expect(growth.largestError).toBeCloseTo(0.2, 9);
    expect(store.reports.text('t.csv/report.html')).toContain('year=2024, row=a turned sensitive');
  });

  it('runs from one release to the next', async () => {
    const { store } = await protect({ 't.csv': 'row,value,protection\na,1000,100\nb,5003,0\n' });
    const { report } = await protect({ 't.csv': 'row,value,protection\na,1500,0\nb,5507,0\n' }, { store });
    expect(report.variables[0].growth).toMatchObject({ since: 'release', breaks: [{ cell: 'row=a', turned: 'safe' }] });
  });
});
