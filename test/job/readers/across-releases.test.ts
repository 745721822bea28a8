import { describe, expect, it } from 'vitest';
import { memoryStore } from '../../support/job.ts';
import { publish, records, times, underP } from '../../support/readers.ts';

const FIRMS = times(24, (at) => 20_011 + 1373 * at);
const cells = (more = {}) => ({
  ...Object.fromEntries(FIRMS.map((value, at) => [`t${at}`, [value]])),
  rest: times(9, (at) => 700_001 + at),
  ...more,
});
const survey = (more) => records('trade,value', cells(more));
const asTable = (number, extra = '') =>
  `trade,value,top1,top2\n${Object.entries(cells())
    .map(([code, firms]) => `${code},${number(firms.reduce((a, b) => a + b))},${firms.at(-1)},${firms.at(-2) ?? 0}\n`)
    .join('')}${extra}`;
const P10 = underP(10, ['trade']);
/** Another method and seed, which end elsewhere when they are free to. */
const OTHERWISE = { method: 'ordering', seed: 7 };

/** Publishes the survey, and then another upload with the same memory. */
async function afterSurvey(data, settings, key = 'other.csv') {
  const store = memoryStore();
  const first = await publish(survey(), P10, { store });
  return [first, await publish(data, settings, { store, key, ...OTHERWISE })];
}

const twoValues = ([one, two], suffix = '') =>
  FIRMS.filter((_, at) => one.figures[`t${at}`] !== two.figures[`t${at}${suffix}`]).length;

describe('a reader who compares the same figures in two releases', () => {
  const TABLE = { rules: P10.rules };
  const UPLOADS = [
    ['with one more trade', survey({ more: [5, 6, 7, 8, 9] }), P10],
    [
      'under a dimension of another name',
      survey({ more: [5, 6, 7, 8, 9] }),
      underP(10, [{ name: 'activity', levels: ['trade'] }]),
    ],
    ['as a table, with a zero row', asTable(String, 'none,0,0,0\n'), TABLE],
    ['as a table, with .0 after each figure', asTable((value) => `${value}.0`, 'none,0.0,0,0\n'), TABLE],
  ];

  it.each(UPLOADS)('gets two values of a cell %s, if nothing is kept', async (_, data, settings) => {
    const releases = await afterSurvey(data, { ...settings, previous: false });
    expect(twoValues(releases)).toBeGreaterThan(0);
    expect(releases[1].concerns).toEqual(['second-value']);
  });

  it.each(UPLOADS)('gets one value %s, with the defaults', async (_, data, settings) => {
    const releases = await afterSurvey(data, settings);
    expect([twoValues(releases), releases[1].report.verdict]).toEqual([0, 'ready']);
  });

  it('gets one value with the value columns in another order', async () => {
    const store = memoryStore();
    const data = (order) =>
      `trade,${order},protection\n${FIRMS.map((value, at) => `t${at},${order.map((name) => (name === 'pay' ? value : 3 * value + at * at))},${900 + 31 * at}\n`).join('')}`;
    const published = async (order, request) => {
      const { cells } = await publish(data(order), { value: order }, { store, ...request });
      return cells.map(({ variable, trade, adjusted }) => [variable, trade, adjusted].join()).sort();
    };
    const first = await published(['pay', 'sales'], {});
    expect(await published(['sales', 'pay'], { key: 'other.csv', ...OTHERWISE })).toEqual(first);
  });

  it('gets one value of the totals that two tables of one survey share', async () => {
    const bySize = records(
      'trade,size,value',
      Object.fromEntries(Object.entries(cells()).map(([code, firms], at) => [`${code},s${at % 3}`, firms])),
    );
    const settings = underP(10, ['trade', 'size'], { unions: false });
    expect(twoValues(await afterSurvey(bySize, { ...settings, previous: false }), ' Total')).toBeGreaterThan(0);
    expect(twoValues(await afterSurvey(bySize, settings), ' Total')).toBe(0);
  });
});

describe('a reader who draws a line through the values at p = 10 and at p = 25', () => {
  const uncovered = ([one, two]) =>
    FIRMS.filter((value, at) => {
      const [near, far] = [one.figures[`t${at}`], two.figures[`t${at}`]];
      return Math.abs((25 * near - 10 * far) / 15 - value) < value / 5000;
    }).length;

  it('hits the truth where both have the same share of the margin', async () => {
    const store = memoryStore();
    const one = await publish(survey(), { ...P10, margin: 0 }, { store });
    expect(uncovered([one, await publish(survey(), underP(25, ['trade'], { margin: 0 }), { store })])).toBeGreaterThan(
      18,
    );
  });

  it('misses it with the defaults, and the second value is a concern', async () => {
    const releases = await afterSurvey(survey(), underP(25, ['trade']), 't.csv');
    // By chance two shares are that near each other in one cell of a hundred.
    expect(uncovered(releases)).toBeLessThan(5);
    expect(releases[1].report.concerns).toMatchObject([{ code: 'second-value', cells: FIRMS.length }]);
    const sides = releases.map(({ figures }) => FIRMS.map((value, at) => figures[`t${at}`] > value));
    expect(sides[1]).toEqual(sides[0]);
  });
});

describe('a reader who looks for the cells that change when one record is corrected', () => {
  const grid = (correction) =>
    records(
      'region,trade,value',
      Object.fromEntries(
        times(100, (at) => [
          `r${at % 10},t${Math.floor(at / 10)}`,
          at % 7 === 0 ? [3001 + 97 * at + (at === 49 ? correction : 0)] : times(6, (firm) => 901 + 13 * at + firm),
        ]),
      ),
    );
  const marked = async (more) => {
    const store = memoryStore();
    const settings = underP(15, ['region', 'trade'], more);
    const one = await publish(grid(0), settings, { store });
    const two = await publish(grid(1500), settings, { store, ...OTHERWISE });
    const unrevised = Object.keys(one.figures).filter((cell) => !/^(r9|Total) (t4|Total)$/.test(cell));
    return unrevised.filter((cell) => one.figures[cell] !== two.figures[cell]).length;
  };

  it('finds many if nothing is kept', async () => {
    expect(await marked({ previous: false })).toBeGreaterThan(15);
  });

  it('finds next to none with the defaults', async () => {
    expect(await marked({})).toBeLessThanOrEqual(3);
  });
});

describe('the person who signs', () => {
  const table = (levels, name = 'Ash') =>
    `wood,value,protection\n${name},412,${levels[0]}\nElm,935,${levels[1]}\nOak,253,0\nYew,7681,0\n`;
  const concernsOf = async (second, request = {}) => {
    const store = memoryStore();
    expect((await publish(table([40, 0]), {}, { store })).report).toMatchObject({ verdict: 'ready', concerns: [] });
    return (await publish(second, {}, { store, ...request })).concerns;
  };

  it('is told of a cell that is marked after it was published', async () => {
    expect(await concernsOf(table([40, 90]))).toEqual(['already-published']);
    expect(await concernsOf(table([40, 90]), { key: 'other.csv' })).toEqual(['already-published']);
  });

  it('is told of a cell that is no longer marked', async () => {
    expect(await concernsOf(table([0, 0]))).toEqual(['unconfirmed-reading', 'already-published']);
  });

  it('is told of a code that was renamed', async () => {
    expect(await concernsOf(table([40, 0], 'Ashes'))).toEqual(['sides-lost']);
  });

  it('is not troubled by an ordinary revision, nor by an unrelated table with the same names', async () => {
    expect(await concernsOf(table([40, 0]).replace('412', '431'))).toEqual([]);
    expect(await concernsOf('wood,value,protection\nAsh,17,0\nElm,29,3\nOak,88,0\n', { key: 'other.csv' })).toEqual([]);
  });
});
