import type { Row } from '../../../files/grid.ts';
import { fold, tidy } from '../../../table/words.ts';
import { specWith } from '../../apply/columns.ts';
import { filledIn } from '../../apply/cross-tab.ts';
import { isNamedTotal } from '../../arithmetic/names.ts';
import type { Options } from '../../draft.ts';
import { besideName } from '../flag-words.ts';
import { codeEvidence, isNumbering, isSign, looksLikeYear } from './fields.ts';

const CODE_HEADER = /(^|[\s_])(code|id|nr|no\.?|key|kod|código|codice)$/;

/** The first rows of a table's body, the position of its first column, and the rows of its companions. */
interface Sample {
  readonly body: readonly Row[];
  readonly left: number;
  readonly companions: readonly (readonly Row[])[];
}

/** The number of columns up to the first that holds values. A column of numbers is a label only if something shows that. */
export function labelsEnd(
  { body, left, companions }: Sample,
  names: string[],
  figures: number[],
  options: Options,
): number {
  const fieldsIn = (column: number): string[] => body.map(({ fields }) => tidy(fields[column] ?? '')).filter(Boolean);
  const distinctUpTo = (end: number): number =>
    new Set(filledIn(body.map(({ fields }) => fields.slice(from, end))).map(String)).size;
  const wordsIn = (column: number): string[] =>
    figures.includes(column) || besideName(names[column] ?? '', options)
      ? []
      : fieldsIn(column).filter((own) => !isSign(own));
  // An index would tell all the rows apart by itself.
  const from = left + Number(fieldsIn(left).every((field, at, [first]) => +field === +first + at));
  const areYears = (column: number): boolean => fieldsIn(column).length > 1 && fieldsIn(column).every(looksLikeYear);
  const recurs = (column: number): boolean => 2 * new Set(fieldsIn(column)).size <= fieldsIn(column).length;
  /** Whether a column and those after it repeat a few numbers, up to years or to words that the rows are told apart by. */
  const leadsToCodes = (column: number, next = column + 1): boolean =>
    recurs(column) &&
    (areYears(next) ||
      (wordsIn(next).length === body.length && distinctUpTo(column) < distinctUpTo(next + 1)) ||
      (figures.includes(next) && leadsToCodes(next)));
  /** Whether two columns are the bounds of classes that the rows are told apart by, as `0,14` and `15,19` are. */
  const areBounds = (lower: number): boolean => {
    const classes = [...new Map(body.map(({ fields }) => [Number(fields[lower]), Number(fields[lower + 1])]))];
    const adjoins = ([from]: number[], at: number): boolean => at === 0 || [0, 1].includes(from - classes[at - 1][1]);
    return classes.length > 3 && classes.every(adjoins) && distinctUpTo(lower) < body.length;
  };
  const isCode = (column: number): boolean => {
    const fields = fieldsIn(column);
    const evidence = codeEvidence(fields.filter((field) => !isSign(field)));
    const isRepeated = (rows: readonly Row[]): boolean =>
      fields.every((field) => rows.some((row) => tidy(row.fields[column] ?? '') === field));
    const tellsApart = distinctUpTo(column) < distinctUpTo(column + 1) && recurs(column);
    return (
      specWith(options.axes, names[column]) !== undefined ||
      (names[column] === '' && evidence === 'known') ||
      /^_(type|stat)_$/i.test(names[column]) ||
      fields.some((field) => /^0\d/.test(field) || isNamedTotal(field)) ||
      areYears(column) ||
      isNumbering(fields) ||
      areBounds(column) ||
      areBounds(column - 1) ||
      leadsToCodes(column) ||
      (evidence !== undefined && CODE_HEADER.test(fold(names[column]))) ||
      (companions.length > 0 && new Set(fields).size > 1 && companions.every(isRepeated)) ||
      (tellsApart &&
        (evidence === 'known' || distinctUpTo(column + 1) === body.length || distinctUpTo(column) < body.length / 2)) ||
      (evidence ? wordsIn(column + 1).length : new Set(wordsIn(column + 1)).size) > 0.7 * body.length
    );
  };
  return figures.find((column, at) => at === figures.length - 1 || !isCode(column)) ?? left + 1;
}
