import { isNamedTotal, mentionsTotal } from '../../arithmetic/names.ts';
import type { CodeColumn } from '../../draft.ts';
import { columnLike, recode, textAt } from '../../entries.ts';

/** Whether a column's blanks must mean "as above": it starts with a label, and no label is in two adjacent rows. */
function isWrittenOnce({ ids, texts }: CodeColumn): boolean {
  const blank = texts.indexOf('');
  return blank > 0 && !ids.some((id, entry) => id !== blank && id === ids[entry - 1]);
}

/**
 * Fills in the labels that are written once for several entries: the blanks before an entry's first label. In a long
 * table a blank may also be a total, so there a column must look written once.
 */
export function fillLabels(columns: readonly CodeColumn[], isCrossTab: boolean): CodeColumn[] {
  const isLeading = (c: number, entry: number): boolean =>
    columns.findIndex((column) => textAt(column, entry) !== '') > c;
  return columns.map((column, c) => {
    if (c === columns.length - 1 || !column.texts.includes('') || !(isCrossTab || isWrittenOnce(column))) return column;
    let above = '';
    return columnLike(column, column.ids.length, (entry) => {
      if (!isLeading(c, entry)) above = textAt(column, entry);
      return above;
    });
  });
}

/** Blanks a label such as `Total Upland` that stands among the finer labels of its group `Upland`, like any subtotal's. */
function withBlankSubtotals(column: CodeColumn, c: number, columns: readonly CodeColumn[]): CodeColumn {
  const isSubtotal = (entry: number): boolean => {
    const [text, group] = [textAt(column, entry), textAt(columns[c - 1], entry)];
    return group !== '' && text.includes(group) && isNamedTotal(text.replace(group, '').replace(/[,:()-]/g, ''));
  };
  if (c === 0 || column.texts.filter(mentionsTotal).length < 2 || !column.ids.some((_, entry) => isSubtotal(entry)))
    return column;
  return columnLike(column, column.ids.length, (entry) => (isSubtotal(entry) ? '' : textAt(column, entry)));
}

/**
 * Recodes a pivot table's subtotal row, such as `Upland Total`, as the total of its group `Upland`. Such a row has no
 * finer label, and either its label contains that of an adjacent group, or one such row follows every group.
 */
export function nameSubtotals(given: readonly CodeColumn[], totalOf: (column: CodeColumn) => string): CodeColumn[] {
  const columns = given.map(withBlankSubtotals);
  const named = columns.map((column, c) => {
    const finer = columns.slice(c + 1);
    if (finer.length === 0 || !finer.every(({ texts }) => texts.includes(''))) return column;
    const { ids, texts } = column;
    const isGroup = new Uint8Array(texts.length);
    /** The code of each stretch of entries that have one. */
    const stretches: number[] = [];
    const stretchOf = Int32Array.from(ids, (id, entry) => {
      if (finer.some((other) => textAt(other, entry) !== '')) isGroup[id] = 1;
      return (id === stretches.at(-1) ? stretches.length : stretches.push(id)) - 1;
    });
    const isEachFollowed =
      stretches.filter((id) => isGroup[id]).length > 1 &&
      stretches.every((id, at) => !isGroup[id] || isGroup[stretches[at + 1]] === 0) &&
      isGroup[stretches[0]];
    const meant = stretches.map((id, at) => {
      const beside = [stretches[at - 1], stretches[at + 1]].filter((other) => isGroup[other] && texts[other] !== '');
      const named = beside.find((other) => texts[id].includes(texts[other]));
      return isGroup[id] ? id : (named ?? (isEachFollowed && isGroup[stretches[at - 1]] ? stretches[at - 1] : id));
    });
    if (meant.every((id, at) => id === stretches[at])) return column;
    return columnLike(column, ids.length, (entry) => texts[meant[stretchOf[entry]]]);
  });
  const first = named.findIndex((column, c) => column !== columns[c]);
  if (first < 0) return named;
  return named.map((column, c) => (c > first ? recode(column, (text) => text || totalOf(column)) : column));
}
