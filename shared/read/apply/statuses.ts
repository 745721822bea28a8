import { counted } from '../../table/fault-list.ts';
import { Mark } from '../../table/raw-table.ts';
import { quote } from '../../table/words.ts';
import type { CellColumns } from '../draft.ts';
import { textAt } from '../entries.ts';
import { titleOf } from '../page.ts';
import type { Notes } from '../plan/notes.ts';
import type { Flag } from '../plan/reading-plan.ts';
import type { Parsed } from './long-table.ts';

const hasLevel = ({ lpl, upl }: CellColumns, entry: number): boolean => Boolean(lpl.units[entry] || upl.units[entry]);

export const isMarked = (body: CellColumns, entry: number): boolean =>
  body.mark[entry] === Mark.sensitive || hasLevel(body, entry);

/** Each value column with its cells marked as the flags say. The column of statuses must come first among them. */
export function markedBodies({ variables }: Parsed, flags: readonly Flag[]): CellColumns[] {
  return variables.map(({ body }, v) => {
    const own = flags.filter(({ variable = v }) => variable === v);
    const mark = own.length > 0 ? [...body.mark] : body.mark;
    for (const { column, meanings, isStatus } of own) {
      for (let entry = 0; entry < column.ids.length; entry++) {
        const meant = meanings[column.ids[entry]];
        const adds = meant === Mark.sensitive && body.value.units[entry] !== undefined && !hasLevel(body, entry);
        if (isStatus || adds) mark[entry] = meant;
      }
    }
    return { ...body, mark };
  });
}

/** Faults the statuses that contradict their rows. */
export function checkStatuses({ records, lines, variables }: Parsed, flags: readonly Flag[], notes: Notes): void {
  for (const [v, { body, blanks }] of variables.entries()) {
    const { column, meanings } = flags.find(({ isStatus, variable }) => isStatus && variable === v) ?? {};
    let [empty, overruled] = [0, 0];
    for (let entry = 0; entry < lines.length; entry++) {
      const mark = meanings?.[column?.ids[entry] ?? 0] ?? Mark.none;
      const isLevelled = hasLevel(body, entry);
      if (mark === Mark.none && !isLevelled) {
        if (blanks.has(entry)) empty++;
        continue;
      }
      const word = column ? textAt(column, entry) : '';
      const fault = (problem: string, fix: string): void =>
        notes.faults.add({ ...records.locate(lines[entry], column?.position), problem, fix, detail: quote(word) });
      if (isLevelled && (mark === Mark.fixed || mark === Mark.empty)) {
        fault(
          'The cell has a protection level, and a status that holds it still.',
          'Remove one of them. If P means primary, set "statuses": {"P": "sensitive"}.',
        );
      } else if (mark === Mark.empty && body.value.units[entry]) {
        fault('The cell has the status empty, and a value.', 'Correct the status or the value.');
      } else if (blanks.has(entry) && (isLevelled || mark === Mark.sensitive))
        fault('A sensitive cell has no value.', 'Give its true value.');
      if (mark === Mark.none && word !== '') overruled++;
    }
    const title = titleOf(records);
    if (empty > 0)
      notes.warnings.add(`${title}: ${counted(empty, 'cell')} without a value: empty, or computed if a total.`);
    if (overruled > 0)
      notes.warnings.add(`${title}: a protection level makes ${counted(overruled, 'cell')} of status safe sensitive.`);
  }
}
