import { readdirSync, readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { localSource, runJob } from '../../shared/index.ts';
import { memoryStore } from '../support/job.ts';

const EXAMPLES = [
  ['sales/sales.csv', 3, ['sales.csv']],
  ['bounds/exports.csv', 2, ['exports.csv']],
  ['rules/wages.csv', 3, ['wages.csv']],
  ['microdata/firms.csv', 4, ['firms.csv/by-sector.csv', 'firms.csv/by-size.csv']],
  ['survey/firms.csv', 18, ['firms.csv/headline.csv', 'firms.csv/detail.csv']],
  ['counts/people.csv', 2, ['people.csv']],
  ['periods/hours.csv', 2, ['hours.csv']],
  ['hierarchy/harvest.csv', 2, ['harvest.csv']],
  ['linked', 3, ['linked/by-owner.csv', 'linked/by-size.csv']],
  ['cross-tab/visits.csv', 2, ['visits.csv']],
  ['pivot/fibres.csv', 2, ['fibres.csv']],
  ['sdmx/output.csv', 1, ['output.csv']],
  ['workbook/freight.xlsx', 3, ['freight.xlsx']],
  ['as-published/profit.csv', 2, ['profit.csv']],
  ['two-values/business.csv', 4, ['business.csv']],
  ['tau-microdata', 3, ['tau-microdata/survey.csv']],
  ['tau-table', 1, ['tau-table/yield.csv']],
  ['jj/small.jj', 1, ['small.jj.csv']],
];

it('every example is run here and listed in its README', () => {
  const jobs = EXAMPLES.map(([job]) => job);
  // The functions for Python and R have tests of their own.
  expect([...jobs.map((job) => job.split('/')[0]), 'python', 'r', 'README.md'].sort()).toEqual(
    readdirSync('examples').sort(),
  );
  expect(readFileSync('examples/README.md', 'utf8').match(/(?<=^\| `)[^`]+/gm)).toEqual(jobs);
});

it.each(EXAMPLES)('examples/%s is protected', async (job, sensitiveCells, outputs) => {
  const store = memoryStore();
  const report = await runJob({ source: localSource(`examples/${job}`), store, defaultTimeLimit: 0.5, workers: 1 });
  expect(report).toMatchObject({ status: 'protected', sensitiveCells, outputs });
  expect([...store.protected.files.keys()].sort()).toEqual(outputs.toSorted());
});
