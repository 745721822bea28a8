import type { Origin } from '../files/grid.ts';
import type { DecimalMark, NumberStyle } from '../files/numbers.ts';
import type { Settings } from '../settings/schema.ts';
import type { DecimalColumn } from '../table/decimal-column.ts';
import type { Fault } from '../table/failure.ts';
import type { Where } from '../table/fault-list.ts';
import type { OnCellsRead } from '../table/limits.ts';
import { columnLetters } from '../table/range.ts';
import type { Numbers, RecordList } from '../table/records.ts';
import { detach, fold, tidy } from '../table/words.ts';
import type { Recode } from './argus/recode.ts';
import type { Notes } from './plan/notes.ts';
import type { Spot } from './plan/picture.ts';

export const DEFAULT_TOTAL = 'Total';
export const DEFAULT_BLANK_CODE = 'Unknown';

/** A subtotal by its code, with the codes of its parts. */
export type Subtotal = readonly [code: string, parts: readonly string[]];

/** A dimension as settings or metadata describe it. */
export interface AxisSpec {
  readonly name: string;
  /** One, or the levels from coarse to fine. */
  readonly columns: readonly string[];
  readonly total?: string;
  /** False if its codes do not add up. Absent for a dimension that no setting lists. */
  readonly addsUp?: boolean;
  /** Whether no total is to be computed over its codes, which may be years or units. One that the file has is kept. */
  readonly needsTotal?: boolean;
  readonly period?: boolean;
  readonly digits?: readonly number[];
  /** Each subtotal with its parts. Other codes stand directly under the total, which may be listed for each of several breakdowns. */
  readonly subtotals?: readonly Subtotal[];
  /** Whether its total or its subtotals were inferred from the figures, and not stated or named `Total`. */
  readonly hasFoundSums?: boolean;
  /** The one column of the file that holds it, and perhaps other dimensions, as an outline. */
  readonly splitFrom?: string;
  readonly hierarchy?: {
    readonly files: readonly string[];
    readonly namedIn: string;
    /** What marks one level of depth in a `.hrc` file. */
    readonly lead?: string;
  };
  /** Codes that stand directly under the total, outside the hierarchy. */
  readonly missingCodes?: readonly string[];
}

/** How to read one file: the settings, with what its own metadata adds. */
export interface Options {
  readonly settings: Settings;
  readonly settingsKey?: string;
  /** Absent when the dimensions are to be inferred. */
  readonly axes?: readonly AxisSpec[];
  /** Whether other tables may have the dimensions that this one lacks. */
  readonly amongOthers: boolean;
  /** The decimal mark to assume if no number shows it. */
  readonly lastResort?: DecimalMark;
  /** Whether the settings or the metadata say which `columns` hold the values, or its format says `fully` how it is read, totals too. */
  readonly isDescribed?: 'columns' | 'fully';
  /** The names of the job's sheets, folded. */
  readonly sheets?: readonly string[];
  /** What a batch file says of its data files, by their keys. */
  readonly batch?: ReadonlyMap<string, { readonly rda: string; readonly isMicrodata: boolean }>;
  /** Whether a cell with a missing code is safe, as a batch file's `MIS(1)` says. */
  readonly missingIsSafe?: boolean;
  /** For each table of a batch, how it recodes its dimensions, by their folded names. */
  readonly recodes?: readonly ReadonlyMap<string, Recode>[];
  /** The table that each `.hst` file of a batch is for, by its position. */
  readonly apriori?: ReadonlyMap<string, number>;
  /** Read the job even if nothing says which cells are sensitive. */
  readonly needsNoSensitivity?: boolean;
  readonly onCellsRead?: OnCellsRead;
  /** Is given the notes of each attempt to read the job, as it starts. */
  onNotes?(notes: Notes): void;
}

/** The dimensions that the settings list, or else those that their `tables` use. */
export function axesOf({ dimensions, tables }: Settings, settingsKey = ''): AxisSpec[] | undefined {
  return (dimensions ?? (tables && [...new Set(Object.values(tables).flat())]))?.map((dimension) => {
    if (typeof dimension === 'string') return { name: dimension, columns: [dimension], addsUp: true };
    const sums = { total: dimension.total || undefined, addsUp: dimension.total !== false, period: dimension.period };
    if ('levels' in dimension) return { name: dimension.name, columns: dimension.levels, ...sums };
    const { column, name = column, hierarchy } = dimension;
    const spec = { name, columns: [column], ...sums };
    if (hierarchy === undefined) return spec;
    if (typeof hierarchy === 'object' && 'digits' in hierarchy) return { ...spec, digits: hierarchy.digits };
    if (typeof hierarchy === 'object' && 'subtotals' in hierarchy)
      return { ...spec, subtotals: Object.entries(hierarchy.subtotals) };
    return { ...spec, hierarchy: { files: [hierarchy].flat(), namedIn: settingsKey } };
  });
}

/** A column of codes, each distinct one stored once. */
export class CodeColumn {
  readonly header: string;
  /** Among the file's columns. */
  readonly position: number;
  readonly texts: string[] = [];
  /** For each entry, a position in `texts`. */
  ids: number[] | Int32Array = [];
  readonly #known = new Map<string, number>();
  readonly #spell: (field: string) => string;

  constructor(header: string, position: number, spell = tidy) {
    this.#spell = spell;
    this.header = header;
    this.position = position;
  }

  idOf(field: string): number {
    let id = this.#known.get(field);
    if (id !== undefined) return id;
    const copy = detach(field);
    const text = this.#spell(copy);
    id = this.#known.get(text) ?? this.texts.push(text) - 1;
    this.#known.set(copy, id).set(text, id);
    return id;
  }
}

/** A dimension as one file has it: its description, and the columns that hold its codes. */
export interface Axis {
  readonly spec: AxisSpec;
  readonly columns: readonly CodeColumn[];
  /** For codes that were respelt to match a linked table: this file's own spelling, by the shared one. */
  readonly spelling?: ReadonlyMap<string, string>;
}

export const AMOUNT_COLUMNS = ['lpl', 'upl', 'lower', 'upper'] as const;

/** What a table's rows say of one value column. */
export interface CellColumns extends Record<(typeof AMOUNT_COLUMNS)[number], DecimalColumn> {
  readonly value: DecimalColumn;
  readonly mark: number[];
  readonly cost: number[];
  readonly count: number[];
  readonly largest: DecimalColumn[];
  /** The entries whose value has a percent sign. */
  readonly percents: Set<number>;
  /** The entries whose value is a sign for "not available", which is no zero. */
  readonly unavailable: Set<number>;
}

/** A row that has a label and no figures. It stands before an entry, or at the end. */
export interface Heading {
  readonly before: number;
  readonly position: number;
  readonly label: string;
}

/** How a table's labels are laid out, so that the protected file can have the same layout. */
export interface Presentation {
  /** As they were written. A blank may mean "as above", so these are valid only in the file's own row order. */
  readonly labels: readonly CodeColumn[];
  /** With every row's labels in full. */
  readonly labelsInFull: readonly CodeColumn[];
  readonly headings: readonly Heading[];
  /** How many of the entries are in the file. The later ones were added, as the rests beside "of which" rows. */
  readonly entries: number;
  /** Whether computed totals must not be added as rows, as in a pivot table. */
  readonly hasFixedRows: boolean;
  readonly merges?: boolean;
  /** For a cross-tab: the position of the first label across the top. */
  readonly acrossFrom?: number;
  /** The header of the values as the file wrote it, if that says more than their name. */
  readonly valueHeader?: string;
  /** The sheets, files or blocks that the table was read from, and is written to. */
  readonly pages: readonly PageHeader[];
  /** If there are several, the position of the column that has their names as its codes. */
  readonly pageAt?: number;
}

/** One sheet, file or block of a table. */
export interface PageHeader {
  readonly name?: string;
  /** In a cross-tab, the fields above the labels down the side. In a long table, the one row of its header. */
  readonly corner: readonly (readonly string[])[];
}

/** One file's table, before its codes are placed in hierarchies. In microdata, an entry is all records of one cell. */
export interface Draft<Body> extends Origin {
  readonly mark: DecimalMark;
  readonly entries: number;
  readonly axes: readonly Axis[];
  readonly variables: readonly {
    readonly header: string;
    readonly position: number;
    /**
     * `written` is the decimals of the values. `scale` is the most decimals of any amount, such as a level or bound.
     */
    readonly written: number;
    readonly scale: number;
    readonly body: Body;
  }[];
  /** Absent for microdata. */
  readonly presentation?: Presentation;
  /** The fault to report if a cross-tab's companion grid lacks this entry. Only totals may be lacking. */
  unmatched?(entry: number): Fault | undefined;
  readonly hasHoldings?: boolean;
  /** Microdata's records, and their amounts in each value column. */
  readonly records?: RecordList & { readonly amounts: readonly Numbers[] };
  /** Which of the columns for levels and statuses it has, with something in them. */
  readonly markedBy: readonly string[];
  locate(entry: number, column?: number): Where;
  /** Where a field of an entry stands in its file, if it does, and the lines of the header above it. */
  spot?(entry: number, column: number): (Spot & { readonly headerLines: readonly number[] }) | undefined;
}

const MISSING = ['NA', 'N/A', 'NaN', 'NULL', '.'];

/** What stands for no value, no level or no holding, besides a blank. */
export function missingMarks({ settings }: Options): readonly string[] {
  return settings.missing ?? MISSING;
}

export function numberStyleOf(options: Options): NumberStyle {
  return { stated: options.settings.decimalMark, lastResort: options.lastResort, missing: missingMarks(options) };
}

/** Whether `name` is a column's position, as in `column 3` or `column C`. */
export function namesPosition(name: string, column: number): boolean {
  return [column + 1, columnLetters(column)].some((own) => fold(name) === fold(`column ${own}`));
}

export function isIgnoredColumn({ ignore }: Settings, header: string, column: number): boolean {
  return ignore.some((name) => fold(name) === fold(header) || namesPosition(name, column));
}

export function isTotalOf({ total = DEFAULT_TOTAL }: AxisSpec, code: string): boolean {
  return fold(code) === fold(total);
}

/** Whether the settings or the metadata give a dimension's hierarchy, so that none is to be inferred. */
export function hasStatedHierarchy(spec: AxisSpec | undefined): boolean {
  return Boolean(spec?.hierarchy ?? spec?.digits ?? spec?.subtotals);
}
