import { isNumber } from '../../../files/numbers.ts';
import { fail, type Where } from '../../../table/fault-list.ts';
import { groupRows } from '../../../table/tuple-index.ts';
import { fold } from '../../../table/words.ts';
import { mentionsTotal } from '../../arithmetic/names.ts';
import { type CodeColumn, DEFAULT_TOTAL } from '../../draft.ts';

interface Candidate {
  readonly column: CodeColumn;
  /** The ids of its spellings of the total. */
  readonly totals: ReadonlySet<number>;
  /** Whether it holds numbers other than years and codes with a leading zero. */
  readonly isNumeric: boolean;
  /** Whether most rows have a code of their own. */
  readonly isRowwise: boolean;
}

/** The share of rows that the true dimensions still tell apart when some rows are repeated by mistake. */
const NEARLY = 0.75;

function gridSize(candidates: readonly Candidate[]): number {
  return candidates.reduce((product, { column }) => product * column.texts.length, 1);
}

/** How many different rows some columns make. */
export function distinctRows(all: readonly CodeColumn[], rows: number): number {
  const columns = all.map(({ ids }) => ids);
  const size = all.reduce((product, { texts }) => product * texts.length, 1);
  if (size > 16 * rows) return groupRows(columns, rows).index.size;
  // Marking off a grid is several times faster than hashing.
  const seen = new Uint8Array(size);
  let distinct = 0;
  for (let row = 0; row < rows; row++) {
    let at = 0;
    for (let c = 0; c < columns.length; c++) at = at * all[c].texts.length + columns[c][row];
    distinct += 1 - seen[at];
    seen[at] = 1;
  }
  return distinct;
}

/** Whether each code of `other` always has the same code in `column`. */
export function follows(column: CodeColumn, other: CodeColumn): boolean {
  return distinctRows([other, column], column.ids.length) === other.texts.length;
}

function rowsOf(candidates: readonly Candidate[], rows: number): number {
  const columns = candidates.map(({ column }) => column);
  return distinctRows(columns, rows);
}

function describe(column: CodeColumn, spellings: readonly unknown[] = []): Candidate {
  const rows = column.ids.length;
  const { texts } = column;
  const isTotal = (text: string): boolean =>
    spellings.includes(text) || (text.length === DEFAULT_TOTAL.length && fold(text) === fold(DEFAULT_TOTAL));
  const totals = new Set([...texts.keys()].filter((id) => isTotal(texts[id])));
  const sample = texts.slice(0, 1000).filter((text) => text !== '');
  const areCodes = sample.every((text) => /^(19|20)\d\d$/.test(text)) || sample.some((text) => /^0\d/.test(text));
  const isNumeric = !areCodes && 2 * sample.filter(isNumber).length > sample.length;
  return { column, totals, isNumeric, isRowwise: 2 * texts.length > rows + 1 };
}

function hasGaps({ column }: Candidate): boolean {
  return column.texts.includes('') || column.header === '';
}

/** Higher for a column that is less like a dimension. */
function doubt(candidate: Candidate, valuePosition: number): number {
  const { column, totals, isNumeric, isRowwise } = candidate;
  const trails = column.position > valuePosition;
  const signs = [
    isNumeric && isRowwise && trails,
    totals.size === 0,
    hasGaps(candidate),
    isRowwise,
    trails,
    isNumeric && isRowwise,
  ];
  return signs.reduce((sum, sign) => 2 * sum + Number(sign), 0);
}

/** Whether the other columns form a nearly complete table, so that a further column would only separate duplicates. */
function isNearlyComplete(others: readonly Candidate[], distinct: number, rows: number): boolean {
  const hasTotals = others.every(({ totals }) => totals.size > 0);
  return others.length > 0 && distinct > NEARLY * rows && (hasTotals || distinct >= 0.9 * gridSize(others));
}

const withNamedTotals = ({ column }: Candidate): Candidate =>
  describe(
    column,
    column.texts.slice(0, 1000).filter((text) => text === '' || mentionsTotal(text)),
  );

/** If `fine` only ever subdivides `coarse`, as counties do states, the number of rows of subtotals. Otherwise -1. */
function subtotalsIn(coarse: Candidate, fine: Candidate): number {
  const parentOf = new Map<number, number>();
  let subtotals = 0;
  for (let row = 0; row < fine.column.ids.length; row++) {
    const [parent, child] = [coarse.column.ids[row], fine.column.ids[row]];
    if (fine.totals.has(child)) subtotals += Number(!coarse.totals.has(parent));
    else if (coarse.totals.has(parent) || (parentOf.get(child) ?? parent) !== parent) return -1;
    else parentOf.set(child, parent);
  }
  const parents = new Set(parentOf.values()).size;
  return parentOf.size > parents && (parents > 1 || (subtotals > 1 && coarse.column.texts.length > 1)) ? subtotals : -1;
}

/**
 * Chooses the fewest columns that identify a row. They will be published, so every column that is not needed is
 * dropped, the least dimension-like first, and a column that may hold true values is refused.
 */
export function chooseColumns(
  columns: readonly CodeColumn[],
  rows: number,
  valuePosition: number,
  where: Where,
  isValueGuessed: boolean,
): CodeColumn[] {
  const candidates = columns.filter(({ texts }) => texts.some(Boolean)).map((column) => describe(column));
  const byDoubt = candidates.toSorted(
    (a, b) => doubt(b, valuePosition) - doubt(a, valuePosition) || b.column.position - a.column.position,
  );
  const areCodesFirst = candidates.some(({ column }) => column.position < valuePosition);
  const trails = ({ position }: CodeColumn): boolean => areCodesFirst && position > valuePosition;
  let kept = candidates;
  let distinct = rowsOf(kept, rows);
  for (const candidate of byDoubt) {
    const others = kept.filter((other) => other !== candidate);
    if (others.length === 0) break;
    if (gridSize(others) < Math.min(distinct, NEARLY * rows)) continue;
    const fewer = rowsOf(others, rows);
    const coded = others.filter(({ totals }) => totals.size > 0);
    const isRemark =
      candidate.totals.size === 0 &&
      (candidate.isRowwise || hasGaps(candidate) || trails(candidate.column)) &&
      (isNearlyComplete(others, fewer, rows) || isNearlyComplete(coded, rowsOf(coded, rows), rows)) &&
      !others.some((fine) => subtotalsIn(withNamedTotals(candidate), withNamedTotals(fine)) > 1);
    if (fewer === distinct || isRemark) [kept, distinct] = [others, fewer];
  }

  const fix = 'Name the columns of codes in the settings, such as "dimensions": ["region", "size"].';
  if (kept.length === 0) fail('bad-input', { ...where, problem: 'The table has no column of codes.', fix });
  for (const { column, totals, isNumeric, isRowwise } of kept) {
    const hasRival = candidates.some(
      (other) => other.column !== column && !(trails(other.column) && (other.isRowwise || hasGaps(other))),
    );
    const mayBeFigures =
      isNumeric && (hasRival || column.position > valuePosition || column.texts.some((text) => /\W/.test(text)));
    if (totals.size > 0 || !isRowwise || !(mayBeFigures || trails(column))) continue;
    const problem = `Only the column ${column.header} tells some rows apart, and it may hold true values.`;
    const settings = isValueGuessed && isNumeric ? { value: column.header } : undefined;
    fail('bad-input', { ...where, problem, fix: `Remove any repeated rows. ${fix}`, settings });
  }

  return kept.map(({ column }) => column);
}

/** Drops constant columns, and those that repeat another one to one, such as a name beside its code. */
export function withoutAliases(columns: readonly CodeColumn[], isKept: (column: CodeColumn) => boolean): CodeColumn[] {
  const isAliasOf = (column: CodeColumn, other: CodeColumn): boolean =>
    column.texts.length === other.texts.length && column.ids.every((id, entry) => id === other.ids[entry]);
  return columns.filter((column, at) => {
    const isBetter = (other: CodeColumn, o: number): boolean =>
      o !== at &&
      (isKept(other) || (other.texts.includes('') === column.texts.includes('') ? o < at : column.texts.includes('')));
    if (isKept(column)) return true;
    return column.texts.length > 1 && !columns.some((other, o) => isBetter(other, o) && isAliasOf(column, other));
  });
}

/** Drops the columns that only describe another's codes. One that groups those codes and stands just before them is a level. */
export function withoutAttributes(
  columns: readonly CodeColumn[],
  isKept: (column: CodeColumn) => boolean,
): CodeColumn[] {
  const groups = (column: CodeColumn, other?: CodeColumn): boolean =>
    other !== undefined && other.texts.length > Math.max(2, column.texts.length) && follows(column, other);
  return columns.filter(
    (column, at) =>
      isKept(column) || groups(column, columns[at + 1]) || !columns.some((other) => groups(column, other)),
  );
}

/** Joins neighbouring columns that `mayJoin`, and of which one subdivides the other, as the levels of one dimension. */
export function groupLevels(
  columns: readonly CodeColumn[],
  totalOf: (column: CodeColumn) => readonly unknown[],
  mayJoin: (coarse: CodeColumn, fine: CodeColumn) => boolean,
): CodeColumn[][] {
  const candidateOf = (column: CodeColumn): Candidate => describe(column, totalOf(column));
  const groups: CodeColumn[][] = [];
  for (const [at, column] of columns.entries()) {
    const coarse = columns[at - 1];
    const joins = at > 0 && mayJoin(coarse, column) && subtotalsIn(candidateOf(coarse), candidateOf(column)) >= 0;
    if (joins) groups[groups.length - 1].push(column);
    else groups.push([column]);
  }
  return groups;
}
