import { policySchema } from '../../rules/parameters.ts';
import type { Settings } from '../../settings/schema.ts';

type Rules = Settings['rules'];

/** What a batch file's `<SAFETYRULE>` asks for. */
export interface Safety {
  readonly rules: Rules;
  readonly isWeighted: boolean;
  /** Whether a cell with a missing code is safe. */
  readonly missingIsSafe: boolean;
}

/** In tau-Argus, the first so many rules of each kind apply to single records, and any further ones to holdings. */
const FOR_UNITS: Readonly<Record<string, number>> = { P: 2, NK: 2, FREQ: 1, REQ: 1 };

/** Until the metadata is read, a request rule names its column so, and its `code` is 1 or 2 for the first or second. */
const REQUEST_COLUMN = '<REQUEST>';

function requestsOf([first, second, count, range]: readonly number[], level: 'unit' | 'holding'): Rules {
  return [first, second].map((share, at) => ({
    rule: 'request',
    column: REQUEST_COLUMN,
    code: `${at + 1}`,
    share,
    range,
    count: count || undefined,
    level,
  }));
}

function ruleOf(name: string, numbers: readonly number[], level: 'unit' | 'holding'): Rules[number] | undefined {
  const [first, second, third] = numbers;
  if (name === 'P')
    return third === undefined
      ? { rule: 'p-percent', p: first, coalition: second, level }
      : { rule: 'p-percent', p: first, q: second, coalition: third, level };
  if (name === 'NK') return { rule: 'dominance', n: first, k: second, level };
  if (name === 'FREQ') return { rule: 'min-count', count: first, range: second || undefined, level };
  if (name === 'ZERO') return { rule: 'zero', range: first };
  return name === 'MAN' ? { rule: 'manual', range: first } : undefined;
}

/** Reads rules joined by bars. `refuse` is given one that is not supported, or cannot be read. */
export function readSafety(text: string, refuse: (problem: string, fix: string) => never): Safety {
  const rules: Rules = [];
  const times = new Map<string, number>();
  const switches = new Set<string>();
  const parts = text.split('|').map((part) => part.trim());
  for (const written of parts.filter(Boolean)) {
    const [, spelt = written, list = ''] = /^(\w+)\s*\((.*)\)$/.exec(written) ?? [];
    const name = spelt.toUpperCase();
    const numbers = list.split(',').map(Number);
    times.set(name, (times.get(name) ?? 0) + 1);
    // A rule whose first number is 0 is a placeholder: it only moves later rules on to the holdings.
    if (list !== '' && numbers[0] === 0 && (name !== 'REQ' || !numbers.some(Boolean))) continue;
    if (['WGT', 'MIS'].includes(name) && numbers[0] === 1) {
      switches.add(name);
      continue;
    }
    const level = (times.get(name) ?? 0) > FOR_UNITS[name] ? 'holding' : 'unit';
    const own = name === 'REQ' ? requestsOf(numbers, level) : [ruleOf(name, numbers, level) ?? []].flat();
    if (own.length === 0)
      refuse(
        `The rule ${name} is not supported.`,
        'Remove it, and mark the cells that it is for in a .hst file: U for unsafe, S for safe.',
      );
    if (!policySchema.safeParse({ rules: own }).success)
      refuse(
        `The numbers of the rule ${name} cannot be read.`,
        'Write it as P(15,1), NK(2,85), FREQ(3,20), REQ(70,90,0,20), ZERO(5) or MAN(20).',
      );
    rules.push(...own);
  }
  return { rules, isWeighted: switches.has('WGT'), missingIsSafe: switches.has('MIS') };
}
