import type { Published } from '../audit/audit.ts';
import type { Findings } from '../audit/findings.ts';
import { needsFlag } from '../audit/flags.ts';
import { formatDecimal, powerOfTen } from '../table/decimal.ts';
import { cellName, type Table } from '../table/table.ts';
import type { Output } from '../write/output.ts';

export interface ProtectedFile {
  readonly key: string;
  readonly output: Output;
  readonly bytes: Uint8Array;
}

/** A value column as it is being read: its scale grows to that of the finest number. */
export interface Column extends Published {
  scale: number;
  value: (bigint | undefined)[];
}

/** Reads protected files into `columns`, one for each table. A cell that has a value already must agree with it. */
export async function readPublished(
  tables: readonly Table[],
  files: readonly ProtectedFile[],
  columns: readonly Column[],
  findings: Findings,
): Promise<void> {
  for (const { key, output, bytes } of files) {
    const faults = await output.readBack(bytes, ({ variable, cell, value: { units, scale }, isFlagged }) => {
      if (
        isFlagged !== undefined &&
        isFlagged !== needsFlag(tables[variable], cell, { units, scale }, output.flag ?? 0)
      ) {
        findings.fail('file', () => ({
          file: key,
          place: `${tables[variable].variable} at ${cellName(tables[variable], cell)}`,
          problem: `this figure ${isFlagged ? 'has a flag that it should not have' : 'lacks its flag'}`,
          fix: 'Flag exactly the cells that "flag" in "output" describes.',
        }));
      }
      const column = columns[variable];
      if (scale > column.scale) {
        const factor = powerOfTen(scale - column.scale);
        column.value = column.value.map((value) => value && value * factor);
        column.scale = scale;
      }
      const value = scale === column.scale ? units : units * powerOfTen(column.scale - scale);
      column.value[cell] ??= value;
      const other = column.value[cell];
      if (other === value) return findings.pass('file');
      findings.fail('file', () => ({
        file: key,
        place: `${tables[variable].variable} at ${cellName(tables[variable], cell)}`,
        problem: 'this cell has two different values',
        fix: 'Publish one value wherever the cell stands.',
        detail: `It is ${formatDecimal(units, scale)} here, and ${formatDecimal(other, column.scale)} elsewhere.`,
      }));
    });
    for (const fault of faults) findings.fail('file', () => ({ ...fault, file: key }));
  }
}
