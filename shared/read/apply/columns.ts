import { KNOWN_COLUMNS, type Settings } from '../../settings/schema.ts';
import { FaultList } from '../../table/fault-list.ts';
import { fold, nearest, suggest } from '../../table/words.ts';
import { type Axis, type AxisSpec, CodeColumn, type Options } from '../draft.ts';
import { headerName, type Notes, type Records, titleOf } from './records.ts';

/** Each of these says which cells are sensitive. */
export const MARKING_COLUMNS = ['protection', 'lpl', 'upl', 'status'];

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

export function noteIgnored(records: Records, columns: readonly number[], notes: Notes): void {
  const names = columns.map((column) => records.header[column] || `column ${column + 1}`);
  if (names.length === 0) return;
  for (const name of names) notes.ignoredColumns.add(name);
  notes.warnings.add(`${titleOf(records)}: columns left out of the protected table: ${names.join(', ')}.`);
}

/** The known column, `status` or `protection`, of which a header may be a misspelling or a synonym. */
function intendedRole(header: string): string | undefined {
  const letters = fold(header).replace(/[^a-z]/g, '');
  if (/^(is)?(sensitive|sensitivity|unsafe)$/.test(letters)) return 'status';
  if (/^(lower|upper)?prot(ect)?(levels?|lvl)?$|protection(levels?|lvl)?$/.test(letters)) return 'protection';
  if (/^(production|projection|states)s?$/.test(letters)) return undefined;
  return nearest(letters, ['protection'], 2) ?? nearest(letters, ['status'], 1);
}

/** Assigns the columns of a header to their uses, by the settings and the known names, and tracks which are left. */
export class Columns {
  readonly #records: Records;
  readonly #options: Options;
  readonly #folded: string[];
  readonly #taken = new Set<number>();
  readonly #roles = new Set<string>();
  readonly #faults = new FaultList('bad-settings');

  constructor(records: Records, options: Options) {
    this.#records = records;
    this.#options = options;
    this.#folded = records.header.map(fold);
  }

  fault(problem: string, fix: string): void {
    const { file, sheet } = this.#records;
    this.#faults.add({ file, place: sheet === undefined ? 'header' : `sheet ${sheet}, header`, problem, fix });
  }

  #isIgnored(column: number): boolean {
    return this.#options.settings.ignore.some((name) => fold(name) === this.#folded[column]);
  }

  #find(name: string): number {
    const column = this.#folded.indexOf(fold(name));
    if (column < 0) return this.#records.header.map(headerName).indexOf(fold(name));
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
    } else if (this.#taken.has(column)) {
      this.fault(`The column ${name} has two uses, one of them in "${setting}".`, 'Give each column one use.');
    }
    this.#taken.add(column);
    return column;
  }

  /** The dimensions that the file has. One of several linked tables may lack some, or their finer levels. */
  takeAxes(specs: readonly AxisSpec[]): Axis[] {
    return specs.flatMap((spec) => {
      const present = spec.columns.findLastIndex((name) => this.#folded.includes(fold(name))) + 1;
      const columns = (this.#options.amongOthers ? spec.columns.slice(0, present) : spec.columns).map((name) => {
        const position = this.take(name, 'dimensions');
        return new CodeColumn(this.#records.header[position] ?? name, position);
      });
      return columns.length > 0 ? [{ spec, columns }] : [];
    });
  }

  /** The known column for one value column: `<value>_<role>`, else the one for all of them. -1 if there is none. */
  role(role: string, variable: string, claimed: ReadonlySet<number>): number {
    const named = this.#options.settings.columns[role];
    const own = Math.max(this.#find(`${variable}_${role}`), this.#find(`${variable} ${role}`));
    let column = own >= 0 && !claimed.has(own) && !this.#isIgnored(own) && !named ? own : this.#find(named ?? role);
    if (named && column < 0) this.take(named, `columns.${role}`);
    if (!named && column >= 0 && (claimed.has(column) || this.#isIgnored(column))) column = -1;
    if (column >= 0) {
      this.#taken.add(column);
      this.#roles.add(role);
    }
    return column;
  }

  get taken(): Set<number> {
    return new Set(this.#taken);
  }

  /** The columns that have no use so far. */
  get spare(): number[] {
    return [...this.#folded.keys()].filter((column) => !this.#taken.has(column) && !this.#isIgnored(column));
  }

  /** Refuses to leave out a column whose name suggests that it marks sensitive cells. */
  refuseNearMisses(columns: readonly number[], fix: (role: string) => string): void {
    for (const column of columns) {
      const header = this.#records.header[column];
      const role = MARKING_COLUMNS.find((name) => name === this.#folded[column]) ?? intendedRole(header);
      if (role === undefined || this.#isIgnored(column)) continue;
      const isServed = this.#roles.has(role) || (role === 'protection' && this.#roles.has('lpl'));
      if (isServed && role !== this.#folded[column]) continue;
      this.fault(`The column ${header} may say which cells are sensitive, and would be left out.`, fix(role));
    }
  }

  /** Ends the job if any column was missing or misused. */
  check(): void {
    this.#faults.check();
  }

  /** Names the columns that stay out of the protected table, but for those without a header or content. */
  reportIgnored(used: readonly number[], isEmpty: (column: number) => boolean, notes: Notes): void {
    const { header } = this.#records;
    const unused = [...header.keys()].filter((column) => !this.#taken.has(column) && !used.includes(column));
    const worthNaming = unused.filter((column) => header[column] || !isEmpty(column));
    noteIgnored(this.#records, worthNaming, notes);
  }
}
