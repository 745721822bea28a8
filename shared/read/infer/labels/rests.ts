import { type Decimal, difference, larger, shortest } from '../../../table/decimal.ts';
import { Mark } from '../../../table/raw-table.ts';
import { joined } from '../../../table/stack.ts';
import { AMOUNT_COLUMNS, type CellColumns, type CodeColumn, type Subtotal } from '../../draft.ts';
import { columnAt, columnLike, type Entries, groupCodes, textAt } from '../../entries.ts';

/** Appends an entry for the rest: the value, count and largest contributions of `whole`, less those of `parts`. */
function pushRest(body: CellColumns, whole: number, parts: readonly number[]): void {
  const { units } = body.value;
  const remainder = parts.reduce((left, part) => left - (units[part] ?? 0n), units[whole] ?? 0n);
  const rest = larger(0n, remainder);
  const largestOf = (entry: number): Decimal[] =>
    body.largest.map((rank) => shortest({ units: rank.units[entry] ?? 0n, scale: rank.scale }));
  const largest = largestOf(whole);
  for (const taken of parts.flatMap(largestOf)) {
    const at = largest.findIndex((own) => difference(own, taken).units === 0n);
    if (at >= 0) largest.splice(at, 1);
  }
  // Of the rest's contributions only those among the whole's largest are known. With none, they count as small.
  if (!largest[0]?.units && rest > 0n) largest[0] = { units: 1n, scale: body.value.scale };
  for (const [rank, column] of body.largest.entries()) column.push(largest[rank] ?? { units: 0n, scale: 0 });
  body.value.push({ units: rest, scale: body.value.scale });
  for (const name of AMOUNT_COLUMNS) if (body[name].units.length > 0) body[name].push(undefined);
  body.mark.push(Mark.none);
  if (body.cost.length > 0) body.cost.push(Number.NaN);
  const count = parts.reduce((left, part) => left - (body.count[part] || 0), body.count[whole]);
  if (body.count.length > 0) body.count.push(rest > 0n ? Math.max(1, count) : Math.max(0, count));
}

/**
 * Anyone can subtract an "of which" row from the row above, so that rest is a cell that may need protection, though it
 * is not written. This appends its entries, changing `bodies` in place, and returns the subtotal that now adds up.
 */
export function addRest(
  entries: Entries,
  position: number,
  [code, parts]: Subtotal,
): { entries: Entries; subtotal: Subtotal } {
  const { size, codes, bodies, lines } = entries;
  const column = columnAt(codes, position) as CodeColumn;
  const others = codes.filter((other) => other !== column);
  const contextOf = groupCodes(others, size).ids;
  const [wholes, partsIn] = [[] as number[], new Map<number, number[]>()];
  for (let entry = 0; entry < size; entry++) {
    const own = textAt(column, entry);
    if (own === code) wholes.push(entry);
    if (parts.includes(own)) partsIn.set(contextOf[entry], [...(partsIn.get(contextOf[entry]) ?? []), entry]);
  }
  for (const body of bodies) for (const whole of wholes) pushRest(body, whole, partsIn.get(contextOf[whole]) ?? []);
  const rest = `${code} (rest)`;
  const longer = (own: CodeColumn): CodeColumn =>
    columnLike(own, size + wholes.length, (at) =>
      at < size ? textAt(own, at) : own === column ? rest : textAt(own, wholes[at - size]),
    );
  const longerLines = joined([lines, Int32Array.from(wholes, (whole) => lines[whole])]);
  return {
    entries: { ...entries, size: size + wholes.length, codes: codes.map(longer), lines: longerLines },
    subtotal: [code, [...parts, rest]],
  };
}
