import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { readFolder } from '../../scripts/local/folder.ts';
import { suggestSettings } from '../../shared/job/reading/suggest-settings.ts';
import { memorySource, protect } from '../support/job.ts';

/** Each folder is a kind of file as people really send it. */
const CASES = Object.entries(JSON.parse(readFileSync('test/read/cases/expected.json', 'utf8')));
/** These are refused at first, and read right with the settings that the refusal gives. */
const AFTER_ONE_EDIT = ['total-among-records'];
/** These are read right by a guess that bears on safety. */
const GUESSED = [
  'flag-column-dropped',
  'flag-foreign-polarity',
  'flag-negated',
  'flag-that-names-publication',
  'second-flag-column',
];

async function run(name, { run, afterInit }) {
  const files = Object.fromEntries(
    [...readFolder(`test/read/cases/${name}`)].map(([file, bytes]) => [`job/${file}`, bytes]),
  );
  const key = `job/${run === '.' ? '' : run}`;
  const own = `${key}.cta.json`;
  if (afterInit) files[own] = { ...(await suggestSettings(memorySource(files, key), own)).settings, ...afterInit };
  const first = await protect(files, { key, timeLimit: 0.2 });
  if (!AFTER_ONE_EDIT.includes(name)) return first;
  expect(first.report.error.message).toMatch(new RegExp(CASES.find(([any]) => any === name)[1].orRefusedFor));
  const edited = { ...JSON.parse(files[own]), ...first.report.error.faults[0].settings };
  return protect({ ...files, [own]: edited }, { key, timeLimit: 0.2 });
}

describe('a file as people send it', () => {
  it.each(CASES.filter(([, right]) => right.refused))('is refused, and says why: %s', async (name, right) => {
    const { error } = (await run(name, right)).report;
    expect(error.code).toMatch(new RegExp(right.refused));
    expect(error.message).toMatch(new RegExp(right.orRefusedFor ?? '.', 'i'));
  });

  it.each(CASES.filter(([, right]) => !right.refused))('is read right: %s', async (name, right) => {
    const { report, store, cells: all } = await run(name, right);
    expect(report.error?.message).toBeUndefined();
    const cells = all.filter(({ status }) => status !== 'empty');
    const sensitive = cells.filter(({ status }) => status === 'sensitive');
    const lines = report.outputs.flatMap((key) => store.protected.text(key).trim().split('\n'));
    const {
      what,
      run: _,
      afterInit,
      orRefusedFor,
      leastLevelShare = 0,
      leastChanged = 0,
      neverPublished = '$^',
      ...expected
    } = right;
    expect(report.concerns.some(({ code }) => code === 'unconfirmed-reading')).toBe(GUESSED.includes(name));
    expect(cells.filter(({ original, adjusted }) => original !== adjusted).length).toBeGreaterThanOrEqual(leastChanged);
    expect({
      cells: cells.length,
      largest: Math.max(...cells.map(({ original }) => Number(original))),
      sensitive: sensitive.map(({ original }) => Number(original)).sort((a, b) => a - b),
      publishedRows: lines.length - 1,
      publishedDecimals: Math.max(...lines.map((line) => /\.(\d+)$/.exec(line)?.[1].length ?? 0)),
    }).toMatchObject(expected);
    for (const { original, adjusted } of sensitive)
      expect(Math.abs(adjusted - original)).toBeGreaterThanOrEqual(leastLevelShare * original);
    expect(lines.filter((line) => line !== '' && new RegExp(neverPublished).test(line))).toEqual([]);
  });
});
