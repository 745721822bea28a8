import { fold } from '../../table/words.ts';

const NAMES = [
  'year|yr|quarter|qtr|month|week|period|time|date|wave',
  'jaar|kwartaal|maand|periode|jahr|quartal|monat|zeit|zeitraum|datum|annee|trimestre|mois|ano|anno|mes|mese|periodo',
  'ar|aar|kvartal|manad|maned|tid|vuosi|kuukausi|rok|kwartal|год|квартал',
].join('|');
/** The whole name, since a year of birth or of building is no period. A cross-tab may leave a dimension unnamed. */
const PERIOD_NAME = new RegExp(
  `^(ref|reference|fiscal|financial|calendar|report|reporting|survey|time|berichts)?(${NAMES})s?$`,
);
const UNNAMED = /^(row|column)( \d+)?$/;
const YEAR = '(?:19|20)\\d\\d';
const MONTH = '(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*';
const PART = `(?:[a-z]{1,2} ?\\d\\d?|\\dq|${MONTH})`;
const DATED = new RegExp(
  `^(?:fy ?)?(?:${YEAR}(?:[-/. ]?(?:${PART}|\\d\\d?|${YEAR})){0,2}|(?:${PART}|\\d\\d?[-/.](?:\\d\\d?[-/.])?)[-/. ]?${YEAR})[*pr]?$`,
);
const PLAIN_YEAR = new RegExp(`^(?:${YEAR}(?:[-/ ]?${PART})?|${PART}[-/ ]?${YEAR})$`);
const UNDATED = new RegExp(`^(?:${PART}|[0-5]?\\d|i{1,3}|iv)$`);

/** Whether a dimension's name and codes, its total aside, show that they are times. */
export function looksLikePeriod(name: string, codes: readonly string[]): boolean {
  const all = (...patterns: RegExp[]): boolean =>
    codes.length > 0 && codes.every((code) => patterns.some((pattern) => pattern.test(fold(code))));
  const letters = fold(name).normalize('NFD').replace(/\P{L}/gu, '');
  // R spreads years across the top as turnover.2024, or as X2024.
  const areSpread =
    new Set(codes.map((code) => /^(\D+[._ ]|[XY])(?:19|20)\d\d$/.exec(code)?.[1] ?? code)).size === 1 &&
    codes.length > 1;
  return UNNAMED.test(name) ? areSpread || all(PLAIN_YEAR) : PERIOD_NAME.test(letters) && all(DATED, UNDATED);
}
