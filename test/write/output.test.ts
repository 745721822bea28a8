import { parse } from 'csv-parse/sync';
import { strFromU8, unzipSync, zipSync } from 'fflate';
import { describe, expect, it } from 'vitest';
import { asText, RULES, survey } from '../../bench/survey.ts';
import { openParquet } from '../../shared/files/parquet.ts';
import { openWorkbook } from '../../shared/files/xlsx/read-workbook.ts';
import { approveJob, auditJob } from '../../shared/index.ts';
import { grid, memorySource, protect } from '../support/job.ts';

const TABLE = grid([
  [[510, 100], 2301, 1800],
  [1900, 2700, 3100],
  [2200, 1500, 2600],
]);
const NAMES = 'code,label\nr1,"=SUM(A1), north"\nr2,South & <east>\n';
const WITH_PUBLIC = {
  't.csv': `row,firms,value\n${[...'abcdefghijklmnop'].map((row, at) => `${row},${11 + at * at},${at < 6 ? 4 : 9001 + at ** 3}`).join('\n')}\n`,
  'cta.json': {
    value: ['firms', 'value'],
    variables: { firms: { public: true } },
    counts: true,
    rules: [{ rule: 'min-count', count: 5 }],
    output: { flag: 5 },
  },
};
const fileOf = (store, key) => ({ name: key, open: () => [store.protected.files.get(key)] });
const textsOf = ({ head }) => head.map(({ fields }) => fields.map((field) => field.trim()));
const job = (output, table = TABLE) => ({ 't.csv': table, 'names.csv': NAMES, 'cta.json': { output } });
const audit = (files, bytes) => auditJob(memorySource(files), async (name) => ({ name, bytes: Buffer.from(bytes) }));

describe('another format', () => {
  it('has the same figures, under the same name, and replaces the earlier file', async () => {
    const { store } = await protect(job(undefined));
    const rows = parse(store.protected.text('t.csv'));
    await protect(job({ format: 'parquet' }), { store });
    expect(textsOf(await openParquet(fileOf(store, 't.parquet')))).toEqual(rows);
    await protect(job({ format: 'xlsx' }), { store });
    expect(textsOf((await openWorkbook(fileOf(store, 't.xlsx')))[0]).slice(1, -1)).toEqual(rows);
    expect([...store.protected.files.keys()]).toEqual(['t.xlsx']);
  });

  it("never overwrites another job's release", async () => {
    const { store } = await protect(job({ format: 'xlsx' }));
    const other = { 't.tsv': TABLE.replaceAll(',', '\t'), 'cta.json': { output: { format: 'xlsx' } } };
    expect((await protect(other, { store })).report.error.message).toContain('the release of t.csv');
  });

  it('is held and approved', async () => {
    const { store, report } = await protect(job({ format: 'xlsx', flag: 5, labels: { row: 'names.csv' } }), {
      hold: 'always',
    });
    expect(report.held.files).toEqual(['t.csv/held/t.xlsx']);
    expect((await approveJob({ store, key: 't.csv', by: 'a' })).outputs).toEqual(['t.xlsx']);
  });
});

describe('labels', () => {
  it('stand beside their codes as text, and those that are lacking are named', async () => {
    const { store, report } = await protect(job({ labels: { row: 'names.csv' } }));
    expect(parse(store.protected.text('t.csv'))[1].slice(0, 3)).toEqual(['r1', "'=SUM(A1), north", 'c1']);
    expect(report.warnings.join()).toContain('no label for 1 code of row, such as r3');
  });

  it('stand above the codes across the top', async () => {
    const files = {
      ...job({ labels: { row: 'names.csv' }, flag: 5 }, 'col\\row,r1,r2\na,500,701\nb,900,803\n'),
      't.levels.csv': 'col\\row,r1,r2\na,90,0\nb,0,0\n',
    };
    const rows = parse((await protect(files)).store.protected.text('t.csv'));
    expect(rows.slice(0, 2).map((row) => row.slice(1, 5))).toEqual([
      ["'=SUM(A1), north", '', 'South & <east>', ''],
      ['r1', 'r1_flag', 'r2', 'r2_flag'],
    ]);
  });

  it.each([
    [{ rwo: 'names.csv' }, NAMES, 'Did you mean'],
    [{ row: 'names.csv' }, 'r1,North\nr1,South\n', 'line 2'],
  ])('are refused as %j of %j', async (labels, names, told) => {
    expect((await protect({ ...job({ labels }), 'names.csv': names })).report.error.message).toContain(told);
  });
});

describe('flags', () => {
  it('mark the sensitive cells and those that moved far, alike', async () => {
    const { store, cells } = await protect(job({ flag: 2 }));
    const due = cells.filter(
      ({ status, original, adjusted }) => status === 'sensitive' || Math.abs(adjusted / original - 1) > 0.02,
    );
    const flagged = parse(store.protected.text('t.csv'), { columns: true }).filter((row) => row.value_flag !== '');
    expect(flagged.map(({ row, col, value_flag }) => [row, col, value_flag]).sort()).toEqual(
      due.map(({ row, col }) => [row, col, 'u']).sort(),
    );
    expect(due.length).toBeGreaterThan(1);
  });

  it('have no column beside a public variable', async () => {
    const { store } = await protect(WITH_PUBLIC);
    expect(parse(store.protected.text('t.csv'))[0]).toEqual(['row', 'firms', 'value', 'value_flag']);
  });

  it('do not tell a small count from a true 0', async () => {
    const settings = { counts: true, rules: [{ rule: 'min-count', count: 5 }], output: { flag: 5 } };
    const { store } = await protect({ 't.csv': 'row,value\na,1\nb,0\nc,40\n', 'cta.json': settings });
    expect(store.protected.text('t.csv')).toContain('a,0,\nb,0,\n');
  });

  it.each([
    ['a flag that is lacking', (text) => text.replace(',u', ',')],
    ['a flag too many', (text) => text.replace(/,\n/, ',u\n')],
    ['a figure for a flag', (text) => text.replace(',u', ',510')],
    ['another label', (text) => text.replace('South', 'South 510')],
  ])('are audited with the labels, which finds %s', async (_, spoil) => {
    const files = job({ flag: 5, labels: { row: 'names.csv' } });
    const text = (await protect(files)).store.protected.text('t.csv');
    expect([(await audit(files, text)).valid, (await audit(files, spoil(text))).valid]).toEqual([true, false]);
  });
});

describe('the statement of accuracy', () => {
  it('is true, and too coarse to mark a cell', async () => {
    const { report, cells } = await protect(job(undefined));
    const accurate = cells.filter(({ original, adjusted }) => Math.abs(adjusted / original - 1) <= 0.01).length;
    expect(report.methodNote).toContain(`At least ${25 * Math.floor((4 * accurate) / cells.length)}% of`);
    const tiny = await protect({ 't.csv': 'row,value,protection\na,500,90\nb,700,0\n' });
    expect(tiny.report.methodNote).not.toContain('%');
  });

  it('is not flattered by a public variable', async () => {
    // Of 17 figures, the six small counts move.
    expect((await protect(WITH_PUBLIC)).report.methodNote).toContain('At least 50% of');
  });
});

describe('a workbook to publish', () => {
  const output = { together: true, title: '=1+1', notes: ['@note _x0041_ \u0007'], flag: 5 };
  const dimensions = [{ name: 'activity', levels: ['section', 'division'] }, 'form'];
  const settings = {
    microdata: true,
    dimensions,
    value: 'turnover',
    rules: RULES,
    tables: { a: ['activity'], b: ['form'] },
    output,
  };
  const files = { 'f.csv': asText(survey(300, 2, { activities: [2, 2, 1] })), 'cta.json': settings };

  it('has contents, a title, notes, indents, bold totals and frozen headers, and no formula', async () => {
    const { store, report } = await protect(files);
    const [contents, first] = await openWorkbook(fileOf(store, 'f.xlsx'));
    expect(textsOf(contents).slice(2, 4)).toEqual([
      ['a', 'Turnover by activity'],
      ['b', 'Turnover by form'],
    ]);
    expect(first.head.map(({ fields }) => fields[0])).toEqual([
      ...[
        '=1+1',
        'Turnover by activity',
        'activity',
        'Total',
        '  A1',
        '    A1.1',
        '    A1.2',
        '  A2',
        '    A2.1',
        '    A2.2',
      ],
      ...[output.notes[0], expect.stringMatching(/^u: /), report.methodNote],
    ]);
    expect(report.methodNote).toContain('Across all the tables, at least');
    expect([5, 6, 7].map((line) => first.look.at(line, 1))).toMatchObject([
      { fontWeight: 'bold', format: '#,##0' },
      { fontWeight: 'bold' },
      { format: '#,##0' },
    ]);
    expect([first.look.at(7, 1).fontWeight, first.look.isFrozen]).toEqual([undefined, true]);
    expect(
      Object.values(unzipSync(store.protected.files.get('f.xlsx')))
        .map((part) => strFromU8(part))
        .join(),
    ).not.toMatch(/<f[ >]/);
  });

  it('names the level at which a table stops, and keeps the header of its dimension', async () => {
    const tables = { a: ['form', 'section'], b: ['activity'] };
    const { store } = await protect({ ...files, 'cta.json': { ...settings, tables } });
    const [, first, second] = (await openWorkbook(fileOf(store, 'f.xlsx'))).map(textsOf);
    expect([first[1][0], second[1][0]]).toEqual(['Turnover by form and section', 'Turnover by activity']);
    expect(first[2]).toContain('activity');
  });

  const partOf = (store, key, name) => strFromU8(unzipSync(store.protected.files.get(key))[`xl/${name}.xml`]);

  it('repeats its headers on every printed page, whatever its sheets are called', async () => {
    const tables = { a: ['activity'], "R&D's $1": ['form'] };
    const { store } = await protect({ ...files, 'cta.json': { ...settings, tables } });
    expect(partOf(store, 'f.xlsx', 'workbook').match(/<definedName .*?<\//g)).toEqual([
      `<definedName name="_xlnm.Print_Titles" localSheetId="1">'a'!$4:$4</`,
      `<definedName name="_xlnm.Print_Titles" localSheetId="2">'R&#38;D''s $1'!$4:$4</`,
    ]);
    expect(partOf(store, 'f.xlsx', 'worksheets/sheet2')).toContain('fitToPage');
  });

  it('prints a wide table over several pages, each with its labels, and each figure with its flag', async () => {
    const line = (label, each) => [label, ...Array.from({ length: 30 }, (_, at) => each(at))].join();
    const table = (each) =>
      [line('row\\col', (at) => `c${at}`), line('a', each), line('b', (at) => 3 * each(at))].join('\n');
    const { store } = await protect({
      ...job(
        { format: 'xlsx', flag: 5 },
        table((at) => 1001 + at * at),
      ),
      't.levels.csv': table((at) => (at === 0 ? 50 : 0)),
    });
    const sheet = partOf(store, 't.xlsx', 'worksheets/sheet1');
    expect([sheet.includes('scale="70"'), sheet.includes('fitToPage')]).toEqual([true, false]);
    expect([...sheet.matchAll(/<brk id="(\d+)"/g)].map(([, column]) => column % 2)).toEqual([1, 1, 1]);
    expect(partOf(store, 't.xlsx', 'workbook')).toContain(">'t'!$A:$A,'t'!$3:$3<");
  });

  it('has its notes audited', async () => {
    const bytes = (await protect(files)).store.protected.files.get('f.xlsx');
    const parts = unzipSync(bytes);
    parts['xl/sharedStrings.xml'] = Buffer.from(
      strFromU8(parts['xl/sharedStrings.xml']).replace('@note', '@note 4711'),
    );
    expect([(await audit(files, bytes)).valid, (await audit(files, zipSync(parts))).valid]).toEqual([true, false]);
  });
});
