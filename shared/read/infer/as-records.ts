import { extent, filled, type Grid, type Row } from '../../files/grid.ts';
import { isNumber } from '../../files/numbers.ts';
import { KNOWN_COLUMNS, type Settings } from '../../settings/schema.ts';
import { LIMITS } from '../../table/limits.ts';
import { fold, tidy } from '../../table/words.ts';
import { headerName } from '../apply/records.ts';
import { isNamedTotal, isYear } from '../arithmetic/names.ts';
import { CodeColumn } from '../draft.ts';
import { distinctRows, follows } from './labels/choose-columns.ts';
import { wideHeader } from './matrix.ts';

const SAMPLE = 20_000;
const MOST_DIMENSIONS = 4;
const IDENTIFIER = /(^|[\s_.])(id|nr|no|key|code|name|naam|nom)$|^(id|firm|company|enterprise|respondent|unit|person)$/;
const HOLDING = /holding|enterprise.?group|^group(.?id)?$|parent|concern/;
const WEIGHT = /weight|wgt|gewicht|poids/;

/** Thrown to end the scan once the sample is full. */
class SampleComplete extends Error {}

async function sampleOf(grid: Grid, header: Row): Promise<CodeColumn[]> {
  const columns = header.fields
    .slice(0, Math.min(extent(header.fields), LIMITS.unnamedColumns))
    .map((name, at) => new CodeColumn(tidy(name), at));
  let rows = 0;
  await grid
    .scan((fields, line) => {
      if (line <= header.line || filled(fields) < Math.min(2, columns.length)) return;
      for (const column of columns) column.ids[rows] = column.idOf(fields[column.position] ?? '');
      if (++rows === SAMPLE) throw new SampleComplete();
    })
    .catch((error) => {
      if (!(error instanceof SampleComplete)) throw error;
    });
  return columns.filter(({ header: name, texts }) => name !== '' && texts.length > 1);
}

/** Columns in which each code lies within one code of the column before, as the levels of one dimension. */
function dimensionsAmong(codes: readonly CodeColumn[]): NonNullable<Settings['dimensions']> {
  const groups: CodeColumn[][] = [];
  for (const column of codes.toSorted((a, b) => a.texts.length - b.texts.length)) {
    const coarser = groups.find((group) => follows(group[group.length - 1], column));
    if (!coarser) groups.push([column]);
    else if (coarser[coarser.length - 1].texts.length < column.texts.length) coarser.push(column);
  }
  return groups
    .sort((a, b) => a[0].position - b[0].position)
    .slice(0, MOST_DIMENSIONS)
    .map((group) =>
      group.length === 1
        ? group[0].header
        : { name: group[group.length - 1].header, levels: group.map(({ header }) => header) },
    );
}

/**
 * Guesses, for a file without settings, which column has the values and whether its rows are contributors. The result
 * is only offered as settings for a person to check. No job runs on it.
 */
export async function guessColumns(grid: Grid): Promise<{ settings: Partial<Settings>; notes: string[] }> {
  const header = wideHeader(grid) ?? grid.head.at(0);
  const columns = header ? await sampleOf(grid, header) : [];
  const rows = columns[0]?.ids.length ?? 0;
  const isKnown = (name: string): boolean => KNOWN_COLUMNS.includes(headerName(name));
  const named = (pattern: RegExp): CodeColumn | undefined =>
    columns.find((column) => pattern.test(fold(column.header)));
  const [holding, weight] = [named(HOLDING), named(WEIGHT)];
  const free = columns.filter(
    (column) => column !== holding && column !== weight && (!isKnown(column.header) || fold(column.header) === 'value'),
  );
  const isFigures = ({ header: name, texts }: CodeColumn): boolean =>
    !IDENTIFIER.test(fold(name)) &&
    !texts.every(isYear) &&
    2 * texts.filter(isNumber).length > texts.length &&
    !texts.some((text) => /^0\d/.test(text)) &&
    (texts.length > Math.min(rows / 3, 200) || fold(name) === 'value');
  const figures = free.filter(isFigures);
  const codes = free.filter(
    (column) => !figures.includes(column) && 2 * column.texts.length <= rows && !column.texts.includes(''),
  );
  const value = (figures.find((column) => fold(column.header) === 'value') ?? figures.at(0))?.header;
  const marks = header?.fields.some((name) => fold(name) !== 'value' && isKnown(name));
  const hasTotals = codes.some(({ texts }) => texts.some(isNamedTotal));
  const isMicrodata = !marks && !hasTotals && codes.length > 0 && distinctRows(codes, rows) < rows;
  const notes: string[] = [];
  if (figures.length > 1) {
    const others = figures.map((column) => column.header).filter((name) => name !== value);
    notes.push(`${value} was taken for the values. The other columns of figures are ${others.join(', ')}.`);
  }
  if (!isMicrodata) return { settings: { value }, notes };
  notes.push(
    'Several rows have the same codes, so each was taken for a contributor. Keep only the dimensions that you publish.',
  );
  if (weight) notes.push(`If ${weight.header} holds sampling weights, add "weight": ${JSON.stringify(weight.header)}.`);
  const dimensions = dimensionsAmong(codes);
  const counts = value === undefined || undefined;
  return { settings: { microdata: true, dimensions, value, counts, holding: holding?.header }, notes };
}
