import { type Decimal, difference, larger, shortest } from '../../table/decimal.ts';
import { Mark } from '../../table/raw-table.ts';
import { AMOUNT_COLUMNS, type CellColumns, type Draft } from '../draft.ts';
import { pickBody } from '../entries.ts';
import type { Rest, TablePlan } from '../plan/reading-plan.ts';
import { MARKING_COLUMNS } from './columns.ts';
import type { Parsed } from './long-table.ts';
import { originOf } from './records.ts';
import { markedBodies } from './statuses.ts';

/** Appends an entry for the rest: the value, count and largest contributions of `whole`, less those of `parts`. */
function pushRest(body: CellColumns, { whole, parts }: Rest): void {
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

/** Makes a table's cells of its rows, as its plan says. It decides nothing, and changes neither. */
export function apply(plan: TablePlan, parsed: Parsed): Draft<CellColumns> {
  const { records, lines } = parsed;
  const { rows, rests, presentation } = plan;
  const isWhole = rests.length === 0 && rows.length === lines.length;
  const shown = isWhole ? [] : [...rows.subarray(0, presentation.entries)];
  const bodies = markedBodies(parsed, plan.flags);
  const variables = plan.variables.map((v) => {
    const body = isWhole ? bodies[v] : pickBody(bodies[v], shown);
    for (const rest of rests) pushRest(body, rest);
    const amounts = [body.value, ...body.largest, ...AMOUNT_COLUMNS.map((name) => body[name])];
    const scale = Math.max(...amounts.map((column) => column.scale));
    const position = plan.roles[v].value;
    return { header: records.header[position], position, written: body.value.scale, scale, body };
  });
  const isFlagged = plan.flags.some(({ isStatus, meanings }) => !isStatus && meanings.includes(Mark.sensitive));
  return {
    ...originOf(records),
    mark: parsed.mark,
    entries: rows.length,
    axes: plan.axes,
    presentation: { ...presentation, merges: records.merges },
    variables,
    markedBy: MARKING_COLUMNS.filter(
      (role) => parsed.variables.some(({ markedBy }) => markedBy.has(role)) || (role === 'status' && isFlagged),
    ),
    locate: (entry, column) => records.locate(lines[rows[entry]], column === undefined ? undefined : Math.ceil(column)),
    spot(entry, column) {
      const spot = entry < presentation.entries ? records.spot(lines[rows[entry]], Math.ceil(column)) : undefined;
      const block = plan.blocks.findLast(
        ({ sheet, range }) => sheet === spot?.origin.sheet && range.top <= (spot?.line ?? 0),
      );
      return spot && { ...spot, headerLines: block?.headerLines ?? [] };
    },
    unmatched: (entry) => (entry < presentation.entries ? records.unmatched?.(lines[rows[entry]]) : undefined),
  };
}
