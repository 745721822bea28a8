import { describe, expect, it } from 'vitest';
import { folder, refusal } from '../../support/read.ts';
import { COUNTS, proposal, reading, workbookOf } from '../../support/reading.ts';

const WIDE = 'area,Wool,Flax\nAsh,14,2\nElm,11,23\n';
const OTHER = 'area,Wool,Flax\nAsh,40,17\nElm,9,31\n';

describe('the setting layout', () => {
  it('takes a table from among other figures, and says what it left out', async () => {
    const csv = 'Draft,7,8,9\n\nx,area,Wool,Flax,,sum\nx,Ash,14,2,,16\nx,Elm,11,23,,34\n,Other,5,5\n';
    const job = await reading(csv, { ...COUNTS, layout: { range: 'B3:D5', headerRows: 1, labelColumns: 1 } });
    expect([await job.text(), job.concern]).toEqual([
      'area,Wool,Flax,Total\nAsh,14,2,16\nElm,11,23,34\nTotal,25,25,50\n',
      undefined,
    ]);
    expect(job.warnings).toContain('figures outside the table in 4 rows');
  });

  it('counts the rows of a text file as a spreadsheet does', async () => {
    const job = await reading(`"A title\nin two lines"\n${WIDE}`, {
      ...COUNTS,
      layout: { range: 'A2:C3', headerRows: 1, labelColumns: 1 },
    });
    expect(job.largest).toBe(16);
  });

  it('makes codes of numbers, and reads a table that has no header', async () => {
    const csv = 'size,40,7,215\n3,14,2,9\n120,11,23,7\n';
    expect((await reading(csv, { ...COUNTS, layout: { headerRows: 1, labelColumns: 1 } })).sensitive).toEqual(['3 7']);
    const bare = await reading(csv, { ...COUNTS, layout: { headerRows: 0, labelColumns: 1 } });
    expect([bare.largest, bare.sensitive]).toEqual([328, ['3 column C']]);
  });

  it('names the columns of a long table without a header by their letters', async () => {
    const settings = { layout: { headerRows: 0 }, value: 'column B', columns: { protection: 'column C' } };
    expect((await reading('Ash,140,0\nElm,35,7\n', settings)).levels).toEqual({ Elm: [7, 7] });
  });

  it('says what stands beside each column of values', async () => {
    const layout = { headerRows: 1, labelColumns: 1, beside: ['protection'] };
    const job = await reading('area,Wool,,Flax,\nAsh,140,0,25,5\nElm,110,0,230,0\n', { layout });
    expect([job.levels, job.concern]).toEqual([{ 'Ash Flax': [5, 5] }, undefined]);
  });

  it('picks a sheet, or several tables of one', async () => {
    const book = { 't.xlsx': await workbookOf({ Old: OTHER, New: `${WIDE}\narea,Own,Let\nAsh,7,9\nElm,30,4` }) };
    const [first, second] = ['A1:C3', 'A5:'].map((range) => ({ sheet: 'New', range }));
    expect((await reading(book, { ...COUNTS, layout: first })).largest).toBe(50);
    expect((await reading(book, { ...COUNTS, layout: [first, second] })).table.size).toBe(15);
  });

  it('makes the files the codes of a dimension, and writes each back', async () => {
    const job = await reading(folder({ 'women.csv': WIDE, 'men.csv': OTHER }), {
      ...COUNTS,
      layout: { sheets: 'sex' },
    });
    expect([job.dimensions, job.sensitive, job.values['Total Total Total']]).toEqual([
      ['area', 'column', 'sex'],
      ['Ash Flax women'],
      147,
    ]);
    expect(job.outputs.map(({ suffix }) => suffix)).toEqual(['/men.csv', '/women.csv', '/Total.csv']);
    expect(await job.text(1)).toBe('area,Wool,Flax,Total\nAsh,14,2,16\nElm,11,23,34\nTotal,25,25,50\n');
  });

  it('is refused where it makes labels of figures that add up', async () => {
    const csv = 'area,2022,2023\nAsh,22,8\nElm,1,19\nOak,17,6\nTotal,40,33\n';
    const { settings } = await proposal(csv, { ...COUNTS, layout: { headerRows: 1, labelColumns: 2 } });
    expect((await reading(csv, { ...COUNTS, ...settings })).sensitive).toEqual(['Elm 2022']);
  });

  it('applies to microdata', async () => {
    const settings = { ...COUNTS, microdata: true, dimensions: ['area'], layout: { range: 'A2:B5' } };
    expect((await reading('area,x\narea,sex\nAsh,f\nAsh,m\nElm,f\nElm,f\n', settings)).values).toEqual({
      Ash: 2,
      Elm: 1,
      Total: 3,
    });
  });

  it.each([
    [{ range: 'F20:A4' }, 'such as "A4:F20"'],
    [{ sheet: 'Sails' }, 'Did you mean "Sales"'],
  ])('is refused as %j', async (layout, words) => {
    const files = { 't.xlsx': await workbookOf({ Sales: WIDE }), 'cta.json': { ...COUNTS, layout } };
    expect((await refusal(files)).shown).toContain(words);
  });
});

describe('a refusal', () => {
  it.each([
    [
      'a first row of figures',
      'Ash,214,7,33\nElm,11,23,8\nOak,2,40,19\n',
      COUNTS,
      { layout: { range: 'A1:', headerRows: 0, labelColumns: 1 } },
    ],
    [
      'labels on the right',
      'Wool,Flax,Silk,area\n214,7,9,Ash\n11,23,15,Elm\n2,40,8,Oak\n',
      COUNTS,
      { layout: { range: 'A1:', headerRows: 1, labelColumns: -1 } },
    ],
    ['a lone figure for a header', 'Ash,214\nElm,11\nOak,2\n', COUNTS, { layout: { range: 'A1:', headerRows: 0 } }],
    [
      'several columns of figures',
      'area,staff,sales,protection\nAsh,4,1400,0\nElm,9,3500,70\n',
      {},
      { value: 'sales' },
    ],
    [
      'statuses of its own',
      'area,value,status\nAsh,140,frei\nElm,35,geheim\n',
      {},
      { statuses: { frei: 'safe', geheim: 'sensitive' } },
    ],
    ['a sign for no value', `${WIDE}Oak,..,4\n`, COUNTS, { missing: ['NA', 'N/A', 'NaN', 'NULL', '.', '..'] }],
    [
      'records',
      `id,area,sex\n${Array.from({ length: 12 }, (_, at) => `p${at},${'AB'[at % 2]},${'fmm'[at % 3]}\n`).join('')}`,
      COUNTS,
      { microdata: true, dimensions: ['area', 'sex'] },
    ],
  ])('gives the settings that read a file with %s', async (_, csv, own, expected) => {
    const { settings, fix } = await proposal(csv, own);
    expect(JSON.parse(JSON.stringify(settings))).toEqual(expected);
    expect(fix).toContain(`"${Object.keys(expected)[0]}": `);
    expect(fix).not.toMatch(/214|1400|3500/);
    expect((await reading(csv, { ...own, ...settings })).sensitive.length).toBeGreaterThan(0);
  });

  it('gathers the settings for several faults in one edit', async () => {
    const { settings } = await proposal('area,staff,sales,status\nAsh,4,1400,frei\nElm,9,3500,geheim\nOak,0,..,frei\n');
    expect(Object.keys(settings).sort()).toEqual(['missing', 'statuses', 'value']);
  });

  it('never proposes to take a word among the levels for a blank', async () => {
    expect((await proposal('area,value,protection\nAsh,140,x\nElm,35,7\n')).settings).not.toHaveProperty('missing');
  });

  it.each([
    ['a total that it found', 'area,value,protection\nAsh,1404,9\nElm,3517,0\nOak,2250,0\nTotaal,7181,0\n', {}],
    [
      'a sum among columns',
      `area,a,b,c,protection\n${[...'ABCDEFGH'].map((area, at) => `${area},${1013 * at + 977},${733 * at + 1409},${1746 * at + 2386 + 40 * (at === 3)},9\n`).join('')}`,
      { value: ['a', 'b', 'c'] },
    ],
  ])('does not advise forcing %s', async (_, csv, settings) => {
    const { code, shown } = await refusal({ 't.csv': csv, 'cta.json': settings });
    expect([code, shown]).toEqual(['not-additive', expect.not.stringContaining('nonAdditive')]);
  });
});
