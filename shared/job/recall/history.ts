import { CellHistory, type CellValue, type EarlierValue } from '../../memory/cell-history.ts';
import type { TopicRows } from '../../memory/cell-rows.ts';
import type { Figures } from '../../memory/figures.ts';
import type { Memory } from '../../memory/publication.ts';
import type { Secret } from '../../memory/secret.ts';
import { fold } from '../../table/words.ts';
import type { PreviousCells } from './previous.ts';

/** What has been published of one value column's cells, under any of the names that they may have had. */
export class History {
  /** The histories under the dimensions' names and, where those differ, under the names of their columns. */
  readonly #current: CellHistory[];
  /** `#current`, then the histories under the value column's former names in this job, which are only read. */
  readonly #currentAndFormer: CellHistory[];
  /** The history of the cells without their period, so that they match those of a table that has no period dimension. */
  readonly #overPeriods: CellHistory[];
  readonly #previous?: PreviousCells;
  readonly #size: number;
  #revisedTables?: Set<number>;
  /** What was published of each cell's very records, under other codes. */
  byRecords: ReadonlyMap<number, readonly EarlierValue[]> = new Map();

  /** `previous` counts as the latest release. */
  constructor(
    secret: Secret,
    figures: Figures,
    jobName: string,
    formerNames: readonly string[],
    previous?: PreviousCells,
  ) {
    const under = (names: Partial<Figures>, overPeriods = false): CellHistory =>
      new CellHistory(secret, { ...figures, ...names }, jobName, overPeriods);
    const dimensions = figures.dimensions.map((own) => ({ ...own, name: own.column ?? own.name }));
    const hasOtherNames = dimensions.some((own, d) => fold(own.name) !== fold(figures.dimensions[d].name));
    this.#current = [under({}), ...(hasOtherNames ? [under({ dimensions })] : [])];
    this.#currentAndFormer = [...this.#current, ...formerNames.map((variable) => under({ variable }))];
    this.#overPeriods = dimensions.some(({ period }) => period) ? [under({}, true)] : [];
    this.#previous = previous;
    this.#size = figures.size;
  }

  get #all(): CellHistory[] {
    return [...this.#currentAndFormer, ...this.#overPeriods];
  }

  get topics(): string[] {
    return this.#all.flatMap(({ topics }) => topics);
  }

  /** Reads what the log has gained since the last call. */
  async read(memory: Memory): Promise<void> {
    for (const history of this.#all) await history.read(memory);
  }

  /** A cell's earlier values, the latest first. */
  of(cell: number): EarlierValue[] {
    const named = this.#currentAndFormer;
    const all = named.length === 1 ? named[0].of(cell) : named.flatMap((history) => history.of(cell));
    if (named.length > 1) all.sort((a, b) => b.number - a.number);
    for (const other of this.byRecords.get(cell) ?? [])
      if (!all.some(({ sameValue, change }) => sameValue && change === other.change)) all.push(other);
    const stated = this.#previous?.get(cell);
    if (stated && !all.some(({ sameValue, change }) => sameValue === stated.sameValue && change === stated.change))
      all.unshift(stated);
    return all;
  }

  /** The earlier values of a sensitive cell in any period, or in a table that has none. */
  inAnyPeriod(cell: number): EarlierValue[] {
    return this.#overPeriods.at(0)?.of(cell) ?? [];
  }

  /**
   * The earlier values that a cell could repeat, because it had the same true value then. Those of a table in which no
   * figure has been revised since come first: they are known to add up with each other.
   */
  repeatable(cell: number): EarlierValue[] {
    const same = this.of(cell).filter(({ sameValue }) => sameValue);
    if (same.length < 2) return same;
    if (!this.#revisedTables) {
      this.#revisedTables = new Set();
      for (let other = 0; other < this.#size; other++) {
        for (const { sameValue, published, table } of this.of(other))
          if (!sameValue && !Number.isNaN(published)) this.#revisedTables.add(table);
      }
    }
    const isRevised = ({ table }: EarlierValue): number => Number(this.#revisedTables?.has(table));
    return same.sort((a, b) => isRevised(a) - isRevised(b));
  }

  /** The log's rows for a table. Before them come rows for the cells that `previous` gives with today's true values. */
  rowsFor(valueAt: (cell: number) => CellValue | undefined, ownTables: ReadonlySet<number>): TopicRows[] {
    const stated = (cell: number): CellValue | undefined => {
      const own = this.#previous?.get(cell);
      return own?.sameValue && this.of(cell).includes(own) ? own : undefined;
    };
    const ifSensitive = (cell: number): CellValue | undefined => {
      const own = valueAt(cell);
      return own?.sensitive ? own : undefined;
    };
    return [
      ...this.#current.flatMap((history) => (this.#previous ? history.rowsFor(stated, ownTables) : [])),
      ...this.#current.flatMap((history) => history.rowsFor(valueAt, ownTables)),
      ...this.#overPeriods.flatMap((history) => history.rowsFor(ifSensitive, ownTables)),
    ];
  }
}
