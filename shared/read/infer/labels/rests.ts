import { joined } from '../../../table/stack.ts';
import type { CodeColumn, Subtotal } from '../../draft.ts';
import { columnAt, columnLike, type Entries, groupCodes, textAt } from '../../entries.ts';
import type { Rest } from '../../plan/reading-plan.ts';

/**
 * Anyone can subtract an "of which" row from the row above, so that rest is a cell that may need protection, though it
 * is not written. This appends the codes of such cells, with `name` in the column at `position`.
 */
export function withRests(entries: Entries, position: number, [code, parts]: Subtotal, name: string) {
  const { size, codes, rows } = entries;
  const column = columnAt(codes, position) as CodeColumn;
  const others = codes.filter((other) => other !== column);
  const contextOf = groupCodes(others, size).ids;
  const [wholes, partsIn] = [[] as number[], new Map<number, number[]>()];
  for (let entry = 0; entry < size; entry++) {
    const own = textAt(column, entry);
    if (own === code) wholes.push(entry);
    if (parts.includes(own)) partsIn.set(contextOf[entry], [...(partsIn.get(contextOf[entry]) ?? []), entry]);
  }
  const longer = (own: CodeColumn): CodeColumn =>
    columnLike(own, size + wholes.length, (at) =>
      at < size ? textAt(own, at) : own === column ? name : textAt(own, wholes[at - size]),
    );
  const longerRows = joined([rows, Int32Array.from(wholes, (whole) => rows[whole])]);
  return {
    entries: { ...entries, size: size + wholes.length, codes: codes.map(longer), rows: longerRows },
    rests: wholes.map((whole): Rest => ({ whole, parts: partsIn.get(contextOf[whole]) ?? [] })),
  };
}
