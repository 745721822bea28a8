import { createHash } from 'node:crypto';
import { gzipSync } from 'node:zlib';
import { parse } from 'csv-parse/sync';
import * as fc from 'fast-check';
import { runJob, StoreError } from '../../shared/index.ts';

export function memoryPlace() {
  const files = new Map();
  const tagOf = (key) => files.has(key) && createHash('sha1').update(files.get(key)).digest('hex');
  return {
    files,
    text: (key) => files.get(key)?.toString(),
    get: async (key) => (files.has(key) ? { bytes: files.get(key), tag: tagOf(key) } : undefined),
    async put(key, bytes, condition) {
      if (condition && tagOf(key) !== (condition.ifTag ?? false)) return false;
      files.set(key, Buffer.from(bytes));
      return true;
    },
    remove: async (key) => void files.delete(key),
    listAll: async (folder) => [...files.keys()].filter((key) => key.startsWith(folder)),
  };
}

export function memoryStore() {
  return { protected: memoryPlace(), reports: memoryPlace() };
}

/** An empty store whose secret is always the same, for a test whose outcome depends on it. */
export function seededStore() {
  const store = memoryStore();
  const secret = { formatVersion: 0, content: '5e'.repeat(32) };
  store.reports.files.set('.cta/secret.json.gz', gzipSync(JSON.stringify(secret)));
  return store;
}

export function bytesOf(content) {
  return Buffer.from(typeof content === 'string' || content instanceof Uint8Array ? content : JSON.stringify(content));
}

/** `files` maps keys to text, to bytes, or to an object for a settings file. */
export function memorySource(files, key = Object.keys(files)[0]) {
  const bytes = (name) => bytesOf(files[name]);
  const inbox = {
    size: async (name) => (name in files ? bytes(name).length : undefined),
    async *open(name) {
      yield bytes(name);
    },
    list: async (folder) =>
      Object.keys(files).filter((name) => name.startsWith(folder) && !name.slice(folder.length).includes('/')),
  };
  return { inbox, key, searchParents: true };
}

/** Runs the first of `files`, or `key`, and gives its report with the rows of its cells.csv. */
export async function protect(files, { key = undefined, store = memoryStore(), ...request } = {}) {
  const source = memorySource(files, key);
  const report = await runJob({ source, store, defaultTimeLimit: 1, workers: 1, ...request });
  const cellsCsv = store.reports.text?.(`${source.key.replace(/(\/|\.zip)$/, '')}/cells.csv`);
  const cells = cellsCsv && report.status === 'protected' ? parse(cellsCsv, { columns: true }) : [];
  return { report, store, cells };
}

/** A two-way table without totals. A cell is a value, or a list of the value and the further `columns`. */
export function grid(rows, columns = ['protection']) {
  const lines = rows.flatMap((row, r) =>
    row.map((cell, c) => {
      const [value, ...rest] = [cell].flat();
      return [`r${r + 1}`, `c${c + 1}`, value, ...columns.map((_, at) => rest[at] ?? '')].join();
    }),
  );
  return `${['row', 'col', 'value', ...columns].join()}\n${lines.join('\n')}\n`;
}

/** The way that each sensitive cell moved, by its codes. */
export function sides(cells) {
  const sensitive = cells.filter((cell) => cell.status === 'sensitive');
  return Object.fromEntries(
    sensitive.map((cell) => [`${cell.row} ${cell.col}`, Math.sign(cell.adjusted - cell.original)]),
  );
}

/** Small tables of up to three dimensions, with zeros, unequal levels and `decimals` or one fewer published. */
export const randomTables = fc
  .record({
    shape: fc.array(fc.integer({ min: 2, max: 3 }), { minLength: 1, maxLength: 3 }),
    cells: fc.array(
      fc.tuple(fc.nat(999), fc.nat(9), fc.integer({ min: 1, max: 60 }), fc.integer({ min: 1, max: 60 })),
      { minLength: 27, maxLength: 27 },
    ),
    decimals: fc.nat(2),
    coarser: fc.boolean(),
  })
  .map(({ shape, cells, decimals, coarser }) => {
    const codes = shape.reduce(
      (all, size) => all.flatMap((start) => Array.from({ length: size }, (_, at) => [...start, `k${at}`])),
      [[]],
    );
    const number = (units) => (units / 10 ** decimals).toFixed(decimals);
    const lines = codes.map((cell, at) => {
      const [units, kind, lpl, upl] = cells[at];
      if (at === 0 || kind < 3) return [...cell, number(units + 1), number(lpl), number(upl)].join();
      return [...cell, number(kind === 3 ? 0 : units), 0, 0].join();
    });
    const dimensions = ['a', 'b', 'c'].slice(0, shape.length);
    return {
      'table.csv': `${dimensions},value,lpl,upl\n${lines.join('\n')}\n`,
      'cta.json': { dimensions, decimals: Math.max(0, decimals - Number(coarser)) },
    };
  });

export function copyOf(store) {
  const twin = memoryStore();
  for (const place of ['protected', 'reports']) for (const entry of store[place].files) twin[place].files.set(...entry);
  return twin;
}

/** The same store, which awaits `before(method, key, bytes)` ahead of each request. */
export function watched(store, before) {
  const wrap = (place) =>
    Object.fromEntries(
      ['get', 'put', 'remove', 'listAll'].map((method) => [
        method,
        async (...args) => {
          await before(method, ...args);
          return place[method](...args);
        },
      ]),
    );
  return { protected: wrap(store.protected), reports: wrap(store.reports) };
}

/** The same store, but for the writes that `fails` picks by their number, from 0. */
export function failing(store, fails) {
  let writes = 0;
  return watched(store, (method) => {
    if (['put', 'remove'].includes(method) && fails(writes++)) throw new StoreError('injected');
  });
}
