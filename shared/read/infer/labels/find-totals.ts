import { fail } from '../../../table/fault-list.ts';
import { fold, quote } from '../../../table/words.ts';
import { isMarked } from '../../apply/statuses.ts';
import { DOUBTFUL, EVIDENT, POSSIBLE } from '../../arithmetic/chance.ts';
import { holds, nameBonus } from '../../arithmetic/forest.ts';
import { isNamedPart, isNamedTotal, mentionsTotal } from '../../arithmetic/names.ts';
import { byOfWhich } from '../../arithmetic/proposals.ts';
import { findSums } from '../../arithmetic/sums.ts';
import {
  type Axis,
  type AxisSpec,
  type CodeColumn,
  DEFAULT_TOTAL,
  hasStatedHierarchy,
  type Options,
  type Presentation,
  type Subtotal,
} from '../../draft.ts';
import { type Entries, nameOf, textAt } from '../../entries.ts';
import { typed } from '../../plan/as-settings.ts';
import type { Notes } from '../../plan/notes.ts';
import { asDimension } from '../periods.ts';
import { figuresAlong, figuresOf } from './figures-along.ts';

/** What the figures have shown of one column of codes. */
export interface ColumnTotals {
  /** The code of its total, if that is not the one that the settings give. */
  readonly total?: string;
  /** Another code for it, in the row of the grand total. */
  readonly alsoTotal?: string;
  /** The total itself is listed here once for each breakdown, if it has several. */
  readonly subtotals: readonly (readonly [...Subtotal, hasRest: boolean])[];
  /** A sum that the figures or the names suggest, and that was not used. */
  readonly doubt?: Pick<ColumnTotals, 'total' | 'subtotals'> & { readonly says: string };
}

/** The table whose labels are being interpreted: its name for messages, and its settings. */
export interface TableInfo extends Pick<Presentation, 'acrossFrom' | 'pageAt' | 'pages'> {
  readonly file: string;
  readonly title: string;
  readonly options: Options;
  readonly notes: Notes;
  /** The dimensions that the settings name, whose columns only say where their codes are. */
  readonly named?: readonly Axis[];
  /** The columns that do not identify a cell, and say something of each code of the column at a position. */
  followersOf(position: number): CodeColumn[];
  /** What the settings say of a column's dimension. */
  specOf(column: CodeColumn): AxisSpec | undefined;
}

const MOST_NAMED = 3;

export function knownTotal(column: CodeColumn, { specOf }: TableInfo): number | undefined {
  const spec = specOf(column);
  const total = fold(spec?.total ?? DEFAULT_TOTAL);
  // Among the levels that the settings name, a blank is a total too.
  const blank = spec && spec.columns.length > 1 ? column.texts.indexOf('') : -1;
  const id = column.texts.findIndex((text) => text.length <= total.length && fold(text) === total);
  return [id, blank].find((own) => own >= 0);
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

/** The entry of `dimensions` that states some sums. */
export function statingSums(column: string, { total, subtotals }: Pick<ColumnTotals, 'total' | 'subtotals'>) {
  const parts = Object.fromEntries(subtotals.map(([code, own]) => [code, [...own]]));
  return { column, total: total || undefined, hierarchy: subtotals.length > 0 ? { subtotals: parts } : undefined };
}

function refuseDoubt({ codes }: Entries, column: CodeColumn, meaning: ColumnTotals, { file }: TableInfo): never {
  const [meant, unmeant] = [statingSums(nameOf(column), meaning), { column: nameOf(column), total: DEFAULT_TOTAL }].map(
    (own) => ({ dimensions: codes.map((other) => (other === column ? own : asDimension(nameOf(other), other.texts))) }),
  );
  fail('bad-settings', {
    file,
    problem: `Some figures of ${nameOf(column)} add up, and they are too few to tell a total or a subtotal from chance: ${describe(meaning)}.`,
    fix: `If that is meant, set ${typed(meant)}. If not, set ${typed(unmeant)}.`,
    settings: meant,
  });
}

/** Whether any cell of these codes has a level or a mark. With rules, any may turn out to be sensitive. */
function bearsOnSafety(
  { bodies }: Entries,
  column: CodeColumn,
  lines: ReadonlySet<number>,
  { settings }: Options,
): boolean {
  const isSensitive = (id: number, at: number): boolean => lines.has(id) && bodies.some((body) => isMarked(body, at));
  return settings.rules.length > 0 || column.ids.some(isSensitive);
}

/** The sums along one column. Strong evidence is used, doubtful evidence is refused, and weak evidence is a concern. */
function sumsAlong(entries: Entries, column: CodeColumn, table: TableInfo): ColumnTotals {
  const spec = table.specOf(column);
  const known = knownTotal(column, table);
  const figures = figuresAlong(entries, column);
  const { lines } = figures;
  const { total, groups: nested, breakdowns = [], logOdds } = findSums(figures, known);
  // "Of which" rows that exceed their whole together, and not singly, overlap. Each then has a rest of its own.
  const groups = [...nested, ...breakdowns.map((own) => ({ ...own, line: total ?? -1 }))].flatMap((group) => {
    const fits = (parts: readonly number[]): boolean => figures.testSum(group.line, parts).fitsWithin;
    const { parts } = group;
    const overlap =
      group.line >= 0 && isNamedPart(lines[parts[0]].label) && !fits(parts) && parts.every((part) => fits([part]));
    return overlap ? parts.map((part) => ({ ...group, parts: [part], hasRest: true })) : [group];
  });
  const last = lines.length - 1;
  const isMoved =
    isNamedPart(lines[last]?.label ?? '') &&
    total !== undefined &&
    !byOfWhich(lines, [...lines.keys()])
      .get(total)
      ?.includes(last);
  if (isMoved && !table.options.axes && breakdowns.some(({ parts }) => parts.includes(last))) {
    const says = `${table.title}: ${quote(lines[last].label)} exceeds the line before it, and was taken for a part of the total.`;
    table.notes.doubt(says, { dimensions: [] }, 'it is a part of that line, correct the figures');
  }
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
  if (logOdds >= DOUBTFUL && !isStatedFlat && bearsOnSafety(entries, column, members, table.options))
    refuseDoubt(entries, column, meaning, table);
  if (logOdds >= POSSIBLE && !isStatedFlat)
    return { subtotals: [], doubt: { ...meaning, says: `${describe(meaning)}, which was taken for chance` } };
  const sum =
    groups.length === 0
      ? 'the others. If it is the total, name it with "total"'
      : 'some others. If it is a subtotal, give "hierarchy"';
  if (logOdds > 0)
    table.notes.decide('guessed', `A code of ${nameOf(column)} was read as a part, and equals the sum of ${sum}.`);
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
    if (meaning.total !== undefined || meaning.subtotals.length > 0)
      table.notes.decide('proved', `${table.title}: in ${nameOf(column)}, the figures show that ${describe(meaning)}.`);
    const named =
      totalOf(column) === undefined && column.texts.find((text) => mentionsTotal(text) && !isSum(column, text));
    if (!named || meaning.doubt) continue;
    const says = `${quote(named)} is named like a total, and was read as a part`;
    meanings.set(column, { ...meaning, doubt: { total: named, subtotals: [], says } });
  }
  return meanings;
}
