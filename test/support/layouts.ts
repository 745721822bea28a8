import * as fc from 'fast-check';
import writeWorkbook from 'write-excel-file/node';

// Random tables of area by fibre by size, written in random layouts, with what a right reading of each must find.

const LANGUAGES = [
  { total: 'Total', value: 'turnover', flag: 'confidential', title: 'Table of fibres', note: 'Source: a survey.' },
  { total: 'Insgesamt', value: 'Anzahl', flag: 'geheim', title: 'Fasern nach Gebiet', note: 'Quelle: Erhebung' },
  { total: 'Jumla', value: 'idadi', flag: 'siri', title: 'Jedwali la nyuzi', note: 'Chanzo ni utafiti wa mwaka.' },
];
const AREAS = { words: ['Upland', 'Coast', 'Plain', 'Fen', 'Holm'], numbers: ['101', '102', '103', '104', '105'] };
const FIBRES = {
  words: ['Wool', 'Flax', 'Silk', 'Hemp'],
  years: ['2021', '2022', '2023', '2024'],
  numbers: ['1', '2', '3', '4'],
};
const SIZES = ['Small', 'Large'];
export const DAMAGES = [
  'no header',
  'blank header',
  'twin header',
  'header below',
  'blank label',
  'twin label',
  'figure for label',
  'odd names',
  'stray column',
  'stray row',
];

export const layouts = fc.record({
  seed: fc.integer({ min: 1000, max: 2 ** 31 - 2 }),
  areas: fc.integer({ min: 3, max: 5 }),
  fibres: fc.integer({ min: 2, max: 4 }),
  areaCodes: fc.constantFrom('words', 'words', 'numbers'),
  fibreCodes: fc.constantFrom('words', 'words', 'years', 'numbers'),
  shape: fc.constantFrom('long', 'across', 'two rows', 'two columns', 'blocks', 'sheets'),
  marking: fc.constantFrom('counts', 'levels', 'flags', 'stars'),
  hasTotals: fc.boolean(),
  isWrittenOnce: fc.boolean(),
  hasIndex: fc.boolean(),
  margin: fc.constantFrom(0, 0, 1, 2),
  words: fc.constantFrom(...LANGUAGES),
  format: fc.constantFrom(',', ';', '\t', 'xlsx'),
});

/** The pages of a table, each a list of rows, and the true values of its inner cells and of the sensitive ones. */
export function draw(layout) {
  const { shape, marking, hasTotals, words } = layout;
  let state = layout.seed;
  const random = (size) => {
    state = (state * 48_271) % 2_147_483_647;
    return state % size;
  };
  const areas = AREAS[layout.areaCodes].slice(0, layout.areas);
  const fibres = FIBRES[layout.fibreCodes].slice(0, layout.fibres);
  const sizes = shape === 'across' ? [''] : SIZES;
  const cells = areas.flatMap((_, a) =>
    fibres.flatMap((_, f) => sizes.map((_, s) => ({ codes: [a, f, s], value: 30 + random(900) }))),
  );
  const secret = cells[random(cells.length)];
  secret.value = 1 + random(2);
  const sum = (codes) =>
    cells.reduce((all, cell) => all + cell.value * codes.every((code, d) => code < 0 || code === cell.codes[d]), 0);
  const isSecret = (codes) => String(codes) === String(secret.codes);
  const linesOf = (labels, addsUp = true) => [
    ...labels.map((label, code) => [label, code]),
    ...(hasTotals && addsUp && labels.length > 1 ? [[words.total, -1]] : []),
  ];
  const [down, across, deep] = [linesOf(areas), linesOf(fibres, layout.fibreCodes !== 'years'), linesOf(sizes)];
  const fieldsOf = (codes) => {
    const value = sum(codes);
    if (marking === 'stars') return [isSecret(codes) ? `${value}*` : value];
    if (marking === 'counts') return [value];
    return [value, marking === 'levels' ? Number(isSecret(codes)) : isSecret(codes) ? 'x' : ''];
  };
  const beside = { levels: ['protection'], flags: [words.flag] }[marking] ?? [];
  const once = (label, at) => (layout.isWrittenOnce && at > 0 ? '' : label);
  const wide = (s) => [
    ['area', ...across.flatMap(([fibre]) => [fibre, ...beside])],
    ...down.map(([area, a]) => [area, ...across.flatMap(([, f]) => fieldsOf([a, f, s]))]),
  ];
  const tables = {
    long: () => [
      [
        [
          ...(layout.hasIndex ? [''] : []),
          'area',
          'fibre',
          'size',
          marking === 'levels' ? 'value' : words.value,
          ...beside,
        ],
        ...down
          .flatMap(([area, a]) =>
            across.flatMap(([fibre, f]) => deep.map(([size, s]) => [area, fibre, size, ...fieldsOf([a, f, s])])),
          )
          .map((row, at) => (layout.hasIndex ? [at + 1, ...row] : row)),
      ],
    ],
    across: () => [wide(0)],
    'two rows': () => [
      [
        [
          '',
          ...across.flatMap(([fibre]) =>
            deep.flatMap((_, at) => [once(fibre, at), ...beside.map(() => once(fibre, 1))]),
          ),
        ],
        ['area', ...across.flatMap(() => deep.flatMap(([size]) => [size, ...beside]))],
        ...down.map(([area, a]) => [area, ...across.flatMap(([, f]) => deep.flatMap(([, s]) => fieldsOf([a, f, s])))]),
      ],
    ],
    'two columns': () => [
      [
        ['area', 'size', ...across.flatMap(([fibre]) => [fibre, ...beside])],
        ...down.flatMap(([area, a]) =>
          deep.map(([size, s], at) => [once(area, at), size, ...across.flatMap(([, f]) => fieldsOf([a, f, s]))]),
        ),
      ],
    ],
    blocks: () => [deep.flatMap(([size, s]) => [[size], ...wide(s), []])],
    sheets: () => deep.map(([, s]) => wide(s)),
  }[shape]();
  return {
    pages: tables.map((rows, at) => ({ name: shape === 'sheets' ? deep[at][0] : 't', rows })),
    inner: cells.map(({ value }) => value).sort((a, b) => a - b),
    sensitive: [secret.value],
    random,
  };
}

/** Spoils the headers or labels of a page, as a careless hand might. Its figures stay. */
export function damage({ rows }, kind, random) {
  const top = rows.findIndex((row) => row.length > 1);
  const [header, row] = [rows[top], rows[rows.findLastIndex((own) => own.length > 1) - random(2)]];
  const column = 1 + random(header.length - 1);
  if (kind === 'no header') rows.splice(top, 1);
  if (kind === 'blank header') header[column] = '';
  if (kind === 'twin header') header[column] = header[column - 1];
  if (kind === 'header below') rows.splice(top, 2, rows[top + 1], header);
  if (kind === 'blank label') row[0] = '';
  if (kind === 'twin label') row[0] = rows[top + 2][0];
  if (kind === 'figure for label') header[column] = 31 + random(900);
  if (kind === 'odd names')
    rows[top] = header.map((label, at) => label && `v${'abcdefghijklmnopqrstuvwxyzABCDEFG'[at]}q`);
  if (kind === 'stray column')
    for (const [at, own] of rows.entries())
      if (own.length > 1) own.splice(1, 0, at === top ? 'last year' : 31 + random(900));
  if (kind === 'stray row') rows.splice(top, 0, ['Rows', 31 + random(900)]);
}

/** The job's files, with the settings that a hurried user would write. */
export async function filesOf({ format, margin, words, marking, shape }, pages) {
  const framed = pages.map(({ name, rows }) => ({
    name,
    rows:
      margin === 0
        ? rows
        : [
            [words.title],
            [],
            ...rows.map((row) => (margin > 1 && row.length > 0 ? ['', ...row] : row)),
            [],
            [words.note],
          ],
  }));
  const settings = marking === 'counts' ? { counts: true, rules: [{ rule: 'min-count', count: 3 }] } : {};
  if (format === 'xlsx') {
    const sheets = framed.map(({ name, rows }) => ({
      sheet: name,
      data: rows.map((row) => row.map((field) => (field === '' ? null : field))),
    }));
    return { key: 't.xlsx', files: { 't.xlsx': await writeWorkbook(sheets).toBuffer() }, settings };
  }
  const text = (rows) => rows.map((row) => `${row.join(format)}\n`).join('');
  const folder = shape === 'sheets' ? 'job/' : '';
  return {
    key: folder || 't.csv',
    files: Object.fromEntries(framed.map(({ name, rows }) => [`${folder}${name}.csv`, text(rows)])),
    settings,
  };
}
