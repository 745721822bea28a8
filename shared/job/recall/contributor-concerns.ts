import type { Finding } from '../../report/verdict.ts';
import { Status } from '../../table/table.ts';
import { sidesTaken } from '../adjust/sides.ts';
import type { Choice } from '../choose.ts';
import type { Cleared } from '../gate.ts';
import type { Past } from './past.ts';

const AT_ODDS = {
  message: (cells: string): string =>
    `No table was found in which ${cells} agree with the same records in another table. The two values together tell a reader more than either.`,
  fix: 'Use the rules, "decimals" and bounds of the earlier release, loosen "maxChange", "fixTotals" and "published", or merge the small categories. After a revision, first run the earlier requests again.',
};
const GIVEN_AWAY = {
  message: (cells: string): string =>
    `The rules find ${cells} sensitive that anyone can add up from an earlier release, in which the changes nearly cancel. Another value would hide nothing, so each is published as that sum.`,
  fix: 'This table adds nothing to what is public, but it shows those sums plainly. Accept that, or group their categories otherwise.',
};
const UNJUDGED = {
  message: (cells: string): string =>
    `An earlier release has more records than this file in ${cells}, or there are too many releases to compare. What lies between the two could not be judged, since the memory keeps no record's value.`,
  fix: 'Send all the records, with a column that tells the wanted ones from the others as one more dimension. If these are the figures of another period, nothing need be done.',
};

/**
 * The inner cells that are new, although an earlier table has this one's largest total to the last digit, and its records
 * cannot be related to these.
 */
function sameRecords({ histories, ownTables, related }: Past, { id, isReused, prepared }: Choice, v: number): number[] {
  const { value, inner, status, size } = prepared.plain[v].table;
  if (isReused || !prepared.input.variables[v].records) return [];
  const top = value.reduce((most, own, cell) => (own * own > value[most] * value[most] ? cell : most), 0);
  const tables = histories[v]
    .of(top)
    .filter(({ sameValue, table }) => sameValue && table !== id && !related?.compared.has(table));
  if (tables.length === 0) return [];
  const cells = [...Array(size).keys()].filter((cell) => inner[cell] && status[cell] !== Status.empty);
  const fresh = cells.filter((cell) => !histories[v].of(cell).some(({ sameValue }) => sameValue));
  // Under the job's own name, a few records that have moved to other cells are a revision.
  const isRevision =
    tables.every(({ table }) => ownTables.has(table)) &&
    4 * fresh.filter((cell) => histories[v].of(cell).length === 0).length < cells.length;
  return isRevision ? [] : fresh;
}

/** The concerns about what the tables of the same records show together. */
export function contributorConcerns(past: Past, choice: Choice, { open }: Cleared): Finding[] {
  return choice.columns.flatMap(({ model }, variable): Finding[] => {
    const { givenAway = [], unjudged = [] } = past.related?.columns[variable] ?? {};
    const { differing } = sidesTaken(model, choice.release.adjustments[variable].steps, past.leaderSides[variable]);
    return [
      { code: 'open-union', variable, cells: [...open[variable].union] },
      { code: 'open-difference', variable, cells: [...open[variable].difference] },
      { code: 'open-difference', variable, cells: [...unjudged], ...UNJUDGED },
      { code: 'second-value', variable, cells: [...open[variable].tie], ...AT_ODDS },
      { code: 'already-published', variable, cells: [...givenAway], ...GIVEN_AWAY },
      { code: 'same-records', variable, cells: sameRecords(past, choice, variable) },
      { code: 'sides-differ', variable, cells: differing },
    ];
  });
}
