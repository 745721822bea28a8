import { commonest, extent, filled } from '../../files/grid.ts';
import { isNumber } from '../../files/numbers.ts';
import { KNOWN_COLUMNS, type Settings } from '../../settings/schema.ts';
import { LIMITS } from '../../table/limits.ts';
import { fold, tidy } from '../../table/words.ts';
import { headerName } from '../apply/columns.ts';
import { isNamedTotal, isYear } from '../arithmetic/names.ts';
import type { CodeColumn } from '../draft.ts';
import { columnLike } from '../entries.ts';
import type { Page } from '../page.ts';
import type { AsRecords } from '../plan/notes.ts';
import { isNamedFlag } from './flag-words.ts';
import { IDENTIFIER } from './identifiers.ts';
import { distinctRows, follows } from './labels/choose-columns.ts';
import { asDimension } from './periods.ts';

const MOST_DIMENSIONS = 4;
const LEAST_RECORDS = 50;
const HOLDING = /holding|enterprise.?group|^group(.?id)?$|parent|concern/;
const WEIGHT = /weight|wgt|gewicht|poids/;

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
    .map((group) => {
      const { header, texts } = group[group.length - 1];
      if (group.length > 1) return { name: header, levels: group.map((level) => level.header) };
      return asDimension(header, texts);
    });
}

/**
 * The settings under which a page would be microdata, if several of its rows have the same codes. They are only ever
 * offered to a person: no job runs on them.
 */
export function guessRecords({ rows: all }: Page): AsRecords | undefined {
  const width = commonest(all.map(({ fields }) => extent(fields))).value;
  const [header, ...body] = all
    .slice(
      Math.max(
        0,
        all.findIndex(({ fields }) => filled(fields) >= width - 1 && extent(fields) >= width),
      ),
    )
    .filter(({ fields }) => filled(fields) >= Math.min(2, width));
  const names = header?.fields.slice(0, LIMITS.unnamedColumns).map(tidy) ?? [];
  const isMarking = (name: string): boolean => KNOWN_COLUMNS.slice(1).includes(headerName(name)) || isNamedFlag(name);
  if (names.some((name) => isMarking(name) || isNumber(name))) return undefined;
  const columns = names
    .map((name, position) =>
      columnLike({ header: name, position }, body.length, (row) => tidy(body[row].fields[position] ?? '')),
    )
    .filter(({ header: name, texts }) => name !== '' && (texts.length > 1 || texts[0] === '1'));
  const [holding, weight] = [HOLDING, WEIGHT].map((pattern) =>
    columns.find((column) => pattern.test(fold(column.header))),
  );
  const ones = columns.filter((column) => column.texts.length === 1 && column !== weight);
  const free = columns.filter((column) => column !== holding && column !== weight && column.texts.length > 1);
  const isFigures = ({ header: name, texts }: CodeColumn): boolean =>
    !IDENTIFIER.test(fold(name)) &&
    !texts.every(isYear) &&
    2 * texts.filter(isNumber).length > texts.length &&
    !texts.some((text) => /^0\d/.test(text)) &&
    (texts.length > Math.min(body.length / 3, 200) ||
      fold(name) === 'value' ||
      (texts.length > 20 && new Set(texts.map(({ length }) => length)).size > 1));
  const figures = free.filter(isFigures);
  const isMostlyFilled = ({ texts, ids }: CodeColumn): boolean =>
    4 * ids.filter((id) => texts[id] === '').length < body.length;
  const recurring = free.filter((column) => !figures.includes(column) && 2 * column.texts.length <= body.length);
  const codes = recurring.filter(isMostlyFilled);
  const hasTotals = codes.some(({ texts }) => texts.some(isNamedTotal));
  // Rows that their codes tell apart are cells. A column with many blanks counts here too, since a blank may stand for a total.
  if (hasTotals || codes.length === 0 || distinctRows(recurring, body.length) === body.length) return undefined;
  const named = figures.filter((column) => fold(column.header) === 'value');
  const values = (named.length > 0 || figures.length === 0 ? named : [...ones.slice(0, 1), ...figures])
    .slice(0, LIMITS.dimensions)
    .map((column) => column.header);
  const value = values.length > 1 ? values : values.at(0);
  const hasWords = codes.some(({ texts }) => !texts.some(isNumber));
  const hasIdentifier =
    hasWords && free.some((column) => !figures.includes(column) && column.texts.length === body.length);
  // In a few rows, small figures recur as codes do.
  if (body.length < LEAST_RECORDS && !hasIdentifier && codes.length < free.length - 1) return undefined;
  return {
    settings: {
      microdata: true,
      dimensions: dimensionsAmong(codes),
      value,
      counts: value === undefined || undefined,
      holding: holding?.header,
    },
    hasIdentifier,
    weight: weight?.header,
  };
}
