import { extent, filled, type Grid, isBlank, type Origin, type Row, type RowVisitor } from '../../files/grid.ts';
import { isNumber, splitMark } from '../../files/numbers.ts';
import type { Fault } from '../../table/failure.ts';
import { counted, fail, type Where } from '../../table/fault-list.ts';
import { fold, quote, tidy } from '../../table/words.ts';
import { titleOf } from '../page.ts';
import type { Notes } from '../plan/notes.ts';
import type { Spot } from '../plan/picture.ts';

/** Rows under a header, without the titles, blank rows and footnotes around them. */
export interface Records extends Origin {
  /** Whether some of its labels are merged over several rows. */
  readonly merges?: boolean;
  /** The fault to report if a cross-tab's companion grid lacks this row. */
  unmatched?(line: number): Fault | undefined;
  readonly header: readonly string[];
  /** Each row has at least as many fields as the header. */
  scan(visit: RowVisitor): Promise<void>;
  locate(line: number, column?: number): Where;
  /** Where a field of a row stands in its file, if it does. */
  spot(line: number, column: number): Spot | undefined;
}

const NOTE =
  /^\s*([*#†‡`¹²³©]|\(?\w\)\s|\[\w+\]|(notes?|sources?|footnotes?|bron|quelle|fuente|fonte)\b\s*\d*\s*[:.]|\p{L}{1,12}(: |：))/iu;
const SENTENCE = /[a-z]{3}: |\S \S+ \S+\.\s*$/i;
const MOST_NOTES = 1000;

/** The fields that say which file a table came from, and in what format. */
export function originOf({ file, sheet, text, wholeColumns, joinedLabels }: Origin): Origin {
  return { file, sheet, text, wholeColumns, joinedLabels };
}

/**
 * `isValue` selects the columns in which a row of data has numbers. A row with only `knownCodes` (folded) is data too.
 * `header.line` is the last line above the rows. Rows without numbers at the end are notes.
 */
export function recordsOf(
  grid: Grid,
  header: Row,
  isValue: (column: number) => boolean,
  notes: Notes,
  knownCodes?: ReadonlySet<string>,
): Records {
  const width = extent(header.fields);
  const names = header.fields.slice(0, width).map(tidy);
  const valueColumns = [...names.keys()].filter(isValue);
  const locate = (line: number, column?: number): Where => ({ file: grid.file, place: grid.place(line, column) });
  const fits = (fields: readonly string[]): boolean =>
    fields.length === width || (fields.length > width && extent(fields) <= width);
  const hasData = (fields: readonly string[]): boolean =>
    (valueColumns.length === 0 && filled(fields) >= Math.min(2, width)) ||
    valueColumns.some((column) => /^\s*-?\d/.test(fields[column] ?? '') || isNumber(fields[column])) ||
    (knownCodes !== undefined &&
      extent(fields) > 0 &&
      fields.every((field) => isBlank(field) || knownCodes.has(fold(field))));
  /** Below a gap or a note, a date or a line such as `Updated:,2024` is one more note. */
  const isFooter = (fields: readonly string[]): boolean =>
    valueColumns.length > 0 &&
    filled(fields) > 1 &&
    (!valueColumns.some((column) => isNumber(splitMark(fields[column] ?? '')?.figure ?? fields[column])) ||
      (filled(fields) === 2 && /:\s*$/.test(fields[0]) && (width > 2 || /^\s*\d{4}(\d{4})?\s*$/.test(fields[1]))));
  const isMarked = (fields: readonly string[]): boolean => NOTE.test(fields.find((field) => !isBlank(field)) ?? '');

  const isRemark = (fields: readonly string[]): boolean =>
    filled(fields) === 1 && (isMarked(fields) || fields.some((field) => SENTENCE.test(field)));

  /** Whether a row without data would be a footnote, if no data came after it. */
  const mayBeNote = (fields: readonly string[], apart: boolean): boolean => {
    if (isMarked(fields)) return true;
    if (!fits(fields)) return !hasData(fields) && (apart || extent(fields) === 1 || /\S+ \S+ \S/.test(fields[0]));
    return filled(fields) === 1 || (apart && !hasData(fields));
  };

  const misfit = ({ fields, line }: Row): void =>
    notes.faults.add({
      ...locate(line),
      problem: fits(fields)
        ? 'A note stands among the rows of the table.'
        : `The row has ${counted(fields.length > width ? extent(fields) : fields.length, 'field')}, and the header has ${width}.`,
      fix:
        fields.length > width
          ? 'Give every column a header, and put quotes around a field that holds the separator.'
          : 'If the file is cut off, export or upload it again. Put notes below the table, after a blank row.',
      detail: quote(fields.join(grid.text?.separator ?? ', ')),
    });

  async function scan(visit: RowVisitor): Promise<void> {
    let held: (Row & { apart: boolean })[] = [];
    let [rows, apart] = [0, false];
    const take = (given: Row, isLast: boolean): void => {
      let row = given;
      // A heading may be written with few or no separators after it.
      if (extent(row.fields) === 1 && !isLast) row = { ...row, fields: names.map((_, at) => row.fields[at] ?? '') };
      if (!fits(row.fields) || isRemark(row.fields)) misfit(row);
      else {
        rows++;
        visit(row.fields, row.line);
      }
    };
    await grid.scan((fields, line) => {
      if (line <= header.line) return;
      const isBelowFoot = (apart || held.some((row) => row.apart || isMarked(row.fields))) && isFooter(fields);
      // A record that is only counted may have just one of its codes.
      const isLoneCode = (): boolean =>
        valueColumns.length === 0 && !apart && held.length === 0 && filled(fields) === 1 && !isRemark(fields);
      const isData = !isBelowFoot && fits(fields) && (hasData(fields) || isLoneCode());
      if (held.length === 0 && isData) {
        rows++;
        apart = false;
        visit(fields, line);
      } else if (extent(fields) === 0) apart = true;
      else if (!isData && held.length < MOST_NOTES && (isBelowFoot || mayBeNote(fields, apart || held.length > 0))) {
        held.push({ fields, line, apart });
      } else {
        for (const row of held) take(row, false);
        take({ fields, line }, true);
        [held, apart] = [[], false];
      }
    });
    const last = held.at(-1);
    const isCutOff = last && held.length < 3 && (grid.text?.file.endsInMidLine || !/\S+ \S+ \S/.test(last.fields[0]));
    if (isCutOff && !fits(last.fields) && !held.some((row) => row.apart || isMarked(row.fields))) misfit(last);
    if (rows === 0) {
      notes.faults.check();
      fail('bad-input', { ...locate(header.line + 1), problem: 'The table has no rows.', fix: 'Export it again.' });
    }
    const title = titleOf(grid);
    const { warnings } = notes;
    if (held.length > 0) warnings.add(`${title}: left out ${counted(held.length, 'row')} of notes below the table.`);
    if (grid.formatting?.hadFootnotes) warnings.add(`${grid.file}: raised footnote marks were left out.`);
    if (grid.text?.file.isGuessed)
      warnings.add(`${title} is not UTF-8, and was read as Windows-1252. If its codes look wrong, set "encoding".`);
  }

  const merges = grid.formatting?.merges.some(({ first, last }) => first.line > header.line && last.line > first.line);
  return {
    ...originOf(grid),
    merges,
    header: names,
    scan,
    locate,
    spot: (line, column) => ({ origin: grid, line, column }),
  };
}
