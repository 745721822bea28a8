import type { Settings } from '../../settings/schema.ts';
import type { Dimension } from '../../table/table.ts';
import { type AxisSpec, DEFAULT_TOTAL } from '../draft.ts';
import { merged } from '../plan/as-settings.ts';
import type { PlacedDimension } from './dimensions.ts';

type Setting = NonNullable<Settings['dimensions']>[number];

/** A dimension as the settings would write it. What they cannot say, such as an outline or a rest, is inferred again. */
function settingOf(spec: AxisSpec, { period, splits }: Dimension): Setting[] {
  const { name, columns, total, subtotals, digits, hierarchy, splitFrom } = spec;
  const sums = {
    total: splits.some(({ parent }) => parent === 0)
      ? total === DEFAULT_TOTAL || splitFrom !== undefined
        ? undefined
        : total
      : (false as const),
    period: period || undefined,
  };
  if (splitFrom !== undefined && splitFrom !== columns.at(-1)) return [];
  if (splitFrom === undefined && columns.length > 1) return [{ name, levels: [...columns], ...sums }];
  const isStatable =
    splitFrom === undefined &&
    subtotals?.every(
      ([code, parts], at) =>
        subtotals.findIndex(([own]) => own === code) === at && !parts.some((part) => part.startsWith(`${code} (rest`)),
    );
  const nesting =
    subtotals && isStatable
      ? { subtotals: Object.fromEntries(subtotals.map(([code, parts]) => [code, [...parts]])) }
      : digits
        ? { digits: [...digits] }
        : hierarchy && [...hierarchy.files];
  const column = splitFrom ?? columns[0];
  const setting = { column, name: name === column || splitFrom ? undefined : name, ...sums, hierarchy: nesting };
  return [Object.values(setting).filter((value) => value !== undefined).length === 1 ? column : setting];
}

/** The `dimensions` setting under which a job's tables have the dimensions that they were given. */
export function dimensionSettings(placed: readonly PlacedDimension[]): Settings['dimensions'] {
  const all = placed.flatMap(({ codesOf, dimension }) =>
    [...codesOf.keys()]
      .sort((a, b) => a.columns.length - b.columns.length)
      .flatMap(({ spec }) => settingOf(spec, dimension)),
  );
  return merged({ dimensions: all }).dimensions;
}
