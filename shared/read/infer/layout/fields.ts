import { isNumber, splitMark } from '../../../files/numbers.ts';
import { tidy } from '../../../table/words.ts';
import { isYear } from '../../arithmetic/names.ts';

/** A number, perhaps with a mark. Labels such as `1a` and `5 ha` are none. */
export function isFigure(text = ''): boolean {
  if (isNumber(text)) return true;
  const marked = /\d/.test(text) && !/\d[a-z]\s*$|[a-z]{2}\s*$/i.test(text) && splitMark(text);
  return marked ? isNumber(marked.figure) : false;
}

export const looksLikeYear = (text = ''): boolean => isYear(tidy(text).replace(/(?<=^\d{4})\s*[^\d.,]{1,4}$/, ''));

/** A figure that cannot be a year. */
export const isAmount = (text = ''): boolean => isFigure(text) && !looksLikeYear(text);

/** The size of some figures before their decimal mark is known: the mean logarithm of their whole parts. */
export function wholeDigits(figures: readonly string[]): number {
  const sizeOf = (figure: string): number => Number(figure.replace(/[.,](\d\d?|\d{4,})\D*$/, '').replace(/\D/g, ''));
  return figures.reduce((sum, figure) => sum + Math.log10(1 + sizeOf(figure)), 0) / Math.max(1, figures.length);
}

/** Whether a column numbers its rows, in any order: nearly all its figures differ, and they leave hardly a gap from 0 or 1 up. */
export function isNumbering(fields: readonly string[]): boolean {
  const numbers = new Set(fields.map(Number));
  const isDense = [...numbers].every((own) => Number.isInteger(own) && own >= 0 && own <= 1.1 * numbers.size);
  return isDense && numbers.size >= Math.max(8, 0.9 * fields.length);
}

/** What R, pandas and databases write for no value. */
export const isNull = (text: string): boolean => /^\s*(NA|N\/A|NaN|NULL)\s*$/.test(text);

/** What may stand in place of a figure, such as `x`, `[c]` or `..`. */
export const isSign = (text: string): boolean => /^\s*([^\p{L}\d]{0,3}|[[(]?\p{L}[\])]?|: ?\S{1,3})\s*$/u.test(text);

/**
 * Whether some numbers, in the order of the file, are codes and not true values. Years, leading zeros, equal steps, a
 * cycle and a long rise are `known`, and so is any list with a word among it. A short rise, or one width, is `likely`.
 */
export function codeEvidence(fields: readonly string[]): 'known' | 'likely' | undefined {
  const texts = fields.map(tidy).filter((text, at, all) => !isSign(text) && text !== all[at - 1]);
  const distinct = [...new Set(texts)];
  if (distinct.some((text) => !isFigure(text) || /^0\d/.test(text)) || distinct.every(looksLikeYear)) return 'known';
  if (distinct.length < 2) return undefined;
  const steps = distinct.slice(1).map((text, at) => Number.parseFloat(text) - Number.parseFloat(distinct[at]));
  const isCounting =
    steps.every((step) => step === steps[0]) &&
    (steps.length > 1 || /^(0,1|1,0|1,2|2,1)$/.test(distinct.map(Number).join()));
  const isCycle =
    texts.length >= 2 * distinct.length && texts.every((text, at) => text === distinct[at % distinct.length]);
  const isRising = steps.every((step) => step > 0);
  const hasOneWidth = distinct.every((text) => text.length === distinct[0].length && /^\d[\d.]*\d$/.test(text));
  if (isCounting || isCycle || (isRising && distinct.length > 6)) return 'known';
  return isRising || hasOneWidth ? 'likely' : undefined;
}
