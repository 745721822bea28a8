import { spawnSync } from 'node:child_process';
import { readFileSync, rmSync } from 'node:fs';
import path from 'node:path';
import type { ProtectedReport } from '../shared/index.ts';
import { commandLine, runCold } from './cold-run.ts';
import { amount, startTable } from './format.ts';
import type { Setup } from './suites.ts';
import { eachFirm, linesOf, RELEASE, SIZES } from './survey.ts';

const SEED = 7;

/** Saves a made-up survey with the settings of its yearly release. */
export function saveSurvey({ save }: Pick<Setup, 'save'>, name: keyof typeof SIZES, times = 1): string {
  const { firms, ...shape } = SIZES[name];
  save(`${name}.csv.cta.json`, JSON.stringify(RELEASE));
  return save(`${name}.csv`, linesOf(eachFirm(times * firms, SEED, shape)));
}

/** DuckDB's seconds on one thread for the same cells, each with its count, sums and two largest contributions. */
function duckDbSeconds(file: string): number | undefined {
  const levels = (name: string): string => {
    const dimension = RELEASE.dimensions.find((own) => typeof own !== 'string' && own.name === name);
    return `rollup(${typeof dimension === 'object' ? dimension.levels : name})`;
  };
  const figures = RELEASE.value.map((name) => `sum(${name}), max(${name}, 2)`);
  const tables = Object.values(RELEASE.tables).map(
    (names, at) => `create table t${at} as select count(*), ${figures} from firms group by ${names.map(levels)}`,
  );
  const sql = ['set threads = 1', `create table firms as from read_csv('${file}')`, ...tables].join('; ');
  for (const [program, ...args] of [
    ['duckdb', '-c'],
    ['python3', '-c', 'import duckdb, sys; duckdb.sql(sys.argv[1])'],
  ]) {
    const started = performance.now();
    if (spawnSync(program, [...args, sql]).status === 0) return (performance.now() - started) / 1000;
  }
  return undefined;
}

function protect(file: string, checkout: string | undefined, seconds: number, workers: number): (string | number)[] {
  const out = path.join(path.dirname(file), 'out');
  const run = runCold(
    commandLine(checkout),
    'protect',
    file,
    `--out=${out}`,
    `--time=${seconds}`,
    `--workers=${workers}`,
  );
  const reportFile = path.join(out, 'reports', path.basename(file), 'report.json');
  const { cost, gap, variables, concerns }: ProtectedReport = JSON.parse(readFileSync(reportFile, 'utf8'));
  rmSync(out, { recursive: true });
  const unchanged = variables.map(({ safeCells }) => (100 * safeCells[0]) / safeCells.reduce((sum, own) => sum + own));
  return [
    amount(cost),
    `${(100 * gap).toFixed(1)}%`,
    `${Math.min(...unchanged).toFixed(0)}% to ${Math.max(...unchanged).toFixed(0)}%`,
    concerns.find(({ code }) => code === 'damage')?.cells ?? 0,
    run.seconds.toFixed(1),
    run.peakMegabytes.toFixed(0),
  ];
}

/** Whole surveys, read and then protected, beside another checkout and DuckDB where those are at hand. */
export function surveys(setup: Setup): void {
  const checkouts = setup.against ? [undefined, setup.against] : [undefined];
  const files = { small: saveSurvey(setup, 'small'), national: saveSurvey(setup, 'national') };
  const results = ['Cost', 'Proved gap', 'Safe cells unchanged', 'Damaged', 'Done, s', 'Peak MB'];
  const job = startTable('Surveys', ['Survey', 'Checkout', 'Limit, s', 'Workers', ...results]);
  for (const [name, seconds] of [
    ['small', 10],
    ['national', 60],
  ] as const) {
    for (const [checkout, workers] of [[undefined, 1], ...checkouts.map((own) => [own, 2] as const)] as const)
      job([name, checkout ?? 'this', seconds, workers, ...protect(files[name], checkout, seconds, workers)]);
  }
  const read = startTable('The national survey, read by cta check', ['Firms', 'Reader', 'Seconds', 'Peak MB']);
  const check = (firms: number, file: string, checkout?: string): void => {
    const { succeeded, seconds, peakMegabytes } = runCold(commandLine(checkout), 'check', file);
    read([amount(firms), checkout ?? 'this', succeeded ? seconds.toFixed(1) : 'refused', peakMegabytes.toFixed(0)]);
  };
  const { firms } = SIZES.national;
  for (const checkout of checkouts) check(firms, files.national, checkout);
  read([amount(firms), 'DuckDB', duckDbSeconds(files.national)?.toFixed(1) ?? 'not installed', '']);
  check(10 * firms, saveSurvey(setup, 'national', 10));
}
