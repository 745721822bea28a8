import { fold } from '../table/words.ts';

/** A declared relation among value columns: `total` is the sum of `parts` or, if `isPart`, at least that. */
export interface Relation {
  readonly total: string;
  readonly parts: readonly string[];
  readonly isPart: boolean;
}

/** Reads `a = b + c`, `b + c = a`, `b <= a` or `a >= b + c`. A term may be subtracted, with spaces around the minus. */
export function parseRelation(text: string): Relation | undefined {
  const [left, sign, right, ...more] = text.split(/(<=|>=|≤|≥|==?)/);
  if (right === undefined || more.length > 0) return undefined;
  const sides: string[][] = [[], []];
  for (const [side, sum] of (['>=', '≥'].includes(sign) ? [right, left] : [left, right]).entries())
    for (const term of sum.split('+'))
      for (const [at, name] of term.split(/\s[-−]\s/).entries()) sides[at === 0 ? side : 1 - side].push(name.trim());
  const isPart = !sign.startsWith('=');
  const [parts, totals] = !isPart && sides[0].length === 1 ? sides.toReversed() : sides;
  const names = sides.flat().map(fold);
  const isSound = totals.length === 1 && !names.includes('') && new Set(names).size === names.length;
  return isSound ? { total: totals[0], parts, isPart } : undefined;
}
