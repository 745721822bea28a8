import { type Layout, type NumbersColumn, type SheetSource, Slot } from '../../table/layout.ts';
import { Mark } from '../../table/raw-table.ts';
import type { Dimension } from '../../table/table.ts';
import { groupRows } from '../../table/tuple-index.ts';
import { fold } from '../../table/words.ts';
import type { CodeColumn, Heading, PageHeader, Presentation } from '../draft.ts';
import { columnAt, textAt } from '../entries.ts';
import type { LinkedTable } from './link.ts';
import type { Shared, Tabulated } from './tabulate.ts';

function slotOf(table: Tabulated, variable: number, cell: number): number {
  if (cell < 0 || cell >= table.inputCells) return Slot.added;
  const { mark, roundings } = table.facts[variable];
  const mayBeBlank = table.frame.definition[cell] < 0 || table.draft.presentation;
  return mark[cell] === Mark.empty && roundings[cell] === 0 && mayBeBlank ? Slot.blank : Slot.given;
}

function numbers(table: LinkedTable, header: string, variable: number, own: Int32Array): NumbersColumn {
  const cells = own.map((cell) => (cell < 0 ? -1 : table.cellsOf[cell]));
  const slots = new Uint8Array(own.length).map((_, row) => slotOf(table, variable, own[row]));
  return { header, variable, cells, slots };
}

/** For a column that identifies no cell, such as one of units: the label that goes with a computed total's own code. */
function followedLabels({ frame, dimensionIds, inputCells }: Tabulated, column: CodeColumn): (cell: number) => string {
  const followed = dimensionIds.flatMap((d) => {
    const labels = new Map<number, string>();
    for (let cell = 0; cell < inputCells; cell++) {
      const [code, label] = [frame.cells.at(cell, d), textAt(column, cell)];
      if ((labels.get(code) ?? label) !== label) return [];
      labels.set(code, label);
    }
    return [(cell: number): string | undefined => labels.get(frame.cells.at(cell, d))];
  });
  return (cell) => followed.map((labelOf) => labelOf(cell)).find(Boolean) ?? '';
}

/** The labels of some cells in one of the input's columns: as its own row spells them, where a cell has a row. */
function labelsIn(table: Tabulated, { placed }: Shared, column: CodeColumn, cells: Int32Array): string[] {
  const at = table.axes.findIndex(({ columns }) => columnAt(columns, column.position));
  const follow = at < 0 && cells.some((cell) => cell >= table.inputCells) ? followedLabels(table, column) : undefined;
  const spell = (cell: number): string => {
    if (at < 0) return follow?.(cell) ?? '';
    const { columns, spelling, spec } = table.axes[at];
    const code = table.frame.cells.at(cell, table.dimensionIds[at]);
    const level = columns.findIndex(({ position }) => position === column.position);
    const own = placed[table.dimensionIds[at]].spell(code, columns.length)[level];
    const isOtherTotal = code === 0 && spec.total !== undefined && fold(own) !== fold(spec.total);
    return spelling?.get(own) ?? (isOtherTotal ? spec.total : own);
  };
  return Array.from(cells, (cell) => (cell < 0 ? '' : cell < table.inputCells ? textAt(column, cell) : spell(cell)));
}

/** Inserts -1 among `rows`, each given by one of its cells, for every heading. Also returns the headings by row. */
function withHeadings(
  rows: Int32Array,
  headings: readonly Heading[],
): { rows: Int32Array; labels: Map<number, Heading> } {
  const labels = new Map<number, Heading>();
  if (headings.length === 0) return { rows, labels };
  const all: number[] = [];
  for (const cell of rows) {
    while (headings[labels.size]?.before <= cell) labels.set(all.push(-1) - 1, headings[labels.size]);
    all.push(cell);
  }
  return { rows: Int32Array.from(all), labels };
}

/** Each code's place when siblings are sorted by name and each total follows its parts. */
function placesByName({ codes, splits }: Dimension): Int32Array {
  const { compare } = new Intl.Collator('en', { numeric: true });
  const byName = (a: number, b: number): number => compare(codes[a], codes[b]) || (codes[a] < codes[b] ? -1 : 1);
  const below = new Map(splits.map(({ parent, children }) => [parent, children]));
  const places = new Int32Array(codes.length).fill(-1);
  let next = 0;
  const visit = (code: number): void => {
    if (places[code] >= 0) return;
    for (const child of below.get(code)?.toSorted(byName) ?? []) visit(child);
    places[code] = next++;
  };
  for (const code of [0, ...[...codes.keys()].sort(byName)]) visit(code);
  return places;
}

/**
 * The order in which a table's cells are written: its own rows and then the computed totals. Microdata has no order of
 * its own, and a table whose order must not show gets that of its codes' names.
 */
export function orderCells(
  { frame, dimensionIds, inputCells }: Tabulated,
  { dimensions }: Shared,
  order: 'given' | 'codes' | 'names',
): Int32Array {
  const cells = frame.order.map((_, cell) => cell);
  const places = dimensionIds.map((d) =>
    order === 'names'
      ? placesByName(dimensions[d])
      : Int32Array.from(dimensions[d].codes, (_, code) => code || dimensions[d].codes.length),
  );
  const byCodes = (a: number, b: number): number => {
    for (const [axis, d] of dimensionIds.entries()) {
      const difference = places[axis][frame.cells.at(a, d)] - places[axis][frame.cells.at(b, d)];
      if (difference !== 0) return difference;
    }
    return 0;
  };
  if (order !== 'given') cells.subarray(0, inputCells).sort(byCodes);
  cells.subarray(inputCells).sort(byCodes);
  return cells;
}

function microdataLayout(table: LinkedTable, { dimensions }: Shared, cells: Int32Array): Layout['columns'] {
  const codes = table.dimensionIds.map((d) => ({
    header: dimensions[d].name,
    dimension: d,
    codes: Array.from(cells, (cell) => dimensions[d].codes[table.frame.cells.at(cell, d)]),
  }));
  return [...codes, ...table.draft.variables.map(({ header }, v) => numbers(table, header, v, cells))];
}

/** Numbers the rows or the columns of a cross-tab as they first appear, and keeps a cell of each. */
function linesOf(
  { frame, dimensionIds }: Tabulated,
  cells: Int32Array,
  isOwn: (axis: number) => boolean,
): { first: Int32Array; of: Int32Array } {
  const codes = dimensionIds.filter((_, axis) => isOwn(axis)).map((d) => cells.map((cell) => frame.cells.at(cell, d)));
  const { index, ids } = groupRows(codes, cells.length);
  const first = new Int32Array(index.size);
  for (let at = cells.length - 1; at >= 0; at--) first[ids[at]] = cells[at];
  return { first, of: ids };
}

function dimensionOf({ axes, dimensionIds }: Tabulated, { position }: CodeColumn): number | undefined {
  return dimensionIds[axes.findIndex(({ columns }) => columnAt(columns, position))];
}

/** Where a table stood in its sheet. `rows` has a cell of each row, and `fields` a cell and a position for each column. */
function sourceOf(
  { draft, inputCells }: Tabulated,
  rows: Int32Array,
  fields: readonly number[][],
  headers: number,
): SheetSource | undefined {
  const spot = (cell: number, position: number) =>
    cell >= 0 && cell < inputCells ? draft.spot?.(cell, position) : undefined;
  const first = spot(fields[0][0], fields[0][1]);
  if (!first?.origin.look) return undefined;
  const lines = rows.map((cell) => spot(cell, draft.variables[0].position)?.line ?? 0);
  // A heading has no cell, and stands just above the row that follows it.
  for (let row = rows.length - 2; row >= 0; row--) if (rows[row] < 0) lines[row] = Math.max(0, lines[row + 1] - 1);
  return {
    sheet: first.origin.look,
    headerLines: Array.from({ length: headers }, (_, row) => first.headerLines.at(row - headers) ?? 0),
    lines,
    columns: fields.map(([cell, position]) => spot(cell, position)?.column ?? -1),
  };
}

function presentedLayout(
  table: LinkedTable,
  shared: Shared,
  cells: Int32Array,
  page: Presentation,
  { name, corner }: PageHeader,
): Layout {
  const { labels, acrossFrom } = page;
  const isDown = ({ position }: CodeColumn): boolean => position < (acrossFrom ?? Infinity);
  const down =
    acrossFrom === undefined ? undefined : linesOf(table, cells, (axis) => isDown(table.axes[axis].columns[0]));
  const own = page.headings.filter(({ before }) => page.pageAt === undefined || cells.includes(before));
  const { rows, labels: headings } = withHeadings(down?.first ?? cells, own);
  const apart = labels.filter(isDown).map((column) => {
    const codes = labelsIn(table, shared, column, rows);
    for (const [row, { position, label }] of headings) if (position === column.position) codes[row] = label;
    const header = corner.at(-1)?.[column.position] ?? column.header;
    return { position: column.position, header, codes, dimension: dimensionOf(table, column) };
  });
  const join = (of: (column: (typeof apart)[number]) => string): string => apart.map(of).join();
  const stubs = table.draft.joinedLabels
    ? [
        {
          position: 0,
          header: join(({ header }) => header),
          codes: Array.from(rows, (_, row) => join(({ codes }) => codes[row])),
        },
      ]
    : apart;
  const figures = (header: string, variable: number, own: Int32Array): NumbersColumn => {
    const column = numbers(table, header, variable, own);
    for (const row of headings.keys()) column.slots[row] = Slot.heading;
    return column;
  };
  const common = {
    sheet: name ?? table.draft.sheet ?? table.name,
    rows: rows.length,
    merges: page.merges,
    unwritten: [...table.cellsOf.subarray(page.entries, table.inputCells)],
  };
  if (!down) {
    const values = table.draft.variables.map(({ header, position }, v) => ({
      position,
      ...figures(page.valueHeader ?? corner[0]?.[position] ?? header, v, rows),
    }));
    const columns = [...stubs, ...values].sort((a, b) => a.position - b.position);
    const first = rows.find((cell) => cell >= 0) ?? 0;
    return {
      ...common,
      columns,
      source: sourceOf(
        table,
        rows,
        columns.map(({ position }) => [first, position]),
        1,
      ),
    };
  }
  const top = linesOf(table, cells, (axis) => !isDown(table.axes[axis].columns[0]));
  const rowOf = [...rows.keys()].filter((row) => !headings.has(row));
  const grid = Array.from(top.first, () => new Int32Array(rows.length).fill(-1));
  for (const [at, cell] of cells.entries()) grid[top.of[at]][rowOf[down.of[at]]] = cell;
  const labelsAcross = labels.filter((column) => !isDown(column));
  const headers = labelsAcross.map((column) => labelsIn(table, shared, column, top.first));
  const headerRow = (row: number): string[] => headers[row] ?? grid.map(() => '');
  const above = corner
    .slice(0, -1)
    .map((fields, row) => [...stubs.map(({ position }) => fields[position] ?? ''), ...headerRow(row)]);
  const values = grid.map((own, at) => figures(headerRow(above.length)[at], 0, own));
  const fields = [
    ...stubs.map(({ position }) => [cells[0], position]),
    ...Array.from(top.first, (cell) => [cell, table.draft.variables[0].position]),
  ];
  const across = labelsAcross.map((column) => dimensionOf(table, column));
  return {
    ...common,
    above,
    across,
    columns: [...stubs, ...values],
    source: sourceOf(table, rows, fields, above.length + 1),
  };
}

/**
 * `cells` is the order of the table's cells. `inFull` repeats the labels that were written once, which is needed if
 * rows are reordered or dropped. A table that was read from several sheets, files or blocks has a layout for each.
 */
export function layoutsOf(table: LinkedTable, shared: Shared, all: Int32Array, inFull: boolean): Layout[] {
  const { presentation: given, sheet = table.name } = table.draft;
  if (!given) return [{ sheet, rows: all.length, columns: microdataLayout(table, shared, all) }];
  const page = inFull ? { ...given, labels: given.labelsInFull, headings: [], merges: false } : given;
  const cells = page.hasFixedRows ? all.filter((cell) => cell < page.entries) : all;
  const d = table.dimensionIds[table.axes.findIndex(({ columns }) => columns[0].position === page.pageAt)];
  if (d === undefined) return [presentedLayout(table, shared, cells, page, page.pages[0])];
  const codes = [...new Set(cells.map((cell) => table.frame.cells.at(cell, d)))];
  return codes.map((code) => {
    const name = shared.dimensions[d].codes[code];
    const header = page.pages.find((own) => fold(own.name ?? '') === fold(name)) ?? { ...page.pages[0], name };
    return presentedLayout(
      table,
      shared,
      cells.filter((cell) => table.frame.cells.at(cell, d) === code),
      page,
      header,
    );
  });
}

/**
 * In a table of counts, a count that was moved to 0 must look like a true 0. So every zero is written as one, and where
 * some true zeros have no row, no zero has. A figure that is not available is no zero, and stays blank.
 */
export function withZerosAlike(layout: Layout, { unavailable, cellsOf }: LinkedTable, omitsZeros: boolean): Layout {
  const columns = layout.columns.map((column) => {
    if (!('slots' in column)) return column;
    const unknown = new Set([...(unavailable?.[column.variable] ?? [])].map((cell) => cellsOf[cell]));
    const isZero = (slot: number, row: number): boolean => slot === Slot.blank && !unknown.has(column.cells[row]);
    return { ...column, slots: column.slots.map((slot, row) => (isZero(slot, row) ? Slot.given : slot)) };
  });
  return { ...layout, columns, writesAbsent: true, omitsZeros };
}

/** Whether some combinations of the codes down the side have no row. */
export function lacksRows({ frame, dimensionIds, axes, draft }: Tabulated): boolean {
  const page = draft.presentation;
  if (!page) return true;
  const down = dimensionIds.filter((_, axis) => axes[axis].columns[0].position < (page.acrossFrom ?? Infinity));
  const codes = down.map((d) => frame.cells.column(d));
  return groupRows(codes, frame.cells.size).index.size < codes.reduce((product, own) => product * new Set(own).size, 1);
}

/** A JJ problem comes back as `index,value`. */
export function indexLayout(size: number, withheld: readonly number[]): Layout {
  const cells = new Int32Array(size).map((_, cell) => cell);
  const slots = new Uint8Array(size);
  for (const cell of withheld) slots[cell] = Slot.withheld;
  const columns = [
    { header: 'index', codes: Array.from(cells, String) },
    { header: 'value', variable: 0, cells, slots },
  ];
  return { sheet: 'value', rows: size, columns };
}
