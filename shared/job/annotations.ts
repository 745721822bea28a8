import type { JobInput } from '../read/job-input.ts';
import { ownSettings } from '../rules/policy.ts';
import { abs, powerOfTen } from '../table/decimal.ts';
import { methodNote } from '../table/method-note.ts';
import { gridUnit, Status, type Table } from '../table/table.ts';
import type { Annotations } from '../write/output.ts';

/** The statement of accuracy goes in the finest of these steps, in percent, that holds at least so many figures. */
const STEPS = { percents: [5, 10, 25, 50], figures: 4 };
/** A percentage is compared in millionths. */
const PARTS = 1_000_000;

/** Tells whether a cell has moved by more than `percent` of its true value, and by more than rounding. */
function movedOver(table: Table, published: readonly bigint[], percent: number): (cell: number) => boolean {
  const [unit, step] = [powerOfTen(table.scale - table.decimals), gridUnit(table)];
  const [parts, whole] = [BigInt(Math.round(percent * PARTS)), BigInt(100 * PARTS)];
  return (cell) => {
    const change = abs((unit === 1n ? published[cell] : published[cell] * unit) - table.value[cell]);
    return change > 0n && 2n * change > step && change * whole > parts * abs(table.value[cell]);
  };
}

/**
 * The share of the figures that are within 1%, rounded down so far that no one figure can be told from it. Public variables
 * are true anyway, and would flatter it.
 */
function accurateShare(
  tables: readonly Table[],
  published: readonly (readonly bigint[])[],
  settings: JobInput['settings'],
): number {
  let [figures, accurate] = [0, 0];
  for (const [v, table] of tables.entries()) {
    if (table.restOf || ownSettings(settings, table.variable).public) continue;
    const isOff = movedOver(table, published[v], 1);
    for (let cell = 0; cell < table.size; cell++) {
      if (published[v][cell] === 0n) continue;
      figures++;
      if (!isOff(cell)) accurate++;
    }
  }
  const step = STEPS.percents.find((percent) => percent * figures >= 100 * STEPS.figures);
  return step ? Math.min(100 - step, step * Math.floor((100 * accurate) / figures / step)) : 0;
}

/** What is published besides the figures: the note on the method and, if the settings ask for them, the flags. */
export function annotationsOf(
  tables: readonly Table[],
  published: readonly (readonly bigint[])[],
  { settings, layouts }: JobInput,
): Annotations {
  const flag = settings.output?.flag;
  const hasSeveralTables = layouts.length > 1 || layouts.some((file) => 'sheets' in file && file.sheets.length > 1);
  const flags = (flag === undefined ? [] : tables).map((table, v) => {
    const isFar = movedOver(table, published[v], flag ?? 0);
    // A small count that was moved to 0 must look like a true 0, so where there can be such, no 0 has a flag.
    const hidesZeros = table.harmless > 0n;
    return table.status.map((status, cell) =>
      Number(!(hidesZeros && published[v][cell] === 0n) && (status === Status.sensitive || isFar(cell))),
    );
  });
  return { flags, note: methodNote(accurateShare(tables, published, settings), flag !== undefined, hasSeveralTables) };
}
