import { settingsFor } from '../../rules/policy.ts';
import { MOST_DECIMALS } from '../../table/additivity.ts';
import { formatDecimal, powerOfTen } from '../../table/decimal.ts';
import { type Facts, rescale, toRawTable } from '../../table/facts.ts';
import { fail } from '../../table/fault-list.ts';
import type { RawTable } from '../../table/raw-table.ts';
import { partitionOf } from '../../table/records.ts';
import { summedGroups } from '../../table/stack.ts';
import { type ColumnSum, cellName, type KeptRatio } from '../../table/table.ts';
import { relationsOf, variableNamed } from './column-relations.ts';
import { readInPrint } from './in-print.ts';
import { fixedTables } from './levels.ts';
import type { Linked } from './link.ts';
import { restOf } from './rests.ts';
import type { Shared } from './tabulate.ts';
import { commonGrid, findGrid, gridOfDecimals } from './value-grid.ts';

function areCounts({ value, count }: Facts, scale: number): boolean {
  const one = powerOfTen(scale);
  return count.every((own, cell) => Number.isInteger(own) && BigInt(own) * one === (value[cell] ?? 0n));
}

/** The raw table of each column that the files have, with its grid and with whether it holds counts. */
function ownColumns({ structure, facts, tables }: Linked, sums: readonly ColumnSum[], shared: Shared): RawTable[] {
  const { file, hasHoldings, records: kept } = tables[0].draft;
  const partitions = tables.flatMap(({ frame, innerOf, dimensionIds, cellsOf }) =>
    innerOf ? [partitionOf(frame, innerOf, dimensionIds, cellsOf)] : [],
  );
  const { warnings, settingsKey } = shared;
  const settings = shared.variables.map(({ variable }) => settingsFor(shared.settings, variable));
  const grids = shared.variables.map(({ variable, scale, written }, v) => {
    const { decimals } = settings[v];
    if (decimals !== undefined) return gridOfDecimals(decimals);
    const warning = `Nearly all figures of ${variable} are round, but not a few small ones. So it is published in finer steps, and the moved figures may stand out. To round them all, set "decimals".`;
    return findGrid(facts[v].value, structure.inner, scale, Math.min(MOST_DECIMALS, written), () =>
      warnings.add(warning),
    );
  });
  const groups = summedGroups(sums, grids.length);
  return shared.variables.map(({ variable, scale: own, written }, v) => {
    // Columns that add up share a scale, and the grid that holds them all.
    const group = groups.find((members) => members.includes(v)) ?? [];
    const scale = Math.max(...group.map((member) => shared.variables[member].scale));
    const grid = commonGrid(group.map((member) => grids[member]));
    rescale(facts[v], scale - own);
    const { decimals, counts = areCounts(facts[v], scale) } = settings[v];
    if (decimals !== undefined && (grid.step !== grids[v].step || grid.decimals !== grids[v].decimals)) {
      const problem = `${variable} is in a relation with a column that is published more finely.`;
      fail('bad-settings', { file: settingsKey, place: 'variables', problem, fix: 'Give them the same "decimals".' });
    }
    if (decimals === undefined && (grid.step > 1n || grid.decimals < Math.min(MOST_DECIMALS, written))) {
      warnings.add(
        `${variable} is published in steps of ${formatDecimal(grid.step, grid.decimals)}, the grid of its figures, so that the moved ones do not stand out. "decimals" sets another.`,
      );
    }
    const negative = counts ? facts[v].value.findIndex((value) => (value ?? 0n) < 0n) : -1;
    if (negative >= 0) {
      const fix = 'Correct it, or remove "counts" from the settings.';
      fail('bad-input', { file, place: cellName(structure, negative), problem: 'A count is negative.', fix });
    }
    const records = kept && { ...kept, tables: partitions, amounts: kept.amounts[v] };
    return toRawTable(structure, { variable, scale, ...grid, counts, hasHoldings, records }, facts[v]);
  });
}

export interface Variables {
  readonly variables: RawTable[];
  readonly sums: ColumnSum[];
  readonly ratios: KeptRatio[];
}

/** Makes the raw tables: one for each value column, and then one for the rest of each part. */
export async function describeVariables(linked: Linked, shared: Shared): Promise<Variables> {
  const { settings } = shared;
  for (const name of Object.keys(settings.variables ?? {})) variableNamed(shared, name, 'variables');
  const ratios = (settings.ratios ?? []).map(({ of, to, within }, at) => ({
    of: variableNamed(shared, of, `ratios[${at}].of`),
    to: variableNamed(shared, to, `ratios[${at}].to`),
    within,
  }));
  const relations = relationsOf(linked, shared);
  const own = ownColumns(linked, relations, shared);
  const [inPrint, fixedTotals] = [await readInPrint(own, shared), fixedTables(linked.structure, shared)];
  const variables = own.map((raw, v): RawTable => ({ ...raw, inPrint: inPrint[v], fixedTotals }));
  const sums = relations.map(({ total, parts, holds, isPart }): ColumnSum => {
    if (!isPart) return { total, parts, holds };
    const members = [...parts, total].map((v) => own[v]);
    const like = members.find(({ variable }) => !settingsFor(settings, variable).public) ?? members[0];
    const { facts, amounts } = restOf(linked, total, parts, like.scale, shared);
    const variable = `${own[total].variable} less ${parts.map((v) => own[v].variable).join(' and ')}`;
    const { scale, decimals, step, counts, hasHoldings } = like;
    const records = like.records && amounts && { ...like.records, amounts };
    const rest = toRawTable(linked.structure, { variable, scale, decimals, step, counts, hasHoldings, records }, facts);
    return { total, holds, parts: [...parts, variables.push({ ...rest, restOf: like.variable }) - 1] };
  });
  return { variables, sums, ratios };
}
