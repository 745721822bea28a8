import { describe, expect, it } from 'vitest';
import { read, refusal } from '../../support/read.ts';

const COUNTS = { counts: true, rules: [{ rule: 'min-count', count: 3 }] };
const summary = async (files) => {
  const job = await read(files);
  return [job.dimensions.join(), Math.max(...Object.values(job.values)), Object.keys(job.levels).join()];
};

describe('a table as a tool writes it', () => {
  it("is read from R's ftable, and comes back with its rows and columns", async () => {
    const text = `                "Sex" "Male" "Female"
"Class" "Age"                        
"1st"   "Child"            5        1
        "Adult"          175      144
"2nd"   "Child"           11       13
        "Adult"          168       93
`;
    const files = { 't.txt': text, 'cta.json': COUNTS };
    expect(await summary(files)).toEqual(['Class,Age,Sex', 610, '1st Child Female']);
    expect(String(await (await read(files)).written())).toMatch(
      /^,,Sex,Male,Female,Total\nClass,Age,,,,\n1st,Child,,5,1,6\n,Adult,,175,144,319\n/,
    );
  });

  it("is read from R's table of frequencies", async () => {
    const csv = '"","Var1","Var2","Freq"\n"1","a","x",12\n"2","b","x",2\n"3","a","y",9\n"4","b","y",31\n';
    expect(await summary({ 't.csv': csv, 'cta.json': COUNTS })).toEqual(['Var1,Var2', 54, 'b x']);
  });

  it("is read from pandas's two levels of columns, with their names and margins", async () => {
    const grid = (a, b) => `kind,Farms,Farms,Mills,Mills,All\nsize,S,L,S,L,\narea,,,,,\nFen,${a}\nHolm,${b}\n`;
    const files = {
      't.csv': grid('640,92,305,120,1157', '218,477,38,260,993'),
      't.levels.csv': grid('0,19,0,0,0', '0,0,0,0,0'),
    };
    expect(await summary(files)).toEqual(['area,kind,size', 2150, 'Fen Farms L']);
    expect(String(await (await read(files)).written())).toBe(files['t.csv']);
  });

  it('keeps the code beside the name in a cross-tab, and loses an index', async () => {
    const grid = (a, b) => `,area,nuts,x,y\n0,Fen,101,${a}\n1,Holm,102,${b}\n`;
    const job = await read({ 't.csv': grid('640,92', '218,477'), 't.levels.csv': grid('0,19', '0,0') });
    expect(String(await job.written())).toBe(
      'area,nuts,x,y,Total\nFen,101,640,92,732\nHolm,102,218,477,695\nTotal,,858,569,1427\n',
    );
  });

  it.each([
    ['numbered rows', (a, b, t) => `No,town,x,y\n1,Fen,${a}\n2,Holm,${b}\n,Razem,${t}\n`, 'town,column'],
    [
      'a row of units',
      (a, b, t) => `town,x,y\n,1 000 euro,1 000 euro\nFen,${a}\nHolm,${b}\nRazem,${t}\n`,
      'town,column',
    ],
    ["pandas's row of names", (a, b, t) => `,sum,\nkind,x,y\ntown,,\nFen,${a}\nHolm,${b}\nAll,${t}\n`, 'town,kind'],
  ])('is read with %s', async (_, grid, dimensions) => {
    const files = { 't.csv': grid('640,92', '218,477', '858,569'), 't.levels.csv': grid('0,19', '0,0', '0,0') };
    expect(await summary(files)).toEqual([dimensions, 1427, 'Fen y']);
  });

  it('is read with subtotals and a grand total that are spelt apart', async () => {
    const csv =
      'region,town,value,protection\nN,a,641,9\n,b,92,0\n,Subtotal,733,0\nS,c,218,0\n,d,477,0\n,Subtotal,695,0\nGrand total,,1428,0\n';
    expect(await summary({ 't.csv': csv })).toEqual(['region', 1428, 'a']);
  });

  it("takes a pivot table's sums for the known columns", async () => {
    expect(await summary({ 't.csv': 'Row Labels,Sum of sales,Sum of protection\nFen,92,19\nHolm,477,0\n' })).toEqual([
      'Row Labels',
      569,
      'Fen',
    ]);
  });

  it('is written in full when its rows must change their order', async () => {
    const rows = ['x', 'y'].flatMap((kind, k) =>
      [...'dbfaegc'].map((area, at) => `${at === 0 ? kind : ''},${area},${9001 - 1117 * at + 53 * k * at},9\n`),
    );
    expect(String(await (await read({ 't.csv': `kind,area,value,protection\n${rows.join('')}` })).written())).toMatch(
      /^kind,area,value\nx,a,5650\nx,b,7884\n/,
    );
  });
});

describe('a figure as it is shown', () => {
  const value = async (text, settings = {}) =>
    (await read({ 't.csv': `c;value;protection\na;${text};0\nb;7;1\n`, 'cta.json': settings })).values.a;

  it.each([
    ['€ 1.234', 1234],
    ['1 234,50 €', 1234.5],
    ['-£12.50', -12.5],
    ['($1,200)', -1200],
    ['EUR 40', 40],
    ['640²', 640],
    ['640 p', 640],
    ['n/a', 0],
  ])('%s is %s', async (text, number) => expect(await value(text)).toBe(number));

  it('is nothing if the settings say so', async () => {
    expect([await value('-9', { missing: ['-9'] }), await value(':', { missing: [':'] })]).toEqual([0, 0]);
  });

  it('is refused beside another currency', async () => {
    expect((await refusal({ 't.csv': 'c,value,protection\na,$5,1\nb,€7,0\n' })).shown).toContain('two currencies');
  });
});

describe('a further column', () => {
  const table = (header, marks) => ({
    't.csv': `r,c,value,protection,${header}\n${['A,x,640,0', 'A,y,92,19', 'B,x,71,0', 'B,y,477,0'].map((row, at) => `${row},${marks.split(',')[at]}\n`).join('')}`,
  });

  it.each([
    ['zz', 'FALSE,TRUE,TRUE,FALSE'],
    ['merk', ',,x,'],
    ['q', ',,C,'],
    ['code2', 'V,A,B,V'],
  ])('is not left out if it may mark a cell: %s', async (header, marks) => {
    expect((await refusal(table(header, marks))).shown).toContain(`"columns": {"status": "${header}"}`);
  });

  it.each([
    ['zz', 'no,yes,no,no'],
    ['provisional', '0,0,1,0'],
    ['coastal', 'FALSE,FALSE,TRUE,TRUE'],
  ])('is left out if it marks no further cell: %s', async (header, marks) => {
    expect((await read(table(header, marks))).input.ignoredColumns).toEqual([header]);
  });

  it('marks the cells that it calls not safe', async () => {
    const files = { ...table('is_safe', 'TRUE,FALSE,FALSE,TRUE'), 'cta.json': { columns: { status: 'is_safe' } } };
    expect(Object.keys((await read(files)).levels)).toEqual(['A y', 'B x']);
  });
});
