import { MOST_DECIMALS } from '../../table/additivity.ts';
import { formatDecimal, powerOfTen } from '../../table/decimal.ts';
import { type Facts, rescale, toRawTable } from '../../table/facts.ts';
import { FaultList, fail } from '../../table/fault-list.ts';
import type { RawTable } from '../../table/raw-table.ts';
import { partitionOf } from '../../table/records.ts';
import { summedGroups } from '../../table/stack.ts';
import { type ColumnSum, cellName } from '../../table/table.ts';
import { findColumnSums } from '../arithmetic/column-sums.ts';
import type { Linked } from './link.ts';
import type { Shared } from './tabulate.ts';
import { commonGrid, findGrid, gridOfDecimals } from './value-grid.ts';

function areCounts({ value, count }: Facts, scale: number): boolean {
  const one = powerOfTen(scale);
  return count.every((own, cell) => Number.isInteger(own) && BigInt(own) * one === (value[cell] ?? 0n));
}

/** The sums among the value columns. One that holds nearly everywhere is a total with a mistake in it. */
function sumsOf({ structure, facts, tables }: Linked, shared: Shared): ColumnSum[] {
  const { variables, settings, notes, isMicrodata } = shared;
  const columns = variables.map((variable, v) => ({ ...variable, facts: facts[v] }));
  const sums = findColumnSums(columns, structure.inner);
  const faults = new FaultList('not-additive');
  for (const { total, parts, holds } of sums) {
    const sum = `${variables[total].variable} is the sum of ${parts.map((v) => variables[v].variable).join(' and ')}`;
    notes.decide('proved', `${sum}, and is published so.`);
    // Records with a blank leave some cells of microdata without the sum.
    if (isMicrodata) continue;
    const isRefused = settings.nonAdditive === 'refuse';
    for (let cell = holds.indexOf(0); isRefused && cell >= 0; cell = holds.indexOf(0, cell + 1)) {
      faults.add({
        file: tables[0].draft.file,
        place: cellName(structure, cell),
        problem: `Elsewhere ${sum}, and here it is not.`,
        fix: 'Correct the figures. If the sum is not meant, leave one of these columns out of "value".',
      });
    }
    holds.fill(1);
  }
  faults.check();
  return sums;
}

/** Makes the raw tables, each with its grid and with whether it holds counts. */
export function describeVariables(linked: Linked, shared: Shared): { variables: RawTable[]; sums: ColumnSum[] } {
  const { structure, facts, tables } = linked;
  const { file, hasHoldings, records: kept } = tables[0].draft;
  const partitions = tables.flatMap(({ frame, innerOf, dimensionIds, cellsOf }) =>
    innerOf ? [partitionOf(frame, innerOf, dimensionIds, cellsOf)] : [],
  );
  const { settings, warnings } = shared;
  const sums = sumsOf(linked, shared);
  const grids = shared.variables.map(({ variable, scale, written }, v) => {
    if (settings.decimals !== undefined) return gridOfDecimals(settings.decimals);
    const warning = `Nearly all figures of ${variable} are round, but not a few small ones. So it is published in finer steps, and the moved figures may stand out. To round them all, set "decimals".`;
    return findGrid(facts[v].value, structure.inner, scale, Math.min(MOST_DECIMALS, written), () =>
      warnings.add(warning),
    );
  });
  const groups = summedGroups(sums, grids.length);
  const variables = shared.variables.map(({ variable, scale: own, written }, v) => {
    // Columns that add up share a scale, and the grid that holds them all.
    const group = groups.find((members) => members.includes(v)) ?? [];
    const scale = Math.max(...group.map((member) => shared.variables[member].scale));
    const grid = commonGrid(group.map((member) => grids[member]));
    rescale(facts[v], scale - own);
    if (settings.decimals === undefined && (grid.step > 1n || grid.decimals < Math.min(MOST_DECIMALS, written))) {
      warnings.add(
        `${variable} is published in steps of ${formatDecimal(grid.step, grid.decimals)}, the grid of its figures, so that the moved ones do not stand out. "decimals" sets another.`,
      );
    }
    const counts = settings.counts ?? areCounts(facts[v], scale);
    const negative = counts ? facts[v].value.findIndex((value) => (value ?? 0n) < 0n) : -1;
    if (negative >= 0) {
      const fix = 'Correct it, or remove "counts" from the settings.';
      fail('bad-input', { file, place: cellName(structure, negative), problem: 'A count is negative.', fix });
    }
    const records = kept && { ...kept, tables: partitions, amounts: kept.amounts[v] };
    return toRawTable(structure, { variable, scale, ...grid, counts, hasHoldings, records }, facts[v]);
  });
  return { variables, sums };
}
