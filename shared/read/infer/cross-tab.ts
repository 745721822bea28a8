import { extent, isBlank } from '../../files/grid.ts';
import { fail } from '../../table/fault-list.ts';
import { fold, tidy } from '../../table/words.ts';
import { specWith, valueNames } from '../apply/columns.ts';
import { labelsAcross, type Matrix, melt, readLayers } from '../apply/cross-tab.ts';
import { isNamedPart, isNamedTotal } from '../arithmetic/names.ts';
import { type CodeColumn, DEFAULT_TOTAL, missingMarks, type Options } from '../draft.ts';
import { columnAt, columnLike, textAt } from '../entries.ts';
import { type Page, titleOf } from '../page.ts';
import { typed } from '../plan/as-settings.ts';
import type { Notes } from '../plan/notes.ts';
import type { Block } from '../plan/reading-plan.ts';
import { hasNoStatuses } from './flags.ts';
import { distinctRows, follows, withoutAliases, withoutAttributes } from './labels/choose-columns.ts';
import { holdsUnits } from './labels/unlike.ts';
import type { Found } from './layout/blocks.ts';
import { codeEvidence, isAmount, isFigure, isSign, looksLikeYear } from './layout/fields.ts';
import type { Source } from './source.ts';
import { isIndex } from './spare-columns.ts';

/** Names for dimensions that no header names. Linked cross-tabs share such a dimension when they share its codes. */
export class UnnamedDimensions {
  readonly #known: { name: string; codes: Set<string> }[] = [];

  nameFor(kind: 'row' | 'column', labels: readonly string[], taken: readonly string[]): string {
    const codes = labels.map(fold).filter((code) => code !== fold(DEFAULT_TOTAL));
    const free = this.#known.filter(({ name }) => !taken.includes(name));
    const same = free.find((known) => codes.some((code) => known.codes.has(code)));
    const earlier = this.#known.filter(({ name }) => name.startsWith(kind)).length;
    const name = same?.name ?? (earlier === 0 ? kind : `${kind} ${earlier + 1}`);
    if (!same) this.#known.push({ name, codes: new Set(codes) });
    return name;
  }
}

/** What the file calls each column of labels down the side, and then each row of them across the top. */
function writtenNames({ labels, top, header }: Matrix, title = ''): string[] {
  const lastFilled = (fields: readonly string[]): string => tidy(fields.findLast((field) => !isBlank(field)) ?? '');
  const hasNamesRow = top.length < header.length;
  const down = labelsAcross(hasNamesRow ? header.slice(-1) : header, labels).map(lastFilled);
  const across = top.map(({ fields }) => (hasNamesRow ? lastFilled(labels.map((column) => fields[column])) : ''));
  // The corner may name both: region\size.
  const [own, last] = down[down.length - 1].split(/\s*\\\s*/);
  const names = [...down.slice(0, -1), own, ...across.slice(0, -1), last ?? across[across.length - 1]];
  return names.map((name, at) => (name === title || names.indexOf(name) < at ? '' : name));
}

/** The columns down the side that identify a row. Units, numberings and second names do not. */
function chooseDown(
  columns: readonly CodeColumn[],
  table: Matrix,
  isNamed: (column: CodeColumn) => boolean,
): CodeColumn[] {
  const rows = table.rows.length;
  const isNeedless = (column: CodeColumn): boolean => {
    const others = columns.filter((other) => other !== column);
    if (others.length === 0 || isNamed(column)) return false;
    if (holdsUnits(column) && others.some((other) => follows(column, other))) return true;
    const marksTotals = column.texts.length === 2 && column.texts.every((text) => text === '' || isNamedTotal(text));
    if (marksTotals && distinctRows(others, rows) === rows) return true;
    // A numbering of the rows is blank for the totals.
    const isNumbering =
      column.texts.every((text) => /^[\d.]+$/.test(text)) &&
      table.written.down.some((labels) => isBlank(labels[column.position]));
    return isNumbering && distinctRows(others, rows) === rows && 2 * column.texts.length > rows;
  };
  const years = columns.find(({ texts }) => texts.every(looksLikeYear));
  const isConstant = ({ texts }: CodeColumn): boolean => texts.length === 1 && texts[0] !== '';
  const isKept = (column: CodeColumn): boolean => isNamed(column) || isConstant(column) || column === years;
  const distinct = withoutAliases(
    columns.filter((column) => !isNeedless(column)),
    isKept,
  );
  // Years are not summed, so what groups them, as an era does, is no level.
  const groupsYears = (column: CodeColumn): boolean =>
    years !== undefined && !isKept(column) && follows(column, years) && column.texts.length < years.texts.length;
  return withoutAttributes(
    distinct.filter((column) => !groupsYears(column)),
    isKept,
  );
}

/** The rows across the top that identify a column. An upper row that is not needed only fills the gaps of the next. */
function chooseAcross(rows: readonly CodeColumn[], { written }: Matrix): CodeColumn[] {
  const isUnits = (row: CodeColumn): boolean =>
    holdsUnits(row) && rows.some((other) => other !== row && follows(row, other));
  const size = written.across.length;
  // A row with one label, or one that only numbers the columns, is not needed where the others tell the columns apart.
  const isCaption = (row: CodeColumn): boolean =>
    (row.texts.filter(Boolean).length < 2 ||
      (row.texts.length === size && row.texts.every((text, at) => +text === at + 1))) &&
    distinctRows(
      rows.filter((other) => other !== row),
      size,
    ) === size;
  const distinct = withoutAliases(
    rows.filter((row) => !isUnits(row) && !isCaption(row)),
    () => false,
  );
  const kept = withoutAttributes(distinct, ({ texts }) => texts.includes(''));
  // A row that names the group above every column, as pandas does, is a level of its own.
  const isLevel = (row: CodeColumn): boolean =>
    written.across.every((labels) => !isBlank(labels[rows.indexOf(row)])) &&
    row.texts.filter((text) => !isNamedTotal(text)).length > 1;
  const isNeeded = (row: CodeColumn, at: number): boolean =>
    at === kept.length - 1 ||
    isLevel(row) ||
    distinctRows([filledFromAbove(kept.slice(0, at + 2)), ...kept.slice(at + 2)], size) < size;
  return kept.length > 0 ? kept.slice(kept.findIndex(isNeeded)) : rows.slice(0, 1);
}

/** The last of some rows of labels, with each gap filled from those above, and with any "of which" that stands there. */
function filledFromAbove(rows: readonly CodeColumn[]): CodeColumn {
  const last = rows[rows.length - 1];
  return columnLike(last, last.ids.length, (entry) => {
    const [label = '', ...above] = rows
      .map((row) => textAt(row, entry))
      .filter(Boolean)
      .reverse();
    return [...above.filter((text) => isNamedPart(text) && !/^(davon|thereof)/i.test(text)), label].join(' ');
  });
}

/** A figure may be published as a label only if it is known to be a code. Returns whether to leave the column out. */
function judgeNumbers(
  column: CodeColumn,
  isAcross: boolean,
  others: readonly CodeColumn[],
  { page, place = {} }: Found,
  notes: Notes,
): boolean {
  const { texts, ids } = column;
  const evidence = codeEvidence(Array.from(ids, (id) => texts[id]));
  const isAlias =
    !isAcross &&
    others.length > 0 &&
    distinctRows(others, ids.length) === distinctRows([...others, column], ids.length);
  if (
    isAlias &&
    (isIndex(column)
      ? /^(|unnamed: 0|x|\.\.\.1|rownames)$/.test(fold(column.header))
      : !evidence && texts.some(isAmount))
  )
    return true;
  if (!texts.some(isAmount) || evidence === 'known' || (evidence && isAlias)) return false;
  const where = isAcross ? 'its header' : `its column ${column.position + 1} of labels`;
  const asFigures = isAcross ? { layout: { ...place, headerRows: (place.headerRows ?? 1) - 1 } } : undefined;
  if (evidence) {
    const says = `${titleOf(page.grid)}: the numbers in ${where} were taken for codes, and are published as they stand.`;
    notes.doubt(
      says,
      { layout: [] },
      isAcross ? 'they are true values' : 'they are true values, lower "labelColumns"',
      asFigures,
    );
    return false;
  }
  // The labels may stand on the right, from the first column of words on.
  const { fields } = page.rows.findLast((row) => row.fields.some(isAmount)) ?? page.rows[0];
  const words = column.position === 0 ? fields.findIndex((field) => !isFigure(field) && !isSign(field)) : -1;
  fail('bad-input', {
    file: titleOf(page.grid),
    problem: `The numbers in ${where} may be true values, and would be published as they stand.`,
    fix: `If they are codes, set ${typed({ layout: place })}.`,
    settings: asFigures ?? { layout: words > 0 ? { ...place, labelColumns: words - extent(fields) } : place },
  });
}

/** Gives the columns of codes that no header names the names of the dimensions that the settings list, in their order. */
function nameAfterSettings(
  names: string[],
  open: readonly number[],
  { records, header }: Matrix,
  { axes = [] }: Options,
  others: readonly string[],
): void {
  const spare = axes
    .flatMap(({ columns }) => columns)
    .filter((name) => ![...names, ...others].map(fold).includes(fold(name)));
  if (open.length > 0 && spare.length !== open.length) {
    fail('bad-settings', {
      ...records.locate(header[0].line),
      problem: 'The "dimensions" setting does not say which dimensions this cross-tab has.',
      fix: 'List those down the side, then those across the top; or write both names in the corner, as in region\\size.',
    });
  }
  for (const [k, at] of open.entries()) names[at] = spare[k];
}

/** Lays a cross-tab out as the long table that it is, with a name for each of its dimensions. */
export async function crossTabSource(
  found: Found,
  pageOf: (block: Block) => Page,
  unnamed: UnnamedDimensions,
  given: Options,
  notes: Notes,
): Promise<Source> {
  const { block, page, place = {} } = found;
  const { settings, axes } = given;
  const isEurostat = page.grid.joinedLabels !== undefined;
  const missing = isEurostat ? [...missingMarks(given), ':'] : settings.missing;
  const layers = await readLayers(block, pageOf, { ...given, settings: { ...settings, missing } }, notes);
  const { table } = layers;
  const names = writtenNames(table, block.name);
  const acrossFrom = table.labels.length;
  const all = names.map((header, position) => {
    const [lines, at] =
      position < acrossFrom ? [table.lines.down, position] : [table.lines.across, position - acrossFrom];
    return columnLike({ header, position }, lines.length, (line) => lines[line][at]);
  });
  const isNamed = ({ header }: CodeColumn): boolean => specWith(axes, header) !== undefined;
  const isKnown = found.isStated || isEurostat || Object.keys(table.companions).length > 0;
  const isLeftOut = (column: CodeColumn): boolean => {
    const isAcross = column.position >= acrossFrom;
    const others = all.slice(0, acrossFrom).filter((other) => other !== column);
    if (isNamed(column)) return false;

    return isKnown && !(isIndex(column) && others.length > 0 && !isAcross)
      ? false
      : judgeNumbers(column, isAcross, others, found, notes);
  };
  const labels = all.filter((column) => !isLeftOut(column));
  const down = chooseDown(
    labels.filter(({ position }) => position < acrossFrom),
    table,
    isNamed,
  );
  const across = chooseAcross(all.slice(acrossFrom), table);

  const codes = [...down, ...across];
  for (const { position, texts } of [...codes, ...labels].filter(({ texts: own }) => own.some(Boolean)))
    names[position] ||= unnamed.nameFor(position < acrossFrom ? 'row' : 'column', texts, names);
  const open = codes.filter(({ position, texts }) => texts.length > 1 && !specWith(axes, names[position]));
  if (axes)
    nameAfterSettings(
      names,
      open.map(({ position }) => position),
      table,
      given,
      [place.sheets ?? ''],
    );

  const [value] = valueNames(settings);
  const records = melt(layers, names, value);
  const columns = Object.entries(settings.columns).filter(
    ([role, name]) => role !== 'value' && name && fold(name) in table.beside,
  );
  const own = axes?.filter((spec) => [...names, place.sheets].some((name) => name && specWith([spec], name)));
  return {
    records,
    blocks: [block],
    categories: codes
      .filter(({ header, texts }) => hasNoStatuses(header, texts, given))
      .map(({ position }) => position),
    options: {
      ...given,
      axes: own,
      isDescribed: isEurostat ? 'fully' : undefined,
      settings: { ...settings, missing, value, columns: Object.fromEntries(columns) },
    },
    pages: [{ corner: table.header.map(({ fields }) => table.labels.map((column) => tidy(fields[column] ?? ''))) }],
    labelling: {
      labels: labels.map(({ position }) => position),
      acrossFrom,
      choose: (filled) =>
        filled.flatMap((column) => {
          if (own ? !specWith(own, column.header) : !columnAt(codes, column.position)) return [];
          const rows = filled.filter(({ position }) => position >= acrossFrom && position <= column.position);
          return [column.position === across[0].position && rows.length > 1 ? filledFromAbove(rows) : column];
        }),
    },
  };
}
