import { writeFileSync } from 'node:fs';
import path from 'node:path';
import { STAGES } from '../shared/solver/threads/task.ts';
import { predictionAccuracy } from './accuracy.ts';
import { commandLine, runCold } from './cold-run.ts';
import { cube, FIRMS_SETTINGS, firms } from './csv-files.ts';
import { defences } from './defences.ts';
import { amount, excess, mean, startTable } from './format.ts';
import { uniform } from './generate.ts';
import { costOverTime, type Race } from './plot.ts';
import { requests } from './requests.ts';
import { saveSurvey, surveys } from './surveys.ts';
import { firstTableSeconds, type Measurement, measure, type Trial } from './trial.ts';

export interface Setup {
  /** The JJ files to run on. */
  files(): string[];
  /** Saves a generated file, and returns its path. */
  save(name: string, text: string | Iterable<string>): string;
  readonly solvers: readonly Trial['solver'][];
  readonly seconds: number;
  readonly seeds: readonly number[];
  readonly against?: string;
  readonly plot?: string;
}

const nameOf = (file: string): string => path.basename(file, '.jj');
const resources = (run: Measurement): string[] => [
  firstTableSeconds(run)?.toFixed(2) ?? 'none',
  run.seconds.toFixed(1),
  run.peakMegabytes.toFixed(0),
];
const RESOURCES = ['First table, s', 'Done, s', 'Peak MB'];

function compare({ files, solvers, seconds, plot }: Setup): void {
  const row = startTable(`Each solver, ${seconds} s, one core`, ['Problem', 'Solver', 'Cost', 'Bound', ...RESOURCES]);
  const races = files().map((file): Race => {
    const runs = solvers.map((solver) => {
      const run = measure({ file, solver, seconds });
      row([nameOf(file), solver, amount(run.cost), amount(run.lowerBound), ...resources(run)]);
      return [solver, run] as const;
    });
    return { problem: nameOf(file), runs: new Map(runs) };
  });
  if (plot) writeFileSync(plot, costOverTime(races, seconds));
  if (solvers.length === 1) return;
  const summary = startTable('Cost above that of the first solver', ['Problem', ...solvers.slice(1)]);
  for (const { problem, runs } of races) {
    const [first, ...others] = runs.values();
    summary([problem, ...others.map(({ cost }) => excess(cost, first.cost ?? Number.NaN))]);
  }
}

/** This checkout at a fifth of the time and at the whole, against another at the whole. */
function release({ files, seconds, against }: Setup): void {
  if (!against) throw new Error('The release suite needs --against.');
  const budgets = [seconds / 5, seconds];
  const headers = ['Problem', `Theirs, ${seconds} s`, ...budgets.map((budget) => `Ours, ${budget} s`)];
  const row = startTable(`Cost over that of ${against}, one worker`, [...headers, 'Their gap', 'Our gap', 'Done, s']);
  const gap = ({ cost = Number.NaN, lowerBound }: Measurement): string => excess(2 - lowerBound / cost, 1);
  const ratios = files().map((file) => {
    const theirs = measure({ file, solver: 'learning', seconds, checkout: against });
    const ours = budgets.map((budget) => measure({ file, solver: 'learning', seconds: budget }));
    const own = ours.map(({ cost = Infinity }) => cost / (theirs.cost ?? Number.NaN));
    const ending = [gap(theirs), gap(ours[1]), ours[1].seconds.toFixed(1)];
    row([nameOf(file), amount(theirs.cost), ...own.map((ratio) => ratio.toFixed(4)), ...ending]);
    return own;
  });
  const means = budgets.map((_, at) => Math.exp(mean(ratios.map((own) => Math.log(own[at])))).toFixed(4));
  row(['Geometric mean', '', ...means, '', '', '']);
}

function paperSizes({ save, seconds, seeds }: Setup): void {
  const row = startTable(`Cost above the proved bound, ${seconds} s, one worker`, ['Size', 'Mean', 'Worst']);
  const means = [6, 8, 10, 12, 14, 16, 18, 20, 22, 25].map((side) => {
    const ratios = seeds.map((seed) => {
      const run = measure({ file: save('paper.jj', uniform([side, side], 0.3, seed)), solver: 'learning', seconds });
      return (run.cost ?? Infinity) / run.lowerBound;
    });
    row([`${side}x${side}`, excess(mean(ratios), 1), excess(Math.max(...ratios), 1)]);
    return mean(ratios);
  });
  row(['All', excess(mean(means), 1), '']);
}

function stages(setup: Setup): void {
  const { files, seconds, seeds } = setup;
  const title = `Change of the cost, the bound and the cells moved without each stage, ${seconds} s`;
  const row = startTable(title, ['Problem', ...STAGES, 'Moved by over a tenth, before and after the gentle pass']);
  for (const file of [...files(), saveSurvey(setup, 'small')]) {
    const [all, ...others] = [[], ...STAGES.map((stage) => [stage])].map((without) =>
      seeds.map((seed) => measure({ file, solver: 'learning', seconds, seed, without })),
    );
    const changes = others.map((runs) =>
      (['cost', 'lowerBound', 'moved'] as const).map((key) => {
        const [own, base] = [runs, all].map((some) => mean(some.map((run) => run[key] ?? Infinity)));
        return excess(own, base);
      }),
    );
    row([nameOf(file), ...changes.map((own) => own.join(', ')), all[0].overTenth?.join(', ') ?? '']);
  }
}

function scale({ save, against }: Setup): void {
  const headers = ['Size', 'Checkout', 'Limit, s', 'Workers', 'Above bound', ...RESOURCES];
  const row = startTable('Tables from CSV, a tenth sensitive', headers);
  for (const [side, ways, seconds, workers] of [
    [100, 2, 10, 1],
    [316, 2, 10, 1],
    [1000, 2, 30, 2],
    [1999, 2, 120, 2],
    [50, 3, 15, 1],
    [50, 3, 15, 2],
    [24, 4, 40, 1],
  ]) {
    const file = save('table.csv', cube(new Array(ways).fill(side)));
    for (const checkout of against && side === 1000 ? [undefined, against] : [undefined]) {
      const run = measure({ file, solver: 'learning', seconds, workers, checkout });
      const above = excess(run.cost, run.lowerBound);
      row([new Array(ways).fill(side).join('x'), checkout ?? 'this', seconds, workers, above, ...resources(run)]);
    }
  }
}

async function accuracy({ save, seconds, seeds }: Setup): Promise<void> {
  const row = startTable('Prediction accuracy at 14x14', ['Seed', 'Top tenth', 'Chance', 'Optimum proved']);
  const percent = (share: number): string => `${(100 * share).toFixed(1)}%`;
  const results = [];
  for (const seed of seeds) {
    const result = await predictionAccuracy(save('paper.jj', uniform([14, 14], 0.3, seed)), seconds, seed);
    row([seed, percent(result.predicted), percent(result.chance), result.proved ? 'yes' : 'no']);
    results.push(result);
  }
  row([
    'Mean',
    percent(mean(results.map((each) => each.predicted))),
    percent(mean(results.map((each) => each.chance))),
    '',
  ]);
}

function reading({ save }: Setup): void {
  const row = startTable('Read, tabulated and judged by cta check', ['File', 'Seconds', 'Peak MB']);
  const check = (title: string, file: string): void => {
    const { succeeded, seconds, peakMegabytes } = runCold(commandLine(), 'check', file);
    row([title, succeeded ? seconds.toFixed(1) : 'refused', peakMegabytes.toFixed(0)]);
  };
  for (const [rows, columns] of [
    [316, 316],
    [1000, 1000],
    [10_000, 10],
    [10_000, 100],
  ]) {
    check(`${amount(rows)} x ${amount(columns)} cells`, save('table.csv', cube([rows, columns])));
  }
  save('firms.csv.cta.json', JSON.stringify(FIRMS_SETTINGS));
  check('1,000,000 records with holdings and weights', save('firms.csv', firms(1e6)));
}

export const SUITES: Readonly<Record<string, (setup: Setup) => void | Promise<void>>> = {
  compare,
  release,
  paper: paperSizes,
  stages,
  scale,
  accuracy,
  reading,
  defences,
  requests,
  surveys,
};
