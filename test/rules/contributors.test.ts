import { describe, expect, it } from 'vitest';
import { read, refusal } from '../support/read.ts';

const job = (csv, settings) => ({ 't.csv': csv, 'cta.json': { microdata: true, dimensions: ['c'], ...settings } });
const unionsOf = async (files) =>
  (await read(files)).table.unpublished.map(({ lpl, upl }) => [Number(lpl), Number(upl)]);

describe('rules for units and for holdings', () => {
  const csv = 'c,group,value\na,G,400\na,G,400\na,G,100\na,,100\nb,G,900\nb,H,50\nb,H,30\nb,I,20\n';
  const levelsUnder = async (...rules) => (await read(job(csv, { holding: 'group', rules }))).levels;

  it('judge holdings unless they say otherwise', async () => {
    expect((await levelsUnder({ rule: 'p-percent', p: 10 })).a).toEqual([90, 90]);
    expect(await levelsUnder({ rule: 'p-percent', p: 10, level: 'unit' })).toEqual({ b: [140, 40] });
  });

  it('stand side by side, and the larger level wins', async () => {
    const levels = await levelsUnder(
      { rule: 'p-percent', p: 30, level: 'unit' },
      { rule: 'min-count', count: 3, range: 5, level: 'holding' },
    );
    expect(levels).toMatchObject({ a: [50, 50], b: [320, 220] });
  });

  it('refuse to judge holdings that no column names', async () => {
    const rules = [{ rule: 'p-percent', p: 10, level: 'holding' }];
    expect((await refusal(job(csv, { rules }))).shown).toContain('no column names them');
  });
});

describe('a union of sensitive cells', () => {
  const rest = 'z,,901\n'.repeat(9);
  const settings = { holding: 'group', rules: [{ rule: 'p-percent', p: 10 }] };

  it('has the levels of its joint contributions', async () => {
    expect(await unionsOf(job(`c,group,value\na,,1000\nb,,300\nb,,40\nb,,20\n${rest}`, settings))).toEqual([[160, 40]]);
  });

  it('is safe where the rules do not fire on them', async () => {
    expect(await unionsOf(job(`c,group,value\na,,1000\nb,,900\nc,,800\n${rest}`, settings))).toEqual([]);
  });

  it('counts a holding in several of its cells as one contributor', async () => {
    expect(await unionsOf(job(`c,group,value\na,G,1000\nb,G,900\nc,,800\n${rest}`, settings))).toEqual([[190, 190]]);
  });
});

describe('a waiver', () => {
  const levelsOf = async (records) =>
    (
      await read(
        job(`c,value,consent,group\n${records}${'z,9000,,\n'.repeat(9)}`, {
          waiver: 'consent',
          holding: 'group',
          rules: [{ rule: 'p-percent', p: 10 }],
        }),
      )
    ).levels;

  it('protects the largest contributor who has not consented, against the largest of the others', async () => {
    expect(await levelsOf('a,666,yes,\na,234,no,\nb,666,no,\nb,234,yes,\n')).toEqual({ a: [24, 24], b: [67, 67] });
  });

  it('frees a cell only if nobody in it is at risk', async () => {
    expect(await levelsOf('a,666,x,\na,234,TRUE,\nb,5000,1,\nb,100,0,\nb,90,0,\nb,80,0,\n')).toEqual({});
  });

  it('holds for a holding only if all its records have it', async () => {
    expect(await levelsOf('a,600,yes,G\na,400,no,G\nb,600,yes,H\nb,400,yes,H\n')).toEqual({ a: [100, 100] });
  });

  it('is refused if it is neither true nor false', async () => {
    const { shown } = await refusal(
      job('c,value,w\na,5,perhaps\n', { waiver: 'w', rules: [{ rule: 'p-percent', p: 10 }] }),
    );
    expect(shown).toMatch(/line 2.*neither true nor false/);
  });
});

it('the request rule protects only a contributor who asked, and has more than its share', async () => {
  const csv = 'c,value,asked\na,800,true\na,200,\nb,800,\nb,200,true\nc,700,true\nc,300,\n';
  const rules = [{ rule: 'request', column: 'asked', share: 70, range: 20 }];
  expect((await read(job(csv, { rules }))).levels).toEqual({ a: [200, 200] });
});

it('zeros count towards the minimum with a warning, and not under nonZero', async () => {
  const under = (more) =>
    read(
      job('c,value\na,500\na,0\na,0\nb,5\nb,6\nb,7\nc,0\nc,0\nc,0\n', {
        rules: [{ rule: 'min-count', count: 3, range: 10, ...more }],
      }),
    );
  expect(await under({})).toMatchObject({
    levels: {},
    warnings: expect.stringContaining('only contributors with the value 0 take 1 cell'),
  });
  expect((await under({ nonZero: false })).warnings).not.toContain('value 0');
  expect((await under({ nonZero: true })).levels).toEqual({ a: [50, 50] });
});

describe('an id', () => {
  const csv = 'firm,c,year,value\n7,a,2024,500\n8,a,2024,400\n7.0,a,2025,300\n';
  const settings = { id: 'firm', rules: [{ rule: 'min-count', count: 3, range: 10 }] };

  it('is refused if it stands twice, since one unit would count as two', async () => {
    expect((await refusal(job(csv, settings))).shown).toMatch(/line 4.*has the id of another.*"holding": "firm"/);
  });

  it('may stand twice in one holding, or in two periods', async () => {
    expect((await read(job(csv, { ...settings, holding: 'firm' }))).levels.a).toEqual([120, 120]);
    expect((await read(job(csv, { ...settings, dimensions: ['c', 'year'] }))).levels['a 2024']).toEqual([90, 90]);
  });

  it('is refused if a record has none', async () => {
    expect((await refusal(job('firm,c,value\n7,a,5\n,a,4\n', settings))).shown).toMatch(/line 3.*has no id/);
  });
});
