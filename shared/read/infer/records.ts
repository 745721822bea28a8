import { fail } from '../../table/fault-list.ts';
import type { Tally } from '../../table/tally.ts';
import { fold } from '../../table/words.ts';
import { readMicrodata, type Watcher } from '../apply/microdata.ts';
import type { Records } from '../apply/records.ts';
import { mentionsTotal } from '../arithmetic/names.ts';
import { type Axis, DEFAULT_BLANK_CODE, type Draft, type Options } from '../draft.ts';
import { columnAt, columnLike, textAt } from '../entries.ts';
import { titleOf } from '../page.ts';
import type { Notes } from '../plan/notes.ts';
import { checkIds, idFinder } from './identifiers.ts';
import { withPeriod } from './periods.ts';
import type { Source } from './source.ts';
import { intendedRole } from './spare-columns.ts';

// The settings say how microdata is read, so little is left to infer: blank codes, periods, and rows that are no records.

/** A record that equals the sum of all the others is unlikely to do so by chance from this size on. */
const LEAST_UNNAMED_SUM = 200;

/** Finds the records that are sums of others: of all, of their cell, or of the run since the last such sum. */
function sumFinder() {
  const lines = new Set<number>();
  const cells: number[] = [];
  let [all, run, count] = [0, 0, 0];
  let [first, last] = [
    { line: 0, amount: 0 },
    { line: 0, amount: 0 },
  ];
  const equals = (a: number, b: number): boolean => a !== 0 && Math.abs(a - b) <= 1e-9 * Math.abs(a);
  const onRecord: Watcher['onRecord'] = (amount, entry, fields, line) => {
    // The file is read again if its decimal mark turns out to be a comma.
    if (line <= last.line) [all, run, count, cells.length] = [0, 0, 0, 0];
    last = { line, amount };
    if (count === 0) first = last;
    if (
      count > 1 &&
      (equals(amount, all) || equals(amount, run) || equals(amount, cells[entry] ?? 0)) &&
      fields.some(mentionsTotal)
    ) {
      lines.add(line);
      run = 0;
      return;
    }
    cells[entry] = (cells[entry] ?? 0) + amount;
    [all, run, count] = [all + amount, run + amount, count + 1];
  };
  const isGrandTotal = ({ amount }: typeof first): boolean =>
    count > 3 && amount >= LEAST_UNNAMED_SUM && equals(amount, all - amount);
  return {
    onRecord,
    sums: (): number[] => [...new Set([...lines, ...[first, last].filter(isGrandTotal).map(({ line }) => line)])],
  };
}

/** Gives the records that have no code in a dimension a category of their own. */
function withBlankCode(
  axis: Axis,
  { entries }: Draft<Tally>,
  records: Records,
  { settings }: Options,
  notes: Notes,
): Axis {
  const { spec, columns } = axis;
  if (!columns.every(({ texts }) => texts.includes(''))) return axis;
  const isBlank = (entry: number): boolean => columns.every((column) => textAt(column, entry) === '');
  if (!columns[0].ids.some((_, entry) => isBlank(entry))) return axis;
  const code = settings.blankCode ?? DEFAULT_BLANK_CODE;
  notes.warnings.add(`${titleOf(records)}: the records with no code for ${spec.name} are the category ${code}.`);
  const named = columnLike(columns[0], entries, (entry) => (isBlank(entry) ? code : textAt(columns[0], entry)));
  return { spec: { ...spec, missingCodes: [...(spec.missingCodes ?? []), code] }, columns: columns.with(0, named) };
}

export async function inferRecords({ records, options, blocks }: Source, notes: Notes): Promise<Draft<Tally>> {
  const { header } = records;
  const totals = sumFinder();
  let ids: ReturnType<typeof idFinder> | undefined;
  const onRecord: Watcher['onRecord'] = (amount, entry, fields, line) => {
    if (!Number.isNaN(amount)) totals.onRecord(amount, entry, fields, line);
    ids?.onRecord(entry, fields, line);
  };
  let taken: ReadonlySet<number> = new Set();
  const onSpare: Watcher['onSpare'] = (columns) => {
    taken = columns.taken;
    if (options.needsNoSensitivity && options.settings.id === undefined) ids = idFinder(records, columns.spare);
    for (const name of columns.spare
      .map((at) => header[at])
      .filter((own) => intendedRole(own) && fold(own) !== 'status')) {
      columns.fault(
        `The column ${name} may say which cells are sensitive, and would be left out.`,
        'Levels belong to cells: give them in a .hst file or in a table. To do without, list the column in "ignore".',
      );
    }
  };
  const draft = await readMicrodata(records, options, { onRecord, onSpare }, notes);
  const codes = draft.axes.flatMap(({ columns }) => columns);
  for (const block of blocks) {
    notes.picture.paintBlock(block, (at) =>
      columnAt(codes, at)
        ? 'code'
        : draft.variables.some(({ position }) => position === at)
          ? 'value'
          : taken.has(at)
            ? 'level'
            : 'left out',
    );
  }
  const lines = totals.sums();
  if (lines.length > 0) {
    fail('bad-input', {
      ...records.locate(lines[0]),
      problem: 'This record is the sum of others. If it is a total, they would be counted twice.',
      fix: 'Remove the rows of totals, or name them in "ignore". If it is a contributor, move it between the other records.',
      settings: { ignore: lines.slice(0, 200).map((line) => `row ${line}`) },
    });
  }
  const axes = draft.axes.map((axis) => withPeriod(withBlankCode(axis, draft, records, options, notes), notes));
  notes.faults.check();
  ids?.decide({ ...draft, axes }, notes);
  await checkIds({ ...draft, axes }, records, options.settings.id ?? '');
  return { ...draft, axes };
}
