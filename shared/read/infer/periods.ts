import { fold } from '../../table/words.ts';
import { type Axis, isTotalOf } from '../draft.ts';
import type { Notes } from '../plan/notes.ts';

const NAMES = [
  'year|yr|quarter|qtr|month|week|period|time|date|wave',
  'jaar|kwartaal|maand|periode|jahr|quartal|monat|zeit|zeitraum|datum|annee|trimestre|mois|ano|anno|mes|mese|periodo',
  'ar|aar|kvartal|manad|maned|tid|vuosi|kuukausi|rok|kwartal|год|квартал',
].join('|');
/** The whole name, since a year of birth or of building is no period. */
const PERIOD_NAME = new RegExp(
  `^(ref|reference|fiscal|financial|calendar|report|reporting|survey|time|berichts)?(${NAMES})(s|n)?$`,
);
/** Years that sort people or things into classes, which do add up. */
const CLASS_NAME =
  /birth|born|buil|construct|found|establish|cohort|arriv|vintage|geburt|geboorte|naiss|nacim|baujahr|bouwjaar|grund|creation|fodelse|syntyma/;
const YEAR = '(?:19|20)\\d\\d';
const MONTH = '(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*';
const PART = `(?:[a-z]{1,2} ?\\d\\d?|\\dq|${MONTH})`;
const DATED = new RegExp(
  `^(?:fy ?)?(?:${YEAR}(?:[-/. ]?(?:${PART}|\\d\\d?|${YEAR})){0,2}|(?:${PART}|\\d\\d?[-/.](?:\\d\\d?[-/.])?)[-/. ]?${YEAR})[*pr]?$`,
);
const UNDATED = new RegExp(`^(?:${PART}|[0-5]?\\d|i{1,3}|iv)$`);
const ONE_YEAR = new RegExp(`(?<!\\d)${YEAR}(?:[-/](?:${YEAR}|\\d\\d)(?!\\d))?(?!\\d)`, 'g');

/** The year that a label names, if it names just one. `2023/24` is one, and `1990-1999` is a class. */
function yearIn(label: string): string | undefined {
  const [year, other] = label.match(ONE_YEAR) ?? [];
  const span = year && year.length > 4 ? (Number(year.slice(-2)) - Number(year.slice(2, 4)) + 100) % 100 : 0;
  return other || (span > 1 && !DATED.test(label.replace(/\d{4}$/, 'x'))) ? undefined : year;
}

/** Whether a dimension's codes are times, or are `mixed` of a year and something else, as `2023 men` is. */
function timesIn(name: string, codes: readonly string[]): 'times' | 'mixed' | undefined {
  const letters = fold(name).normalize('NFD').replace(/\P{L}/gu, '');
  if (codes.length === 0 || CLASS_NAME.test(letters)) return undefined;
  if (PERIOD_NAME.test(letters) && codes.every((code) => DATED.test(fold(code)) || UNDATED.test(fold(code))))
    return 'times';
  if (!codes.every(yearIn)) return undefined;
  // Years are told by their codes alone, in any language: 2024, 2024年, or turnover.2024 as R spreads them.
  const isAlike = new Set(codes.map((code) => code.replace(ONE_YEAR, '').replace(/[*\s]|\(\w\)/g, ''))).size === 1;
  if (isAlike || codes.every((code) => DATED.test(fold(code)))) return 'times';
  return new Set(codes.map(yearIn)).size > 1 && !codes.some((code) => CLASS_NAME.test(fold(code)))
    ? 'mixed'
    : undefined;
}

/** A column as an entry of `dimensions`. One that is merely listed gets a total, which years must not. */
export function asDimension(column: string, codes: readonly string[]): string | { column: string; total: false } {
  return timesIn(column, codes) ? { column, total: false } : column;
}

/** The axis with whether it is a period, where the settings leave that open. */
export function withPeriod(axis: Axis, notes: Notes): Axis {
  const { spec, columns } = axis;
  if (spec.period !== undefined) return { ...axis, spec: { needsTotal: spec.period, ...spec } };
  const codes = columns.flatMap(({ texts }) => texts).filter((text) => text !== '' && !isTotalOf(spec, text));
  const times = timesIn(spec.name, codes);
  if (!times) return axis;
  const sums = spec.addsUp ? '' : ', and no total is computed over them';
  notes.decide(
    'guessed',
    times === 'mixed'
      ? `The codes of ${spec.name} are of different years${sums}.`
      : `${spec.name} was read as a period: a cell takes one side in all periods${sums}. If it is none, give it "period": false.`,
  );
  return { ...axis, spec: { ...spec, period: times === 'times', needsTotal: true } };
}
