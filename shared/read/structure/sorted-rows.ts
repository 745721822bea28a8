import type { Amounts } from '../../table/facts.ts';
import { partsOf } from '../../table/frame.ts';
import { log10Factorial } from '../arithmetic/chance.ts';
import type { Tabulated } from './tabulate.ts';

// If rows are published in the order of their true values, each adjusted cell's neighbours bound its true value.

/** Writing the rows in another order costs little, so 200 to 1 against chance is enough. */
const ENOUGH_LOG_ODDS = 2.3;

/** The log odds that a relation's parts are sorted (rising if `direction` is 1), from their number of monotone runs. */
function scoreOrder(parts: Int32Array, value: Amounts, direction: number): { logOdds: number; runs: number } {
  let [length, runs] = [1, 1];
  for (let at = 1; at < parts.length; at++) {
    const [before, own] = [value[parts[at - 1]] ?? 0n, value[parts[at]] ?? 0n];
    if (own !== before) length++;
    if (direction > 0 ? own < before : own > before) runs++;
  }
  return { logOdds: log10Factorial(length) - length * Math.log10(runs), runs };
}

function followsValues({ frame, inputCells }: Tabulated, d: number, value: Amounts, direction: number): boolean {
  const { relations, cells } = frame;
  const orders = new Set<string>();
  let [lines, best, together] = [0, 0, 0];
  for (let relation = 0; relation < relations.rhs.length; relation++) {
    const parts = partsOf(relations, relation);
    if (parts.length < 2 || cells.at(parts[0], d) === cells.at(parts[1], d)) continue;
    const { logOdds, runs } = scoreOrder(parts, value, direction);
    lines++;
    best = Math.max(best, logOdds);
    if (parts[0] >= inputCells || together < 0) continue;
    // Small, medium and large may rise in every region. An order of codes that recurs is evidence only once.
    const order = parts.map((part) => cells.at(part, d)).join();
    if (runs > 1) together = -1;
    else if (!orders.has(order)) together += logOdds;
    orders.add(order);
  }
  return Math.max(best - Math.log10(lines || 1), together) - Math.log10(2) > ENOUGH_LOG_ODDS;
}

/** Whether the order of a table's rows, or of a cross-tab's columns, follows its true values. */
export function isSortedByValue(table: Tabulated): boolean {
  return table.facts.some(({ value }) =>
    table.dimensionIds.some((d) => [1, -1].some((way) => followsValues(table, d, value, way))),
  );
}
