import { needsOf } from '../../rules/catalogue.ts';
import { KNOWN_COLUMNS } from '../../settings/schema.ts';
import { fold } from '../../table/words.ts';
import type { Options } from '../draft.ts';
import { type Columns, MARKING_COLUMNS } from './columns.ts';
import type { Records } from './records.ts';

/** The position of each known column, or -1. */
export type Roles = Record<string, number>;

export function findRoles(columns: Columns, records: Records, options: Options, values: readonly number[]): Roles[] {
  const { settings } = options;
  const needs = needsOf(settings);
  const claimed = columns.taken;
  const others = KNOWN_COLUMNS.filter((role) => role !== 'value');
  const all = values.map((value): Roles => {
    const variable = records.header[value];
    // A frequency table's values are its counts.
    const isFrequency = fold(variable) === fold(settings.columns.count ?? 'count');
    const found = others.map((role) => [role, columns.role(role, variable, claimed)]);
    return { ...Object.fromEntries(found), value, ...(isFrequency && { count: value }) };
  });
  const tops = Array.from({ length: needs.ranks }, (_, at) => `top${at + 1}`);
  const wanted = needs.count ? ['count', ...tops] : tops;
  for (const roles of all) {
    for (const role of wanted.filter((name) => roles[name] < 0 && !settings.columns[name])) {
      const rule = settings.rules.find((one) =>
        role === 'count' ? needsOf({ rules: [one] }).count : needsOf({ rules: [one] }).ranks >= Number(role.slice(3)),
      );
      columns.fault(
        `The rule ${rule?.rule} needs a column ${role}, and there is none.`,
        `Add it, or name it with "columns": {"${role}": "..."}. If the rows are contributors, set "microdata": true; if the values are counts, "counts": true.`,
      );
    }
    if (roles.protection < 0 && roles.lpl < 0 !== roles.upl < 0) {
      const [has, lacks] = roles.lpl < 0 ? ['upl', 'lpl'] : ['lpl', 'upl'];
      columns.fault(`There is a column ${has} and no column ${lacks}.`, `Add ${lacks}: a level of 0 closes that side.`);
    }
    if (needs.ranks > 0 && roles.top1 >= 0 && all.some((other) => other !== roles && other.top1 === roles.top1)) {
      const own = `${records.header[roles.value]}_top1`;
      columns.fault('Several value columns share one column top1.', `Give each its own, such as ${own}.`);
    }
  }
  const marking = all.filter((roles) => MARKING_COLUMNS.some((role) => roles[role] >= 0));
  if (marking.length > 0 && marking.length < all.length && settings.rules.length === 0) {
    columns.fault('Only some of the value columns have levels or statuses.', 'Give each value column its own.');
  }
  return all;
}
