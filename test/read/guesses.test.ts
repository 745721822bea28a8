import { describe, expect, it } from 'vitest';
import { protect } from '../support/job.ts';
import { SMALL } from '../support/read.ts';
import { COUNTS, proposal, reading, workbookOf } from '../support/reading.ts';

const ROWS = ['Ash,Wool,5210', 'Ash,Flax,843', 'Elm,Wool,2754', 'Elm,Flax,4309', 'Oak,Wool,1631', 'Oak,Flax,1987'];
const withColumns = (headers, fields) =>
  `area,fibre,value,${headers}\n${ROWS.map((row, at) => `${row},${fields.split(' ')[at].replace('_', '')}\n`).join('')}`;
const LEVELLED = (header, fields) =>
  withColumns(
    `protection,${header}`,
    fields
      .split(' ')
      .map((field, at) => `${at === 2 ? 90 : 0},${field}`)
      .join(' '),
  );

describe('a plain file', () => {
  it.each([
    ['a long table', SMALL, {}],
    [
      'a cross-tab of counts, with a title and a note',
      'Clinics, 2024\n\narea,Wool,Flax\nAsh,14,2\nElm,11,23\n\nSource: a survey.\n',
      COUNTS,
    ],
    ['a flag under a documented header', withColumns('unsafe', '0 1 0 0 0 0'), {}],
    ['a column that describes the codes', LEVELLED('coast', 'East East West West East East'), {}],
    ['other figures, once the values are named', LEVELLED('staff', '14 2 9 11 23 7'), { value: 'value' }],
  ])('is ready: %s', async (_, csv, settings) => {
    const { concern, sensitive } = await reading(csv, settings);
    expect([concern, sensitive.length]).toEqual([undefined, 1]);
  });
});

describe('a guess that bears on safety', () => {
  it.each([
    ['a flag by its name', withColumns('not_for_publication', '0 1 0 0 0 0'), {}, 'not_for_publication'],
    ['ticks on the safe cells', withColumns('publishable', 'x _ x x x x'), {}, 'a blank was taken'],
    ['a flag in unknown words', LEVELLED('ukaguzi', 'sawa hapana sawa sawa sawa sawa'), {}, 'hapana'],
    ['a flag that is named for something else', LEVELLED('provisional', '0 0 0 1 0 0'), {}, 'provisional was left out'],
    ['a remark on one cell', LEVELLED('note', '_ _ _ merger _ _'), {}, 'note was left out'],
    ['figures that nothing accounts for', LEVELLED('staff', '14 2 9 11 23 7'), {}, 'staff was left out'],
    ['figures above the table', 'Firms,37\n\narea,Wool,Flax\nAsh,14,2\nElm,11,23\n', COUNTS, 'outside the table'],
    ['numbers for headers', 'area,25,11,47\nAsh,14,2,9\nElm,11,23,7\n', COUNTS, 'taken for codes'],
    [
      'figures under a second header of levels',
      'area,a,upl,lpl,b,upl,lpl,upl\nAsh,14,3,3,20,0,0,57\nElm,11,0,0,23,0,0,43\n',
      {},
      'speak of the values',
    ],
    [
      'a row that numbers the columns',
      'area,Small,Medium,Large\nA,1,2,3\nAsh,77,40,13\nElm,22,5,1\n',
      COUNTS,
      'number the columns',
    ],
    [
      'a last part that exceeds the column before it',
      'area,Total,Full,Part,of which new\nAsh,354,333,21,75\nElm,477,324,153,2\nOak,380,331,49,90\n',
      COUNTS,
      'a part of the total',
    ],
    [
      'numbers below two rows of headers',
      'area,2022,,2023,\n,town,land,town,land\nA,1,2,3,4\nAsh,69,61,140,51\nElm,57,2,29,12\n',
      COUNTS,
      'number the columns',
    ],
    [
      'one measure that is named like a total',
      'area,turnover,firms,total employees\nAsh,1400,2,31\nElm,1100,23,77\n',
      COUNTS,
      'named like a total',
    ],
    ['a count in a header', 'area,Treated (n=25),Control (n=25)\nAsh,14,2\nElm,11,23\n', COUNTS, 'gives a count'],
    [
      'a rate by its name',
      'area,a,b,per head\nAsh,14,2,0.31\nElm,11,23,7.77\nOak,8,9,1.25\n',
      COUNTS,
      '"per head" was left out',
    ],
    [
      'a total by its name alone',
      'area,value,protection\nAsh,140,9\nElm,350,0\nAll regions,700,0\n',
      {},
      'named like a total',
    ],
    ['measures by their names', 'area,turnover,employees\nAsh,1400,2\nElm,1100,23\n', COUNTS, 'different measures'],
    [
      'a forced sum that was inferred',
      'area,value,protection\nAsh,1404,9\nElm,3517,0\nOak,2250,0\nTotaal,7181,0\n',
      { nonAdditive: 'adjust' },
      'was made to',
    ],
    ['nothing sensitive', SMALL.replace('35,7', '35,0'), {}, 'No cell was found'],
  ])('is a concern until its settings are given: %s', async (_, csv, own, words) => {
    const guessed = await reading(csv, own);
    expect(guessed.concern.message).toContain(words);
    expect(guessed.concern.fix).toContain(`"${Object.keys(guessed.concern.settings)[0]}": `);
    const confirmed = await reading(csv, { ...own, ...guessed.concern.settings });
    expect([confirmed.concern, confirmed.values, confirmed.levels]).toEqual([
      undefined,
      guessed.values,
      guessed.levels,
    ]);
  });

  it('includes leaving out a sheet of figures', async () => {
    const book = { 't.xlsx': await workbookOf({ Sales: SMALL, More: 'area,Wool,Flax\nAsh,14,2\nElm,11,23' }) };
    const { concern } = await reading(book);
    expect([concern.message, (await reading(book, concern.settings)).concern]).toEqual([
      expect.stringContaining('More'),
      undefined,
    ]);
  });

  it('stays one while the settings list it as unconfirmed', async () => {
    const settings = { columns: { status: 'ok' }, statuses: { 0: 'sensitive', 1: 'safe' }, unconfirmed: ['statuses'] };
    const { report } = await protect({ 't.csv': withColumns('ok', '1 0 1 1 1 1'), 'cta.json': settings });
    expect([report.verdict, report.concerns[0]]).toMatchObject([
      'review',
      { code: 'unconfirmed-reading', fix: /delete the line/ },
    ]);
  });
});

describe('a column that may mark cells', () => {
  it.each([
    ['in unknown words', LEVELLED('ukaguzi', 'sawa sawa sawa hapana sawa sawa')],
    ['beside a status', withColumns('status,zz', 's,0 u,0 s,0 s,1 s,0 s,0')],
  ])('is refused where the figures do not show what it means: %s', async (_, csv) => {
    expect((await reading(csv, (await proposal(csv)).settings)).sensitive).toContain('Elm Flax');
  });

  it.each([
    ['status', '1 0 1 1 1 1'],
    ['secrecy_check', 'x _ x x x x'],
  ])('is refused where it would make most cells sensitive and spare the smallest: %s', async (header, fields) => {
    const csv = withColumns(header, fields);
    const { problem, settings } = await proposal(csv);
    expect([problem, (await reading(csv, settings)).sensitive]).toEqual([
      expect.stringContaining('the reverse'),
      ['Ash Flax'],
    ]);
  });
});
