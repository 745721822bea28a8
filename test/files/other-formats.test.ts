import { parquetReadObjects } from 'hyparquet';
import { parquetWriteBuffer } from 'hyparquet-writer';
import { describe, expect, it } from 'vitest';
import { protect } from '../support/job.ts';
import { folder, read, refusal, SMALL } from '../support/read.ts';

const parquet = (columns, options = {}) =>
  new Uint8Array(
    parquetWriteBuffer({
      ...options,
      columnData: Object.entries(columns).map(([name, [type, ...data]]) => ({ name, type, data })),
    }),
  );

describe('Parquet', () => {
  const COLUMNS = {
    year: ['INT32', 2024, 2024, 2025, 2025],
    area: ['STRING', 'Fen', 'Holm', 'Fen', 'Holm'],
    value: ['FLOAT', 9.2, 47.7, 9.5, 48.1],
    protection: ['DOUBLE', 2, null, 2, Number.NaN],
  };

  it('comes back as Parquet, with its whole codes and its figures as numbers', async () => {
    const { report, store } = await protect({ 't.parquet': parquet(COLUMNS, { rowGroupSize: 3 }) });
    const rows = await parquetReadObjects({ file: new Uint8Array(store.protected.files.get('t.parquet')).buffer });
    expect([report.sensitiveCells, rows.length]).toEqual([2, 6]);
    expect(rows[4]).toEqual({ year: 2024n, area: 'Total', value: 56.9 });
  });

  it('keeps dates, which it stores as whole numbers', async () => {
    const schema = [
      { name: 'root', num_children: 3 },
      { name: 'day', type: 'INT32', converted_type: 'DATE', repetition_type: 'REQUIRED' },
      ...['value', 'protection'].map((name) => ({ name, type: 'DOUBLE', repetition_type: 'REQUIRED' })),
    ];
    const days = ['2024-03-31', '2024-06-30'];
    const columnData = Object.entries({
      day: days.map((day) => new Date(day)),
      value: [92, 477],
      protection: [9, 0],
    }).map(([name, data]) => ({ name, data }));
    const { store } = await protect({ 't.parquet': new Uint8Array(parquetWriteBuffer({ schema, columnData })) });
    const rows = await parquetReadObjects({ file: new Uint8Array(store.protected.files.get('t.parquet')).buffer });
    expect(rows.map(({ day }) => day)).toEqual(days);
  });

  it('names a faulty row', async () => {
    expect(
      (await refusal({ 't.parquet': parquet({ ...COLUMNS, value: ['STRING', '1', '2', 'x', '4'] }) })).faults[0].place,
    ).toBe('row 3');
  });

  it('is refused when it is cut off', async () => {
    expect((await refusal({ 't.parquet': parquet(COLUMNS).subarray(0, -20) })).shown).toContain('cut off');
  });
});

describe('a format that is not read', () => {
  it.each([
    ['t.sav', 'x', 'SPSS'],
    ['t.px', 'x', 'PC-Axis'],
    ['t.txt', 'CHARSET="ANSI";\nAXIS-VERSION="2010";', 'PC-Axis'],
    ['t.json', '{}', 'JSON-stat'],
    ['t.csv', '{"version": "2.0", "class": "dataset"}', 'JSON-stat'],
    ['t.dta', 'x', 'Stata'],
    ['t.sas7bdat', 'x', 'SAS'],
    ['t.rds', 'x', 'write.csv'],
    ['t.csv', '$FL2@(#) IBM', 'SPSS'],
    ['t.xlsx', Buffer.from('d0cf11e0a1b11ae1', 'hex'), 'Excel 97'],
  ])('is named for what it is: %s', async (key, content, name) => {
    expect((await refusal({ [key]: content })).shown).toContain(name);
  });

  it('is named among the files of a folder too', async () => {
    expect((await read(folder({ 't.csv': SMALL, 'u.dta': 'x' }))).warnings).toContain('it is a Stata file');
  });
});
