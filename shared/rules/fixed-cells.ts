import { formatDecimal } from '../table/decimal.ts';
import { counted, FaultList } from '../table/fault-list.ts';
import { totalOf } from '../table/frame.ts';
import { Mark, type RawTable } from '../table/raw-table.ts';
import { cellName, isFarEnough, type Table } from '../table/table.ts';
import type { Policy } from './parameters.ts';

const MOST_NAMED = 12;

/** 1 for each total that `fixTotals` fixes. A grand total is one that is not a part of any other total. */
function fixedTotals(
  { size, inner, relations, fixedTotals: listed, restOf }: RawTable,
  fixTotals: Policy['fixTotals'],
): Uint8Array {
  if (fixTotals === 'none' || restOf) return new Uint8Array(size);
  if (Array.isArray(fixTotals)) return listed ?? new Uint8Array(size);
  const fixed = inner.map((isInner) => 1 - isInner);
  if (fixTotals === 'all') return fixed;
  for (let relation = 0; relation < relations.rhs.length; relation++) {
    const total = totalOf(relations, relation);
    for (let k = relations.start[relation]; k < relations.start[relation + 1]; k++) {
      if (relations.cell[k] !== total) fixed[relations.cell[k]] = 0;
    }
  }
  return fixed;
}

/** The tables of one dimension that have no sensitive cell, as `fixTotals` would list them. */
function tablesToFix({ dimensions, codes }: RawTable, sensitive: readonly number[]): string {
  const free = dimensions.filter((_, d) =>
    sensitive.every((cell) => dimensions.some(({ total }, other) => other !== d && codes[other][cell] !== total)),
  );
  return free.length > 0 ? `, such as ${JSON.stringify(free.map(({ name }) => [name]))}` : '';
}

/** 1 for each cell that keeps its true value. Fails if a sensitive cell is held still, or is in print too near that value. */
export function fixedCells(
  raw: RawTable,
  policy: Policy & { public?: boolean },
  { lpl, upl }: Pick<Table, 'lpl' | 'upl'>,
): Uint8Array {
  const totals = fixedTotals(raw, policy.fixTotals);
  const fixed = raw.mark.map((mark, cell) => Number(mark === Mark.fixed || totals[cell] > 0 || policy.public === true));
  const isSensitive = (cell: number): boolean => lpl[cell] > 0n || upl[cell] > 0n;
  const faults = new FaultList('impossible');
  for (const [cell, { value, file, place }] of raw.inPrint ?? []) {
    const where = { file, place: `${place}, ${raw.variable} at ${cellName(raw, cell)}` };
    const detail = `Its true value is ${formatDecimal(raw.value[cell], raw.scale)}.`;
    if (isSensitive(cell) && !isFarEnough(value - raw.value[cell], lpl[cell], upl[cell])) {
      const problem = 'This figure is in print, and the rules find it sensitive and too near its true value.';
      faults.add({
        ...where,
        problem,
        detail,
        fix: 'What is in print cannot be protected. Merge this category with another, or declare the cell safe in a .hst file.',
      });
    } else if (fixed[cell] && value !== raw.value[cell]) {
      const problem =
        'This figure is in print and is not the true value, which the settings or its status say to keep.';
      faults.add({ ...where, problem, detail, fix: 'Remove it from "published", or no longer fix it.' });
    }
  }
  const held: number[] = [];
  for (let cell = fixed.indexOf(1); cell >= 0; cell = fixed.indexOf(1, cell + 1))
    if (isSensitive(cell)) held.push(cell);
  for (const isByStatus of [true, false]) {
    const cells = held.filter((cell) => (raw.mark[cell] === Mark.fixed) === isByStatus);
    if (cells.length === 0) continue;
    const names = cells.slice(0, MOST_NAMED).map((cell) => cellName(raw, cell));
    const sensitive = [...raw.mark.keys()].filter(isSensitive);
    faults.add({
      place: `${raw.variable} at ${names.join('; ')}${cells.length > names.length ? '; and more' : ''}`,
      problem: `${counted(cells.length, 'sensitive cell')} must move, and ${isByStatus ? 'a fixed status' : '"fixTotals"'} holds ${cells.length > 1 ? 'them' : 'it'} still.`,
      fix: isByStatus
        ? 'Remove the fixed status.'
        : `List in "fixTotals" only tables that have no sensitive cell${tablesToFix(raw, sensitive)}.`,
    });
  }
  faults.check();
  return fixed;
}
