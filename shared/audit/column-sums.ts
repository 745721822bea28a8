import { abs, formatDecimal, powerOfTen } from '../table/decimal.ts';
import { type ColumnSum, cellName, type Table } from '../table/table.ts';
import type { Published } from './audit.ts';
import type { Findings } from './findings.ts';

/** Judges the sums among value columns. */
export function auditColumnSums(
  tables: readonly Table[],
  columns: readonly Published[],
  sums: readonly ColumnSum[],
  findings: Findings,
): void {
  const scale = Math.max(...columns.map((column) => column.scale));
  for (const { total, parts, holds } of sums) {
    const members = [total, ...parts].map((v) => ({
      ...columns[v],
      factor: (v === total ? -1n : 1n) * powerOfTen(scale - columns[v].scale),
    }));
    const slack = members.reduce((sum, member) => sum + abs((member.slack ?? 0n) * member.factor), 0n);
    for (let cell = holds.indexOf(1); cell >= 0; cell = holds.indexOf(1, cell + 1)) {
      if (members.some(({ value }) => value[cell] === undefined)) continue;
      const excess = members.reduce((sum, { value, factor }) => sum + (value[cell] ?? 0n) * factor, 0n);
      if (abs(excess) <= slack) findings.pass('additivity');
      else
        findings.failCell('additivity', cell, () => ({
          place: `${tables[total].variable} at ${cellName(tables[total], cell)}`,
          problem: `this is not the sum of ${parts.map((v) => tables[v].variable).join(' and ')}`,
          fix: 'Make the columns add up exactly.',
          detail: `It is off by ${formatDecimal(abs(excess), scale)}.`,
        }));
    }
  }
}

/** The rest of a part, as a reader gets it: the total of `sum`, less all its parts but the last, which is that rest. */
export function restColumn({ total, parts }: ColumnSum, columns: readonly Published[]) {
  const members = [total, ...parts.slice(0, -1)].map((v) => columns[v]);
  const scale = Math.max(...members.map((column) => column.scale));
  const value = members[0].value.map((_, cell) => {
    if (members.some((column) => column.value[cell] === undefined)) return undefined;
    const [whole, ...others] = members.map((column) => (column.value[cell] ?? 0n) * powerOfTen(scale - column.scale));
    return others.reduce((left, part) => left - part, whole);
  });
  return { scale, value };
}
