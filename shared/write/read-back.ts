import { unguardText } from '../files/formula-guard.ts';
import { extent, type Grid, isBlank } from '../files/grid.ts';
import { type DecimalMark, isNothing, withNumbers } from '../files/numbers.ts';
import { type Fault, JobFailure } from '../table/failure.ts';
import { FaultList } from '../table/fault-list.ts';
import { type CodesColumn, type Layout, type NumbersColumn, Slot } from '../table/layout.ts';
import { FLAG } from '../table/method-note.ts';
import { fold, quote, tidy } from '../table/words.ts';
import type { PublishedNumber } from './output.ts';

/** Runs `check` and returns its faults instead of throwing them, because they are findings for the audit. */
export async function faultsOf(check: (faults: FaultList) => Promise<void>): Promise<Fault[]> {
  try {
    const faults = new FaultList('bad-input');
    await check(faults);
    faults.check();
    return [];
  } catch (error) {
    if (error instanceof JobFailure) return [...error.faults()];
    throw error;
  }
}

/** Where each of the layout's columns stands among `names`, or -1. */
function findColumns({ columns }: Layout, names: readonly string[]): number[] {
  const positions = columns.map(() => -1);
  const taken = new Set<number>();
  for (const spell of [tidy, fold]) {
    const spelt = names.map(spell);
    columns.forEach(({ header }, at) => {
      const wanted = spell(header);
      if (positions[at] < 0)
        positions[at] = spelt.findIndex((name, position) => name === wanted && !taken.has(position));
      taken.add(positions[at]);
    });
  }
  // Another tool may name the values differently. If there is one such column, accept the only unmatched header.
  const [lone, another] = columns.flatMap((column, at) => ('cells' in column ? [at] : []));
  const spare = [...names.keys()].filter((position) => !taken.has(position) && !isBlank(names[position]));
  if (another === undefined && positions[lone] < 0 && spare.length === 1) positions[lone] = spare[0];
  return positions;
}

/** Finds a row by its codes. Rows nearly always come in order, so an index is built only when one does not. */
function rowFinder(columns: readonly CodesColumn[], rows: number): (codes: readonly string[]) => number | undefined {
  const isSame = (a: string, b: string): boolean => a === b || tidy(a) === tidy(b);
  let next = 0;
  let index: Map<string, number> | undefined;
  return (codes) => {
    if (next < rows && columns.every((column, at) => isSame(column.codes[next], codes[at]))) return next++;
    if (!index) {
      index = new Map();
      for (const spell of [fold, tidy]) {
        for (let row = 0; row < rows; row++)
          index.set(columns.map((column) => spell(column.codes[row])).join('\0'), row);
      }
    }
    return index.get(codes.map(tidy).join('\0')) ?? index.get(codes.map(fold).join('\0'));
  };
}

/** Reads a grid that should hold a layout's cells, in any order, and nothing else. */
export async function readLayout(
  grid: Grid,
  layout: Layout,
  mark: DecimalMark,
  faults: FaultList,
  visit: (found: PublishedNumber) => void,
): Promise<void> {
  const textOf = grid.text ? unguardText : (text: string): string => text;
  const add = (line: number | undefined, problem: string, fix: string, detail?: string): void =>
    faults.add({ file: grid.file, place: line === undefined ? undefined : grid.place(line), problem, fix, detail });
  const { above = [] } = layout;
  const header = grid.head.at(above.length) ?? { fields: [], line: 1 };
  const positions = findColumns(layout, header.fields.map(textOf));
  for (const [at, labels] of above.entries()) {
    const { fields = [], line = 1 } = grid.head.at(at) ?? {};
    if (labels.some((label, column) => fold(label) !== fold(textOf(fields[positions[column]] ?? '')))) {
      add(line, "This row of headers is not the table's.", 'Give it the same labels, over the same columns.');
    }
  }
  const placed = layout.columns.map((column, at) => ({ ...column, position: positions[at] }));
  const codeColumns = placed.filter((column): column is CodesColumn & { position: number } => 'codes' in column);
  const numberColumns = placed.filter((column): column is NumbersColumn & { position: number } => 'cells' in column);
  for (const column of placed) {
    const isOptional = 'slots' in column && column.slots.every((slot) => slot === Slot.added);
    if (column.position < 0 && !isOptional)
      add(header.line, `The first row has no column ${column.header}.`, 'Add it.');
  }
  faults.check();
  // A column of flags follows its numbers.
  const flagPositions = placed.flatMap((column, at) =>
    'cells' in column ? [placed[at + 1] && 'flagged' in placed[at + 1] ? positions[at + 1] : -1] : [],
  );
  const used = new Set(positions);
  const stray = new Set<number>();

  const { result } = await withNumbers(grid, { lastResort: mark }, faults, async (numbers) => {
    const findRow = rowFinder(codeColumns, layout.rows);
    const seen = new Uint8Array(layout.rows);
    // Numbers are buffered until the decimal mark is certain, in arrays, which take far less memory than objects.
    const parsed = numberColumns.map(() => ({
      units: new Array<bigint | undefined>(layout.rows),
      scale: new Uint8Array(layout.rows),
      flags: new Uint8Array(layout.rows),
    }));
    await grid.scan((fields, line) => {
      if (line <= header.line || extent(fields) === 0) return;
      for (let at = 0; at < fields.length; at++) if (!used.has(at) && !isBlank(fields[at])) stray.add(at);
      const codes = codeColumns.map(({ position }) => textOf(fields[position] ?? ''));
      const row = findRow(codes);
      if (row === undefined || seen[row]) {
        const problem = row === undefined ? 'This row is no cell of the table.' : 'This row repeats a cell.';
        return add(line, problem, 'Remove it, or correct its codes.', quote(codes.join(', ')));
      }
      seen[row] = 1;
      for (let at = 0; at < numberColumns.length; at++) {
        const { header: name, cells, slots, position } = numberColumns[at];
        const field = fields[position] ?? '';
        const value = numbers.read(field, name, () => ({ file: grid.file, place: grid.place(line, position) }));
        const flag = flagPositions[at] < 0 ? '' : tidy(fields[flagPositions[at]] ?? '');
        if (flag !== '' && (flag !== FLAG || !value || cells[row] < 0))
          add(line, `The flag of column ${name} is not ${FLAG} beside a figure.`, 'Leave it blank.');
        parsed[at].flags[row] = Number(flag !== '');
        const mustBeBlank = slots[row] === Slot.withheld || slots[row] === Slot.heading;
        if (value && (mustBeBlank || (cells[row] < 0 && value.units !== 0n))) {
          add(line, `Column ${name} has a number for a cell that must have none.`, 'Leave it blank.');
        } else if (value || slots[row] === Slot.blank) {
          parsed[at].units[row] = value?.units ?? 0n;
          parsed[at].scale[row] = value?.scale ?? 0;
        } else if (slots[row] === Slot.given && isNothing(field))
          add(line, `Column ${name} has no number.`, 'Fill it in.');
      }
    });
    return { seen, parsed };
  });

  for (const [at, { variable, cells }] of numberColumns.entries()) {
    const { units, scale, flags } = result.parsed[at];
    units.forEach((own, row) => {
      if (own !== undefined && cells[row] >= 0)
        visit({
          variable,
          cell: cells[row],
          value: { units: own, scale: scale[row] },
          isFlagged: flagPositions[at] < 0 ? undefined : flags[row] > 0,
        });
    });
  }
  for (const at of stray) {
    add(header.line, `Column ${at + 1} is neither codes nor adjusted values, and may hold true values.`, 'Remove it.');
  }
  result.seen.forEach((isSeen, row) => {
    if (isSeen) return;
    const stated = numberColumns.filter(({ slots }) => slots[row] === Slot.given);
    if (layout.omitsZeros)
      for (const { variable, cells } of stated) visit({ variable, cell: cells[row], value: { units: 0n, scale: 0 } });
    if (layout.omitsZeros || stated.length === 0) return;
    const name = codeColumns.map(({ header: own, codes }) => `${own}=${codes[row]}`).join(', ');
    add(undefined, `The row for ${name} is missing.`, 'Add it.');
  });
}
