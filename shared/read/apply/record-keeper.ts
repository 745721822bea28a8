import { isNothing } from '../../files/numbers.ts';
import { requestsAmong } from '../../rules/catalogue.ts';
import { allRules } from '../../rules/policy.ts';
import type { Settings } from '../../settings/schema.ts';
import { type Decimal, toFloat } from '../../table/decimal.ts';
import { Growing, hashOf, type RecordList } from '../../table/records.ts';
import { fold, quote } from '../../table/words.ts';

import type { Notes } from '../plan/notes.ts';
import type { Columns } from './columns.ts';
import type { Records } from './records.ts';

const TRUE = ['true', 't', 'yes', 'y', '1', '1.0', 'x', 'ja', 'oui', 'wahr', 'waar', 'vrai'];
const FALSE = ['false', 'f', 'no', 'n', '0', '0.0', 'nee', 'nein', 'non', 'falsch', 'onwaar', 'faux'];
/** A byte holds a record's waiver and this many requests. */
const MOST_REQUESTS = 7;

/** A unit's or a holding's name in one spelling. pandas writes 7.0 for 7 in a column that has gaps. */
export const unitName = (field: string): string =>
  /^[A-Za-z\d]+$/.test(field) ? field.toLowerCase() : fold(field).replace(/^(\d+)[.,]0+$/, '$1');

/** A spreadsheet also drops the leading zeros of an id. */
export const idName = (field: string): string =>
  field[0] > '0' ? unitName(field) : unitName(field).replace(/^0+(?=\d+$)/, '');

/** The columns that say who each contributor is, and what it wishes. -1 is none. */
export function contributorColumns(columns: Columns, settings: Settings) {
  const { id, holding, weight, waiver } = settings;
  const positions = new Map<string, number>();
  const take = (name: string | undefined, setting: string): number => {
    if (name !== undefined && !positions.has(fold(name))) positions.set(fold(name), columns.take(name, setting));
    return positions.get(fold(name ?? '')) ?? -1;
  };
  const requests = requestsAmong(allRules(settings)).map(({ column, code }) => ({
    position: take(column, 'rules'),
    code,
  }));
  if (requests.length > MOST_REQUESTS)
    columns.fault(`There are more than ${MOST_REQUESTS} request rules.`, 'Join some.');
  return {
    id: take(id, 'id'),
    holding: take(holding, 'holding'),
    weight: weight === undefined ? -1 : columns.take(weight, 'weight'),
    wishes: [{ position: take(waiver, 'waiver'), code: undefined }, ...requests],
  };
}

/** Keeps a few bytes of each record, by which the cells of different tables can be compared. */
export function recordKeeper(
  records: Records,
  columns: ReturnType<typeof contributorColumns>,

  isMissing: (text: string) => boolean,
  notes: Notes,
) {
  const [entryOf, wishes] = [new Growing(Int32Array), new Growing(Uint8Array)];
  const [ids, holdings, weights] = [0, 1, 2].map(() => new Growing(Float64Array));
  const hasWishes = columns.wishes.some(({ position }) => position >= 0);

  const wishesOf = (fields: readonly string[], line: number): number =>
    columns.wishes.reduce((bits, { position, code }, bit) => {
      const word = position < 0 ? '' : fold(fields[position]);
      if (code === undefined && !TRUE.includes(word) && !FALSE.includes(word) && !isMissing(word) && !isNothing(word)) {
        const problem = `A field in column ${records.header[position]} is neither true nor false.`;
        notes.faults.add({
          ...records.locate(line, position),
          problem,
          fix: 'Write true or false, yes or no, 1 or 0, or x or a blank.',
          detail: quote(word),
        });
      }
      return bits | (Number(code === undefined ? TRUE.includes(word) : word === fold(code)) << bit);
    }, 0);
  return {
    add(
      entry: number,

      weight: Decimal,
      fields: readonly string[],
      line: number,
    ): void {
      entryOf.push(entry);

      if (columns.weight >= 0) weights.push(toFloat(weight.units, weight.scale));
      if (hasWishes) wishes.push(wishesOf(fields, line));
      if (columns.holding >= 0) {
        const name = unitName(fields[columns.holding]);
        holdings.push(isMissing(name) ? 0 : hashOf(`holding ${name}`));
      }
      if (columns.id < 0) return;
      const name = idName(fields[columns.id]);
      if (isMissing(name)) {
        const fix = 'Give every record an id of its own. Without one, it cannot be related to other releases.';
        notes.faults.add({ ...records.locate(line, columns.id), problem: 'A record has no id.', fix });
      }
      ids.push(hashOf(name));
    },
    kept: (entries: number): RecordList => ({
      entries,
      entryOf: entryOf.list,

      ids: columns.id < 0 ? undefined : ids.list,
      holdings: columns.holding < 0 ? undefined : holdings.list,
      weights: columns.weight < 0 ? undefined : weights.list,
      wishes: hasWishes ? wishes.list : undefined,
    }),
  };
}
