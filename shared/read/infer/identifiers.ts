import { fail } from '../../table/fault-list.ts';
import { hashOf } from '../../table/records.ts';
import { fold, quote } from '../../table/words.ts';
import { idName } from '../apply/record-keeper.ts';
import type { Records } from '../apply/records.ts';
import type { Draft } from '../draft.ts';
import { textAt } from '../entries.ts';
import type { Notes } from '../plan/notes.ts';

export const IDENTIFIER =
  /(^|[\s_.])(id|nr|no|key|code|name|naam|nom)$|^(id|firm|company|enterprise|respondent|unit|person)$/;
/** A column is judged by this many records. */
const MOST_RECORDS = 50_000;
/** In a file of several periods, one unit may have this many records. */
const MOST_PERIODS = 24;

/** Looks among the columns that a job does not use for one that names each record's unit. */
export function idFinder({ header }: Records, spare: readonly number[]) {
  const open = spare.map((position) => ({
    position,
    isNamed: IDENTIFIER.test(fold(header[position])) || /[a-z]ID$|[a-z]Id$/.test(header[position]),
    units: new Set<string>(),
    inCells: new Set<string>(),
    isPossible: header[position] !== '',
  }));
  let [records, last] = [0, 0];
  return {
    onRecord(entry: number, fields: readonly string[], line: number): void {
      if (line <= last || records === MOST_RECORDS) return;
      [records, last] = [records + 1, line];
      for (const column of open.filter(({ isPossible }) => isPossible)) {
        const name = idName(fields[column.position]);
        column.units.add(name);
        column.inCells.add(`${entry} ${name}`);
        // Numbers that all differ may be figures, or the numbers of the rows.
        column.isPossible = name !== '' && column.inCells.size === records && (column.isNamed || /\p{L}/u.test(name));
      }
    },
    /** Notes the likeliest column as a decision, which `cta init` writes. */
    decide({ axes }: Draft<unknown>, notes: Notes): void {
      const repeats = axes.some(({ spec }) => spec.period) ? MOST_PERIODS : 1;
      const found = open.filter(
        ({ isPossible, isNamed, units }) => isPossible && units.size * (isNamed ? repeats : 1) >= records,
      );
      const isName = ({ position }: (typeof open)[number]): boolean => /na+me?$|nom$/.test(fold(header[position]));
      const best = found.find((own) => own.isNamed && !isName(own)) ?? found.find((own) => own.isNamed) ?? found[0];
      if (!best) return;
      const id = header[best.position];
      const says = `${id} tells the records apart. As "id", it lets later tables be protected together with this one, if it names the same units in every file.`;
      notes.decide('proved', says, { id });
    },
  };
}

/** Fails if one unit has several records in one period, since the rules would count it as several contributors. */
export async function checkIds({ records: kept, axes }: Draft<unknown>, records: Records, column: string) {
  const { ids, holdings, entryOf } = kept ?? {};
  if (!ids || !entryOf) return;
  const sorted = ids.toSorted();
  const repeated = new Set(sorted.filter((id, at) => id === sorted[at - 1]));
  const periods = axes.filter(({ spec }) => spec.period).flatMap(({ columns }) => columns);
  const holdingOf = new Map<string, number>();
  const twice = ids.find((id, record) => {
    if (!repeated.has(id)) return false;
    const key = [id, ...periods.map((own) => textAt(own, entryOf[record]))].join('\n');
    const [earlier, holding = 0] = [holdingOf.get(key), holdings?.[record]];
    holdingOf.set(key, holding);
    return earlier !== undefined && (holding === 0 || holding !== earlier);
  });
  if (twice === undefined) return;
  const position = records.header.findIndex((name) => fold(name) === fold(column));
  let found = { line: 0, field: '' };
  await records.scan((fields, line) => {
    if (hashOf(idName(fields[position] ?? '')) === twice) found = { line, field: fields[position] };
  });
  fail('bad-input', {
    ...records.locate(found.line, position),
    problem: 'This record has the id of another, and they would count as two contributors.',
    fix: holdings
      ? 'Give the records of one unit the same holding, or remove the duplicate.'
      : `If they are parts of one contributor, add "holding": ${JSON.stringify(column)}. If they are of different periods, make the period a dimension. Otherwise remove the duplicate.`,
    detail: quote(found.field),
  });
}
