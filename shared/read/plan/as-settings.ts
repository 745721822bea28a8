import type { Place, Settings } from '../../settings/schema.ts';
import { fold } from '../../table/words.ts';
import type { Decision, Stated } from './reading-plan.ts';

type Dimension = NonNullable<Settings['dimensions']>[number];

const inFull = (dimension: Dimension) => (typeof dimension === 'string' ? { column: dimension } : dimension);

function columnsOf(dimension: Dimension): string[] {
  const own = inFull(dimension);
  return ('levels' in own ? own.levels : [own.column]).map(fold);
}

function mergedDimensions(first: readonly Dimension[], second: readonly Dimension[]): Dimension[] {
  const all = [...first];
  for (const dimension of second) {
    const at = all.findIndex((own) => columnsOf(own).includes(columnsOf(dimension)[0]));
    if (at < 0) all.push(dimension);
    else if (typeof dimension !== 'string') {
      const { column, ...more } = { column: undefined, ...JSON.parse(JSON.stringify(dimension)) };
      all[at] = { ...(column && inFull(all[at])), ...more, ...(!column && dimension) };
    }
  }
  return all;
}

/** A later place replaces one that starts at the same cell, or that has no range and so covered its whole sheet. */
function mergedPlaces(first: readonly Place[], second: readonly Place[]): Place | Place[] {
  const start = ({ range }: Place): string | undefined => range?.split(':')[0];
  const replaces = (later: Place, own: Place): boolean =>
    (own.file ?? later.file) === later.file &&
    (own.sheet ?? later.sheet) === later.sheet &&
    (start(own) ?? start(later)) === start(later);
  const all = [...first.filter((own) => !second.some((later) => replaces(later, own))), ...second];
  return all.length === 1 ? all[0] : all;
}

/** Settings with others added: lists grow, and what a later one says of a column, a word or a place wins. */
export function merged(...all: readonly (Stated | undefined)[]): Stated {
  const result: Record<string, unknown> = {};
  for (const [key, value] of all.flatMap((settings) => Object.entries(settings ?? {}))) {
    const earlier = result[key];
    if (value === undefined) continue;
    if (key === 'layout') result[key] = mergedPlaces([earlier ?? []].flat(), [value].flat() as Place[]);
    else if (key === 'dimensions') result[key] = mergedDimensions((earlier ?? []) as Dimension[], value as Dimension[]);
    else if (['ignore', 'missing', 'unconfirmed'].includes(key))
      result[key] = [...new Set([earlier ?? [], value].flat())];
    else result[key] = ['columns', 'statuses'].includes(key) ? { ...(earlier as object), ...(value as object) } : value;
  }
  return result;
}

export const isDoubt = (decision: Decision): boolean => decision.otherwise !== undefined;

/** The settings that state some decisions. A guess may add to what another decision says, so the guesses come last. */
export function settingsOf(decisions: readonly Decision[]): Stated {
  const ordered = [...decisions.filter((decision) => !isDoubt(decision)), ...decisions.filter(isDoubt)];
  const stated = Object.entries(merged(...ordered.map(({ settings }) => settings)));
  return JSON.parse(
    JSON.stringify(Object.fromEntries(stated.filter(([, own]) => !/^(\[]|\{})$/.test(JSON.stringify(own))))),
  );
}

/** The whole value of each key that `change` sets, once it has been made to `base`. */
export function spelledOut(base: Stated, change: Stated): Stated {
  const all = merged(base, change);
  // Stated dimensions are taken as they stand, so what was left out of them must be named too.
  const keys = [...Object.keys(change), ...(change.dimensions ? ['ignore'] : [])] as (keyof Stated)[];
  return Object.fromEntries(keys.filter((key) => all[key] !== undefined).map((key) => [key, all[key]]));
}

/** Settings as they would be typed between the braces of a settings file. */
export function typed(settings: Stated): string {
  const json = (value: unknown): string =>
    JSON.stringify(value, null, 1).replace(/(,)\n\s*|\n\s*/g, (_, comma) => (comma ? ', ' : ''));
  return json(settings).slice(1, -1);
}

/** The warnings that tell of a reading: all that its files and settings did not say outright. */
export function warningsOf(decisions: readonly Decision[]): string[] {
  return decisions.filter(({ ground }) => ground === 'proved' || ground === 'guessed').map(({ says }) => says);
}
