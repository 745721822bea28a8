import { needsOf } from '../../rules/catalogue.ts';
import { settingsFor } from '../../rules/policy.ts';
import { type Rounding, roundingOf } from '../../table/additivity.ts';
import { abs, formatDecimal, larger } from '../../table/decimal.ts';
import { blankFacts, completeTotals, type Facts } from '../../table/facts.ts';
import type { Where } from '../../table/fault-list.ts';
import { buildFrame, type Frame } from '../../table/frame.ts';
import { checkCells } from '../../table/limits.ts';
import { Mark } from '../../table/raw-table.ts';
import type { Dimension } from '../../table/table.ts';
import type { Tally } from '../../table/tally.ts';
import { groupRows } from '../../table/tuple-index.ts';
import { AMOUNT_COLUMNS, type Axis, type CellColumns, type Draft } from '../draft.ts';
import type { Context, PlacedDimension } from './dimensions.ts';
import { type Cut, cutCodes } from './levels.ts';

/** What the tables of one job have in common. */
export interface Shared extends Context {
  readonly placed: readonly PlacedDimension[];
  /** Those of `placed`, and then, for tables that are not linked, one that tells them apart. */
  readonly dimensions: readonly Dimension[];
  /** `written` is how many decimals the input wrote. */
  readonly variables: readonly { readonly variable: string; readonly scale: number; readonly written: number }[];
}

/** One table to build from a draft: all of a file of cells, or some of the dimensions of microdata. */
export interface TableSpec<Body> {
  readonly name: string;
  readonly draft: Draft<Body>;
  readonly axes: readonly Axis[];
  /** For each axis, where the table stops, if that is above the finest codes. */
  readonly cuts?: readonly (Cut | undefined)[];
}

/** One table, complete in itself. `facts` and `rounding` have an entry for each value column. */
export interface Tabulated extends TableSpec<unknown> {
  readonly frame: Frame;
  readonly facts: readonly Facts[];
  readonly rounding: readonly Rounding[];
  /** The job's dimension for each axis. */
  readonly dimensionIds: readonly number[];
  /** How many cells the input has. They come first, in its order, and the computed totals follow. */
  readonly inputCells: number;
  /** In microdata, each entry's inner cell. */
  readonly innerOf?: Int32Array;
  /** For each value column, the cells that the input calls not available. */
  readonly unavailable?: readonly ReadonlySet<number>[];
  /** A cell as a message names it. */
  describe(cell: number): string;
  locate(cell: number): Where;
}

/** Finds the cell of each entry. `ordinal` is the table's position in the job. */
function locateCells(tableSpec: TableSpec<unknown>, ordinal: number, shared: Shared) {
  const { placed, dimensions, onCellsRead } = shared;
  const { draft, axes, cuts = [] } = tableSpec;
  const dimensionIds = axes.map((axis) => placed.findIndex(({ codesOf }) => codesOf.has(axis)));
  const columns = dimensions.map(
    (_, d) =>
      placed[d]?.codesOf.get(axes[dimensionIds.indexOf(d)]) ??
      new Int32Array(draft.entries).fill(d < placed.length ? 0 : ordinal + 1),
  );
  for (const [axis, cut] of cuts.entries()) {
    const holders = cut && cutCodes(shared, dimensionIds[axis], cut);
    if (holders) columns[dimensionIds[axis]] = columns[dimensionIds[axis]].map((code) => holders[code] ?? code);
  }
  const { index: cells, ids: cellOf } = groupRows(columns, draft.entries);
  const describe = (cell: number): string =>
    dimensionIds.map((d) => `${dimensions[d].name}=${dimensions[d].codes[cells.at(cell, d)]}`).join(', ');
  const isPlaced = (entry: number): boolean => columns.every((codes) => codes[entry] >= 0);
  const grow = (): Frame => buildFrame(dimensions, cells, (size) => checkCells(size, onCellsRead, draft.file));
  return { found: { ...tableSpec, dimensionIds, inputCells: cells.size, describe }, cellOf, isPlaced, grow };
}

function cellFacts(body: CellColumns, frame: Frame, scale: number): Facts {
  const facts = blankFacts(frame.cells.size, body.largest.length);
  body.value.copyTo(facts.value, scale);
  for (const name of AMOUNT_COLUMNS) body[name].copyTo(facts[name], scale);
  for (const [rank, column] of body.largest.entries()) column.copyTo(facts.largest[rank], scale);
  facts.mark.set(body.mark);
  facts.cost.set(body.cost);
  facts.count.set(body.count);
  body.value.units.forEach((value, cell) => {
    if (value !== undefined) facts.roundings[cell] = 1;
    if (value === 0n && facts.count[cell] === 0 && facts.mark[cell] === Mark.none) facts.mark[cell] = Mark.empty;
  });
  return facts;
}

/** Orders a cell's largest contributions, and fills in those that cannot exist. False if some stay unknown. */
function settleLargest({ value, count, magnitude, largest }: Facts, cell: number): boolean {
  const stated = largest.flatMap((rank) => rank[cell] ?? []).sort((a, b) => Number(b - a));
  const sum = stated.reduce((all, one) => all + one, 0n);
  const size = abs(value[cell] ?? 0n);
  const areAll = sum >= size || (stated.length > 0 && count[cell] <= stated.length);
  const isKnown = value[cell] !== undefined && (areAll || (stated.length === largest.length && sum > 0n));
  for (const [rank, amounts] of largest.entries()) amounts[cell] = isKnown ? (stated[rank] ?? 0n) : undefined;
  if (isKnown) magnitude[cell] = larger(size, sum);
  return isKnown;
}

/** Checks each row's bounds, and that it has what the rules need. A total may lack that: its parts then supply it. */
function checkRows(
  table: Omit<Tabulated, 'facts' | 'rounding'>,
  facts: Facts,
  { variable, scale }: Shared['variables'][number],
  shared: Shared,
): void {
  const needs = needsOf(settingsFor(shared.settings, variable), false);
  const told = new Set<string | undefined>();
  const fault = (cell: number, problem: string, fix: string, more = ''): void =>
    shared.faults.add({ ...table.locate(cell), problem, fix, detail: table.describe(cell) + more });
  for (let cell = 0; cell < table.inputCells; cell++) {
    const isInner = table.frame.definition[cell] < 0;
    const value = facts.value[cell];
    const unmatched = isInner ? table.draft.unmatched?.(cell) : undefined;
    if (unmatched && !told.has(unmatched.detail)) shared.faults.add(unmatched);
    if (unmatched) told.add(unmatched.detail);
    if (needs.ranks > 0 && !settleLargest(facts, cell) && isInner && value) {
      fault(cell, 'The rules cannot judge this cell: its largest contributions are blank or 0.', 'Fill them in.');
    }
    if (needs.count && !(facts.count[cell] > 0) && value) {
      if (isInner) fault(cell, 'The rules cannot judge this cell: its count is blank or 0.', 'Fill it in.');
      else facts.count[cell] = Number.NaN;
    } else if (needs.count && isInner) facts.count[cell] ||= 0;
    const [lower, upper] = [facts.lower[cell], facts.upper[cell]];
    if (value !== undefined && (value < (lower ?? value) || value > (upper ?? value))) {
      const [own, from, to] = [value, lower, upper].map((at) => (at === undefined ? 'none' : formatDecimal(at, scale)));
      const fix = 'Correct the value or the bounds, which are absolute and not distances.';
      fault(cell, 'The value is outside its own bounds.', fix, ` is ${own}, with lower ${from} and upper ${to}`);
    }
  }
}

/** Reports duplicate rows. Returns a function that builds the table, to be called once no table has a fault. */
export function tabulateCells(tableSpec: TableSpec<CellColumns>, ordinal: number, shared: Shared): () => Tabulated {
  const { draft } = tableSpec;
  const { found, cellOf, isPlaced, grow } = locateCells(tableSpec, ordinal, shared);
  let next = 0;
  cellOf.forEach((cell, entry) => {
    if (cell === next) next++;
    else if (isPlaced(entry)) {
      shared.faults.add({
        ...draft.locate(entry),
        problem: `This is a duplicate of the cell on ${draft.locate(cellOf.indexOf(cell)).place}.`,
        fix: 'Keep one row for each cell. If another column tells them apart, list it in "dimensions". If rows are contributors, set "microdata": true.',
        detail: found.describe(cell),
      });
    }
  });
  return () => {
    const locateTotal = (cell: number): Where => ({ file: draft.file, place: `the total at ${found.describe(cell)}` });
    const locate = (cell: number): Where => (cell < found.inputCells ? draft.locate(cell) : locateTotal(cell));
    const table = { ...found, frame: grow(), locate };
    const facts = shared.variables.map(({ scale }, v) => {
      const own = cellFacts(draft.variables[v].body, table.frame, scale);
      checkRows(table, own, shared.variables[v], shared);
      completeTotals(table.frame, own);
      return own;
    });
    const rounding = facts.map(({ value }, v) =>
      roundingOf(value, shared.variables[v].scale, draft.variables[v].written),
    );
    return { ...table, facts, rounding, unavailable: draft.variables.map(({ body }) => body.unavailable) };
  };
}

export function tabulateRecords(tableSpec: TableSpec<Tally>, ordinal: number, shared: Shared): Tabulated {
  const { draft } = tableSpec;
  const { found, cellOf, grow } = locateCells(tableSpec, ordinal, shared);
  const frame = grow();
  const entryOf = draft.records?.entryOf as Int32Array;
  for (let cell = 0; cell < found.inputCells; cell++) {
    if (frame.definition[cell] < 0) continue;
    shared.faults.add({
      ...draft.locate(cellOf.indexOf(cell)),
      problem: 'A record has the code of a total or a subtotal, under which other records have finer codes.',
      fix: 'Give it a code of the finest level. Microdata has no rows of totals.',
      detail: found.describe(cell),
    });
  }
  shared.faults.check();
  return {
    ...found,
    frame,
    innerOf: cellOf,
    facts: shared.variables.map(({ scale }, v) => draft.variables[v].body.tabulate(frame, cellOf, entryOf, scale)),
    rounding: shared.variables.map(() => ({ unit: 0n, noisy: false })),
    locate: () => ({ file: draft.file }),
  };
}
