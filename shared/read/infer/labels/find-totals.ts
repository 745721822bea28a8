import { fail } from '../../../table/fault-list.ts';
import { Mark } from '../../../table/raw-table.ts';
import { fold, quote } from '../../../table/words.ts';
import { DOUBTFUL, EVIDENT } from '../../arithmetic/chance.ts';
import { findDerived, leftOutWarning } from '../../arithmetic/derived.ts';
import { holds, nameBonus } from '../../arithmetic/forest.ts';
import { isNamedTotal, mentionsTotal } from '../../arithmetic/names.ts';
import { findSums } from '../../arithmetic/sums.ts';
import { type AxisSpec, type CodeColumn, DEFAULT_TOTAL, hasStatedHierarchy, type Subtotal } from '../../draft.ts';
import { type Entries, figuresAlong, figuresOf, nameOf, pickEntries, textAt } from '../../entries.ts';

/** What the figures have shown of one column of codes. */
export interface ColumnTotals {
  /** The code of its total, if that is not the one that the settings give. */
  readonly total?: string;
  /** Another code for it, in the row of the grand total. */
  readonly alsoTotal?: string;
  /** The total itself is listed here once for each breakdown, if it has several. */
  readonly subtotals: readonly (readonly [...Subtotal, hasRest: boolean])[];
}

/** The table whose labels are being interpreted: its name for messages, and its settings. */
export interface TableInfo {
  readonly file: string;
  readonly title: string;
  readonly warnings: Set<string>;
  /** What the settings say of a column's dimension. */
  specOf(column: CodeColumn): AxisSpec | undefined;
}

const MOST_NAMED = 3;

function knownTotal(column: CodeColumn, { specOf }: TableInfo): number | undefined {
  const spec = specOf(column);
  const total = fold(spec?.total ?? DEFAULT_TOTAL);
  // Among the levels that the settings name, a blank is a total too.
  const blank = spec && spec.columns.length > 1 ? column.texts.indexOf('') : -1;
  const id = column.texts.findIndex((text) => text.length <= total.length && fold(text) === total);
  return [id, blank].find((own) => own >= 0);
}

/** Leaves out the rows and columns that are computed from others. */
export function withoutDerived(given: Entries, table: TableInfo): Entries {
  let entries = given;
  for (const at of given.codes.keys()) {
    const column = entries.codes[at];
    const spec = table.specOf(column);
    if (hasStatedHierarchy(spec) || spec?.total === DEFAULT_TOTAL) continue;
    const figures = figuresAlong(entries, column);
    const [body] = entries.bodies;
    const percents = new Set([...body.percents].map((entry) => column.ids[entry]));
    // A line counts as percentages only if all its figures are. A percentage column crosses every row and marks none.
    const areWholeLines =
      percents.size > 0 &&
      column.ids.every((id, entry) => !percents.has(id) || body.percents.has(entry) || !body.value.units[entry]);
    const derived = findDerived(figures, areWholeLines ? percents : new Set(), knownTotal(column, table));
    for (const [line, kind] of derived) {
      table.warnings.add(leftOutWarning(`${table.title}: ${quote(figures.lines[line].label)}`, kind));
    }
    if (derived.size === 0) continue;
    const kept = [...column.ids.keys()].filter((entry) => !derived.has(column.ids[entry]));
    entries = pickEntries(entries, kept);
  }
  return entries;
}

function describe({ total, subtotals }: ColumnTotals): string {
  const phrases = total === undefined ? [] : [`${total ? quote(total) : 'a blank'} is the total`];
  for (const [code, parts, hasRest] of subtotals.slice(0, MOST_NAMED)) {
    const named = parts.length > MOST_NAMED ? [...parts.slice(0, MOST_NAMED), '…'] : parts;
    phrases.push(`${code} = ${named.join(' + ')}${hasRest ? ' + a rest' : ''}`);
  }
  if (subtotals.length > MOST_NAMED) phrases.push(`${subtotals.length - MOST_NAMED} more subtotals`);
  return phrases.join('; ');
}

function refuseDoubt({ codes }: Entries, column: CodeColumn, meaning: ColumnTotals, { file }: TableInfo): never {
  const setting = (own: unknown): string =>
    `"dimensions": ${JSON.stringify(codes.map((other) => (other === column ? own : nameOf(other))))}`;
  const subtotals = Object.fromEntries(meaning.subtotals.map(([code, parts]) => [code, parts]));
  const hierarchy = meaning.subtotals.length > 0 ? { subtotals } : undefined;
  const line = { column: nameOf(column), total: meaning.total, hierarchy };
  fail('bad-settings', {
    file,
    problem: `Some figures of ${nameOf(column)} add up, and they are too few to tell a total or a subtotal from chance: ${describe(meaning)}.`,
    fix: `If that is meant, set ${setting(line)}. If not, set ${setting({ column: nameOf(column), total: DEFAULT_TOTAL })}.`,
  });
}

/** Whether any cell of these codes has a level or a mark. With rules, any may turn out to be sensitive. */
function bearsOnSafety({ bodies }: Entries, column: CodeColumn, lines: ReadonlySet<number>): boolean {
  return bodies.some(({ lpl, upl, mark, count, largest }) => {
    const isMarked = (at: number): boolean => mark[at] === Mark.sensitive || Boolean(lpl.units[at] || upl.units[at]);
    return count.length + largest.length > 0 || mark.some((_, at) => lines.has(column.ids[at]) && isMarked(at));
  });
}

/** The sums along one column. Strong evidence is used, doubtful evidence is refused, and weak evidence is a warning. */
function sumsAlong(entries: Entries, column: CodeColumn, table: TableInfo): ColumnTotals {
  const spec = table.specOf(column);
  const known = knownTotal(column, table);
  const figures = figuresAlong(entries, column);
  const { lines } = figures;
  const { total, groups: nested, breakdowns = [], logOdds } = findSums(figures, known);
  const groups = [...nested, ...breakdowns.map((own) => ({ ...own, line: total ?? -1 }))];
  const isNew = total !== undefined && total !== known;
  const subtotals = groups.map(({ line, parts, hasRest = false }) => {
    const labels = parts.toSorted((a, b) => a - b).map((part) => lines[part].label);
    return [lines[line]?.label ?? spec?.total ?? DEFAULT_TOTAL, labels, hasRest] as const;
  });
  const meaning = { total: isNew ? lines[total].label : undefined, subtotals };
  if (!isNew && groups.length === 0) return meaning;
  const isStatedFlat = spec?.total === DEFAULT_TOTAL;
  if (logOdds >= EVIDENT && !isStatedFlat) return meaning;
  const members = new Set(isNew ? lines.keys() : groups.flatMap(({ line, parts }) => [line, ...parts]));
  if (logOdds >= DOUBTFUL && !isStatedFlat && bearsOnSafety(entries, column, members))
    refuseDoubt(entries, column, meaning, table);
  if (logOdds > 0) {
    table.warnings.add(
      groups.length === 0
        ? `One code of ${nameOf(column)} equals the sum of the others. If it is the total, name it with "total".`
        : `A code of ${nameOf(column)} equals the sum of some others, and was read as a part. If it is a subtotal, give "hierarchy", or it may give a sensitive cell away.`,
    );
  }
  return { subtotals: [] };
}

/** The sets of columns whose codes at `entry` never occur apart, as in a last row `All,All`. */
function loneCodes({ size, codes }: Entries, entry: number): CodeColumn[][] {
  const countOf = (a: CodeColumn, b: CodeColumn): number => {
    let count = 0;
    for (let at = 0; at < size; at++) count += Number(a.ids[at] === a.ids[entry] && b.ids[at] === b.ids[entry]);
    return count;
  };
  const counts = codes.map((column) => countOf(column, column));
  const sets = codes.map((column, c) =>
    codes.filter((other, o) => counts[o] === counts[c] && (o === c || countOf(column, other) === counts[c])),
  );
  return sets.filter((columns, c) => columns.length > 1 && columns[0] === codes[c]);
}

/** Tests a row such as `All,All` as the grand total. Without subtotals, no single column can show that it is one. */
function isLoneTotal(
  entries: Entries,
  lone: readonly CodeColumn[],
  entry: number,
  isSum: (column: CodeColumn, code: string) => boolean,
): boolean {
  const labels = lone.map((column) => textAt(column, entry));
  if (labels.every((label) => label === '' || mentionsTotal(label)) && labels.some(isNamedTotal)) return true;
  const lineOf = Int32Array.from(lone[0].ids, (id, at) =>
    id === lone[0].ids[entry] ? 0 : lone.some((column) => isSum(column, textAt(column, at))) ? 2 : 1,
  );
  const others = entries.codes.filter((column) => !lone.includes(column));
  const lines = [labels[labels.length - 1], 'parts', 'sums'].map((label) => ({ label, indent: 0 }));
  const evidence = figuresOf(entries, lineOf, lines, others).testSum(0, [1]);
  return holds(evidence) && evidence.logOdds + nameBonus(lines[0]) >= DOUBTFUL;
}

/** Finds each column's total and subtotals from the figures, the finest column first. */
export function findTotals(entries: Entries, table: TableInfo): Map<CodeColumn, ColumnTotals> {
  const meanings = new Map<CodeColumn, ColumnTotals>();
  const open = entries.codes.filter((column) => !hasStatedHierarchy(table.specOf(column))).reverse();
  for (const column of open) meanings.set(column, sumsAlong(entries, column, table));
  const totalOf = (column: CodeColumn): string | undefined =>
    meanings.get(column)?.total ?? column.texts[knownTotal(column, table) ?? -1];
  const isSum = (column: CodeColumn, code: string): boolean =>
    code === totalOf(column) || Boolean(meanings.get(column)?.subtotals.some(([own]) => own === code));
  for (const entry of entries.codes.length > 1 ? [entries.size - 1, 0] : []) {
    for (const lone of loneCodes(entries, entry)) {
      const unknown = lone.filter((column) => open.includes(column) && textAt(column, entry) !== totalOf(column));
      for (const column of unknown.length > 0 && isLoneTotal(entries, lone, entry, isSum) ? unknown : []) {
        const role = totalOf(column) === undefined ? 'total' : 'alsoTotal';
        meanings.set(column, { subtotals: [], ...meanings.get(column), [role]: textAt(column, entry) });
      }
    }
  }
  for (const [column, meaning] of meanings) {
    if (meaning.total !== undefined || meaning.subtotals.length > 0) {
      table.warnings.add(`${table.title}: in ${nameOf(column)}, the figures show that ${describe(meaning)}.`);
    } else if (knownTotal(column, table) === undefined && column.texts.some((text) => /total/i.test(text))) {
      table.warnings.add(
        `A code of ${nameOf(column)} is named like a subtotal, and was read as a part. If it is a sum, give "hierarchy".`,
      );
    }
  }
  return meanings;
}
