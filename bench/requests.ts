import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { folderStore, localSource, type ProtectedReport, runJob } from '../shared/index.ts';
import { excess, groupBy, startTable } from './format.ts';
import {
  atOdds,
  averager,
  type Cell,
  cellsOf,
  informed,
  reviser,
  runnersUp,
  type Score,
  subtracter,
} from './readers.ts';
import { ACTIVITY, asText, type Firm, PLACE, RULES, survey } from './survey.ts';

const FIRMS = 3000;
const ALL = 'jobs in all';
const DEFENDED = { id: 'firm' };
const UNDEFENDED = { differences: false, sameSides: false };

/** The survey with other groupings: size classes that end one later, an industry and some towns moved, and sections joined. */
export function regrouped(firms: readonly Firm[]): Firm[] {
  return firms.map((firm) => {
    const { employees, industry, section, town, region } = firm;
    const band =
      Number(employees) < 10
        ? '1-9'
        : Number(employees) <= 50
          ? '10-50'
          : Number(employees) <= 250
            ? '51-250'
            : 'over 250';
    const next = (code: string | number, count: number): string => `${(Number(`${code}`.slice(1)) % count) + 1}`;
    return {
      ...firm,
      band,
      sector: `S${/\.1\.1$/.test(`${industry}`) ? next(section, 6) : `${section}`.slice(1)}`,
      zone: `Z${/\.1\.1$/.test(`${town}`) ? next(region, 3) : `${region}`.slice(1)}`,
      cluster: `C${[...`${industry}`].reduce((sum, letter) => sum + letter.charCodeAt(0), 0) % 9}`,
    };
  });
}

/** A release, and a later request that nearly repeats it. */
const PAIRS = [
  [
    ['division', 'size'],
    ['division', 'band'],
  ],
  [
    ['section', 'province'],
    ['sector', 'province'],
  ],
  [
    ['division', 'region'],
    ['division', 'zone'],
  ],
];

/** One agency's folder, in which each job sees those before it. */
function agency(seconds: number, common: object) {
  const folder = mkdtempSync(path.join(tmpdir(), 'cta-requests-'));
  return {
    async publish(
      name: string,
      firms: readonly Firm[],
      settings: object,
    ): Promise<{ report: ProtectedReport; tables: Cell[][] }> {
      const file = path.join(folder, `${name}.csv`);
      writeFileSync(file, asText(firms));
      const all = { microdata: true, value: 'turnover', rules: RULES, ...common, ...settings };
      writeFileSync(`${file}.cta.json`, JSON.stringify(all));
      const report = await runJob({
        source: localSource(file),
        store: folderStore(folder),
        defaultTimeLimit: seconds,
        workers: 1,
      });
      if (report.status !== 'protected') throw new Error(`The job ${name} ended as ${JSON.stringify(report.error)}`);
      const tables = report.outputs.map((key) =>
        cellsOf(readFileSync(path.join(folder, 'protected', key), 'utf8'), firms),
      );
      return { report, tables };
    },
    close: () => rmSync(folder, { recursive: true }),
  };
}

/** Plays each reader on one survey, and adds up the change that its jobs made. */
async function play(seed: number, seconds: number, settings: object) {
  const firms = regrouped(survey(FIRMS, seed));
  const scores: [string, Score][] = [];
  const reports: [string, ProtectedReport][] = [];
  const inAgency = async (
    kind: string,
    work: (publish: (name: string, own: object, records?: Firm[]) => Promise<Cell[][]>) => Promise<void>,
  ) => {
    const { publish, close } = agency(seconds, settings);
    let jobs = 0;
    await work(async (name, own, records = firms) => {
      const { report, tables } = await publish(name, records, own);
      reports.push([jobs++ === 0 ? 'first releases' : kind, report]);
      return tables;
    });
    close();
  };
  for (const [first, second] of PAIRS) {
    await inAgency('later requests', async (publish) => {
      const [[a], [b]] = [await publish('a', { dimensions: first }), await publish('b', { dimensions: second })];
      scores.push(['subtracts two jobs: sets within p%', subtracter(a, b)]);
    });
    await inAgency('', async (publish) => {
      const [a, b] = await publish('both', {
        dimensions: [...new Set([...first, ...second])],
        tables: { a: first, b: second },
      });
      scores.push(['subtracts two tables of one job', subtracter(a, b)]);
    });
  }
  await inAgency('later requests', async (publish) => {
    const [release] = await publish('release', { dimensions: [ACTIVITY, 'size'] });
    const [clusters] = await publish('clusters', { dimensions: ['cluster', 'size'] });
    const [places] = await publish('places', { dimensions: ['division', PLACE] });
    const [forms] = await publish('forms', { dimensions: ['industry', 'form'] });
    scores.push(['cells of a regrouping at odds with the release', atOdds(release, clusters)]);
    scores.push(['firms that go up in one table and down in another', averager([release, places, forms])]);
  });
  await inAgency('revisions', async (publish) => {
    const table = { dimensions: ['division', 'province'] };
    const [before] = await publish('revised', table);
    const revising = runnersUp(before);
    const revised = firms.map((firm) =>
      revising.has(firm) ? { ...firm, turnover: Math.ceil(1.2 * Number(firm.turnover)) } : firm,
    );
    const [after] = await publish(
      'revised',
      { ...table, previous: settings === UNDEFENDED ? false : undefined },
      revised,
    );
    scores.push(['revises its own figure: rivals within 5%', reviser(before, after)]);
  });
  for (const margin of [25, 100]) {
    const { publish, close } = agency(seconds, settings);
    const { tables, report } = await publish('informed', firms, { dimensions: [ACTIVITY, PLACE], margin });
    scores.push([`informed, margin ${margin}: best fixed guess within 2%`, informed(tables[0])]);
    reports.push([`one table at margin ${margin}`, report]);
    close();
  }
  return { scores, reports };
}

/** What readers of several tables of one survey learn, and what stopping them costs. */
export async function requests({ seconds, seeds }: { seconds: number; seeds: readonly number[] }): Promise<void> {
  const runs = [];
  for (const settings of [UNDEFENDED, DEFENDED]) {
    const played = [];
    for (const seed of seeds) played.push(await play(seed, seconds, settings));
    runs.push({ scores: played.flatMap(({ scores }) => scores), reports: played.flatMap(({ reports }) => reports) });
  }
  const under = <Item>(items: [string, Item][], name: string): Item[] =>
    items.filter(([own]) => own === name || name === ALL).map(([, item]) => item);
  const total = (numbers: number[]): number => numbers.reduce((sum, number) => sum + number, 0);
  const readers = startTable(`Readers of ${seeds.length} surveys, ${seconds} s a job`, [
    'The reader',
    'Undefended',
    'Defended',
  ]);
  for (const name of new Set(runs[0].scores.map(([own]) => own)))
    readers([
      name,
      ...runs.map(({ scores }) =>
        [0, 1].map((at) => total(under(scores, name).map((score) => score[at]))).join(' of '),
      ),
    ]);
  const jobs = startTable('What the defences cost', [
    'Jobs',
    'Change, undefended',
    'More change',
    'Concerns, undefended',
    'Concerns, defended',
  ]);
  for (const name of new Set([...runs[0].reports.map(([own]) => own), ALL])) {
    const [without, within] = runs.map(({ reports }) => under(reports, name));
    const concerns = [without, within].map((reports) => {
      const codes = groupBy(
        reports.flatMap((report) => report.concerns),
        ({ code }) => code,
      );
      return [...codes].map(([code, { length }]) => `${length} ${code}`).join(', ') || 'none';
    });
    const [before, after] = [without, within].map((reports) => total(reports.map(({ cost }) => cost)));
    jobs([`${within.length} ${name}`, Math.round(before), excess(after, before), ...concerns]);
  }
}
