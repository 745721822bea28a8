import { type Decimal, parseDecimal, shortest } from '../table/decimal.ts';
import { JobFailure } from '../table/failure.ts';
import type { FaultList, Where } from '../table/fault-list.ts';
import { LIMITS } from '../table/limits.ts';
import { quote } from '../table/words.ts';
import type { Grid } from './grid.ts';

export type DecimalMark = '.' | ',';

/** Thousands are grouped by the other mark, a space or an apostrophe; the Indian way too. */
const WRITTEN: Record<DecimalMark, RegExp> = {
  '.': /^[+-]?(\d*|[1-9]\d{0,2}([, '’]\d{2,3})*[, '’]\d{3})(\.\d*)?(e[+-]?\d+)?$/i,
  ',': /^[+-]?(\d*|[1-9]\d{0,2}([. '’]\d{3})+)(,\d*)?(e[+-]?\d+)?$/i,
};
const PLAIN = { whole: /^-?\d+$/, '.': /^-?\d+\.\d+$/, ',': /^-?\d+,\d+$/ };

function readAs(text: string, mark: DecimalMark): Decimal | undefined {
  if (!WRITTEN[mark].test(text)) return undefined;
  const decimal = parseDecimal(text.replace(mark === '.' ? /[, '’]/g : /[. '’]/g, '').replace(',', '.'));
  if (!decimal || decimal.scale > LIMITS.digits) return undefined;
  if (String(decimal.units).length - decimal.scale > LIMITS.digits) return undefined;
  return /e/i.test(text) ? shortest(decimal) : decimal;
}

const CURRENCY = '[A-Z]{0,3}\\p{Sc}|EUR|USD|GBP|CHF|[DNS][KOE]K|[CAN][AUZ]D|PLN|CZK|HUF|kr\\.?|zł|Kč|Ft';
/** A superscript, a dagger, or p, e or r (provisional, estimated, revised). Other marks may mean "confidential". */
const FOOTNOTE = /(?<=[\d%])\s*([⁰¹²³⁴-⁹⁽⁾]+|†|\([per]\)|\[[per]\]|(?<=\s)[per])$/;
const SIGNED = new RegExp(`^([+-]?)\\s*(${CURRENCY})\\s*|\\s*(${CURRENCY}|%)$`, 'u');

/** Splits a displayed figure into its digits and its currency or percent sign, and drops any footnote mark. */
function stripSymbols(text: string): { field: string; sign?: string } {
  if (text.length > 3 * LIMITS.digits) return { field: '' };
  let sign: string | undefined;
  const plain = text.trim().replace(FOOTNOTE, '').normalize('NFKC').replace('−', '-').trim();
  const field = plain.replace(SIGNED, (_, minus = '', before, after) => {
    sign = before ?? after;
    return minus;
  });
  // Accountants put a negative amount of money in brackets.
  const bracketed = /^\((.+)\)$/.exec(field);
  const inside = bracketed && stripSymbols(bracketed[1]);
  return inside && (sign ?? inside.sign) ? { field: `-${inside.field}`, sign: sign ?? inside.sign } : { field, sign };
}

/** Whether a field is a number under either decimal mark. */
export function isNumber(text: string | undefined): boolean {
  if (!text || !/\p{N}/u.test(text)) return false;
  if (text.length <= LIMITS.digits && PLAIN.whole.test(text)) return true;
  const { field } = stripSymbols(text);
  // The code E05 is no number with an exponent.
  return /^[^e]*\d/i.test(field) && (WRITTEN['.'].test(field) || WRITTEN[','].test(field));
}

const MARK = /[*#!‡]{1,3}|[[(][a-z]{1,3}[\])]|[a-z]{0,3}@[a-z]|[a-z]{1,3}/.source;
const MARKED = new RegExp(`^(?:(.*[\\d:])\\s*(${MARK})|(\\*+)\\s*(-?\\d.*))$`, 'i');

/** Splits a figure from a mark that may say something of its cell, as in `123*`, `123 c` and Eurostat's `: c`. */
export function splitMark(text: string): { figure: string; mark: string } | undefined {
  if (/^-?[\d.,]*$/.test(text) || text.length > 3 * LIMITS.digits) return undefined;
  const [, before, last, first, after] = MARKED.exec(text.trim()) ?? [];
  const [figure, mark] = [before ?? after, last ?? first];
  // A currency is no mark, and nor is a footnote that a number may have.
  const isSplit = figure !== undefined && (figure === ':' || isNumber(figure)) && !isNumber(`1${mark}`);
  // The space keeps what a sheet's text `1.234` has, which tells it from the number.
  return isSplit ? { figure: text.endsWith(' ') ? `${figure} ` : figure, mark } : undefined;
}

/** A blank, or the dash that published tables put in an empty cell. */
export function isNothing(text: string): boolean {
  return /^\s*[-–—]?\s*$/.test(text);
}

/** Tells whether a field stands for nothing: a blank, a dash, or one of `marks` in any letter case. */
export function missingTest(marks: readonly string[] = []): (text: string) => boolean {
  const folded = new Set(marks.map((mark) => mark.trim().toLowerCase()));
  return (text) => text === '' || folded.has(text.trim().toLowerCase()) || isNothing(text);
}

/** A parsed number. 20% is 0.2, with `isPercent` set. */
export type Figure = Decimal & { readonly isPercent?: boolean };

/** How a table's numbers are written, as far as that is known before they are read. */
export interface NumberStyle {
  readonly stated?: DecimalMark;
  readonly lastResort?: DecimalMark;
  /** What stands for no number, besides a blank. */
  readonly missing?: readonly string[];
}

/** No number in a file shows which mark is its decimal mark. */
export class AmbiguousNumbers extends JobFailure {}

/** Reads one table's numbers, and learns its decimal mark from the first number that can be read only one way. */
export class NumberReader {
  mark?: DecimalMark;
  /** The first number read before the decimal mark was known. One with a comma takes precedence. */
  guessed?: { readonly text: string; readonly where: Where };
  readonly isMissing: (text: string) => boolean;
  readonly #isSheet: boolean;
  readonly #faults: FaultList;
  readonly #missing: readonly string[];
  readonly #hasNumericMissing: boolean;
  /** The currency of each column that has one. */
  readonly #currencies = new Map<string, string>();

  constructor(grid: Pick<Grid, 'text'>, faults: FaultList, { stated, missing = [] }: NumberStyle) {
    this.#isSheet = !grid.text;
    this.#faults = faults;
    this.mark = stated;
    this.isMissing = missingTest(missing);
    this.#hasNumericMissing = missing.some(isNumber);
    this.#missing = missing;
  }

  /** The decimals of the number that `readPlain` last gave. */
  plainScale = 0;

  /** A number of at most 15 digits with no grouping, as a float, or NaN for any other text. It is much faster than `read`. */
  readPlain(text: string): number {
    const mark = this.#isSheet ? '.' : this.mark;
    const first = text[0] === '-' ? 1 : 0;
    if (this.#hasNumericMissing || text.length === first || text.length > 15) return Number.NaN;
    let [units, scale] = [0, 0];
    for (let at = first; at < text.length; at++) {
      const digit = text.charCodeAt(at) - 48;
      if (digit >= 0 && digit <= 9) units = 10 * units + digit;
      else if (text[at] === mark && scale === 0 && at > first && at + 1 < text.length) scale = text.length - at - 1;
      else return Number.NaN;
    }
    this.plainScale = scale;
    return (first ? 0 - units : units) / (scale === 0 ? 1 : 10 ** scale);
  }

  /**
   * Returns `undefined` for a missing value, and also for text that is not a number, which it reports as a fault. That
   * proposes the text as a mark for no value only if it `isValue`: in place of a level, a word may mean "sensitive".
   */
  read(text: string, column: string, locate: () => Where, isValue = false): Figure | undefined {
    if (this.#hasNumericMissing && this.isMissing(text)) return undefined;
    if (text.length <= LIMITS.digits) {
      if (PLAIN.whole.test(text)) return parseDecimal(text);
      if ((this.mark === '.' || this.#isSheet) && PLAIN['.'].test(text)) return parseDecimal(text);
      if (this.mark === ',' && PLAIN[','].test(text)) return parseDecimal(text.replace(',', '.'));
    }
    if (this.isMissing(text)) return undefined;
    const { field, sign } = stripSymbols(text);
    if (sign === '%') {
      // A sheet's own percentages have a point, and no percentage has thousands.
      const percent = readAs(field.replace(',', '.'), '.');
      if (percent) return { ...shortest({ units: percent.units, scale: percent.scale + 2 }), isPercent: true };
    } else if (sign) {
      if (isNothing(field)) return undefined;
      this.#checkCurrency(sign, column, locate);
    }
    const decimal = this.#readDigits(field, text, sign !== undefined, locate);
    if (decimal) return decimal;
    const mixes = readAs(field, '.') ?? readAs(field, ',');
    const isMark = isValue && /^[^\d#]{1,6}$/.test(text.trim());
    this.#faults.add({
      ...locate(),
      problem: mixes
        ? `A number in column ${column} does not use the decimal mark "${this.mark}", as the rest must.`
        : `A field in column ${column} is not a number.`,
      fix: mixes
        ? 'Use one decimal mark throughout, and name it in the "decimalMark" setting.'
        : `Write a plain number of at most ${LIMITS.digits} digits. Remove any row of notes, and list a mark for no value in "missing".`,
      detail: quote(text),
      settings: isMark ? { missing: [...this.#missing, text.trim()] } : undefined,
    });
    return undefined;
  }

  #checkCurrency(sign: string, column: string, locate: () => Where): void {
    if ((this.#currencies.get(column) ?? sign) !== sign) {
      const problem = `Column ${column} has amounts in two currencies.`;
      this.#faults.add({ ...locate(), problem, fix: 'Convert them to one.' });
    }
    this.#currencies.set(column, sign);
  }

  #readDigits(field: string, text: string, isMoney: boolean, locate: () => Where): Decimal | undefined {
    const withPoint = readAs(field, '.');
    // A sheet's number cells always use a point. One that is padded on the left only is an indented number cell.
    if (this.#isSheet && withPoint && (/e/.test(field) || /^ +-?[\d.]+$/.test(text))) return withPoint;
    const withComma = readAs(field, ',');
    // Money does not have three decimals, so the mark in $1,234 groups thousands.
    if (isMoney && withPoint && withComma && /[.,]/.test(field)) this.mark ??= field.includes(',') ? '.' : ',';
    if (!this.mark && (!withPoint || !withComma)) this.mark = withPoint ? '.' : withComma && ',';
    else if (!this.mark && (field.includes(',') ? !this.guessed?.text.includes(',') : !this.guessed)) {
      if (/[.,]/.test(field)) this.guessed = { text: field, where: locate() };
    }
    return this.mark === ',' ? withComma : withPoint;
  }
}

/**
 * Runs `read` over a table, and again if the decimal mark turns out to be a comma. If no number shows the mark, `1,234`
 * is ambiguous, and `1.234` is a fraction, except between semicolons or as text in a sheet.
 */
export async function withNumbers<Result>(
  grid: Pick<Grid, 'text'>,
  marks: NumberStyle,
  faults: FaultList,
  read: (numbers: NumberReader) => Promise<Result>,
): Promise<{ result: Result; mark: DecimalMark }> {
  const before = faults.length;
  const numbers = new NumberReader(grid, faults, marks);
  const result = await read(numbers);
  const { guessed } = numbers;
  const inDoubt = guessed && !numbers.mark && (guessed.text.includes(',') || !grid.text || grid.text.separator === ';');
  if (inDoubt && !marks.lastResort) {
    faults.check();
    const problem = 'A number is ambiguous: its comma or point may be the decimal mark or a thousands separator.';
    const fix = 'Say which is the decimal mark in the settings: "decimalMark": "." or "decimalMark": ",".';
    // Three digits after a mark are more often thousands than decimals.
    const settings = { decimalMark: guessed.text.includes(',') ? '.' : ',' };
    throw new AmbiguousNumbers('bad-input', [
      { ...guessed.where, problem, fix, detail: quote(guessed.text), settings },
    ]);
  }
  const mark = numbers.mark ?? (inDoubt ? marks.lastResort : undefined) ?? '.';
  if (!guessed || mark === '.') return { result, mark };
  faults.truncate(before);
  return { result: await read(new NumberReader(grid, faults, { ...marks, stated: mark })), mark };
}
