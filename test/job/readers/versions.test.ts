import { describe, expect, it } from 'vitest';
import { atOdds, reviser, runnersUp } from '../../../bench/readers.ts';
import { regrouped } from '../../../bench/requests.ts';
import { survey } from '../../../bench/survey.ts';
import { agency } from '../../support/survey.ts';

const FIRMS = regrouped(survey(3000, 4));
const share = ([hits, tries]) => hits / tries;

describe('a firm that joins or leaves between two versions', () => {
  const table = { dimensions: ['section', 'region'] };
  const [firm, ...others] = FIRMS.toSorted((a, b) => b.turnover - a.turnover).slice(200);
  const rest = FIRMS.filter((own) => own !== firm);
  const errorIn = async (versions, settings) => {
    const publish = agency(settings);
    const [before, after] = [await publish('t', versions[0], table), await publish('t', versions[1], table)];
    const [first, second] = [before, after].map(({ tables }) => tables()[0]);
    const seen = first.flatMap((cell, at) =>
      cell.firms.length === second[at].firms.length ? [] : Math.abs(cell.published - second[at].published),
    );
    return Math.min(...seen.map((amount) => Math.abs(amount / firm.turnover - 1)));
  };

  it.each([
    ['joins', [rest, FIRMS]],
    ['leaves', [FIRMS, rest]],
  ])('is not seen when it %s', async (_, versions) => {
    expect(await errorIn(versions, { id: 'firm', differences: false })).toBe(0);
    expect(await errorIn(versions, { id: 'firm' })).toBeGreaterThanOrEqual(0.15);
  });

  it('is a concern if too many have left to be judged', async () => {
    const publish = agency();
    await publish('all', FIRMS, table);
    const gone = new Set(
      others.filter(({ section, region }) => section === firm.section && region === firm.region).slice(0, 4),
    );
    const later = await publish(
      'some',
      FIRMS.filter((own) => !gone.has(own)),
      table,
    );
    expect(later.concerns).toContain('open-difference');
  });
});

describe('a firm that revises its own figure', () => {
  const revise = async (name) => {
    const publish = agency({ id: 'firm', margin: 100 });
    const table = { dimensions: ['division', 'province'] };
    const [before] = (await publish('t', FIRMS, table)).tables();
    const revising = runnersUp(before);
    const revised = FIRMS.map((firm) =>
      revising.has(firm) ? { ...firm, turnover: Math.ceil(1.2 * firm.turnover) } : firm,
    );
    const after = await publish(name, revised, table);
    return { score: reviser(before, after.tables()[0]), report: after.report };
  };

  it('reads its rival where the moves are not kept, as under another name', async () => {
    expect(share((await revise('other')).score)).toBeGreaterThan(0.1);
  });

  it('does not in a revision', async () => {
    const { score, report } = await revise('t');
    expect(score[1]).toBeGreaterThan(20);
    expect(share(score)).toBeLessThanOrEqual(0.1);
    expect(report.variables[0].readers.map(({ reader }) => reader)).toContain('reviser');
  });
});

describe('a revision after a request', () => {
  it('makes room for its revised figures, and the requests then follow it', async () => {
    const publish = agency({ id: 'firm', maxChange: 20 });
    const firms = Array.from({ length: 40 }, (_, at) => ({
      firm: `F${at}`,
      section: at % 2 ? 'A' : 'B',
      size: at < 20 ? 'small' : 'large',
      turnover: (at < 20 ? 101 : 1001) + at,
    }));
    const [release, request] = [{ dimensions: ['section', 'size'] }, { dimensions: ['size'] }];
    await publish('release', firms, release);
    await publish('request', firms, request);
    // The grand total is in print, and the small firms cannot take up all of their revision.
    const flash = { 'flash.csv': `size,turnover\nTotal,${firms.reduce((sum, { turnover }) => sum + turnover, 0)}\n` };
    const revised = firms.map((own, at) => (at < 8 ? { ...own, turnover: own.turnover + 150 } : own));
    const after = await publish('release', revised, { ...release, published: 'flash.csv' }, {}, flash);
    expect(after.concerns).toEqual([]);
    for (const name of ['request', 'another']) {
      const later = await publish(name, revised, request);
      expect([later.concerns, atOdds(after.tables()[0], later.tables()[0])[0]]).toEqual([[], 0]);
    }
  });
});

describe("the next year's records", () => {
  const table = { dimensions: ['section', 'region'], value: ['turnover', 'employees', 'enterprises'] };
  const settings = { ...table, variables: { enterprises: { public: true } } };
  const survivors = FIRMS.filter((_, at) => at % 20 > 0);
  const concernsAfter = async (firms, own = settings) => {
    const publish = agency();
    await publish('t', FIRMS, own);
    return (await publish('t', firms, own)).concerns;
  };

  it('are no version of the last, although most firms keep their staff', async () => {
    const grown = survivors.map((firm, at) => ({
      ...firm,
      turnover: Math.ceil(firm.turnover * 1.05),
      employees: firm.employees + Number(at % 4 === 0),
    }));
    expect(await concernsAfter(grown)).not.toContain('open-difference');
  });

  it('are not told by a column of zeros', async () => {
    const publish = agency({ id: 'firm', ...table, value: ['employees', 'exports'] });
    const withoutExports = (firms) => firms.map((firm) => ({ ...firm, exports: 0 }));
    const revised = survivors.map((firm, at) => ({ ...firm, employees: firm.employees + Number(at % 4 === 0) }));
    await publish('t', withoutExports(FIRMS));
    expect((await publish('t', withoutExports(revised))).concerns).toContain('open-difference');
  });

  it('are one in a column that hardly changes', async () => {
    const rebased = survivors.map((firm) => ({ ...firm, turnover: Math.ceil(firm.turnover * 1.05) }));
    expect(await concernsAfter(rebased)).toContain('open-difference');
  });
});
