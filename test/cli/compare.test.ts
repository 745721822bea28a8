import { spawnSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { describe, expect, it } from 'vitest';
import { folderWith, MAIN } from '../support/cli.ts';

const FILES = {
  't.csv': 'row,col,value,lpl,upl\nr1,c1,9007,0,900\nr1,c2,1003,0,0\nr2,c1,1101,0,0\nr2,c2,7411,0,900\n',
  'a.json': '{}',
  'b.json': '{"cost":"absolute"}',
  'c.json': '{"fixTotals":"all","maxChange":1}',
};
const TRUE_VALUES = /9,?007|1,?003|1,?101|7,?411|18,?522/;
const linesOf = (text) =>
  text
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));

describe('cta compare', () => {
  it('has a column for each settings file, shows no true value, and writes only its page', () => {
    const { cta, at } = folderWith(FILES);
    const { status, stdout, stderr } = cta('compare t.csv --settings a.json --settings b.json --settings c.json');
    expect(status).toBe(2);
    expect(stdout).toMatch(/^Verdict +ready +review +failed \(impossible\)$/m);
    expect(stdout).toMatch(/Moved by over 50% +0 \(0%\) +2 \(29%\) +-$/m);
    expect(stdout).toMatch(/Sensitive cells +2 \(22%\).*\n.*share of the total +89%/);
    expect(stdout + stderr).not.toMatch(TRUE_VALUES);
    const written = readdirSync(at('out'), { recursive: true, withFileTypes: true }).filter((entry) => entry.isFile());
    expect(written.map(({ name }) => name)).toEqual(['compare.html']);
    expect(readFileSync(at('out/reports/t.csv/compare.html'), 'utf8')).toMatch(/<td>cost<.*18,522 to/s);
  });

  it('gives the largest share that suppression would blank in any of some linked tables', () => {
    // The one sensitive cell holds 500 of 2,500, and stands in only one of the tables.
    const firms = [
      'A,A1,N,500',
      ...['A,A1,S', 'A,A2,S', 'B,B1,N', 'B,B1,S', 'B,B2,N'].flatMap((own) => Array(4).fill(`${own},100`)),
    ];
    const settings = JSON.stringify({
      microdata: true,
      dimensions: [{ name: 'activity', levels: ['sector', 'trade'] }, 'region'],
      tables: { fine: ['activity'], coarse: ['sector', 'region'] },
      rules: [{ rule: 'min-count', count: 3, range: 10 }],
    });
    const { cta } = folderWith({
      't.csv': `sector,trade,region,value\n${firms.join('\n')}\n`,
      'a.json': settings,
      'b.json': settings,
    });
    const { stdout } = cta('compare t.csv --settings a.json --settings b.json --time 1');
    expect(stdout).toMatch(/share of the total in the worst table +20% +20%/);
  });
});

describe('--json', () => {
  it('prints a line for each job or settings file, with no true value', () => {
    const { cta } = folderWith({ ...FILES, 'bad.csv': 'a,value,protection\nx,9007,5\ny,1003,0\nTotal,7411,0\n' });
    const compared = cta('compare t.csv --settings a.json --settings b.json --json').stdout;
    expect(linesOf(compared)).toMatchObject([
      { key: 't.csv', settings: 'a.json', status: 'compared', verdict: 'ready', concerns: [], outputs: [] },
      { settings: 'b.json', verdict: 'review', concerns: ['damage'] },
    ]);
    const { stdout, status } = cta('protect t.csv bad.csv --json --details');
    expect(linesOf(stdout)).toMatchObject([
      { key: 't.csv', status: 'protected', verdict: 'ready', concerns: [], outputs: ['t.csv'] },
      { key: 'bad.csv', status: 'failed', verdict: null, outputs: [], error: { code: 'not-additive' } },
    ]);
    expect(status).toBe(1);
    expect(compared + stdout).not.toMatch(TRUE_VALUES);
  });
});

describe.each([
  ['python3', '-c', 'import pandas', 'python/cta.py'],
  ['Rscript', '-e', 'library(jsonlite)', 'r/cta.R'],
])('the function for %s', (program, flag, needs, file) => {
  const isAbsent = spawnSync(program, [flag, needs]).status !== 0;
  const run = (CTA, cwd) =>
    spawnSync(program, [path.resolve('examples', file)], { cwd, env: { ...process.env, CTA }, encoding: 'utf8' });

  it.skipIf(isAbsent)(
    'protects a data frame, and keeps its codes as text, though the command runs in another folder',
    () => {
      const checkout = folderWith({
        'package.json': JSON.stringify({ scripts: { cta: `${process.execPath} ${MAIN}` } }),
      });
      const { at } = folderWith({});
      const { stdout } = run(`npm --prefix ${checkout.at('.')} run -s cta --`, at('.'));
      expect(stdout).toMatch(/ 02 +(67|101)\n.* NA +\d+\n.*ready/s);
      expect([readdirSync(at('.')), readdirSync(checkout.at('.'))]).toEqual([['out'], ['package.json']]);
    },
  );

  it.skipIf(isAbsent)('names the variable CTA if there is no such command', () => {
    const { status, stderr } = run('no-such-cta', folderWith({}).at('.'));
    expect([status, stderr]).toEqual([1, expect.stringContaining('Set the environment variable CTA')]);
  });
});
