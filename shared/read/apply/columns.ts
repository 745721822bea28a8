import { needsOf } from '../../rules/catalogue.ts';
import { settingsFor } from '../../rules/policy.ts';
import { KNOWN_COLUMNS, type Settings } from '../../settings/schema.ts';
import { FaultList } from '../../table/fault-list.ts';
import { fold, suggest } from '../../table/words.ts';
import { type Axis, type AxisSpec, CodeColumn, isIgnoredColumn, namesPosition, type Options } from '../draft.ts';
import { titleOf } from '../page.ts';
import type { Notes } from '../plan/notes.ts';
import type { Roles } from '../plan/reading-plan.ts';
import type { Records } from './records.ts';

/** Each of these says which cells are sensitive. */
export const MARKING_COLUMNS = ['protection', 'lpl', 'upl', 'status'];
const PIVOT_PREFIX = /^(sum of|sum -|summe von|summe -|somme de|somme -|som van|suma de|somma di|max of|max -) /;

/** A header, folded, and without the `Sum of` that a pivot table puts before it. SAS calls the count `_FREQ_`. */
export function headerName(header: string): string {
  return fold(header)
    .replace(PIVOT_PREFIX, '')
    .replace(/^_freq_$/, 'count');
}

export function valueNames(settings: Settings): string[] {
  return [settings.value ?? settings.columns.value ?? 'value'].flat();
}

/** Whether the records themselves may be what is counted. */
export function needsNoValue({ microdata, counts, value, columns }: Settings): boolean {
  return microdata && counts === true && value === undefined && columns.value === undefined;
}

/** The names, besides the values, that a header row may hold. */
export function otherNames({ settings, axes = [] }: Pick<Options, 'settings' | 'axes'>): string[] {
  return [...KNOWN_COLUMNS.map((role) => settings.columns[role] ?? role), ...axes.flatMap(({ columns }) => columns)];
}

/** The dimension that has a column of this name. */
export function specWith(specs: readonly AxisSpec[] | undefined, header: string): AxisSpec | undefined {
  return specs?.find(({ columns }) => columns.some((column) => fold(column) === fold(header)));
}

/** Names the columns that stay out of the protected table. */
export function noteIgnored(records: Records, columns: readonly number[], notes: Notes): void {
  const names = columns.map((column) => records.header[column] || `column ${column + 1}`);
  if (names.length === 0) return;
  for (const name of names) notes.ignoredColumns.add(name);
  notes.warnings.add(`${titleOf(records)}: columns left out of the protected table: ${names.join(', ')}.`);
}

/** Assigns the columns of a header to their uses, by the settings and the known names, and tracks which are left. */
export class Columns {
  readonly #records: Records;
  readonly #options: Options;
  readonly #folded: string[];
  readonly taken = new Set<number>();
  readonly #faults = new FaultList('bad-settings');

  constructor(records: Records, options: Options) {
    this.#records = records;
    this.#options = options;
    this.#folded = records.header.map(fold);
  }

  fault(problem: string, fix: string, settings?: Partial<Settings>): void {
    const { file, sheet } = this.#records;
    const place = sheet === undefined ? 'header' : `sheet ${sheet}, header`;
    this.#faults.add({ file, place, problem, fix, settings });
  }

  #isIgnored(column: number): boolean {
    return isIgnoredColumn(this.#options.settings, this.#records.header[column], column);
  }

  #find(name: string): number {
    const column = this.#folded.indexOf(fold(name));
    if (column < 0)
      return this.#records.header.findIndex((own, at) => headerName(own) === fold(name) || namesPosition(name, at));
    if (column !== this.#folded.lastIndexOf(fold(name)))
      this.fault(`Two columns are named ${name}.`, 'Rename or remove one.');
    return column;
  }

  /** The column that a setting names. */
  take(name: string, setting: string): number {
    const column = this.#find(name);
    if (column < 0) {
      const fix = `${suggest(name, this.#records.header)}Correct the header or the setting.`;
      this.fault(`There is no column ${name}, which "${setting}" names.`, fix);
    } else if (this.taken.has(column)) {
      this.fault(`The column ${name} has two uses, one of them in "${setting}".`, 'Give each column one use.');
    }
    this.taken.add(column);
    return column;
  }

  /** The dimensions that the file has. One of several linked tables may lack some, or their finer levels. */
  takeAxes(specs: readonly AxisSpec[]): Axis[] {
    return specs.flatMap((spec) => {
      const present = spec.columns.findLastIndex((name) => this.#find(name) >= 0) + 1;
      const columns = (this.#options.amongOthers ? spec.columns.slice(0, present) : spec.columns).map((name) => {
        const position = this.take(name, 'dimensions');
        return new CodeColumn(this.#records.header[position] ?? name, position);
      });
      return columns.length > 0 ? [{ spec, columns }] : [];
    });
  }

  /** The known column for one value column: `<value>_<role>`, else the one for all of them. -1 if there is none. */
  #role(role: string, variable: string, claimed: ReadonlySet<number>): number {
    const named = this.#options.settings.columns[role];
    const own = Math.max(this.#find(`${variable}_${role}`), this.#find(`${variable} ${role}`));
    let column = own >= 0 && !claimed.has(own) && !this.#isIgnored(own) && !named ? own : this.#find(named ?? role);
    if (named && column < 0) this.take(named, `columns.${role}`);
    if (!named && column >= 0 && (claimed.has(column) || this.#isIgnored(column))) column = -1;
    if (column >= 0) this.taken.add(column);
    return column;
  }

  /** The known columns of each column of values, checked against what the rules need. None of `categories` is one. */
  takeRoles(values: readonly number[], categories: readonly number[] = []): Roles[] {
    const { settings } = this.#options;
    const { header } = this.#records;
    const claimed = new Set([...this.taken, ...categories]);
    const all = values.map((value): Roles => {
      // A frequency table's values are its counts.
      const isFrequency = fold(header[value]) === fold(settings.columns.count ?? 'count');
      const found = KNOWN_COLUMNS.slice(1).map((role) => [role, this.#role(role, header[value], claimed)]);
      return { ...Object.fromEntries(found), value, ...(isFrequency && { count: value }) };
    });
    const own = (roles: Roles) => settingsFor(settings, header[roles.value]);
    for (const roles of all) {
      const needs = needsOf(own(roles), false);
      const tops = Array.from({ length: needs.ranks }, (_, at) => `top${at + 1}`);
      const wanted = needs.count ? ['count', ...tops] : tops;
      for (const role of wanted.filter((name) => roles[name] < 0 && !settings.columns[name])) {
        const rule = own(roles).rules.find((one) =>
          role === 'count' ? needsOf({ rules: [one] }).count : needsOf({ rules: [one] }).ranks >= Number(role.slice(3)),
        );
        this.fault(
          `The rule ${rule?.rule} needs a column ${role}, and there is none.`,
          `Add it, or name it with "columns": {"${role}": "..."}. If the rows are contributors, set "microdata": true; if the values are counts, "counts": true.`,
        );
      }
      if (roles.protection < 0 && roles.lpl < 0 !== roles.upl < 0) {
        const [has, lacks] = roles.lpl < 0 ? ['upl', 'lpl'] : ['lpl', 'upl'];
        this.fault(`There is a column ${has} and no column ${lacks}.`, `Add ${lacks}: a level of 0 closes that side.`);
      }
      if (
        needs.ranks > 0 &&
        roles.top1 >= 0 &&
        all.some((other) => other !== roles && !own(other).public && other.top1 === roles.top1)
      )
        this.fault(
          'Several value columns share one column top1.',
          `Give each its own, such as ${header[roles.value]}_top1.`,
        );
    }
    const marking = all.filter((roles) => MARKING_COLUMNS.some((role) => roles[role] >= 0));
    if (
      marking.length > 0 &&
      all.some((roles) => !marking.includes(roles) && !own(roles).public && own(roles).rules.length === 0)
    )
      this.fault('Only some of the value columns have levels or statuses.', 'Give each value column its own.');
    return all;
  }

  /** The columns that have no use so far. */
  get spare(): number[] {
    return [...this.#folded.keys()].filter((column) => !this.taken.has(column) && !this.#isIgnored(column));
  }

  /** Ends the job if any column was missing or misused. */
  check(): void {
    this.#faults.check();
  }
}
