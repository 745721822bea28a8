import * as fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { readingConcern } from '../../shared/job/reading/doubts.ts';
import { readOrPropose } from '../../shared/job/reading/likeliest.ts';
import { suggestSettings } from '../../shared/job/reading/suggest-settings.ts';
import { applyRules } from '../../shared/rules/apply.ts';
import { JobFailure } from '../../shared/table/failure.ts';
import { sensitiveCellsOf } from '../../shared/table/table.ts';
import { outputsOf } from '../../shared/write/render.ts';
import { memorySource } from '../support/job.ts';
import { DAMAGES, damage, draw, filesOf, layouts } from '../support/layouts.ts';

const RUNS = 100;
const sorted = (values) => values.map(Number).sort((a, b) => a - b);
const settingsKey = (key) => `${key.replace(/\/$/, '')}.cta.json`;

/** What a job's reading comes to: the cells that it finds and whether it is `ready`, or the settings that its refusal gives. */
async function outcome({ files, key }, settings) {
  const input = await readOrPropose(memorySource({ ...files, [settingsKey(key)]: settings }, key), {}).catch(
    (error) => {
      expect(error).toBeInstanceOf(JobFailure);
      return error;
    },
  );
  if (input instanceof JobFailure)
    return { state: 'refused', edit: input.faults()[0].settings, why: input.faults()[0].problem };
  const { table } = applyRules(input.variables[0], input.settings);
  for (const output of outputsOf(input.layouts, input.variables))
    expect(await output.readBack(await output.write(input.variables.map(({ value }) => value)), () => {})).toEqual([]);
  const sensitive = sensitiveCellsOf(table);
  const concern = readingConcern(input, sensitive.length, table.size);
  const found = {
    inner: sorted(table.value.filter((value, cell) => value && table.inner[cell])),
    sensitive: sorted([...sensitive].filter((cell) => table.inner[cell]).map((cell) => table.value[cell])),
  };
  return {
    state: concern ? 'review' : 'ready',
    edit: concern?.settings,
    found,
    all: sorted(table.value),
    why: concern?.message,
  };
}

describe('a random table in a random layout', () => {
  it('is read right, at once or with the one edit that its refusal gives, and is then ready once it is confirmed', async () => {
    const property = fc.asyncProperty(layouts, async (layout) => {
      const { pages, inner, sensitive } = draw(layout);
      const job = await filesOf(layout, pages);
      const first = await outcome(job, job.settings);
      const edited = first.state === 'refused' ? { ...job.settings, ...first.edit } : job.settings;
      const second = await outcome(job, edited);
      expect(second.found, JSON.stringify([first.why, second.why, pages])).toEqual({ inner, sensitive });
      const confirmed = await outcome(job, { ...edited, ...second.edit });
      expect([confirmed.state, confirmed.all], JSON.stringify([second.edit, confirmed.why, pages])).toEqual([
        'ready',
        second.all,
      ]);
    });
    await fc.assert(property, { seed: 18, numRuns: RUNS, endOnFailure: true });
  });

  it('is never wrong and ready when its headers or labels are damaged', async () => {
    const states = new Set();
    const property = fc.asyncProperty(layouts, fc.constantFrom(...DAMAGES), async (layout, kind) => {
      const { pages, inner, sensitive, random } = draw(layout);
      damage(pages[0], kind, random);
      const job = await filesOf(layout, pages);
      const { state, found } = await outcome(job, job.settings);
      states.add(state);
      // A further column of figures under a header of its own may well be more cells.
      const own =
        kind === 'stray column' && found
          ? { ...found, inner: inner.filter((value) => found.inner.includes(value)) }
          : found;
      if (state === 'ready') expect(own, JSON.stringify(pages)).toEqual({ inner, sensitive });
    });
    await fc.assert(property, { seed: 18, numRuns: 3 * RUNS, endOnFailure: true });
    expect([...states].sort()).toEqual(['ready', 'refused', 'review']);
  });

  it('is read after cta init as it is without, and no guess becomes a statement', async () => {
    const property = fc.asyncProperty(
      layouts,
      fc.constantFrom('none', 'none', 'none', ...DAMAGES),
      async (layout, kind) => {
        const { pages, random } = draw(layout);
        damage(pages[0], kind, random);
        const job = await filesOf(layout, pages);
        const before = await outcome(job, job.settings);
        const init = await suggestSettings(memorySource(job.files, job.key), settingsKey(job.key)).catch((error) => {
          expect([error.code, before.state], JSON.stringify([error.faults?.(), pages])).toEqual([
            expect.any(String),
            'refused',
          ]);
        });
        if (!init) return;
        const after = await outcome(job, { ...init.settings, ...job.settings });
        const told = JSON.stringify([init.settings, before.why, after.why, pages]);
        if (before.state === 'refused') expect(after.state, told).not.toBe('ready');
        else expect([after.all, after.found], told).toEqual([before.all, before.found]);
        if (before.state === 'review') expect(after.state, told).toBe('review');
      },
    );
    await fc.assert(property, { seed: 18, numRuns: RUNS, endOnFailure: true });
  });
});
