import { fold, quote } from '../../../table/words.ts';
import { isMarked } from '../../apply/statuses.ts';
import { findDerived, leftOutWarning } from '../../arithmetic/derived.ts';
import type { Figures } from '../../arithmetic/figures.ts';
import { isNamedRate } from '../../arithmetic/names.ts';
import { type CodeColumn, DEFAULT_TOTAL, hasStatedHierarchy } from '../../draft.ts';
import { type Entries, groupCodes, nameOf, pickEntries, textAt } from '../../entries.ts';
import { contextsOf, figuresAlong } from './figures-along.ts';
import { knownTotal, type TableInfo } from './find-totals.ts';
import { isUnit } from './unlike.ts';

/** The codes whose figures all have a percent sign, or have that for their unit. A column of percentages marks no row. */
function percentLines({ bodies: [body], rows }: Entries, column: CodeColumn, table: TableInfo): Set<number> {
  const signed = new Set([...body.percents].map((entry) => column.ids[entry]));
  const isWhole = (id: number, entry: number): boolean =>
    !signed.has(id) || body.percents.has(entry) || !body.value.units[entry];
  const percents = signed.size > 0 && column.ids.every(isWhole) ? signed : new Set<number>();
  const isPercent = (text: string): boolean => /^(in )?(%|per ?cent|pro[zc]ent|pc)$/.test(fold(text));
  for (const units of table.followersOf(column.position).filter(({ texts }) => texts.some(isPercent)))
    for (const [entry, row] of rows.entries()) if (isPercent(textAt(units, row))) percents.add(column.ids[entry]);
  return percents;
}

/** For each other column, a way to number the contexts that differ only in that column. */
function groupingsBeside({ codes, size }: Entries, column: CodeColumn): (() => Int32Array)[] {
  const others = codes.filter((other) => other !== column);
  return (others.length > 1 ? others : []).map((varying) => {
    let groups: Int32Array | undefined;
    return () => {
      if (groups) return groups;
      const { ids } = groupCodes(
        others.filter((other) => other !== varying),
        size,
      );
      groups = new Int32Array(size);
      for (const [entry, context] of contextsOf(others, size).entries()) groups[context] = ids[entry];
      return groups;
    };
  });
}

/** The lines that have no figure and only name a unit. If several have figures below them, they head sections, and stay. */
function unitLines(figures: Figures, isDerived: (line: number) => boolean): number[] {
  const { lines } = figures;
  const isBlank = (line: number): boolean => figures.contextsOf(line).length === 0;
  const units = [...lines.keys()].filter(
    (line) => isBlank(line) && (isUnit(lines[line].label) || lines[line].label === 'Years'),
  );
  const heading = units.filter((line) => line + 1 < lines.length && !isDerived(line + 1));
  return heading.length > 1 ? [] : units;
}

/** Leaves out the rows and columns that are computed from others. A name alone is a guess, whichever way it goes. */
export function withoutDerived(given: Entries, table: TableInfo): Entries {
  const { notes, title } = table;
  let entries = given;
  for (const at of given.codes.keys()) {
    const column = entries.codes[at];
    const spec = table.specOf(column);
    if (hasStatedHierarchy(spec)) continue;
    const figures = figuresAlong(entries, column);
    const total = knownTotal(column, table);
    const clues = {
      percents: percentLines(entries, column, table),
      total,
      groupings: groupingsBeside(entries, column),
    };
    const derived = findDerived(figures, clues);
    const asCategory = { dimensions: [{ column: nameOf(column), total: DEFAULT_TOTAL }] };
    for (const [line, { kind, isProved }] of derived) {
      const { label } = figures.lines[line];
      const isSensitive = column.ids.some((id, entry) => id === line && isMarked(entries.bodies[0], entry));
      const says = leftOutWarning(`${title}: ${quote(label)}`, kind);
      if (isProved) notes.decide('proved', says);
      else if (spec?.total === DEFAULT_TOTAL || (isSensitive && kind !== 'percentage')) derived.delete(line);
      else notes.doubt(says, { ignore: [label] }, 'it is a category', asCategory);
    }
    const rate =
      total === undefined && !spec && figures.lines.find(({ label }, line) => !derived.has(line) && isNamedRate(label));
    if (rate && !table.options.axes && !figures.lines.every(({ label }) => isNamedRate(label))) {
      const says = `${title}: ${quote(rate.label)} is named like a rate or a mean, and was read as a category.`;
      notes.doubt(says, { dimensions: [] }, 'it is computed from true values', { ignore: [rate.label] });
    }
    const isDown = column.position < (table.acrossFrom ?? 0);
    const units = isDown ? unitLines(figures, (line) => derived.has(line)) : [];
    for (const line of units)
      notes.warnings.add(`${title}: left out the row of units ${quote(figures.lines[line].label)}.`);
    const leftOut = new Set([...derived.keys(), ...units]);
    if (leftOut.size > 0)
      entries = pickEntries(
        entries,
        [...column.ids.keys()].filter((entry) => !leftOut.has(column.ids[entry])),
      );
  }
  return entries;
}
