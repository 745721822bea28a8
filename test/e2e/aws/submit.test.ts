import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { beforeEach, expect, it } from 'vitest';
import { SampleTable } from '../../../scripts/local/sample.ts';
import { scratchDirectory } from '../../../scripts/local/scratch.ts';
import { useAws } from '../../support/aws.ts';

const aws = useAws();
const scratch = scratchDirectory();
let cwd;
beforeEach(({ task }) => {
  cwd = join(scratch, task.id);
});

function write(files) {
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(cwd, name)), { recursive: true });
    writeFileSync(join(cwd, name), content);
  }
}

const submit = (args, options = {}) => aws.cta(['submit', ...args], { cwd, ...options });

const table = new SampleTable(1);
const towns = 'town,value,protection\nAsh,40,6\nElm,70,0\nOak,90,0\n';
const settings = '{"dimensions":[{"column":"town","hierarchy":"codes/towns.hrc"}]}';
const hierarchy = 'North\n@Ash\n@Elm\nSouth\n@Oak\n';

it('fetches the results of its own upload, not those of the one before', async () => {
  await aws.drop({ 'q1/a.csv': new SampleTable(5000).csv() });
  write({ 'a.csv': table.csv() });
  const { status, stderr } = await submit(['a.csv', '--prefix', 'q1']);
  expect({ status, stderr }).toEqual({ status: 0, stderr: expect.stringContaining('Uploading s3://inbox/q1/a.csv') });
  expect(table.isProtectedBy(readFileSync(join(cwd, 'out/protected/q1/a.csv')))).toBe(true);
  expect(readFileSync(join(cwd, 'out/reports/q1/a.csv/cells.csv'), 'utf8')).toContain('original');
});

it('sends the settings and side files that the table needs, and no other file', async () => {
  write({ 'data/a.csv': towns, 'data/b.csv': towns, 'conf/s.json': settings, 'conf/codes/towns.hrc': hierarchy });
  expect((await submit(['data/a.csv', '--settings', 'conf/s.json'])).status).toBe(0);
  expect(await aws.cloud.inbox.list('', { deep: true })).toEqual(['a.csv', 'a.csv.cta.json', 'codes/towns.hrc']);
  expect(await aws.cloud.report('a.csv')).toMatchObject({ settingsKey: 'a.csv.cta.json', cells: 6 });
});

it('sends a folder as a zip', async () => {
  write({ 'job/a.csv': towns, 'job/cta.json': settings, 'job/codes/towns.hrc': hierarchy });
  expect((await submit(['job'])).status).toBe(0);
  expect(readFileSync(join(cwd, 'out/protected/job/a.csv'), 'utf8')).toContain('North');
});

it('exits as the job failed, with its report', async () => {
  write({ 'a.csv': 'town,value\nAsh,40\n' });
  expect(await submit(['a.csv'])).toMatchObject({ status: 1, stderr: expect.stringContaining('no-sensitivity') });
  expect(JSON.parse(readFileSync(join(cwd, 'out/reports/a.csv/report.json'), 'utf8')).status).toBe('failed');
});

it('uploads nothing when the settings that it was given are missing', async () => {
  write({ 'a.csv': table.csv() });
  expect((await submit(['a.csv', '--settings', 'none.json'])).status).toBe(1);
  expect(await aws.cloud.inbox.list('')).toEqual([]);
});

it('uploads nothing when the reports bucket does not exist', async () => {
  write({ 'a.csv': table.csv() });
  const result = await submit(['a.csv', '--reports', 'mistyped', '--wait', '0.1'], { lambda: null });
  expect(result).toMatchObject({ status: 3, stderr: expect.stringContaining('Check the bucket names') });
  aws.forgiveDenials(/CtaMistyped/);
  expect(await aws.cloud.inbox.list('')).toEqual([]);
});

it('gives up when no report comes', async () => {
  write({ 'a.csv': table.csv() });
  const result = await submit(['a.csv', '--wait', '0.1'], { lambda: null });
  expect(result).toMatchObject({ status: 3, stderr: expect.stringContaining('No final report') });
});
