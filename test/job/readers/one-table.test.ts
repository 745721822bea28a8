import { parse } from 'csv-parse/sync';
import { describe, expect, it } from 'vitest';
import { v1 } from '../../promises/fixture.ts';
import { protect, seededStore } from '../../support/job.ts';
import { figuresOf, publish, records, times, underP } from '../../support/readers.ts';

/** An upload of format version 1, which had no defence against its reader: as published then, and as published today. */
async function thenAndNow(key) {
  const { report, store } = await protect(v1.inbox, { key });
  return { report, truth: `${v1.inbox[key]}`, before: `${v1.protected[key]}`, now: store.protected.text(key) };
}

describe('the second contributor, who takes their own figure from the cell,', () => {
  const FIRMS = times(90, (at) => [10_000 + 371 * at, 3000 + 13 * at, 400 + at, 200]);
  const data = records('trade,value', {
    ...Object.fromEntries(FIRMS.map((firms, at) => [`t${at}`, firms])),
    rest: times(9, (at) => 70_001 + at),
  });
  const withinP = ({ figures }) =>
    FIRMS.filter(([first, second], at) => Math.abs(figures[`t${at}`] - second - first) < 0.1 * first).length;
  const RULES = [[{ rule: 'p-percent', p: 10 }], [{ rule: 'dominance', n: 2, k: 88 }]];

  it.each(RULES)('comes near the first when a cell moves down by the upper level of %j', async (rule) => {
    const settings = underP(10, ['trade'], { rules: [rule], symmetricLevels: true, unions: false, margin: 0 });
    expect(withinP(await publish(data, settings, { store: seededStore() }))).toBeGreaterThan(4);
  });

  it.each(RULES)('never does with a level for each side of %j', async (rule) => {
    expect(withinP(await publish(data, underP(10, ['trade'], { rules: [rule] })))).toBe(0);
  });
});

describe('a firm that is alone in its cell, and adds its own change to that of its rival,', () => {
  const PAIRS = times(12, (at) => [5000 + 211 * at, 5100 + 199 * at]);
  const cells = PAIRS.flatMap(([own, rival], at) => [
    [`r${at},own`, [own]],
    [`r${at},rival`, [rival]],
    [`r${at},rest`, times(8, (firm) => 9001 + firm + at)],
  ]);
  const data = records('region,trade,value', Object.fromEntries(cells));
  const uncovered = ({ figures }) =>
    PAIRS.filter(
      ([own, rival], at) => Math.abs(figures[`r${at} own`] + figures[`r${at} rival`] - own - rival) < 0.1 * rival,
    ).length;

  it("has the rival's figure when the two cancel", async () => {
    expect(uncovered(await publish(data, underP(10, ['region', 'trade'], { unions: false })))).toBeGreaterThan(6);
  });

  it('does not with the defaults', async () => {
    const release = await publish(data, underP(10, ['region', 'trade']));
    expect([uncovered(release), release.report.verdict]).toEqual([0, 'ready']);
    expect(release.report.audit).toContainEqual({ name: 'unions', checked: 12, failed: 0 });
  });

  it('does not in a table that has counts and no contributions', async () => {
    const rows = cells.map(([codes, amounts]) => `${codes},${amounts.reduce((a, b) => a + b)},${amounts.length}\n`);
    const rules = [{ rule: 'min-count', count: 2, range: 10 }];
    const table = `region,trade,value,count\n${rows.join('')}`;
    expect(uncovered(await publish(table, { rules, unions: false }))).toBeGreaterThan(6);
    expect(uncovered(await publish(table, { rules }))).toBe(0);
  });

  it('is a concern where no table stops them, and only there', async () => {
    const table = `region,trade,value,top1,top2,status
a,own,500,500,0,\na,rival,510,510,0,\na,rest,9000,90,90,fixed\na,Total,10010,510,500,fixed
b,own,701,701,0,\nb,rival,690,690,0,\nb,rest,9000,90,90,\nb,Total,10391,701,690,\n`;
    const { report, figures } = await publish(table, { rules: [{ rule: 'p-percent', p: 10 }] });
    expect(report).toMatchObject({ verdict: 'review', concerns: [{ code: 'open-union', cells: 2 }] });
    expect(Math.abs(figures['b own'] + figures['b rival'] - 1391)).toBeGreaterThanOrEqual(70);
  });
});

describe('a reader of what stands beside the value', () => {
  it('cannot take one column from the sum of two', async () => {
    const { truth, before, now } = await thenAndNow('summed-columns/clerks.csv');
    const sensitive = parse(truth, { columns: true }).filter((row) => row.women_protection > 0);
    const uncovered = (text) =>
      parse(text, { columns: true }).filter(({ office, grade, men, both }) =>
        sensitive.some((row) => row.office === office && row.grade === grade && Math.abs(both - men - row.women) < 25),
      ).length;
    expect([uncovered(before), uncovered(now)]).toEqual([3, 0]);
  });

  it('cannot bracket a moved cell between its neighbours', async () => {
    const { report, truth, before, now } = await thenAndNow('sorted/quarries.csv');
    const bracketed = (text) => {
      const rows = Object.entries(figuresOf(text));
      return parse(truth, { columns: true }).filter(({ quarry, value, protection }) => {
        const at = rows.findIndex(([code]) => code === quarry);
        return protection > 0 && rows[at - 1]?.[1] > value && rows[at + 1][1] < value;
      }).length;
    };
    expect(bracketed(before)).toBe(3);
    expect(bracketed(now)).toBeLessThan(2);
    expect(Object.keys(figuresOf(now))).toEqual(
      Object.keys(figuresOf(before)).sort((a, b) => (a === 'Total') - (b === 'Total') || a.localeCompare(b)),
    );
    expect(report.warnings.join()).toContain('order of its codes');
  });

  it('cannot tell the moved cells by their last digits, even with a stray among the true ones', async () => {
    const { truth, before, now } = await thenAndNow('thousands/loans.csv');
    const offGrid = (text) => Object.values(figuresOf(text)).filter((figure) => figure % 1000 !== 0).length;
    expect(offGrid(before)).toBeGreaterThanOrEqual(4);
    expect(offGrid(now)).toBe(0);
    expect(offGrid((await publish(truth.replace('628000', '628000.5'))).text)).toBe(0);
  });

  it('cannot see a zero in a cell that has moved by its last decimal', async () => {
    const data = 'insurer,value,status\nAsh,0,sensitive\nElm,412.25,safe\nOak,230.75,safe\n';
    const lastDecimal = await publish('insurer,value,protection\nAsh,0,0.01\nElm,412.25,0\nOak,230.75,0\n');
    expect(Math.round(lastDecimal.figures.Ash)).toBe(0);
    expect((await protect({ 't.csv': data })).report.error.code).toBe('no-sensitivity');
    expect((await publish(data, { rules: [{ rule: 'manual', range: 15 }] })).figures.Ash).toBeGreaterThanOrEqual(15);
  });

  it('is not handed the real value of a total that was mended', async () => {
    const { before, now } = await thenAndNow('mended/timber.csv');
    expect(figuresOf(before).Total).toBe(412 + 335 + 253);
    for (const value of [1000, 1060]) expect(Math.abs(figuresOf(now).Total - value)).toBeGreaterThanOrEqual(50);
  });

  it("cannot divide one respondent's cell by its weight, where respondents are counted", async () => {
    const data = `trade,weight,value\nlone,5,811\n${times(6, (at) => `rest,2,${903 + at}\n`).join('')}`;
    const settings = (weighted) => ({
      microdata: true,
      dimensions: ['trade'],
      weight: 'weight',
      rules: [{ rule: 'min-count', count: 3, range: 20, weighted }],
    });
    const weighted = await publish(data, settings(undefined));
    expect(weighted.figures.lone / 5).toBe(811);
    expect(weighted.report.warnings.join()).toContain('"weighted": false');
    expect(Math.abs((await publish(data, settings(false))).figures.lone / 5 - 811)).toBeGreaterThanOrEqual(0.2 * 811);
  });
});

describe('a reader of a table of counts', () => {
  const small = (text) => Object.values(figuresOf(text)).filter((figure) => figure === 1 || figure === 2).length;
  const rules = [{ rule: 'min-count', count: 3 }];
  const COUNTS = times(48, (at) => [
    `p${at % 8},j${at >> 3}`,
    [0, 1, 2, 3, 3, 4, 9, 17, 1][(at * at + 3 * (at >> 3)) % 9],
  ]);

  it('finds no 1 or 2', async () => {
    const { before, now } = await thenAndNow('counts/people.csv');
    expect([small(before), small(now)]).toEqual([1, 0]);
  });

  it.each([
    ['microdata', `parish,job\n${COUNTS.map(([codes, count]) => `${codes}\n`.repeat(count)).join('')}`, true],
    ['a table without its zeros', `parish,job,value\n${COUNTS.filter(([, count]) => count).join('\n')}\n`, false],
  ])('finds no small count from %s, and no row that marks a count moved to 0', async (_, data, microdata) => {
    const { text, figures, cells } = await publish(data, {
      counts: true,
      microdata,
      dimensions: ['parish', 'job'],
      rules,
    });
    expect(cells.some(({ original, adjusted }) => original > 0 && Number(adjusted) === 0)).toBe(true);
    expect(small(text)).toBe(0);
    expect(Object.values(figures)).not.toContain(0);
  });

  it('finds a row for every zero where the true ones have one', async () => {
    const { figures } = await publish(`parish,job,value\n${COUNTS.join('\n')}\n`, { counts: true, rules });
    expect(Object.keys(figures)).toHaveLength(9 * 7);
  });
});

describe('a reader who averages a steady series', () => {
  const BAYS = times(6, (at) => 1003 + 517 * at);
  const rows = [2021, 2022].flatMap((year) => [
    ...BAYS.map((value, at) => `${year},b${at},${value},${100 + 37 * at}\n`),
    `${year},rest,90001,0\n`,
  ]);
  const data = `year,bay,value,protection\n${rows.join('')}`;
  const uncovered = ({ figures }) =>
    BAYS.filter((value, at) => Math.abs((figures[`2021 b${at}`] + figures[`2022 b${at}`]) / 2 - value) < 100).length;

  it('has the truth when the years are summed like any codes', async () => {
    expect(uncovered(await publish(data, { dimensions: [{ column: 'year', period: false }, 'bay'] }))).toBe(6);
  });

  it('does not with the defaults, which invent no total over the years', async () => {
    const release = await publish(data);
    expect(uncovered(release)).toBe(0);
    expect(release.figures).not.toHaveProperty(['Total b0']);
  });

  it('does not when the years are listed, and so keep their total', async () => {
    const release = await publish(data, { dimensions: ['year', 'bay'] });
    expect(uncovered(release)).toBe(0);
    expect(release.figures).toHaveProperty(['Total b0']);
  });
});
