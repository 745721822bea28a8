import { fold } from '../table/words.ts';
import type { Policy } from './parameters.ts';

type Own = NonNullable<Policy['variables']>[string];

/** What `variables` says of one value column. */
export function ownSettings({ variables = {} }: Pick<Policy, 'variables'>, variable: string): Own {
  return Object.entries(variables).find(([name]) => fold(name) === fold(variable))?.[1] ?? {};
}

/** The settings for one value column: its own, and the job's where it has none. A public column has no rules. */
export function settingsFor<Given extends Policy>(given: Given, variable: string): Given & Own {
  const own = ownSettings(given, variable);
  return { ...given, ...own, ...(own.public && { rules: [] }) };
}

/** The rules of all the value columns. */
export function allRules({ rules, variables = {} }: Pick<Policy, 'rules' | 'variables'>): Policy['rules'] {
  return [...new Set([...rules, ...Object.values(variables).flatMap((own) => own.rules ?? [])])];
}
