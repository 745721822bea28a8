import { Status, type Structure } from '../table/table.ts';

/**
 * Groups the sensitive cells that differ only in their period. Each group must take one side, since the average of a
 * steady series that is moved both ways reveals its true value.
 */
export function findSeries({ dimensions, codes }: Structure, status: Uint8Array): number[][] {
  const periods = [...dimensions.keys()].filter((d) => dimensions[d].period);
  if (periods.length === 0) return [];
  const others = codes.filter((_, d) => !dimensions[d].period);
  const series = new Map<string, number[]>();
  status.forEach((own, cell) => {
    if (own !== Status.sensitive || periods.every((d) => codes[d][cell] === dimensions[d].total)) return;
    const name = others.map((column) => column[cell]).join();
    if (!series.get(name)?.push(cell)) series.set(name, [cell]);
  });
  return [...series.values()].filter((cells) => cells.length > 1);
}
