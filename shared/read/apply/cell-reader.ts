import { type Figure, type NumberReader, splitMark } from '../../files/numbers.ts';
import { abs, type Decimal, difference, shortest, toFloat } from '../../table/decimal.ts';
import { DecimalColumn } from '../../table/decimal-column.ts';
import type { Where } from '../../table/fault-list.ts';
import { Mark } from '../../table/raw-table.ts';
import { quote } from '../../table/words.ts';
import { type CellColumns, CodeColumn } from '../draft.ts';
import type { Notes } from '../plan/notes.ts';
import type { Roles } from '../plan/reading-plan.ts';
import { MARKING_COLUMNS } from './columns.ts';
import type { Records } from './records.ts';

const NO_BOUND = /^\s*([+-]?inf(inity)?|na)\s*$/i;
/** The signs of Eurostat and of most national offices. */
const NOT_AVAILABLE = /^\s*(:|\.\.|…)/;

function higher(a?: Decimal, b?: Decimal): Decimal | undefined {
  return !b || (a && difference(a, b).units > 0n) ? a : b;
}

/** Reads the numbers of one value column, a row at a time. */
export function cellReader(records: Records, roles: Roles, ranks: number, numbers: NumberReader, notes: Notes) {
  const column = (): DecimalColumn => new DecimalColumn();
  const body: CellColumns = {
    value: column(),
    lpl: column(),
    upl: column(),
    lower: column(),
    upper: column(),
    mark: [],
    percents: new Set(),
    unavailable: new Set(),
    cost: [],
    count: [],
    largest: Array.from({ length: ranks }, column),
  };
  const tops = body.largest.map((_, rank) => roles[`top${rank + 1}`]);
  const markedBy = new Set<string>();
  /** The entries whose value is blank, and not a fault. */
  const blanks = new Set<number>();
  /** The mark on each figure. It has no entries unless some figure has one. */
  const marks = new CodeColumn(records.header[roles.value], roles.value);
  const unmarked = marks.idOf('');
  let value: Figure | undefined;
  const marking = MARKING_COLUMNS.filter((role) => roles[role] >= 0);
  let [fields, line, at]: [readonly string[], number, number] = [[], 0, 0];
  const here = (): Where => records.locate(line, at);
  const fault = (position: number, problem: string, fix: string): void =>
    notes.faults.add({ ...records.locate(line, position), problem, fix, detail: quote(fields[position]) });
  const number = (position: number, text = fields[position]): Figure | undefined => {
    at = position;
    const figure =
      position < 0 ? undefined : numbers.read(text, records.header[position], here, position === roles.value);
    // Beside an amount, a level of 20% is a fifth of it.
    if (!figure?.isPercent || position === roles.value || position === roles.cost || value?.isPercent) return figure;
    return shortest({ units: figure.units * abs(value?.units ?? 0n), scale: figure.scale + (value?.scale ?? 0) });
  };
  const size = (position: number): Decimal | undefined => {
    const amount = number(position);
    if (!amount || amount.units >= 0n) return amount;
    fault(position, `A number in column ${records.header[position]} is negative.`, 'Give its size, without a sign.');
    return undefined;
  };
  const float = (amount?: Decimal): number => (amount ? toFloat(amount.units, amount.scale) : Number.NaN);

  function read(row: readonly string[], rowLine: number): void {
    fields = row;
    line = rowLine;
    const before = notes.faults.length;
    const split = splitMark(fields[roles.value]);
    const marked = split && !numbers.isMissing(fields[roles.value]) ? split : undefined;
    if (marked || marks.ids.length > 0) {
      for (let entry = marks.ids.length; entry < body.mark.length; entry++) marks.ids[entry] = unmarked;
      marks.ids[body.mark.length] = marks.idOf(marked?.mark ?? '');
    }
    value = number(roles.value, marked?.figure);
    if (!value && notes.faults.length === before) blanks.add(body.mark.length);
    if (!value && NOT_AVAILABLE.test(fields[roles.value])) body.unavailable.add(body.mark.length);
    if (value?.isPercent) body.percents.add(body.mark.length);
    body.mark.push(Mark.none);
    body.value.push(value);
    const both = size(roles.protection);
    const lpl = higher(both, size(roles.lpl));
    const upl = higher(both, size(roles.upl));
    body.lpl.push(lpl);
    body.upl.push(upl);
    for (const bound of ['lower', 'upper'] as const) {
      if (roles[bound] >= 0) body[bound].push(NO_BOUND.test(fields[roles[bound]]) ? undefined : number(roles[bound]));
    }
    if (roles.cost >= 0) body.cost.push(float(size(roles.cost)));
    if (roles.count >= 0) body.count.push(float(size(roles.count)));
    for (let rank = 0; rank < ranks; rank++) {
      const top = number(tops[rank]);
      body.largest[rank].push(top && { units: abs(top.units), scale: top.scale });
    }

    for (const role of marking) if (!markedBy.has(role) && !numbers.isMissing(fields[roles[role]])) markedBy.add(role);
  }
  return { body, markedBy, blanks, marks, read };
}
