import { openCsv } from '../files/csv.ts';
import { unguardText } from '../files/formula-guard.ts';
import { extent } from '../files/grid.ts';
import { TextFile } from '../files/text-file.ts';
import { difference, parseDecimal, shortest, toFloat } from '../table/decimal.ts';
import { fail } from '../table/fault-list.ts';
import { INDEX_COLUMN, Status } from '../table/table.ts';
import { detach } from '../table/words.ts';
import { comparable, type Figures } from './figures.ts';

const COLUMNS = ['original', 'adjusted', 'status', 'variable'];
export const PREVIOUS_FIX = 'Point "previous" at the cells.csv in the reports of the earlier release.';

/** One value column of a `cells.csv`. The file does not say which codes are totals, so each `total` is -1. */
export interface FileColumn extends Figures {
  readonly changes: readonly number[];
  /** Each is a `Status`. A fixed cell counts as safe. */
  readonly status: Uint8Array;
}

/** Collects cells one at a time, and builds the dimensions from the codes that it has seen. */
export class ColumnBuilder {
  readonly #names: readonly string[];
  readonly #positions: Map<string, number>[];
  readonly #codes: number[][];
  readonly #values: number[] = [];
  readonly #changes: number[] = [];
  readonly #statuses: number[] = [];

  constructor(dimensionNames: readonly string[]) {
    this.#names = dimensionNames;
    this.#positions = dimensionNames.map(() => new Map());
    this.#codes = dimensionNames.map(() => []);
  }

  add(codes: readonly string[], value: number, change: number, status: number): void {
    for (const [d, positions] of this.#positions.entries()) {
      if (!positions.has(codes[d])) positions.set(detach(codes[d]), positions.size);
      this.#codes[d].push(positions.get(codes[d]) as number);
    }
    this.#values.push(value);
    this.#changes.push(change);
    this.#statuses.push(status);
  }

  build(variable: string): FileColumn {
    const codes = this.#positions.map((positions) => [...positions.keys()]);
    const dimensions = this.#names.map((name, d) => ({ name, codes: codes[d], total: -1, splits: [] }));
    const isJj = this.#names.join() === INDEX_COLUMN && codes[0].every((code, cell) => code === String(cell));
    return {
      variable,
      size: this.#values.length,
      dimensions: isJj ? [] : dimensions,
      codes: isJj ? [] : this.#codes.map((own) => Int32Array.from(own)),
      values: Float64Array.from(this.#values),
      changes: this.#changes,
      status: Uint8Array.from(this.#statuses),
    };
  }
}

/** Reads the `cells.csv` of a release. A file of one value column does not name it, so its `variable` is `''`. */
export async function readCellsFile(file: string, bytes: Uint8Array): Promise<FileColumn[]> {
  const refuse = (problem: string, line: number): never =>
    fail('bad-input', { file, place: `line ${line}`, problem, fix: PREVIOUS_FIX });
  const text = (field: string): string => unguardText(field.trim());
  const grid = await openCsv(new TextFile({ name: file, open: () => [bytes] }), COLUMNS);
  const { fields: names = [], line: headerLine = 1 } = grid.head.at(0) ?? {};
  const header = names.map((name) => text(name).toLowerCase());
  const [original, adjusted, status, variable] = COLUMNS.map((name) => header.lastIndexOf(name));
  if (original < 1 || adjusted < original || status < original)
    refuse('it does not have the codes and then the columns original, adjusted and status', headerLine);

  const columns = new Map<string, ColumnBuilder>();
  await grid.scan((row, line) => {
    if (line <= headerLine || extent(row) === 0) return;
    if (row.length < header.length) refuse('the row is cut off', line);
    const isSensitive = /^(sensitive|unsafe|u)$/i.test(row[status].trim());
    const [before, after] = [row[original], row[adjusted]].map((field) => parseDecimal(field.trim().replace(',', '.')));
    if (!before || !after)
      return isSensitive ? refuse('its original or adjusted value is not a plain number', line) : undefined;
    const change = shortest(difference(after, before));
    if (isSensitive && change.units === 0n) refuse('this sensitive cell did not move, so it has no side', line);
    const name = variable > original ? text(row[variable]).toLowerCase() : '';
    const column = columns.get(name) ?? new ColumnBuilder(header.slice(0, original));
    columns.set(name, column);
    const kind = isSensitive ? Status.sensitive : row[status] === 'empty' ? Status.empty : Status.safe;
    column.add(row.slice(0, original).map(text), comparable(before), toFloat(change.units, change.scale), kind);
  });
  return [...columns].map(([name, column]) => column.build(name));
}
