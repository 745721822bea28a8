import { gzipSync } from 'node:zlib';
import { expect, it } from 'vitest';
import { useAws } from '../support/aws.ts';

const aws = useAws();

// Every marker starts with these digits, which nothing else in a log does, and no adjusted value does.
const MARKER = /7319046/;
const rows = (header, ...lines) => [header, ...lines, ''].join('\n');
const table = (...lines) => rows('firm,value,protection', 'a,731904611,40000', 'b,731904622,40000', ...lines);
const bounded = rows('firm,value,protection,lower,upper', 'a,731904611,40000,731904601,731904621', 'b,5,0,0,9');

/** The uploads of one job, the table last, and the code that it ends with. */
const JOBS = [
  [undefined, { 'a.csv': table() }],
  [undefined, { 'a.csv': rows('firm,value,protection,note', 'a,500,40,731904611', 'b,600,0,731904611') }],
  [
    undefined,
    {
      'cta.json': '{"microdata":true,"dimensions":["town"],"rules":[{"rule":"p-percent","p":15}]}',
      'a.csv': rows('town,value', 'a,731904611', 'a,1', 'b,731904622', 'b,2'),
    },
  ],
  ['bad-input', { 'a.csv': table('c,731904633x,0') }],
  ['bad-input', { 'a.csv': table('c,"731904633,0') }],
  ['bad-input', { 'a.csv': table('c,731904633,0,731904644') }],
  ['bad-input', { 'a.csv': table('a,731904633,0') }],
  ['bad-input', { 'a.csv.gz': gzipSync(table()).subarray(0, -9) }],
  ['bad-input', { 'a.xlsx': table() }],
  ['bad-input', { 'a.jj': '0\n2\n0 731904611 1 u 0 731904600 5 5 0\n1 731904622 1 s' }],
  ['bad-settings', { 'cta.json': '{"maxChange": 731904611x}', 'a.csv': table() }],
  ['missing-file', { 'cta.json': '{"dimensions":[{"column":"firm","hierarchy":"f.hrc"}]}', 'a.csv': table() }],
  ['no-sensitivity', { 'a.csv': rows('firm,value', 'a,731904611', 'b,731904622') }],
  ['not-additive', { 'a.csv': table('Total,731904633,0') }],
  ['over-limit', { 'a.csv': table(`c,${'731904633'.repeat(300_000)},0`) }],
  ['impossible', { 'a.csv': bounded }],
];

async function expectNoMarker() {
  expect(aws.lambda.log).toContain('Job finished');
  expect(aws.lambda.log).not.toMatch(MARKER);
  expect(JSON.stringify(aws.cloud.events)).not.toMatch(MARKER);
  for (const key of await aws.cloud.protected.list('', { deep: true })) {
    expect(Buffer.from(await aws.published(key)).toString()).not.toMatch(MARKER);
  }
}

it('lets no true value out, whether a job succeeds or its input fails', async () => {
  for (const [folder, [code, files]] of JOBS.entries()) {
    const uploads = Object.entries(files).map(([name, content]) => [`${folder}/${name}`, content]);
    await aws.drop(Object.fromEntries(uploads));
    const report = await aws.cloud.report(uploads.at(-1)[0]);
    expect({ folder, code: report.error?.code }).toEqual({ folder, code });
  }
  expect(Buffer.from((await aws.cloud.reports.get('0/a.csv/cells.csv')).bytes).toString()).toMatch(MARKER);
  await expectNoMarker();
});

it('lets no true value out when a revision conflicts, a record is damaged or the retries run out', async () => {
  const oneWay = (lower, upper) => bounded.replace('731904601,731904621', `${lower},${upper}`);
  await aws.drop({ 'a.csv': oneWay(731904601, 900000000) });
  await aws.drop({ 'a.csv': oneWay(0, 731904621).replace('731904611', '731904612') });
  expect((await aws.cloud.report('a.csv')).error.code).toBe('sides-conflict');

  aws.cloud.intercept = ({ method, path }) => (method === 'PUT' && path.startsWith('/protected/') ? 403 : undefined);
  await aws.drop({ 'b.csv': table() });
  await aws.lambda.drain(aws.cloud.deadLetters, { handler: 'deadLetterHandler' });
  expect((await aws.cloud.report('b.csv')).error.code).toBe('interrupted');

  for (const key of await aws.cloud.reports.list('.cta/log/')) await aws.cloud.reports.put(key, Buffer.from(table()));
  await aws.drop({ 'c.csv': table() });
  expect((await aws.cloud.report('c.csv')).error.code).toBe('memory-incomplete');
  await expectNoMarker();
});
