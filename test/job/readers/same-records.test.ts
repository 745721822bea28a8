import { gunzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { atOdds, averager, informed, subtracter } from '../../../bench/readers.ts';
import { regrouped } from '../../../bench/requests.ts';
import { ACTIVITY, asText, PLACE, RULES, survey } from '../../../bench/survey.ts';
import { auditJob } from '../../../shared/index.ts';
import { memorySource } from '../../support/job.ts';
import { agency } from '../../support/survey.ts';

const FIRMS = regrouped(survey(3000, 4));
const GROUPINGS = [
  [
    ['division', 'size'],
    ['division', 'band'],
  ],
  [
    ['division', 'region'],
    ['division', 'zone'],
  ],
];
const share = ([hits, tries]) => hits / tries;

describe('someone who subtracts two groupings that nearly coincide', () => {
  const inTwoJobs = async (first, second, settings) => {
    const publish = agency(settings);
    const [a, b] = [
      await publish('a', FIRMS, { dimensions: first }),
      await publish('b', FIRMS, { dimensions: second }),
    ];
    return { ...b, score: subtracter(a.tables()[0], b.tables()[0]) };
  };
  const linked = (a, b) => ({ dimensions: [...new Set([...a, ...b])], tables: { a, b } });
  const inOneJob = async (first, second, settings) => {
    const both = await agency(settings)('both', FIRMS, linked(first, second));
    return { ...both, score: subtracter(...both.tables()) };
  };

  it.each(GROUPINGS)('sees firms between %j and %j without the defence', async (first, second) => {
    for (const run of [inTwoJobs, inOneJob])
      expect(share((await run(first, second, { id: 'firm', differences: false })).score)).toBeGreaterThan(0.5);
  });

  it('sees none through several classes in turn, in a subtotal either', async () => {
    // Each division has one firm of 50, so that opposite moves would cancel in the section.
    const firms = ['d1', 'd2'].flatMap((division, d) =>
      [3, 10, 20, 50, 90, 250, 400].flatMap((employees) =>
        Array.from({ length: employees === 50 ? 1 : 8 }, (_, k) => ({
          firm: `${division}-${employees}-${k}`,
          section: 'S',
          division,
          size: employees < 10 ? 'to9' : employees < 50 ? 'to49' : employees < 250 ? 'to249' : 'more',
          band: employees <= 10 ? 'to10' : employees <= 50 ? 'to50' : employees <= 250 ? 'to250' : 'over',
          turnover: 1001 + 37 * k + 3 * employees + 11 * d,
        })),
      ),
    );
    const dimensions = [{ name: 'activity', levels: ['section', 'division'] }, 'size', 'band'];
    const tables = { a: ['activity', 'size'], b: ['activity', 'band'] };
    const [a, b] = (await agency({ margin: 0 })('both', firms, { dimensions, tables })).tables();
    const sum = (table, codes) =>
      table
        .filter((cell) => cell.codes.activity === 'S' && codes.includes(cell.codes.size ?? cell.codes.band))
        .reduce((all, cell) => all + cell.published, 0);
    const seen = sum(b, ['to10', 'to50']) - sum(a, ['to9', 'to49']);
    expect(Math.abs(seen - (1151 + 1162))).toBeGreaterThanOrEqual(0.15 * 1162);
    expect(Math.abs(seen - (1151 + 1162))).toBeLessThan(1162);
  });

  it.each(GROUPINGS)('sees none between %j and %j, in two jobs or in one with no id', async (first, second) => {
    for (const { score, concerns, report } of [
      await inTwoJobs(first, second, { id: 'firm' }),
      await inOneJob(first, second, {}),
    ]) {
      expect(score[1]).toBeGreaterThan(3);
      expect([score[0], concerns.filter((code) => code !== 'damage')]).toEqual([0, []]);
      expect(report.variables[0].readers).toContainEqual(expect.objectContaining({ reader: 'subtracter', close: 0 }));
    }
  });

  it('is known to cta audit', async () => {
    const settings = linked(...GROUPINGS[0]);
    const { texts } = await agency({ differences: false })('t', FIRMS, settings);
    const source = memorySource({
      't.csv': asText(FIRMS),
      'cta.json': { microdata: true, value: 'turnover', rules: RULES, ...settings },
    });
    const { checks } = await auditJob(source, async (name) => ({
      name,
      bytes: Buffer.from(texts[name === '/a.csv' ? 0 : 1]),
    }));
    expect(checks.filter(({ failed }) => failed > 0).map(({ name }) => name)).toEqual(['differences']);
  });

  it('is a concern where no table stops them', async () => {
    const publish = agency();
    await publish('a', FIRMS, { dimensions: ['section', 'province'] });
    const later = await publish('b', FIRMS, { dimensions: ['sector', 'province'], maxChange: 0.001 });
    expect(later.concerns).toContain('open-difference');
  });
});

describe('a later table of the same records', () => {
  const regrouping = async (settings, records = FIRMS) => {
    const publish = agency(settings);
    const release = await publish('release', FIRMS, { dimensions: [ACTIVITY, 'size'] });
    const later = await publish('later', records, { dimensions: ['cluster', 'size'] });
    return { ...later, score: atOdds(release.tables()[0], later.tables()[0]), store: publish.store };
  };

  it('is exactly the sum of published cells, in any order of the records', async () => {
    const { score, concerns } = await regrouping({ id: 'firm' }, FIRMS.toReversed());
    expect(score[1]).toBeGreaterThan(40);
    expect(score[0]).toBe(0);
    expect(concerns).not.toContain('same-records');
  });

  it('disagrees without an id, and says so', async () => {
    const { score, concerns } = await regrouping({});
    expect(share(score)).toBeGreaterThan(0.5);
    expect(concerns).toContain('same-records');
  });

  it('says so too where the ids are not the same in both files', async () => {
    const renumbered = FIRMS.map((firm, at) => ({ ...firm, firm: `F${FIRMS.length - at}` }));
    expect((await regrouping({ id: 'firm' }, renumbered)).concerns).toContain('same-records');
  });

  it('is related once the earlier job has run again with an id, which changes no figure', async () => {
    const publish = agency({});
    const table = { dimensions: [ACTIVITY, 'size'] };
    const [before, again] = [await publish('a', FIRMS, table), await publish('a', FIRMS, { ...table, id: 'firm' })];
    const later = await publish('b', FIRMS, { dimensions: ['cluster', 'size'], id: 'firm' });
    expect(again.texts).toEqual(before.texts);
    expect(atOdds(before.tables()[0], later.tables()[0])[0]).toBe(0);
    expect(later.concerns).not.toContain('same-records');
  });

  it('gives a cell its value under any name of the dimension or the value column', async () => {
    const publish = agency();
    const first = await publish('a', FIRMS, { dimensions: ['division', 'size'] });
    const renamed = FIRMS.map(({ division, turnover, ...rest }) => ({
      ...rest,
      nace: `N${division}`,
      sales: turnover,
    }));
    const second = await publish('b', renamed, { dimensions: ['nace', 'size'], value: 'sales' });
    const figures = ({ texts }) =>
      texts[0]
        .split('\n')
        .slice(1)
        .map((line) => line.split(',').at(-1));
    expect(figures(second)).toEqual(figures(first));
  });

  it('leaves no id and no contribution in the memory', async () => {
    const firms = FIRMS.map((firm) => ({ ...firm, firm: `Firm-${firm.firm}`, turnover: firm.turnover + 7_000_000 }));
    const publish = agency();
    await publish('a', firms, { dimensions: ['industry', 'size'] });
    const records = [...publish.store.reports.files].filter(([key]) => /^\.cta\/.*\.gz$/.test(key));
    const stored = records.map(([, bytes]) => gunzipSync(bytes)).join();
    expect(stored).toContain('members/');
    expect(stored).not.toContain('Firm-');
    expect(firms.filter(({ turnover }) => new RegExp(`\\b${turnover}\\b`).test(stored))).toEqual([]);
  });

  it('fails if the memberships are lost', async () => {
    const publish = agency();
    await publish('a', FIRMS, { dimensions: ['section', 'size'] });
    for (const key of await publish.store.reports.listAll('.cta/log/blocks/')) publish.store.reports.files.delete(key);
    await expect(publish('b', FIRMS, { dimensions: ['section', 'band'] })).rejects.toThrow(/memory-incomplete/);
  });

  it('agrees with one that is made at the same time', async () => {
    const publish = agency();
    const [a, b] = await Promise.all(GROUPINGS[0].map((dimensions, at) => publish(`t${at}`, FIRMS, { dimensions })));
    expect([subtracter(a.tables()[0], b.tables()[0])[0], atOdds(a.tables()[0], b.tables()[0])[0]]).toEqual([0, 0]);
  });
});

describe('someone who averages the cells that one firm leads', () => {
  const tables = { a: ['activity', 'size'], b: ['activity', 'region'], c: ['activity', 'form'] };
  const inOneJob = async (settings) => {
    const { tables: published, concerns } = await agency(settings)(
      't',
      FIRMS,
      { dimensions: [ACTIVITY, 'size', 'region', 'form'], tables },
      { timeLimit: 1 },
    );
    return { score: averager(published()), concerns };
  };
  const inTwoJobs = async (settings) => {
    const publish = agency(settings);
    const [a, b] = [
      await publish('a', FIRMS, { dimensions: ['industry', 'size'] }),
      await publish('b', FIRMS, { dimensions: ['division', 'province'] }),
    ];
    return averager([a.tables()[0], b.tables()[0]]);
  };

  it('finds firms on both sides without the defence', async () => {
    expect(share((await inOneJob({ sameSides: false })).score)).toBeGreaterThan(0.1);
    expect(share(await inTwoJobs({ id: 'firm', sameSides: false }))).toBeGreaterThan(0.1);
  });

  it('finds none in one job, and hardly any in two', async () => {
    const { score, concerns } = await inOneJob({});
    expect(score[0]).toBe(0);
    expect(concerns).not.toContain('sides-differ');
    expect((await inTwoJobs({ id: 'firm' }))[0]).toBeLessThanOrEqual(1);
  });

  it('finds the same side in the next year, under other codes', async () => {
    const publish = agency();
    const nextYear = FIRMS.map((firm, at) => ({
      ...firm,
      turnover: Math.ceil(firm.turnover * (1.02 + (at % 7) / 100)),
    }));
    const [a, b] = [
      await publish('2024', FIRMS, { dimensions: ['industry', 'size'] }),
      await publish('2025', nextYear, { dimensions: ['industry', 'form'] }),
    ];
    const [flipped, tries] = averager([a.tables()[0], b.tables()[0]]);
    expect([flipped, tries > 10]).toEqual([0, true]);
  });

  it('is a concern where a firm cannot keep its side', async () => {
    const firms = [900, 5000, 5100, 5200, 5300].map((turnover, at) => ({
      firm: `F${at}`,
      a: at ? 'x' : 'y',
      b: at ? 'u' : 'v',
      turnover,
    }));
    const publish = agency();
    const table = (dimension, range) => ({ dimensions: [dimension], rules: [{ rule: 'min-count', count: 3, range }] });
    // A move of 150% can only be up, and under a fixed total the firm can only go down.
    await publish('a', firms, table('a', 150));
    const nextYear = firms.map((firm) => ({ ...firm, turnover: firm.firm === 'F0' ? 950 : 1 }));
    const later = await publish('b', nextYear, { ...table('b', 10), fixTotals: 'grand' });
    expect(later.concerns).toContain('sides-differ');
  });
});

it('a reader who knows the rule has one good guess without a margin, and none with a margin of 100', async () => {
  const guessed = async (margin) =>
    share(informed((await agency({ id: 'firm', margin })('t', FIRMS, { dimensions: [ACTIVITY, PLACE] })).tables()[0]));
  expect(await guessed(0)).toBeGreaterThan(0.5);
  expect(await guessed(100)).toBeLessThan(0.35);
});
