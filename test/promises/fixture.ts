import { existsSync, readFileSync } from 'node:fs';
import { parse } from 'csv-parse/sync';
import { expect } from 'vitest';
import { readFolder } from '../../scripts/local/folder.ts';
import { memoryStore } from '../support/job.ts';

/** A job whose revision was killed between its two tables. */
export const KILLED = 'killed/looms.zip';
/** Another method and seed, which would end elsewhere if the job searched freely. */
export const OTHERWISE = { method: 'ordering', seed: 7 };

/** The buckets as a format version left them, and the rounds of uploads that `scripts/freeze-release.ts` sent it. */
function frozen(version) {
  const at = (path) => `test/promises/v${version}/${path}`;
  const filesIn = (folder) => (existsSync(at(folder)) ? Object.fromEntries(readFolder(at(folder))) : {});
  const places = { protected: filesIn('protected'), reports: filesIn('reports') };
  const events = JSON.parse(readFileSync(at('events.json'), 'utf8'));
  const report = (key) => JSON.parse(places.reports[`${key.replace(/\.zip$/, '')}/report.json`]);
  return {
    version,
    ...places,
    inbox: filesIn('inbox'),
    /** The inbox as it was for the releases that are in place. */
    latest: { ...filesIn('inbox'), ...filesIn('revised') },
    beforeRevision: filesIn('protected-before-revision'),
    held: filesIn('held'),
    killed: filesIn('killed-at-second-table'),
    stuck: filesIn('killed-while-remembering'),
    events,
    report,
    released: [...new Set(events.map(({ key }) => key))].filter((key) => report(key).status === 'protected').sort(),
    store() {
      const store = memoryStore();
      for (const [place, files] of Object.entries(places)) {
        for (const [key, bytes] of Object.entries(files)) store[place].files.set(key, bytes);
      }
      return store;
    },
  };
}

export const [v1, v2] = [frozen(1), frozen(2)];

export const rowsOf = (bytes) => parse(bytes, { columns: true });
const codesOf = (row) => [...Object.values(row).slice(0, Object.keys(row).indexOf('original')), row.variable].join();
export const byCell = (rows, of) => Object.fromEntries(rows.map((row) => [codesOf(row), of(row)]));
export const bySensitiveCell = (rows, of) =>
  byCell(
    rows.filter(({ status }) => status === 'sensitive'),
    of,
  );
export const sideOf = (row) => Math.sign(row.adjusted - row.original);

/** The objects and arrays of a report reduced to the types of their fields. */
export function shapeOf(value) {
  if (Array.isArray(value)) return expect.any(Array);
  if (typeof value !== 'object' || value === null) return value === null ? null : expect.any(value.constructor);
  return Object.fromEntries(Object.entries(value).map(([name, field]) => [name, shapeOf(field)]));
}
