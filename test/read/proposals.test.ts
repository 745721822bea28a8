import { describe, expect, it } from 'vitest';
import { COUNTS, proposal, reading } from '../support/reading.ts';

const MINIMUM = { rules: [{ rule: 'min-count', count: 3, range: 10 }] };
const mended = async (csv, own) => reading(csv, { ...own, ...(await proposal(csv, own)).settings });

describe('a rule that needs a count', () => {
  it.each([
    ['by its name', 'area,sales.n,sales.sum,sales.mean\nAsh,2,4644,2322\nElm,8,4500,562.5\nOak,30,3810,127\n'],
    ['by its size', 'area,Yrityksiä,Myynti\nAsh,2,4644\nElm,8,4500\nOak,30,3810\n'],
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

  it('finds it in a block of columns under the heading count', async () => {
    const csv = ',sum,sum,count,count\nfibre,Wool,Flax,Wool,Flax\narea,,,,\nAsh,4644,14429,2,20\nElm,4501,22110,8,34\n';
    const { sensitive, largest, concern } = await reading(csv, MINIMUM);
    expect([sensitive, largest, concern]).toEqual([['Ash Wool'], 45684, undefined]);
  });
});

describe('the likeliest reading', () => {
  it('has its labels on the right where the words are', async () => {
    const job = await mended('men,women,children,name,us\n9519,2,10224,United States,1\n', COUNTS);
    expect([job.sensitive.length, job.largest]).toEqual([1, 19745]);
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
