import { dominance } from './dominance.ts';
import { manual } from './manual.ts';
import { minCount } from './min-count.ts';
import { pPercent } from './p-percent.ts';
import type { Policy } from './parameters.ts';
import { allRules } from './policy.ts';
import { request } from './request.ts';
import type { Rule } from './rule.ts';
import { smallCount } from './small-count.ts';
import { zero } from './zero.ts';

type Setting = Policy['rules'][number];

/** What a rule's meaning depends on, besides its own parameters. */
type RuleContext = Partial<Pick<Policy, 'symmetricLevels'>> & {
  readonly counts?: boolean;
  readonly hasHoldings?: boolean;
  /** All the rules, among which a request rule has its place. */
  readonly rules?: Policy['rules'];
};

export const requestsAmong = (rules: Policy['rules']) => rules.filter((setting) => setting.rule === 'request');

function ruleOf(
  setting: Setting,
  { symmetricLevels = false, counts, hasHoldings = false, rules = [] }: RuleContext,
): Rule {
  switch (setting.rule) {
    case 'p-percent':
      return pPercent(setting, symmetricLevels);
    case 'dominance':
      return dominance(setting, symmetricLevels);
    case 'min-count':
      return counts ? smallCount(setting, hasHoldings && setting.level !== 'unit') : minCount(setting);
    case 'request':
      return request(setting, requestsAmong(rules).indexOf(setting));
    case 'zero':
      return zero(setting);
    case 'manual':
      return manual(setting);
  }
}

export function makeRule(setting: Setting, context: RuleContext): Rule {
  const rule = ruleOf(setting, context);
  if (!('level' in setting) || !setting.level) return rule;
  return { ...rule, name: `${rule.name} of ${setting.level}s`, judgesUnits: setting.level === 'unit' };
}

/** What these rules need from the input: counts, how many largest contributions, and figures for single units. `ofAll` includes the rules of single value columns. */
export function needsOf(
  settings: Pick<Policy, 'rules' | 'variables'> & { counts?: boolean },
  ofAll = true,
): {
  count: boolean;
  ranks: number;
  units: boolean;
} {
  const made = (ofAll ? allRules(settings) : settings.rules).map((setting) =>
    makeRule(setting, { counts: settings.counts }),
  );
  return {
    count: made.some((rule) => rule.needsCount),
    ranks: Math.max(0, ...made.map((rule) => rule.ranks ?? 0)),
    units: made.some((rule) => rule.judgesUnits),
  };
}
