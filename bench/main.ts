import { appendFileSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { InvalidArgumentError, Option, program } from 'commander';
import { METHODS } from '../shared/solver/model/problem.ts';
import { hasCbc } from './cbc.ts';
import { FAMILIES } from './families.ts';
import { SUITES } from './suites.ts';
import type { Trial } from './trial.ts';

function positive(text: string): number {
  if (!(Number(text) > 0)) throw new InvalidArgumentError('Give a number above 0.');
  return Number(text);
}

program
  .name('npm run bench --')
  .argument('[folder]', 'a folder of JJ files to use in place of the generated families')
  .addOption(new Option('--suite <name>', 'what to measure').choices(Object.keys(SUITES)).default('compare'))
  .addOption(
    new Option('--solvers <names...>', 'whom to compare (default: all that are installed)').choices([
      ...METHODS,
      'cbc',
    ]),
  )
  .option('--only <pattern>', 'only the problems whose name matches this regular expression', '')
  .option('--time <seconds>', 'the budget of each run', positive, 10)
  .option('--seeds <count>', 'runs of each problem in the paper, stages, accuracy and requests suites', positive, 2)
  .option('--against <checkout>', 'a built checkout of another version, for the release, surveys and scale suites')
  .option('--plot <file>', 'where the compare suite writes an SVG of cost over time')
  .parse();

const options = program.opts<{
  suite: string;
  solvers?: Trial['solver'][];
  only: string;
  time: number;
  seeds: number;
  against?: string;
  plot?: string;
}>();
const [folder] = program.args;
const scratch = mkdtempSync(path.join(tmpdir(), 'cta-bench-'));
const wanted = (name: string): boolean => new RegExp(options.only).test(name);

function save(name: string, text: string | Iterable<string>): string {
  const file = path.join(scratch, name);
  writeFileSync(file, '');
  for (const part of typeof text === 'string' ? [text] : text) appendFileSync(file, part);
  return file;
}

function files(): string[] {
  const found = folder
    ? readdirSync(folder)
        .filter((name) => /\.jj$/i.test(name) && wanted(name))
        .map((name) => path.join(folder, name))
    : Object.keys(FAMILIES)
        .filter(wanted)
        .map((name) => save(`${name}.jj`, FAMILIES[name](1)));
  if (found.length === 0) program.error(`No JJ problem in ${folder ?? 'the families'} matches.`);
  return found;
}

try {
  const solvers = options.solvers ?? ['learning', 'exact', ...(hasCbc() ? ['cbc' as const] : []), 'ordering'];
  const seeds = Array.from({ length: options.seeds }, (_, at) => at + 1);
  await SUITES[options.suite]({ ...options, files, save, solvers, seconds: options.time, seeds });
} finally {
  rmSync(scratch, { recursive: true });
}
