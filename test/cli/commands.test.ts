import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync, statSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { folderWith, MAIN } from '../support/cli.ts';

const GOOD = 'a,value,protection\nx,20,5\ny,30,0\nTotal,50,0\n';

describe('cta protect', () => {
  it('writes both places, with progress on stderr, and cta audit accepts the result', () => {
    const { cta, at } = folderWith({ 'in/t.csv': GOOD, 'other/s.json': '{"fixTotals":"all"}' });
    const { status, stdout, stderr } = cta('protect in/t.csv --settings other/s.json --time 1 --workers 1');
    expect(status).toBe(0);
    expect(stdout).toContain('cost 10, optimal');
    expect(stderr).toContain('3 cells, 1 of them sensitive');
    expect(readFileSync(at('out/protected/t.csv'), 'utf8')).toMatch(/^a,value\nx,(15\ny,35|25\ny,25)\nTotal,50\n$/);
    for (const name of ['report.json', 'report.html', 'cells.csv'])
      expect(existsSync(at(`out/reports/t.csv/${name}`))).toBe(true);
    expect(statSync(at('out/reports')).mode & 0o077).toBe(0);
    expect(cta('audit in/t.csv --settings other/s.json --protected out/protected').status).toBe(0);
  });

  it.runIf(process.platform === 'linux')('works in the address space that a shared server allows', () => {
    const { at } = folderWith({ 't.csv': GOOD });
    const line = `ulimit -v 4500000 && "$0" "$1" protect t.csv --workers 4`;
    const { stdout } = spawnSync('sh', ['-c', line, process.execPath, MAIN], { cwd: at('.'), encoding: 'utf8' });
    expect(stdout).toContain('t.csv: protected.');
  });

  it('runs every job, exits with the worst status, and shows no true value or control character', () => {
    const { cta, at } = folderWith({
      'sum.csv': 'a,value,protection\nx,20,5\ny,30,0\nTotal,987654,0\n',
      'tight.csv': 'a,value,protection,lower,upper\n\u001b[2Jx,876543,5,876542,876544\ny,30,0,,\n',
      'linked/t.csv': GOOD,
    });
    const { status, stdout, stderr } = cta('protect sum.csv tight.csv linked missing.csv --time 1');
    expect(status).toBe(2);
    expect(stderr).toContain('\\u001b[2Jx');
    expect(stdout + stderr).not.toMatch(/987654|87654\d/);
    expect(stdout + stderr).not.toContain('\u001b');
    expect(readFileSync(at('out/reports/sum.csv/report.json'), 'utf8')).toContain('987654');
    expect(['sum.csv', 'tight.csv', 'linked/t.csv'].map((name) => existsSync(at(`out/protected/${name}`)))).toEqual([
      false,
      false,
      true,
    ]);
  });

  it('replaces one table by a folder of tables, and back', () => {
    const settings = { microdata: true, dimensions: ['a'], rules: [{ rule: 'min-count', count: 2, range: 10 }] };
    const { cta, at } = folderWith({
      't.csv': 'a,value\nx,20\ny,30\ny,40\n',
      'cta.json': JSON.stringify(settings),
      'linked.json': JSON.stringify({ ...settings, tables: { one: ['a'] } }),
    });
    for (const [more, isFolder] of [
      ['', false],
      [' --settings linked.json', true],
      ['', false],
    ]) {
      expect(cta(`protect t.csv${more}`).status).toBe(0);
      expect(statSync(at('out/protected/t.csv')).isDirectory()).toBe(isFolder);
    }
  });

  it('ends in a failed report when it is interrupted', async () => {
    const rows = Array.from(
      { length: 8000 },
      (_, n) =>
        `${n % 20},${Math.floor(n / 20) % 20},${Math.floor(n / 400)},${500 + ((n * 7919) % 941)},${n % 3 ? 0 : 20 + (n % 89)}`,
    );
    const { at } = folderWith({ 't.csv': `a,b,c,value,protection\n${rows.join('\n')}\n` });
    const child = spawn(process.execPath, [
      MAIN,
      'protect',
      at('t.csv'),
      '--out',
      at('out'),
      '--time',
      '60',
      '--workers',
      '1',
    ]);
    child.stderr.once('data', () => child.kill('SIGINT'));
    expect(await once(child, 'exit')).toEqual([130, null]);
    expect(JSON.parse(readFileSync(at('out/reports/t.csv/report.json'), 'utf8')).error.code).toBe('interrupted');
    expect(existsSync(at('out/protected/t.csv'))).toBe(false);
  });

  it.each([
    ['protect a/t.csv --time soon', 'seconds above 0'],
    ['protect a/t.csv b/t.csv', "overwrite each other's results"],
    ['protect protected/t.csv --out .', 'holds true values'],
    ['protect a/t.csv --out b/t.csv', 'Check that --out'],
    ['audit a/t.csv --protected nowhere.csv', 'protected table can be read'],
  ])('refuses `%s`', (line, message) => {
    const { cta } = folderWith({ 'a/t.csv': GOOD, 'b/t.csv': GOOD, 'protected/t.csv': GOOD });
    expect(cta(line)).toMatchObject({ status: 1, stderr: expect.stringContaining(message) });
  });
});

describe('cta check', () => {
  it('shows the dimensions as trees and the sensitive cells, and writes nothing', () => {
    const { cta, at } = folderWith({ 't.csv': GOOD });
    const { status, stdout } = cta('check t.csv');
    expect(status).toBe(0);
    expect(stdout).toMatch(/Total\n {2}├─ x\n {2}└─ y\n.*1 sensitive/s);
    expect(existsSync(at('out'))).toBe(false);
  });
});

describe('cta audit', () => {
  it('exits 2 and lists each fault, with values only on request', () => {
    const { cta } = folderWith({ 't.csv': GOOD, 'theirs.csv': 'a,value\nx,22.5\ny,30\nTotal,50\n' });
    const { status, stdout } = cta('audit t.csv --protected theirs.csv');
    expect(status).toBe(2);
    expect(stdout).toMatch(/a=x: this sensitive cell is not protected.*a=Total: this total is not the sum/s);
    expect(stdout).not.toContain('22.5');
    expect(cta('audit t.csv --protected theirs.csv --details').stdout).toContain('22.5');
  });

  it("takes another tool's column name and floats, and no real shortfall", () => {
    const theirs = (x, y) => `adjusted,a\n5e1,Total\n${y},y\n${x},x\n`;
    const { cta } = folderWith({
      't.csv': GOOD,
      'limit.csv': theirs('24.999999999999996', '25.0'),
      'thirds.csv': theirs('25.333333333333336', '24.666666666666668'),
      'short.csv': theirs('24.999999999', '25.000000001'),
      'off.csv': theirs('25.000000001000002', '25'),
    });
    const statuses = ['limit', 'thirds', 'short', 'off'].map(
      (name) => cta(`audit t.csv --protected ${name}.csv`).status,
    );
    expect(statuses).toEqual([0, 0, 2, 2]);
  });
});
