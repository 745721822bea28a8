import { describe, expect, it } from 'vitest';
import { COUNTS, proposal, reading } from '../support/reading.ts';

const MINIMUM = { rules: [{ rule: 'min-count', count: 3, range: 10 }] };
const mended = async (csv, own) => reading(csv, { ...own, ...(await proposal(csv, own)).settings });

describe('a rule that needs a count', () => {
  it.each([
    ['by its name', 'area,sales.n,sales.sum,sales.mean\nAsh,2,4644,2322\nElm,8,4500,562.5\nOak,30,3810,127\n'],
    ['by its size', 'area,Yrityksiä,Myynti\nAsh,2,4644\nElm,8,4500\nOak,30,3810\n'],
    ['beside longer means', 'area,firms,mean,sales\nAsh,2,2322.00,4644\nElm,8,562.50,4500\nOak,30,127.00,3810\n'],
    ['beside named values', 'area,value,firms\nAsh,4644,2\nElm,4500,8\nOak,3810,30\n'],
  ])('is offered the column that looks like one: %s', async (_, csv) => {
    const { sensitive, largest } = await mended(csv, MINIMUM);
    expect([sensitive, largest]).toEqual([['Ash'], 12954]);
  });

  it('does not lead to reading a cube with blank totals as records', async () => {
    const inner = ['Ash,Wool,2,4644', 'Ash,Flax,20,14429', 'Elm,Wool,8,4501', 'Elm,Flax,34,22110'];
    const totals = ['Ash,,22,19073', 'Elm,,42,26611', ',Wool,10,9145', ',Flax,54,36539', ',,64,45684'];
    const { sensitive, largest } = await mended(['area,fibre,n,sales', ...inner, ...totals].join('\n'), MINIMUM);
    expect([sensitive, largest]).toEqual([['Ash Wool'], 45684]);
  });

  it.each([
    ['sales.2022,n.2022,sales.2023,n.2023', 'Ash,4644,20,4700,2\nElm,4501,8,4600,9\n'],
    ['2022_sales,2022_n,2023_sales,2023_n', 'Ash,4644,20,4700,2\nElm,4501,8,4600,9\n'],
    ['sales_2022,sales_2023,n_2022,n_2023', 'Ash,4644,4700,20,2\nElm,4501,4600,8,9\n'],
  ])('gives each year its own count in %s', async (header, rows) => {
    const { sensitive, largest, concern } = await mended(`area,${header}\n${rows}`, MINIMUM);
    expect([sensitive.join(), largest, concern]).toEqual([
      expect.stringMatching(/^Ash (sales.2023|2023_sales)$/),
      9300,
      undefined,
    ]);
  });

  it.each(['Wool,Flax', '01,02'])('finds it in a block of columns %s under the heading count', async (codes) => {
    const csv = `,sum,sum,count,count\nfibre,${codes},${codes}\narea,,,,\nAsh,4644,14429,2,20\nElm,4501,22110,8,34\n`;
    const { sensitive, largest, concern } = await reading(csv, MINIMUM);
    expect([sensitive, largest, concern]).toEqual([[`Ash ${codes.split(',')[0]}`], 45684, undefined]);
  });
});

describe('the likeliest reading', () => {
  it('has its labels on the right where the words are', async () => {
    const job = await mended('men,women,children,name,us\n9519,2,10224,United States,1\n', COUNTS);
    expect([job.sensitive.length, job.largest]).toEqual([1, 19745]);
  });

  it('is a long table where one column flags the others', async () => {
    const job = await mended('area,sales,biggest,publiser\nAsh,4644,879,1\nElm,450,423,0\nOak,3810,767,1\n', {});
    expect([job.sensitive, job.largest]).toEqual([['Elm'], 8904]);
  });

  it('has its values in the first column where the codes follow them', async () => {
    const rows = ['25536,safe,East,10', '3301,safe,East,11', '4158,safe,West,10', '2246,unsafe,West,11'];
    const job = await mended(`sales,status,area,nace\n${rows.join('\n')}\n`, {});
    expect([job.sensitive, job.largest]).toEqual([['West 11'], 35241]);
  });

  it('has every column that names a unit for its values', async () => {
    const { settings } = await proposal('area,farms,Area (ha),Crop (t)\nAsh,14,166,5320\nElm,2,263,8613\n', MINIMUM);
    expect(settings.value).toEqual(['Crop (t)', 'Area (ha)']);
  });

  it('takes no small figures of records for codes', async () => {
    const rows = Array.from(
      { length: 200 },
      (_, at) => `F${at},${['Ash', 'Elm'][at % 2]},${100 + 7 * at},${1 + (at % 41)}`,
    );
    const { settings } = await proposal(['firm,area,sales,staff', ...rows].join('\n'), MINIMUM);
    expect([settings.dimensions, settings.value]).toEqual([['area'], ['sales', 'staff']]);
  });

  it('keeps the header 0 that pandas gives a column with no name', async () => {
    const job = await mended('year,age,0\n2021,young,60\n2021,old,2\n2022,young,28\n2022,old,42\n', COUNTS);
    expect([job.sensitive, job.largest]).toEqual([['2021 old'], 70]);
  });

  it('names the largest contributions that a rule needs', async () => {
    const csv = 'area,sales,firms,largest,second\nAsh,4644,9,4000,600\nElm,4500,8,900,800\n';
    const job = await mended(csv, { rules: [{ rule: 'p-percent', p: 15 }] });
    expect([job.sensitive, job.largest]).toEqual([['Ash'], 9144]);
  });

  it('sums no years when it names a total', async () => {
    const csv = 'year,sex,value\n1950,-,76\n1950,m,63\n1950,f,13\n1951,-,77\n1951,m,61\n1951,f,16\n';
    expect((await mended(csv, COUNTS)).largest).toBe(77);
  });

  it('sums no years of microdata', async () => {
    const rows = Array.from(
      { length: 60 },
      (_, at) =>
        `F${at},${['Ash', 'Elm', 'Oak'][at % 3]},${at % 5 ? 'Wool' : 'Flax'},${2022 + (at % 2)},${100 + 7 * at}`,
    );
    const { settings } = await proposal(['firm,area,fibre,year,sales', ...rows].join('\n'), MINIMUM);
    expect(settings.dimensions).toContainEqual({ column: 'year', total: false });
  });
});
