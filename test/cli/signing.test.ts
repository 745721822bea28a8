import { existsSync, readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { folderWith } from '../support/cli.ts';

const SOUND = 'a,value,protection\nx,2071,50\ny,3083,0\nTotal,5154,0\n';
/** y must move by more than half of itself. */
const DAMAGED = 'a,value,protection,lower,upper\nx,400,60,,\ny,70,0,,\nTotal,470,0,470,470\n';

describe('cta init', () => {
  it('writes settings that run, shows no true value, and replaces them only with --force', () => {
    const { cta, at } = folderWith({ 't.csv': SOUND });
    const { status, stdout, stderr } = cta('init t.csv');
    const settings = readFileSync(at('t.csv.cta.json'), 'utf8');
    expect(status).toBe(0);
    expect(JSON.parse(settings)).toHaveProperty('$schema');
    expect(stdout + stderr + settings).not.toMatch(/2071|3083|5154/);
    expect(cta('protect t.csv').status).toBe(0);
    expect(cta('init t.csv')).toMatchObject({ status: 1, stderr: expect.stringContaining('--force') });
    expect(cta('init t.csv --force').status).toBe(0);
  });

  it('invents no rule, and says what to add', () => {
    const { cta, at } = folderWith({ 't.csv': 'a,value\nx,20\ny,30\nTotal,50\n' });
    const { stdout, stderr } = cta('init t.csv');
    expect(stdout + stderr).toContain('Add a column protection');
    expect(JSON.parse(readFileSync(at('t.csv.cta.json'), 'utf8')).rules ?? []).toEqual([]);
  });
});

describe('the picture of a reading', () => {
  const files = { 't.csv': 'Sales <b>\n\narea,Wool,Flax,Total\nAsh,2071,3083*,5154\nElm,4409,6113,10522\n' };
  const roles = (page) =>
    Object.fromEntries(
      [...page.matchAll(/<td class="role-[\w-]+" title="([\w ]+)">([^<]*)/g)].map(([, role, text]) => [text, role]),
    );

  it('is the same in cta check --html and in the report, and has no figure on the terminal', () => {
    const { cta, at } = folderWith(files);
    const { status, stdout, stderr } = cta('check t.csv --html page.html');
    expect([status, stdout]).toEqual([
      0,
      expect.stringMatching(/4 +Ash +<value> +<value> +<total>.*unconfirmed-reading/s),
    ]);
    expect(stdout + stderr).not.toMatch(/2071|3083|5154/);
    const drawn = roles(readFileSync(at('page.html'), 'utf8'));
    expect(drawn).toMatchObject({
      'Sales &#60;b&#62;': 'left out',
      Wool: 'header',
      Ash: 'code',
      2071: 'value',
      5154: 'total',
    });
    cta('protect t.csv --time 0.2');
    expect(roles(readFileSync(at('out/reports/t.csv/report.html'), 'utf8'))).toEqual(drawn);
  });

  it('is drawn for a job that is refused', () => {
    const { cta, at } = folderWith({ 't.csv': files['t.csv'].replace('5154', '9999') });
    expect([cta('check t.csv --html page.html').status, cta('protect t.csv').status]).toEqual([1, 1]);
    for (const page of ['page.html', 'out/reports/t.csv/report.html'])
      expect(roles(readFileSync(at(page), 'utf8'))[9999]).toBe('total');
  });
});

describe('a held table', () => {
  it('is published, as it was read, by cta approve alone', () => {
    const { cta, at } = folderWith({ 'in/t.csv': SOUND });
    expect(cta('protect in/t.csv --hold')).toMatchObject({ status: 0, stdout: expect.stringContaining('cta approve') });
    expect(existsSync(at('out/protected/t.csv'))).toBe(false);
    const reviewed = readFileSync(at('out/reports/t.csv/held/t.csv'));
    expect(cta('approve t.csv --id other').status).toBe(1);
    expect(cta('approve in/t.csv --by Head')).toMatchObject({ status: 0, stdout: expect.stringContaining('by Head') });
    expect(readFileSync(at('out/protected/t.csv'))).toEqual(reviewed);
  });

  it('is what --strict makes of one with a concern, and cta reject discards it', () => {
    const { cta, at } = folderWith({ 'sound.csv': SOUND, 't.csv': DAMAGED });
    expect(cta('protect sound.csv --strict --out other').status).toBe(0);
    expect(cta('protect t.csv --strict')).toMatchObject({ status: 4, stdout: expect.stringContaining('damage') });
    expect(cta('reject t.csv').status).toBe(0);
    expect(cta('approve t.csv').status).toBe(1);
    expect(['out/protected/t.csv', 'out/reports/t.csv/held/t.csv'].map((name) => existsSync(at(name)))).toEqual([
      false,
      false,
    ]);
  });
});
