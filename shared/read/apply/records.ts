import { extent, filled, type Grid, isBlank, type Origin, type Row, type RowVisitor } from '../../files/grid.ts';
import { isNothing, isNumber } from '../../files/numbers.ts';
import type { Fault } from '../../table/failure.ts';
import { counted, FaultList, fail, type Where } from '../../table/fault-list.ts';
import { fold, quote, tidy } from '../../table/words.ts';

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
}

/** The faults, warnings and ignored columns that are collected while a job is read. */
export interface Notes {
  readonly faults: FaultList;
  readonly warnings: Set<string>;
  readonly ignoredColumns: Set<string>;
}

export function blankNotes(): Notes {
  return { faults: new FaultList('bad-input'), warnings: new Set(), ignoredColumns: new Set() };
}

const NOTE =
  /^\s*([*#†‡`¹²³©]|\(?\w\)\s|\[\w+\]|(notes?|sources?|footnotes?|bron|quelle|fuente|fonte)\b\s*\d*\s*[:.])/i;
const SENTENCE = /[a-z]{3}: |\S \S+ \S+\.\s*$/i;
const PIVOT_PREFIX = /^(sum of|sum -|summe von|summe -|somme de|somme -|som van|suma de|somma di|max of|max -) /;
const MOST_NOTES = 1000;

/** The fields that say which file a table came from, and in what format. */
export const originOf = ({ file, sheet, text, wholeColumns }: Origin): Origin => ({ file, sheet, text, wholeColumns });

/** `sales.csv`, or `sales.xlsx, sheet North`. */
export function titleOf({ file, sheet }: Origin): string {
  return sheet === undefined ? file : `${file}, sheet ${sheet}`;
}

/** A header, folded, and without the `Sum of` that a pivot table puts before it. */
export function headerName(header: string): string {
  return fold(header).replace(PIVOT_PREFIX, '');
}

/** The row that names a value column, and most of the other known names. */
export function findHeader(
  grid: Grid,
  values: readonly string[],
  others: readonly string[],
  leastFields = 2,
): Row | undefined {
  const [wanted, known] = [new Set(values.map(headerName)), new Set([...values, ...others].map(headerName))];
  const scored = grid.head
    .filter(({ fields }) => filled(fields) >= leastFields && fields.some((field) => wanted.has(headerName(field))))
    .map((row) => ({ row, score: new Set(row.fields.map(headerName).filter((name) => known.has(name))).size }));
  return scored.sort((a, b) => b.score - a.score)[0]?.row;
}

/**
 * `isValue` selects the columns in which a row of data has numbers. A row with only `knownCodes` (folded) is data too.
 * `header.line` is 0 if the header is not in the file, and is the last line of a header that has several `rows`.
 */
export function recordsOf(
  grid: Grid,
  header: Row & { readonly rows?: number },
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
  const isData = (fields: readonly string[]): boolean => fits(fields) && hasData(fields);
  const isMarked = (fields: readonly string[]): boolean => NOTE.test(fields.find((field) => !isBlank(field)) ?? '');

  /** Whether a row without data would be a footnote, if no data came after it. */
  const mayBeNote = (fields: readonly string[], apart: boolean): boolean => {
    if (isMarked(fields)) return true;
    if (!fits(fields)) return !hasData(fields) && (apart || fields.length === 1 || /\S+ \S+ \S/.test(fields[0]));
    return filled(fields) === 1 || (apart && valueColumns.every((column) => isNothing(fields[column])));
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
    let [above, rows, apart] = [1 - (header.rows ?? 1), 0, false];
    const take = (given: Row, isLast: boolean): void => {
      let row = given;
      // A heading may be written with no separators after it.
      if (row.fields.length === 1 && !isLast) row = { ...row, fields: names.map((_, at) => row.fields[at] ?? '') };
      const isRemark =
        filled(row.fields) === 1 && (isMarked(row.fields) || row.fields.some((field) => SENTENCE.test(field)));
      if (!fits(row.fields) || isRemark) misfit(row);
      else {
        rows++;
        visit(row.fields, row.line);
      }
    };
    await grid.scan((fields, line) => {
      if (line <= header.line) {
        if (line < header.line && extent(fields) > 0) above++;
        return;
      }
      // A row of units has no codes and no numbers.
      if (line === header.line + 1 && isBlank(fields[0]) && extent(fields) > 0 && !isValue(0) && !fields.some(isNumber))
        above++;
      else if (held.length === 0 && isData(fields)) {
        rows++;
        apart = false;
        visit(fields, line);
      } else if (extent(fields) === 0) apart = true;
      else if (!isData(fields) && held.length < MOST_NOTES && mayBeNote(fields, apart || held.length > 0)) {
        held.push({ fields, line, apart });
      } else {
        for (const row of held) take(row, false);
        take({ fields, line }, true);
        [held, apart] = [[], false];
      }
    });
    const last = held.at(-1);
    const isCutOff = last && (grid.text?.file.endsInMidLine || !/\S+ \S+ \S/.test(last.fields[0]));
    if (isCutOff && !fits(last.fields) && !held.some((row) => row.apart || isMarked(row.fields))) misfit(last);
    if (rows === 0) {
      notes.faults.check();
      fail('bad-input', { ...locate(header.line + 1), problem: 'The table has no rows.', fix: 'Export it again.' });
    }
    const title = titleOf(grid);
    const { warnings } = notes;
    if (above > 0) warnings.add(`${title}: left out ${counted(above, 'row')} of titles or units.`);
    if (held.length > 0) warnings.add(`${title}: left out ${counted(held.length, 'row')} of notes below the table.`);
    if (grid.formatting?.hadFootnotes) warnings.add(`${grid.file}: raised footnote marks were left out.`);
    if (grid.text?.file.isGuessed)
      warnings.add(`${title} is not UTF-8, and was read as Windows-1252. If its codes look wrong, set "encoding".`);
  }

  const merges = grid.formatting?.merges.some(({ first, last }) => first.line > header.line && last.line > first.line);
  return { ...originOf(grid), merges, header: names, scan, locate };
}
