import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { asText, survey } from '../../bench/survey.ts';
import { readFolder } from '../../scripts/local/folder.ts';
import { answered, suggestSettings } from '../../shared/job/reading/suggest-settings.ts';
import { memorySource } from '../support/job.ts';
import { read } from '../support/read.ts';
import { times } from '../support/readers.ts';

const suggest = (files, key = Object.keys(files)[0]) =>
  suggestSettings(memorySource(files, key), `${key.replace(/\/$/, '')}.cta.json`);
const CASES = Object.entries(JSON.parse(readFileSync('test/read/cases/expected.json', 'utf8'))).filter(
  ([name, { refused, afterInit }]) => !refused && !afterInit && name !== 'total-among-records',
);

describe('suggested settings', () => {
  it.each(CASES)('read %s as it is read without them', async (name, { run }) => {
    const files = Object.fromEntries(
      [...readFolder(`test/read/cases/${name}`)].map(([file, bytes]) => [`job/${file}`, bytes]),
    );
    const key = `job/${run === '.' ? '' : run}`;
    const { settings, isJudged } = await suggest(files, key);
    const [before, after] = [
      await read(files, { key }),
      await read({ ...files, [`${key.replace(/\/$/, '')}.cta.json`]: settings }, { key }),
    ];
    expect([after.values, after.levels, after.sums.sort(), isJudged]).toEqual([
      before.values,
      before.levels,
      before.sums.sort(),
      true,
    ]);
  });

  it('list every figure of a survey, with its relations and its count', async () => {
    const { settings } = await suggest({
      'firms.csv': asText(survey(900, 3, { activities: [2, 2, 2], places: [2, 2, 2] })),
    });
    expect(settings).toMatchObject({ microdata: true, id: 'firm', variables: { enterprises: { counts: true } } });
    expect(settings.relations).toEqual(expect.arrayContaining(['output = inputs + value_added', 'wages <= turnover']));
    expect(settings.relations.join()).not.toContain('employees');
  });

  it('state the totals, subtotals and columns that were understood', async () => {
    const csv =
      'area,sales,protection,note\nN,3417,0,\na,1204,90,x y\nb,2213,0,\nS,7811,0,\nc,3706,0,\ne,4105,0,\nRealm,11228,0,\n';
    expect((await suggest({ 't.csv': csv })).settings).toEqual({
      dimensions: [{ column: 'area', total: 'Realm', hierarchy: { subtotals: { N: ['a', 'b'], S: ['c', 'e'] } } }],
      value: 'sales',
    });
  });

  it('see contributors in raw records, and invent no rule', async () => {
    const rows = times(
      240,
      (at) =>
        `F${at},P${(at % 6) >> 1},T${at % 6},${'abcde'[at % 5]},${at % 9 ? '' : `G${at % 4}`},${at % 30 === 0 ? 910_007 + at : 1013 + 7 * at}\n`,
    );
    const { settings, isJudged, possibleRules } = await suggest({
      't.csv': `firm,province,town,sector,holding,turnover\n${rows.join('')}`,
    });
    expect(settings).toEqual({
      microdata: true,
      dimensions: [{ name: 'town', levels: ['province', 'town'] }, 'sector'],
      value: 'turnover',
      holding: 'holding',
      id: 'firm',
      margin: 100,
      unconfirmed: ['microdata', 'dimensions', 'value', 'holding'],
    });
    expect([isJudged, possibleRules]).toEqual([false, ['p-percent', 'min-count']]);
  });

  const FLAGGED = 'area,sales,non_confidential,staff\nAsh,5210,1,A\nElm,843,0,A\nOak,3107,1,A\n';

  it('list a guess as unconfirmed, and hold no true value', async () => {
    const { settings, guesses, warnings } = await suggest({ 't.csv': FLAGGED });
    expect(settings).toMatchObject({ statuses: { 0: 'sensitive', 1: 'safe' }, unconfirmed: ['columns', 'statuses'] });
    expect(JSON.stringify([settings, guesses, warnings])).not.toMatch(/5210|843|3107/);
  });

  it('become statements, or their alternatives, as a person answers', async () => {
    const suggestion = await suggest({ 't.csv': FLAGGED });
    const [yes, no] = [answered(suggestion, suggestion.guesses, []), answered(suggestion, [], suggestion.guesses)];
    expect([yes.unconfirmed, yes.statuses, no.unconfirmed, no.statuses]).toEqual([
      undefined,
      { 0: 'sensitive', 1: 'safe' },
      undefined,
      { 0: 'safe', 1: 'sensitive' },
    ]);
    expect(answered(suggestion, [], []).unconfirmed).toEqual(['columns', 'statuses']);
  });

  it("keep the file's own, with what is still unconfirmed", async () => {
    const own = {
      dimensions: ['area'],
      rules: [{ rule: 'manual', range: 30 }],
      margin: 25,
      unconfirmed: ['dimensions'],
    };
    const { settings } = await suggest({ 't.csv': FLAGGED, 't.csv.cta.json': own });
    expect(settings).toMatchObject({ ...own, unconfirmed: ['dimensions', 'columns', 'statuses'] });
  });

  it('count records that have no figures', async () => {
    const { settings, possibleRules } = await suggest({
      't.csv': `parish,work\n${times(40, (at) => `p${at % 3},w${at % 4}\n`).join('')}`,
    });
    expect([settings.counts, possibleRules]).toEqual([true, ['small-count']]);
  });
});
