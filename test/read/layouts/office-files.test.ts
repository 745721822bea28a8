import { describe, expect, it } from 'vitest';
import { COUNTS, proposal, reading, workbookOf } from '../../support/reading.ts';

const block = (a, b) => `area,Wool,Flax\nAsh,${a}\nElm,${b}\n`;
const [WOMEN, MEN, BOTH] = [block('140,2', '117,233'), block('408,171', '95,316'), block('548,173', '212,549')];

describe('tables that stand one below another', () => {
  it('are the codes of one more dimension, which is a guess unless one is the sum of the others', async () => {
    const two = await reading(`Women\n${WOMEN}\nMen\n${MEN}`, COUNTS);
    expect([two.sensitive, two.largest, two.concern.code]).toEqual([['Ash Flax Women'], 1482, 'unconfirmed-reading']);
    const three = await reading(`Women\n${WOMEN}\nMen\n${MEN}\nPersons\n${BOTH}`, COUNTS);
    expect([three.largest, three.concern]).toEqual([1482, undefined]);
    expect(three.sums).toContain('Ash Flax Persons = Ash Flax Men + Ash Flax Women');
    expect(three.outputs.map(({ suffix }) => suffix)).toEqual(['/Women.csv', '/Men.csv', '/Persons.csv']);
  });

  it('are not summed if they are years, and never named by a title with a count in it', async () => {
    expect((await reading(`Year 2023\n${WOMEN}\nYear 2024\n${MEN}`, COUNTS)).largest).toBe(990);
    const { outputs } = await reading(`Women (n=492)\n${WOMEN}\nMen (n=990)\n${MEN}`, COUNTS);
    expect(outputs.map(({ suffix }) => suffix).join()).not.toMatch(/492|990/);
  });

  it('are linked if they have other dimensions, as are tables side by side', async () => {
    const own = 'area,Own,Let\nAsh,100,42\nElm,50,300\n';
    const beside = WOMEN.split('\n')
      .map((line, at) => line && `${line},,${own.split('\n')[at]}`)
      .join('\n');
    for (const csv of [`${WOMEN}\n${own}`, beside]) expect((await reading(csv, COUNTS)).table.size).toBe(15);
  });

  it('are one table if only its header is repeated', async () => {
    expect((await reading(`${WOMEN}area,Wool,Flax\nOak,30,40\n`, COUNTS)).largest).toBe(562);
  });

  it('may be sections of which the first is the sum of the others', async () => {
    const section = (name, csv) => `${name},,\n${csv.replace(/.*\n/, '')}`;
    const job = await reading(
      `area,Wool,Flax\n${section('Jumla', BOTH)}${section('Women', WOMEN)}${section('Men', MEN)}`,
      COUNTS,
    );
    expect(job.largest).toBe(1482);
  });

  it('may be sections under headings that are centred above the figures', async () => {
    const job = await reading(
      'area,Wool,Flax\n,Women,\nAsh,140,2\nElm,117,233\n,Men,\nAsh,408,171\nElm,95,316\n',
      COUNTS,
    );
    expect([job.sensitive, job.largest]).toEqual([['Women Ash Flax'], 1482]);
  });
});

describe('sheets with the same codes', () => {
  it('are years if only the years in their titles tell them apart', async () => {
    const book = { 't.xlsx': await workbookOf({ T1: `Clinics in 2023\n${WOMEN}`, T2: `Clinics in 2024\n${MEN}` }) };
    expect(await reading(book, COUNTS)).toMatchObject({ largest: 990, sensitive: ['Ash Flax 2023'] });
  });

  it.each([true, false])('keep a sum that holds across them, with linked %s', async (linked) => {
    const job = await reading({ 't.xlsx': await workbookOf({ F: WOMEN, M: MEN, T: BOTH }) }, { ...COUNTS, linked });
    expect(job.sums).toContain('Ash Flax T = Ash Flax F + Ash Flax M');
  });

  it('are otherwise refused with the layout that joins them, unless they are said to be apart', async () => {
    const book = { 't.xlsx': await workbookOf({ F: WOMEN, M: MEN }) };
    expect((await reading(book, { ...COUNTS, ...(await proposal(book, COUNTS)).settings })).largest).toBe(1482);
    expect((await reading(book, { ...COUNTS, linked: false })).largest).toBe(990);
  });
});

describe('a cross-tab', () => {
  it.each([
    ['a status beside each value', 'area,Wool,Wool_status,Flax,Flax_status\nAsh,140,s,25,u\nElm,117,s,233,s\n', false],
    [
      'a flag under a second row of headers',
      ',Wool,,Flax,\narea,value,flag,value,flag\nAsh,140,,25,c\nElm,117,,233,\n',
      true,
    ],
    ['a flag with no header', 'area,Wool,,Flax,\nAsh,140,,25,x\nElm,117,,233,\n', true],
    ['a star on a figure', 'area,Wool,Flax\nAsh,140,25*\nElm,117 p,233\n', true],
  ])('is read with %s, which is not written back', async (_, csv, isGuess) => {
    const job = await reading(csv);
    expect([job.sensitive, job.largest, job.concern !== undefined]).toEqual([['Ash Flax'], 515, isGuess]);
    expect(await job.text()).toMatch(/\nAsh,140,25,165\n/);
    if (isGuess)
      expect(await reading(csv, job.concern.settings)).toMatchObject({ sensitive: ['Ash Flax'], concern: undefined });
  });

  it('loses the percentages after each of its columns', async () => {
    const job = await reading(
      'ward,code,Wool,%,Flax,%\nAsh,E0501,140,98.6,2,1.4\nElm,E0502,117,33.4,233,66.6\n',
      COUNTS,
    );
    expect(await job.text()).toMatch(/^ward,code,Wool,Flax,Total\nAsh,E0501,140,2,142\n/);
  });

  it('loses shares of its columns in any language', async () => {
    const csv =
      ',2022,,2023,\narea,Idadi,Sehemu,Idadi,Sehemu\nAsh,220,55.1,83,24.9\nElm,2,0.5,190,57.1\nOak,177,44.4,60,18.0\n';
    expect(await reading(csv, COUNTS)).toMatchObject({
      largest: 399,
      sensitive: ['Elm 2022 Idadi'],
      concern: undefined,
    });
  });

  it('has one dimension for nested columns without subtotals', async () => {
    const job = await reading(
      'faculty,field,f,m\nArts,Law,17,16\n,Music,7,12\nScience,Physics,1,0\n,Biology,25,22\n',
      COUNTS,
    );
    expect(job.sensitive).toEqual(['Physics f', 'Physics Total']);
  });

  it('is read under a deep header with gaps and a caption', async () => {
    const csv =
      'Bereich,Insgesamt,,Davon,,,\n,,,Deutsche,,Andere,\n,m,w,m,w,m,w\n,Anzahl,,,,,\nHandwerk,1631,190,320,2,1311,188\nHandel,1894,507,725,96,1169,411\n';
    const job = await reading(csv, COUNTS);
    expect([job.dimensions.length, job.sensitive, job.largest]).toEqual([3, ['Handwerk Deutsche w'], 4222]);
  });
});

describe("Eurostat's TSV", () => {
  const tsv =
    'freq,size,geo\\TIME_PERIOD\t2022 \t2023 \nA,S,BE\t140 b\t25 c\nA,L,BE\t1170 \t2330 pu\nA,TOTAL,BE\t1310 \t2355 \nA,S,CY\t: \t: z\n';

  it('is sensitive where it has the flag c, adds up only where it has a total, and comes back in its own form', async () => {
    const job = await reading({ 't.tsv': tsv });
    expect([job.sensitive, job.largest, job.concern]).toEqual([['A S BE 2023'], 2355, undefined]);
    expect(await job.text()).toMatch(/^freq,size,geo\\TIME_PERIOD\t2022\t2023\nA,S,BE\t140\t25\nA,L,BE\t1170\t2330\n/);
  });

  it('keeps a count that is not available apart from the zeros', async () => {
    const job = await reading({ 't.tsv': 'unit,geo\\time\t2022\t2023\nNR,BE\t2 \t0 \nNR,CY\t: \t-\n' }, COUNTS);
    expect(await job.text()).toContain('NR,BE\t2\t0\nNR,CY\t\t0\n');
  });
});

describe('unlike things', () => {
  const long = (header, a, b) =>
    `area,${header},value,protection\nAsh,${a},5210,0\nElm,${a},843,90\nAsh,${b},27540,0\nElm,${b},4309,0\n`;

  it.each([
    ['units in German', long('Merkmal,Einheit', 'Fläche,Hektar', 'Ernte,Tonnen')],
    ['units under an unknown header', long('kipimo,kizio', 'Eneo,ha', 'Mavuno,t')],
    ['units in the labels', long('item', 'Area (ha)', 'Harvest (1000 t)')],
    ['years in Hungarian', long('év', 2023, 2024)],
    ['years in Japanese', long('時点', '2023年', '2024年')],
    ['a row of units', 'area,Planted,Harvest\n,ha,t\nAsh,5210,27540\nElm,843*,4309\n'],
  ])('are not summed: %s', async (_, csv) => {
    expect((await reading(csv)).largest).toBe(31849);
  });

  it('are suspected, under any names, in columns of very different sizes', async () => {
    const csv = 'area,kata,watu\nAsh,2,383559\nElm,4,361225\nOak,25,12271794\n';
    const { concern } = await reading(csv, COUNTS);
    expect(concern.message).toContain('far larger');
    const [, otherwise] = /If they do not add up, set (.*)\.$/.exec(concern.fix);
    expect((await reading(csv, { ...COUNTS, ...JSON.parse(`{${otherwise}}`) })).largest).toBe(13016578);
  });

  it.each([
    ['a whole beside its parts', 'area,pop,pop_18,pop_60\nAsh,378,271,2\nElm,218,154,27\n', 'parts of the largest'],
    ['the names of variables', 'area,n_schools,pupils\nAsh,2,271\nElm,18,554\n', 'named like variables'],
    ['a few rows', 'area,kipimo,value\nAsh,a,2\nAsh,b,116444\nElm,a,31\nElm,b,98020\n', 'far larger'],
  ])('are suspected in %s', async (_, csv, words) => {
    expect((await reading(csv, COUNTS)).concern.message).toContain(words);
  });

  it('are not suspected in size classes, however they differ', async () => {
    expect((await reading('area,1-9,10-249,250+\nAsh,5210,410,2\nElm,7400,530,6\n', COUNTS)).concern).toBeUndefined();
  });

  it('keep their units, beside computed totals too', async () => {
    expect(await (await reading(long('item,unit', 'Area,ha', 'Harvest,t'))).text()).toMatch(
      /\nTotal,Area,ha,6053\nTotal,Harvest,t,31849\n$/,
    );
  });

  it('are not seen in years of birth, nor in sizes', async () => {
    for (const csv of [
      long('year of birth', 1990, 1991),
      long('built', '1990-1999', '2000-2009'),
      long('size', 'M', 'L'),
    ])
      expect(await reading(csv)).toMatchObject({ largest: 37902, concern: undefined });
  });
});

describe('a blank code', () => {
  const csv = 'area,value,protection\nAsh,5210,0\n,843,90\nElm,4309,0\n';

  it('is a category, which is a guess until blankCode names it', async () => {
    expect(await reading(csv)).toMatchObject({
      sensitive: ['Unknown'],
      concern: { settings: { blankCode: 'Unknown' } },
    });
    const job = await reading(csv, { blankCode: 'Not stated' });
    expect([await job.text(), job.concern]).toEqual([expect.stringContaining('\nNot stated,843\n'), undefined]);
  });

  it('is a total at every level of a rollup', async () => {
    const rows = 'N,a,1411\nN,b,92\nN,,1503\nS,c,2218\nS,d,477\nS,,2695\n,,4198'.split('\n');
    expect((await reading(`region,town,value,protection\n${rows.map((row) => `${row},9\n`).join('')}`)).largest).toBe(
      4198,
    );
  });
});

describe('a row of totals among records', () => {
  const settings = { microdata: true, dimensions: ['trade'], value: 'sales', rules: [{ rule: 'p-percent', p: 15 }] };

  it.each([
    ['a subtotal', 'a,Wool,820\nb,Wool,35\nSubtotal,Wool,855\nc,Flax,310\n', 4],
    ['a first row in any language', 'Jumla,Jumla,1165\na,Wool,820\nb,Wool,35\nc,Flax,310\n', 2],
  ])('is refused, and can be left out: %s', async (_, rows, line) => {
    const csv = `firm,trade,sales\n${rows}`;
    const edit = (await proposal(csv, settings)).settings;
    expect([edit, (await reading(csv, { ...settings, ...edit })).largest]).toEqual([{ ignore: [`row ${line}`] }, 1165]);
  });
});

describe('numbers that recur before a column of codes', () => {
  it.each([
    ['quarters', (at) => `1,${at >> 2},2008K${(at % 4) + 1}`],
    ['years', (at) => `Area ${at},9,1920`],
  ])('are codes too: %s', async (_, labels) => {
    const rows = Array.from({ length: 8 }, (_, at) => `${labels(at)},${[520, 2, 87, 431][at % 4] + 100 * (at >> 2)}\n`);
    const { values } = await reading(`a,b,c,indhold\n${rows.join('')}`, COUNTS);
    expect(Object.values(values)).toEqual(expect.arrayContaining([520, 2, 87, 431, 620, 102, 187, 531]));
    expect(Object.values(values)).not.toContain(9);
  });
});

describe('a header that is wrapped', () => {
  it('still belongs to the row of headers below it', async () => {
    const csv = 'area,"Small\nfarms",,"Large\nfarms"\n,Wool,Flax,Silk\nAsh,14,2,9\nElm,11,23,7\n';
    expect(await (await reading(csv, COUNTS)).text()).toMatch(/^area,"Small\nfarms",,"Large\nfarms",\n,Wool/);
  });
});

describe('a group of codes', () => {
  it('that follows its codes only describes them', async () => {
    const rows = ['Ash,North,14,2', 'Elm,South,11,23', 'Oak,North,31,17', 'Yew,South,9,40'];
    const job = await reading(`area,part,Wool,Flax\n${rows.join('\n')}\n`, COUNTS);
    expect([job.sensitive, job.table.size]).toEqual([['Ash Flax'], 15]);
  });

  it('below them in the header hides none of their sums', async () => {
    const rows = ['Ash,155,893,1048,218,2,220', 'Elm,690,575,1265,784,322,1106', 'Oak,466,303,769,844,351,1195'];
    const { sums } = await reading(`,a,b,c,d,e,f\narea,S,L,Jumla,S,L,Jumla\n${rows.join('\n')}\n`, COUNTS);
    expect(sums).toContain('Ash f = Ash d + Ash e');
  });

  it('may have its subtotal among them, under its own name', async () => {
    const rows = [
      'North,Ash,14,2',
      ',Oak,31,17',
      ',Summa North,45,19',
      'South,Elm,11,23',
      ',Yew,9,40',
      ',Summa South,20,63',
    ];
    const job = await reading(`part,area,Wool,Flax\n${rows.join('\n')}\nTotalt,,65,82\n`, COUNTS);
    expect([job.sensitive.length, job.largest, job.concern]).toEqual([1, 147, undefined]);
    expect(await job.text()).toContain(',Summa North,45,19');
  });
});

describe('flags that are named after their values', () => {
  it('belong to those, wherever they stand, and a lone S among them is a tick', async () => {
    const job = await reading('area,Wool,Flax,Wool_secret,Flax_secret\nAsh,14,210,S,\nElm,110,230,,\nOak,310,170,,\n');
    expect([job.sensitive, job.concern.code]).toEqual([['Ash Wool'], 'unconfirmed-reading']);
  });
});

it('asks for the true figures of parts that were withheld', async () => {
  const { fix } = await proposal('area,value,protection\nAsh,140,9\nElm,.,0\nOak,77,0\nTotal,500,0\n');
  expect(fix).toContain('give their true figures');
});

it.each([
  ['before', (id, figures) => `${id},${figures}`],
  ['after', (id, figures) => `${figures},${id}`],
])('takes no column that numbers the rows for values, %s them', async (_, line) => {
  const rows = [3, 1, 8, 2, 7, 5, 4, 6].map((id) => `Area ${id},${line(id, `${100 + 13 * id},${150 + id * id}`)}\n`);
  const { values } = await reading(`area,${line('istat', 'Wool,Flax')}\n${rows.join('')}`, COUNTS);
  expect(Math.min(...Object.values(values))).toBe(113);
});
