import * as fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { read, refusal, SMALL } from '../../support/read.ts';

/** One dimension, from rows such as `North,3417`, with `_` for a space. */
const list = (rows, settings = {}) => ({
  't.csv': `c,value,protection\n${rows.replaceAll(' ', ',1\n').replaceAll('_', ' ')},1\n`,
  'cta.json': settings,
});
/** Each row has a figure for each of some sectors. */
const bySector = (rows) => ({
  't.csv': `r,c,value,protection\n${Object.entries(rows)
    .flatMap(([code, values]) => values.map((value, at) => `${code},s${at},${value},1\n`))
    .join('')}`,
});
const plus = (...rows) => rows[0].map((_, at) => rows.reduce((sum, row) => sum + row[at], 0));
const sumsIn = async (files, sector = '') =>
  (await read(files)).sums
    .filter((sum) => sum.split(' = ')[0].endsWith(sector))
    .map((sum) => sum.replaceAll(sector, ''))
    .sort();
const [A, B, C, D] = [
  [1204, 877, 3191],
  [2213, 451, 907],
  [3706, 1290, 655],
  [4105, 389, 2718],
];

describe('a total', () => {
  it('is found under any name, and is written under it', async () => {
    const files = { 't.csv': SMALL.replace(/^Total/gm, 'All regions') };
    const job = await read(files);
    expect([job.table.size, job.values['All regions Total']]).toEqual([9, 3690]);
    expect(job.warnings).toContain('"All regions" is the total');
    const dimensions = [{ column: 'region', total: 'All regions' }, 'size'];
    expect((await read({ ...files, 'cta.json': { dimensions } })).warnings).toBe('');
    expect(String(await (await read(bySector({ A, B, Realm: plus(A, B) }))).written())).toMatch(/Realm,Total,8843\n$/);
  });

  it.each([
    ['in the middle', { Frauen: A, Zusammengenommen: plus(A, B), Männer: B }],
    ['blank', { x: A, y: B, '': plus(A, B) }],
    ['with negative parts', { Frauen: A, Männer: B, Loss: [-700, 12, -95], Realm: plus(A, B, [-700, 12, -95]) }],
  ])('is found %s', async (_, rows) => {
    expect((await read(bySector(rows))).table.size).toBe(4 * Object.keys(rows).length);
  });

  it.each(['All,All', 'Razem,', 'Hele land,Alles'])('is found as the lone row %s', async (codes) => {
    const csv = `r,c,value,protection\nA,x,1204,9\nA,y,877,0\nB,x,2213,0\nB,y,451,0\n${codes},4745,0\n`;
    expect(Math.max(...Object.values((await read({ 't.csv': csv })).values))).toBe(4745);
  });

  it('with a mistake in it is refused at that cell, and is not read as a part', async () => {
    const { code, faults } = await refusal(bySector({ A, B, C, Realm: plus(A, B, C, [0, 90, 0]) }));
    expect([code, faults.length, faults[0].place]).toEqual(['not-additive', 1, 'line 12']);
    expect((await refusal(list('a,1204 b,2213 c,3706 All_regions,7213'))).code).toBe('not-additive');
  });

  it('is not taken from a name alone', async () => {
    expect((await read(list('Total_Energies,9204 Shell,2213 All_other,3706 T,77'))).values.Total).toBe(15_200);
  });

  it('only earns a warning where a cell may equal the sum of its neighbours by chance', async () => {
    const job = await read(list('a,10 b,20 c,30'));
    expect([job.values.Total, job.warnings]).toEqual([60, expect.stringContaining('equals the sum of the others')]);
  });

  it('is asked about where the figures leave a doubt, with the settings for either answer', async () => {
    const rows = 'a,412 b,335 c,253 d,101 Realm,1101';
    const { code, faults } = await refusal(list(rows));
    const [meant, notMeant] = faults[0].fix.match(/"dimensions": \[.*?\]/g).map((line) => JSON.parse(`{${line}}`));
    expect(code).toBe('bad-settings');
    expect((await read(list(rows, meant))).table.size).toBe(5);
    expect((await read(list(rows, notMeant))).values.Total).toBe(2202);
  });
});

describe('subtotals', () => {
  it.each([
    ['by their codes', 'N,300 S,70 N1,100 N2,200 S1,30 S2,40', ['N = N1 + N2', 'S = S1 + S2', 'Total = N + S']],
    ['above their parts', 'N,3417 a,1204 b,2213 S,7811 c,3706 e,4105', ['N = a + b', 'S = c + e', 'Total = N + S']],
    [
      'below their parts, and rounded',
      'a,12040 b,22130 N,34171 c,37060 e,41050 S,78109',
      ['N = a + b', 'S = c + e', 'Total = N + S'],
    ],
    ['by their names', 'a,120 b,221 Subtotal,341 c,77', ['Subtotal = a + b', 'Total = Subtotal + c']],
    ['by the total', 'N,300 a,100 b,200 S,70 Total,370', ['N = a + b', 'Total = N + S']],
    [
      'in three levels, with an only child',
      'X,11228 N,3417 a,1204 b,2213 S,7811 c,7811 Y,909 d,500 e,409',
      ['N = a + b', 'S = c', 'Total = X + Y', 'X = N + S', 'Y = d + e'],
    ],
  ])('are found %s', async (_, rows, sums) => {
    expect(await sumsIn(list(rows))).toEqual(sums);
    const insisting = { nonAdditive: 'adjust', dimensions: [{ column: 'c', total: 'Total' }] };
    expect((await read(list(rows, insisting))).warnings).toContain('sum of some others');
  });

  it('are found where their parts are scattered, and where they overlap', async () => {
    const rows = { AT: A, CZ: B, DE: C, EA: plus(A, C), EU: plus(A, B, C), Core: plus(B, C), NO: D };
    expect(await sumsIn(bySector(rows), ' s0')).toEqual(expect.arrayContaining(['EA = AT + DE', 'Core = CZ + DE']));
    expect((await read(bySector(rows))).values['Total s0']).toBe(plus(A, B, C, D)[0]);
  });

  it('are found in a list of their own, after all the parts', async () => {
    expect(await sumsIn(list('a,120401 b,221307 c,370611 e,410523 N,341708 S,781134'))).toEqual([
      'N = a + b',
      'S = c + e',
      'Total = N + S',
    ]);
  });

  it('are found under another name in level columns', async () => {
    const csv = 'a,b,value,protection\nN,x,120,9\nN,y,221,0\nN,All,341,0\nS,z,77,0\nS,All,77,0\n';
    const dimensions = [{ name: 'area', levels: ['a', 'b'] }];
    expect(await sumsIn({ 't.csv': csv, 'cta.json': { dimensions } })).toEqual(['N = x + y', 'S = z', 'Total = N + S']);
  });

  it('can be stated in the settings', async () => {
    const dimensions = [{ column: 'c', hierarchy: { subtotals: { N: ['a', 'b'] } } }];
    expect(await sumsIn(list('a,1 b,2 c,3', { dimensions }))).toEqual(['N = a + b', 'Total = N + c']);
  });

  it.each([
    ['among runs', bySector({ N: plus(A, B, [0, 0, 40]), a: A, b: B, S: plus(C, D), c: C, d: D })],
    ['in a total that counts them too', list('N,3417 __a,1204 __b,2213 S,7811 __c,3706 __e,4105 Total,22456')],
    ['under an indent', list('N,3417 __a,1204 __b,2213 S,7911 __c,3706 __e,4105')],
  ])('with a mistake %s are refused', async (_, files) => {
    expect((await refusal(files)).code).toBe('not-additive');
  });

  it('are not seen in a modelled table, nor in round figures', async () => {
    const rows = Object.fromEntries(
      [1, 2, 3, 4, 5].map((times) => [`k${times}`, [171, 233, 592].map((base) => times * base)]),
    );
    const modelled = await read(bySector(rows));
    expect([modelled.values['Total s0'], modelled.warnings]).toEqual([
      15 * 171,
      expect.stringContaining('taken for chance'),
    ]);
    expect((await read(bySector({ ...rows, Total: plus(...Object.values(rows)) }))).warnings).toBe('');
    expect((await read(list('a,3000 b,1000 c,2000 d,9000 e,4000 f,5000 g,7000'))).values.Total).toBe(31_000);
  });

  it('are the advice, and not mending, when a total is short by as much as a part', async () => {
    expect((await refusal(list('a,410 b,930 c,1260 d,85 Total,2600'))).shown).toMatch(/^(?!.*adjust).*subtotal/s);
    expect((await refusal(list('a,410 b,930 c,1260 Total,2610'))).shown).toContain('"nonAdditive": "adjust"');
  });
});

describe('several breakdowns of one total', () => {
  const [young, old] = [plus(A, [-300, 41, -77]), plus(B, [300, -41, 77])];
  const BLANK = ['', '', ''];

  it.each([
    ['under it', { Everyone: plus(A, B), Men: A, Women: B, Young: young, Old: old }, 'Everyone'],
    ['under headings, with no total', { Sex: BLANK, Men: A, Women: B, Age: BLANK, Young: young, Old: old }, 'Total'],
  ])('each add up to it: %s', async (_, rows, total) => {
    const files = bySector(rows);
    const sums = await sumsIn({ 't.csv': files['t.csv'].replaceAll(',,1', ',,') }, ' s0');
    expect(sums).toEqual([`${total} = Men + Women`, `${total} = Old + Young`]);
  });

  it('may be only some of it', async () => {
    expect(await sumsIn(list('a,410 b,930 Total,1340 of_which_exports,85'))).toEqual([
      'Total = Total (rest) + of which exports',
      'Total = a + b',
    ]);
  });
});

describe('a part of the row above', () => {
  it.each([
    ['by its name', 'F,410 I,930 darunter_M,85 S,1260'],
    ['by its indent', 'F,410 I,930 __M,85 S,1260'],
    ['by its code', 'F,410 I,930 I1,85 S,1260 Total,2600'],
    ['by the total alone', 'F,410 I,930 M,85 S,1260 Total,2600'],
  ])('is known %s, and has a rest that is a cell and no row', async (_, rows) => {
    const job = await read(list(rows));
    expect(job.values).toMatchObject({ 'I (rest)': 845, Total: 2600 });
    expect(String(await job.written())).toBe(`c,value\n${rows.replaceAll(' ', '\n').replaceAll('_', ' ')}\n`);
  });

  it('leaves a rest that the rules judge', async () => {
    const csv = 'c,value,count\nIndustry,930,9\nof which mining,85,8\nServices,1260,30\n';
    const job = await read({ 't.csv': csv, 'cta.json': { rules: [{ rule: 'min-count', count: 3, range: 20 }] } });
    expect(job.levels).toEqual({ 'Industry (rest)': [169, 169] });
  });
});

it('tables with no hidden structure gain none by chance', async () => {
  const kinds = [
    (u) => Math.floor(4 * u),
    (u) => Math.floor(12 * u * u),
    (u) => Math.floor(1000 * u),
    (u) => Math.floor(Math.exp(9 * u)),
    (u) => 100 * Math.floor(20 * u),
  ];
  const property = fc.asyncProperty(fc.integer({ min: 1, max: 2 ** 31 - 2 }), async (seed) => {
    let state = seed;
    const random = () => {
      state = (state * 48_271) % 2_147_483_647;
      return state / 2_147_483_647;
    };
    const [, kind, lines, contexts] = [0, kinds.length, 30, 8].map((choices) => Math.floor(random() * choices));
    const rows = Array.from({ length: lines + 3 }, (_, at) => [
      at + 1,
      Array.from({ length: contexts + 1 }, () => kinds[kind](random())),
    ]);
    const job = await read({ ...bySector(Object.fromEntries(rows)), 'cta.json': { dimensions: ['r', 'c'] } });
    expect(job.table.inner.reduce((sum, own) => sum + own)).toBe((lines + 3) * (contexts + 1));
    expect(job.table.size).toBe((lines + 4) * (contexts + 2));
  });
  await fc.assert(property, { seed: 11, numRuns: 300, endOnFailure: true });
});
