import { describe, expect, it } from 'vitest';
import { SampleTable } from '../../scripts/local/sample.ts';
import { useAws } from '../support/aws.ts';

const aws = useAws();

/** Cannot be read without `settings`. */
const sample = new SampleTable(1);
const needsSettings = sample.csv().replace('protection', 'distance');
const settings = JSON.stringify({ columns: { protection: 'distance' } });

const towns = 'town,value,protection\nAsh,40,6\nElm,70,0\nOak,90,0\nYew,30,0\n';
const hierarchy = 'code,parent\nNorth,Total\nSouth,Total\nAsh,North\nElm,North\nOak,South\nYew,South\n';
const naming = (file) => JSON.stringify({ dimensions: [{ column: 'town', hierarchy: file }] });
const reportKeys = async () =>
  (await aws.cloud.reports.list('', { deep: true })).filter((key) => key.endsWith('/report.json'));

async function waitingTables(length) {
  const keys = Array.from({ length }, (_, at) => `q1/t${at}.csv`);
  for (const key of keys) await aws.put(key, needsSettings);
  await aws.cloud.queue.purge();
  return keys;
}

function orders(items) {
  if (items.length === 1) return [items];
  return items.flatMap((item) => orders(items.filter((other) => other !== item)).map((rest) => [item, ...rest]));
}

describe('settings that arrive after their table', () => {
  it.each(['q1/a.csv.cta.json', 'q1/a.cta.json', 'q1/CTA.JSON', 'q1/cta.json', 'cta.json'])(
    'protect it from %s',
    async (settingsKey) => {
      await aws.drop({ 'q1/a.csv': needsSettings });
      expect(await aws.status('q1/a.csv')).toBe('failed');
      await aws.drop({ [settingsKey]: settings });
      await aws.expectProtected('q1/a.csv', sample);
      expect(await aws.cloud.report('q1/a.csv')).toMatchObject({ settingsKey });
      expect(await reportKeys()).toEqual(['q1/a.csv/report.json']);
    },
  );

  it('count from the first release if they come while the job runs', async () => {
    const hold = aws.holdAt('PUT /reports/.cta/log/000000001');
    const job = aws.lambda.invoke(await aws.upload('a.csv', sample.csv()));
    await hold.reached;
    await aws.put('cta.json', '{"fixTotals":"all"}');
    hold.resume();
    await job;
    expect(await aws.cloud.report('a.csv')).toMatchObject({ status: 'protected', settingsKey: 'cta.json' });
    expect(aws.events()).toHaveLength(1);
  });

  it('leave alone a table that has nearer settings', async () => {
    await aws.drop({ 'q1/cta.json': settings, 'q1/a.csv': needsSettings, 'cta.json': '{}' });
    expect(aws.events()).toHaveLength(1);
  });

  it('reach every table through the queue, beyond the first page of the listing', async () => {
    const keys = await waitingTables(11);
    const requests = [];
    aws.cloud.pageSize = 8;
    aws.cloud.intercept = ({ path, headers }) => void requests.push(headers['x-amz-target'] ?? path);
    await aws.drop({ 'cta.json': settings });
    for (const key of keys) await aws.expectProtected(key, sample);
    expect(requests.join()).toContain('continuation-token');
    expect(requests.filter((request) => request === 'AmazonSQS.SendMessageBatch')).toHaveLength(2);
  });

  it('reach every table even when the queue refuses', async () => {
    const keys = await waitingTables(5);
    aws.cloud.intercept = ({ headers }) => (headers['x-amz-target']?.startsWith('AmazonSQS') ? 403 : undefined);
    await aws.drop({ 'cta.json': settings });
    for (const key of keys) await aws.expectProtected(key, sample);
  });
});

describe('a hierarchy', () => {
  it.each([
    ['beside the settings', 'cta.json', 'towns.csv', 'towns.csv'],
    ["named by one table's settings", 'a.csv.cta.json', 'towns.csv', 'towns.csv'],
    ['in another folder', 'cta.json', 'codes/towns.csv', 'codes/towns.csv'],
  ])('%s is no job, in whatever order the files arrive', async (_, settingsKey, hierarchyFile, name) => {
    const files = [
      ['a.csv', towns],
      [settingsKey, naming(name)],
      [hierarchyFile, hierarchy],
    ];
    const folders = orders(files).map((order, at) => [`${at}/`, order]);
    for (const [folder, order] of folders) {
      await aws.drop(Object.fromEntries(order.map(([key, content]) => [folder + key, content])));
      expect(await aws.cloud.report(`${folder}a.csv`)).toMatchObject({ status: 'protected', cells: 7 });
    }
    expect(await reportKeys()).toEqual(folders.map(([folder]) => `${folder}a.csv/report.json`));
  });

  it('that arrives last, in a folder above, completes the table', async () => {
    await aws.drop({ 'cta.json': naming('towns.hrc'), 'q1/a.csv': towns });
    expect(await aws.cloud.report('q1/a.csv')).toMatchObject({ error: { code: 'missing-file' } });
    await aws.drop({ 'towns.hrc': 'North\n@Ash\n@Elm\nSouth\n@Oak\n@Yew\n' });
    expect(await aws.cloud.report('q1/a.csv')).toMatchObject({ status: 'protected', cells: 7 });
  });
});

it('protects a tau-Argus table when its description follows it', async () => {
  await aws.drop({ 'a.tab': 'Ash,40,u\nElm,70,s\nTotal,110,s\n' });
  expect(await aws.status('a.tab')).toBe('failed');
  const variables = 'town\n <RECODEABLE>\n <TOTCODE> "Total"\nvalue\n <NUMERIC>\nstatus\n <STATUS>\n';
  await aws.drop({ 'a.rda': `<SEPARATOR> ","\n<SAFE> s\n<UNSAFE> u\n${variables}` });
  expect(await aws.status('a.tab')).toBe('protected');
});

it('protects a cross-tab and reports nothing else, whether its levels come first or last', async () => {
  const files = [
    ['a.csv', 'town,Bread,Fruit\nAsh,40,50\nElm,70,80\n'],
    ['a_levels.csv', 'town,Bread,Fruit\nAsh,6,0\nElm,0,0\n'],
  ];
  for (const [at, order] of orders(files).entries()) {
    await aws.drop(Object.fromEntries(order.map(([key, content]) => [`${at}/${key}`, content])));
    expect(await aws.status(`${at}/a.csv`)).toBe('protected');
  }
  expect(await reportKeys()).toEqual(['0/a.csv/report.json', '1/a.csv/report.json']);
});

it('does not run a table again for files that are nothing to it', async () => {
  await aws.drop({ 'a.csv': sample.csv(), 'b.rda': '', 'b.hrc': '', 'b.csv.cta.json': '{}', 'q1/cta.json': '{}' });
  expect(aws.events()).toHaveLength(1);
});
