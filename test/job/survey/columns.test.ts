import { parse } from 'csv-parse/sync';
import { describe, expect, it } from 'vitest';
import { asText, RULES, survey } from '../../../bench/survey.ts';
import { auditJob } from '../../../shared/index.ts';
import { memorySource, protect, seededStore } from '../../support/job.ts';

const FIRMS = asText(survey(160, 5, { activities: [3, 2, 1], places: [3, 1, 1] }));

/** The report and the published rows of a table of these firms. */
async function release(settings) {
  const all = { microdata: true, dimensions: ['division', 'size'], rules: RULES, ...settings };
  const { report, store, cells } = await protect({ 'f.csv': FIRMS, 'cta.json': all }, { store: seededStore() });
  const rows = report.outputs.flatMap((key) => parse(store.protected.text(key), { columns: true, cast: true }));
  return { report, rows, cells };
}

const codes = ({ concerns }) => concerns.map(({ code }) => code);

describe('the order of two columns', () => {
  const csv =
    'row,wages,turnover,wages_lpl,wages_upl,turnover_protection\na,900,1000,0,300,0\nb,2100,7000,0,0,0\nc,1300,5200,0,0,0\n';
  const run = async (settings) => {
    const result = await protect({ 't.csv': csv, 'cta.json': { value: ['wages', 'turnover'], ...settings } });
    return { ...result, a: parse(result.store.protected.text('t.csv'), { columns: true, cast: true })[0] };
  };

  it('is kept with nothing declared, unless the settings deny it', async () => {
    const { report, a } = await run({});
    expect([a.wages, a.turnover, report.verdict]).toEqual([1200, 1200, 'ready']);
    expect((await run({ relations: [] })).a).toMatchObject({ wages: 1200, turnover: 1000 });
  });

  it('is a concern where it cannot be kept, with a fix that ends it', async () => {
    const { report } = await run({ maxChange: 10, variables: { wages: { maxChange: 50 } } });
    expect(report.concerns).toMatchObject([
      { code: 'contradiction', cells: 1, fix: expect.stringContaining('"maxChange"') },
    ]);
    expect(codes((await run({ maxChange: 50 })).report)).toEqual([]);
  });

  it('leaves no turnover beside no enterprises', async () => {
    const { rows, cells } = await release({
      value: ['enterprises', 'turnover'],
      variables: { enterprises: { counts: true } },
    });
    expect(
      cells.filter(({ variable, status }) => variable === 'enterprises' && status === 'sensitive').length,
    ).toBeGreaterThan(2);
    expect(rows.filter(({ enterprises, turnover }) => enterprises === 0 && turnover !== 0)).toEqual([]);
  });
});

describe('declared relations', () => {
  it('hold in every published cell, and no file shows a rest', async () => {
    const value = ['output', 'inputs', 'value_added', 'turnover'];
    const { rows, report } = await release({
      value,
      relations: ['output = inputs + value_added', 'output <= turnover'],
    });
    expect(Object.keys(rows[0])).toEqual(['division', 'size', ...value]);
    expect(rows.filter((row) => row.output !== row.inputs + row.value_added || row.output > row.turnover)).toEqual([]);
    expect(report.variables.at(-1)).toMatchObject({ name: 'turnover less output' });
  });

  const schools = {
    't.csv': 'school,passed,pupils\na,28,29\nb,40,61\nc,33,52\n',
    'cta.json': {
      value: ['passed', 'pupils'],
      counts: true,
      rules: [{ rule: 'min-count', count: 3 }],
      relations: ['passed <= pupils'],
    },
  };

  it('keep 28 of 29 from revealing the one', async () => {
    const { store } = await protect(schools);
    const [a] = parse(store.protected.text('t.csv'), { columns: true, cast: true });
    expect([0, 3]).toContain(a.pupils - a.passed);
    const audit = (text) => auditJob(memorySource(schools), async (name) => ({ name, bytes: Buffer.from(text) }));
    expect((await audit(store.protected.text('t.csv'))).valid).toBe(true);
    expect((await audit(schools['t.csv'])).checks).toContainEqual(
      expect.objectContaining({ name: 'protection', failed: 1 }),
    );
  });

  it.each([
    [['pupils <= passed'], 'not-additive', 'school=a'],
    [['pased <= pupils'], 'bad-settings', 'relations[0]'],
    [['passed is small'], 'bad-settings', 'relations[0]'],
  ])('refuse %j', async (relations, code, place) => {
    const { report } = await protect({ ...schools, 'cta.json': { ...schools['cta.json'], relations } });
    expect(report.error.code).toBe(code);
    expect(report.error.faults.map((fault) => fault.place)).toContain(place);
  });
});

describe("a column's own settings", () => {
  it('publish it true, or in its own steps', async () => {
    const variables = { employees: { public: true }, turnover: { decimals: -1 } };
    const { cells, rows } = await release({ value: ['employees', 'turnover'], variables });
    const moved = cells.filter(({ original, adjusted }) => original !== adjusted).map(({ variable }) => variable);
    expect(new Set(moved)).toEqual(new Set(['turnover']));
    expect(rows.filter(({ turnover }) => turnover % 10 !== 0)).toEqual([]);
  });
});

describe('a ratio', () => {
  it('is kept on request, and the report gives its error and its price', async () => {
    const errors = ({ cells }) => {
      const [wages, employees] = ['wages', 'employees'].map((name) =>
        cells.filter(({ variable }) => variable === name),
      );
      const factor = ({ original, adjusted }) => adjusted / original;
      return wages.flatMap((cell, at) =>
        cell.original > 0 ? [Math.abs(factor(cell) / factor(employees[at]) - 1)] : [],
      );
    };
    const settings = { value: ['wages', 'employees'], relations: [] };
    expect(Math.max(...errors(await release(settings)))).toBeGreaterThan(0.15);
    const kept = await release({ ...settings, ratios: [{ of: 'wages', to: 'employees', within: 15 }] });
    const [ratio] = kept.report.ratios;
    expect(ratio.largestError).toBeCloseTo(Math.max(...errors(kept)), 9);
    expect(ratio.missed).toBe(0);
    expect(ratio.reader.sides).toBeGreaterThan(0.8 * ratio.reader.tries);
  });
});
