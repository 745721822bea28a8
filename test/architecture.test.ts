import { existsSync, globSync, readFileSync } from 'node:fs';
import { posix } from 'node:path';
import { expect, it } from 'vitest';

const manual = readFileSync('docs/architecture.md', 'utf8');
const section = (heading) => manual.split(`## ${heading}\n`)[1].split('\n## ')[0];
const allowed = new Map(
  [...section('Folders').matchAll(/^\| `(?:shared\/)?(\w+)\/` \|.*\| (.+) \|$/gm)].map(([, folder, imports]) => [
    folder,
    [folder, ...imports.split(', ')],
  ]),
);
const sources = globSync('{shared/*,functions,cli,infra}/**/*.ts').map((file) => file.replaceAll('\\', '/'));
const folderOf = (file) => file.replace(/^shared\//, '').split('/')[0];

it('describes every folder of the product', () => {
  expect(new Set(allowed.keys())).toEqual(new Set(sources.map(folderOf)));
});

it('has no import that the table of folders forbids', () => {
  const forbidden = sources.flatMap((file) =>
    [...readFileSync(file, 'utf8').matchAll(/(?:from |import ?\(?)'(\.[^']+)'/g)]
      .map(([, path]) => posix.join(posix.dirname(file), path))
      .filter((target) => !allowed.get(folderOf(file)).includes(folderOf(target)))
      .map((target) => `${file} imports ${target}`),
  );
  expect(forbidden).toEqual([]);
});

it('keeps every heuristic out of the code that applies a reading plan', () => {
  const applying = sources.filter((file) => file.startsWith('shared/read/apply/'));
  expect(applying.length).toBeGreaterThan(0);
  expect(applying.filter((file) => /from '\.\.\/(infer|arithmetic)\//.test(readFileSync(file, 'utf8')))).toEqual([]);
});

it('names only files that exist', () => {
  const named = manual.match(/(?<=`)[\w/.-]+\.ts(?=`)/g);
  expect(named.filter((name) => !existsSync(name) && !sources.some((file) => file.endsWith(`/${name}`)))).toEqual([]);
});
