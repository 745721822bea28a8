import { cellName, Status } from '../../table/table.ts';
import { groupRows } from '../../table/tuple-index.ts';
import type { GrowthReport } from '../report.ts';
import { largest, median } from './ratios.ts';
import type { Adjusted } from './statistics.ts';

const MOST_NAMED = 100;

/** A cell as it was in the period or the release before. */
export interface Before {
  readonly published: number;
  readonly change: number;
  readonly sensitive: boolean;
}

/** For each cell, the same cell in the period before, if the table has periods. */
export function inPeriodBefore({
  table,
  before,
  change,
}: Adjusted): ((cell: number) => Before | undefined) | undefined {
  const d = table.dimensions.findLastIndex(({ period }) => period);
  if (d < 0) return undefined;
  const { codes, splits, total } = table.dimensions[d];
  const { compare } = new Intl.Collator('en', { numeric: true });
  const finest = [...codes.keys()].filter((code) => code !== total && !splits.some(({ parent }) => parent === code));
  // Codes that begin with their year sort by name. Others, such as the names of months, are taken in the file's order.
  if (finest.every((code) => /^\D*\d{4}/.test(codes[code]) && !/^\D{3,}\W\d{4}$/.test(codes[code])))
    finest.sort((a, b) => compare(codes[a], codes[b]));
  const { index } = groupRows(table.codes, table.size);
  return (cell) => {
    const tuple = Int32Array.from(table.codes, (own) => own[cell]);
    tuple[d] = finest[finest.indexOf(tuple[d]) - 1] ?? -1;
    const other = index.find(tuple);
    if (other < 0) return undefined;
    return {
      published: before[other] + change[other],
      change: change[other],
      sensitive: table.status[other] === Status.sensitive,
    };
  };
}

/** The errors of the growth rates, and the cells whose series break by turning sensitive or safe. */
export function measureGrowth(
  { table, before, change }: Adjusted,
  since: GrowthReport['since'],
  earlierOf: (cell: number) => Before | undefined,
): GrowthReport | undefined {
  const errors: number[] = [];
  const breaks: number[] = [];
  for (let cell = 0; cell < table.size; cell++) {
    const earlier = earlierOf(cell);
    const truth = earlier ? earlier.published - earlier.change : 0;
    if (!earlier || truth === 0 || before[cell] === 0) continue;
    if (earlier.sensitive !== (table.status[cell] === Status.sensitive)) breaks.push(cell);
    if (earlier.published !== 0)
      errors.push(Math.abs((before[cell] + change[cell]) / earlier.published - before[cell] / truth));
  }
  if (errors.length + breaks.length === 0) return undefined;
  const named = breaks.slice(0, MOST_NAMED).map((cell) => ({
    cell: cellName(table, cell),
    turned: table.status[cell] === Status.sensitive ? ('sensitive' as const) : ('safe' as const),
  }));
  return {
    since,
    rates: errors.length,
    medianError: median(errors),
    largestError: largest(errors),
    offByFivePoints: errors.filter((error) => error > 0.05).length,
    broken: breaks.length,
    breaks: named,
  };
}
