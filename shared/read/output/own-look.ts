import { counted } from '../../table/fault-list.ts';
import type { Layout, SheetSource } from '../../table/layout.ts';
import type { CellLook, HeaderLook } from '../../table/look.ts';
import type { Structure } from '../../table/table.ts';
import { kindsOfRows } from './code-levels.ts';

// Offices colour their sensitive cells, and sometimes their large ones. So a cell of the body does not keep its own look, but
// gets the one that most cells like it have: those in its column, and in rows of its kind.

const EMPHASIS = ['fontWeight', 'fontStyle', 'underline', 'textColor', 'backgroundColor'] as const;
const PROPERTIES = [
  ...EMPHASIS,
  'fontFamily',
  'fontSize',
  'align',
  'alignVertical',
  'wrap',
  'format',
  'left',
  'right',
  'top',
  'bottom',
] as const;
/** Fewer cells than this have no look in common that a single one could not decide. */
const LEAST_ALIKE = 3;
const LEAST_STRIPES = 4;
const SHARE = { most: 0.5, stripe: 0.7, all: 0.999 };

/** Whether a number format only places digits, and so marks nothing. */
const isBare = (format = ''): boolean => /^[#0,.% ]*$/.test(format);

/** Each property in the form that more than `share` of the looks have. That form may be to lack it. */
function commonTo(looks: readonly CellLook[], share: number): CellLook {
  const common = PROPERTIES.flatMap((property) => {
    const counts = new Map<unknown, number>();
    for (const look of looks) counts.set(look[property], (counts.get(look[property]) ?? 0) + 1);
    return [...counts].flatMap(([form, count]) => (count > share * looks.length ? [[property, form]] : []));
  });
  return Object.fromEntries(common);
}

function present(look: CellLook): CellLook {
  return Object.fromEntries(Object.entries(look).filter(([, form]) => form !== undefined));
}

function cached<Result>(make: (...keys: number[]) => Result): (...keys: number[]) => Result {
  const known = new Map<string, Result>();
  return (...keys) => {
    if (!known.has(`${keys}`)) known.set(`${keys}`, make(...keys));
    return known.get(`${keys}`) as Result;
  };
}

/** Gives the look of each cell of the body, for the columns that the sheet has. */
function bodyLooks(layout: Layout, { sheet, lines, columns }: SheetSource, kinds: readonly string[]) {
  const own = (row: number, at: number): CellLook => sheet.at(lines[row], columns[at]);
  const rows = [...lines.keys()].filter((row) => lines[row] > 0);
  const all = [...columns.keys()].filter((at) => columns[at] >= 0);
  const figures = all.filter((at) => 'cells' in layout.columns[at]);
  const names = [...new Set(kinds)];
  const rowsOf = cached((kind) => rows.filter((row) => kinds[row] === names[kind]));
  const inColumn = (some: readonly number[], at: number): CellLook =>
    commonTo(
      some.map((row) => own(row, at)),
      SHARE.most,
    );
  const inRow = (row: number, some: readonly number[], share: number): CellLook =>
    commonTo(
      some.map((at) => own(row, at)),
      share,
    );
  const ofColumn = cached((at) => inColumn(rows, at));
  const ofKind = cached((kind, at) => (rowsOf(kind).length >= LEAST_ALIKE ? inColumn(rowsOf(kind), at) : undefined));
  /** The colours of the even and the odd lines, if they differ. */
  const stripesOf = cached((kind) => {
    const looksOf = (odd: number): CellLook[] =>
      rowsOf(kind).flatMap((row) => (lines[row] % 2 === odd ? all.map((at) => own(row, at)) : []));
    const both = [0, 1].map((odd) => commonTo(looksOf(odd), SHARE.stripe));
    const areStripes = rowsOf(kind).length >= LEAST_STRIPES && both.every((look) => 'backgroundColor' in look);
    return areStripes && both[0].backgroundColor !== both[1].backgroundColor
      ? both.map(({ backgroundColor }) => ({ backgroundColor }))
      : [];
  });
  /** A rule that runs along a whole row, and a format that all of its figures have. */
  const alongRow = cached((row) => {
    const { top, bottom } = inRow(row, all, SHARE.all);
    return present({
      top,
      bottom,
      format: figures.length >= LEAST_ALIKE ? inRow(row, figures, SHARE.all).format : undefined,
    });
  });
  const lookAt = (row: number, at: number): CellLook => {
    if (lines[row] === 0) return { ...ofColumn(at), fontWeight: 'bold' };
    const kind = names.indexOf(kinds[row]);
    // A lone row of totals has no others like it, and goes by its own cells.
    const alone = (): CellLook => (figures.includes(at) ? present(inRow(row, all, SHARE.most)) : own(row, at));
    const look = {
      ...ofColumn(at),
      ...(ofKind(kind, at) ?? (kinds[row] === '' ? {} : alone())),
      ...stripesOf(kind)[lines[row] % 2],
      ...alongRow(row),
    };
    const { format } = own(row, at);
    return isBare(format) && isBare(look.format) ? { ...look, format } : look;
  };
  const isChanged = (row: number, at: number): boolean => {
    const look = lookAt(row, at);
    return EMPHASIS.some((property) => own(row, at)[property] !== look[property]);
  };
  return {
    lookAt,
    last: figures.at(-1) ?? 0,
    changed: rows.reduce((sum, row) => sum + all.filter((at) => isChanged(row, at)).length, 0),
  };
}

/** The layout with the look of the sheet that it was read from. */
export function withOwnLook(
  layout: Layout,
  source: SheetSource,
  structure: Structure,
  warn: (warning: string) => void,
): Layout {
  const { sheet, headerLines } = source;
  const { lookAt, last, changed } = bodyLooks(layout, source, kindsOfRows(layout, structure));
  if (changed > 0)
    warn(
      `Sheet ${layout.sheet}: ${counted(changed, 'cell')} lost a colour or an emphasis of their own, which may mark them as sensitive.`,
    );
  const columns = layout.columns.map((column, at) => {
    // A computed total looks like the last column that the sheet has, in bold.
    const like = source.columns[at] >= 0 ? at : last;
    const added: HeaderLook = like === at ? {} : { fontWeight: 'bold', joinsLeft: false, joinsAbove: false };
    const headers = headerLines.map((line) => ({ ...sheet.header(line, source.columns[like]), ...added }));
    const cell = (row: number): CellLook => ({ ...lookAt(row, like), ...added });
    return { ...column, look: { width: sheet.widthOf(source.columns[like]), headers, cell } };
  });
  return { ...layout, sheetLook: { isFrozen: sheet.isFrozen, hasGridLines: sheet.hasGridLines }, columns };
}
