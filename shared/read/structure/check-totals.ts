import { brokenRelations } from '../../table/additivity.ts';
import { abs, formatDecimal } from '../../table/decimal.ts';
import type { Amounts } from '../../table/facts.ts';
import { counted, FaultList } from '../../table/fault-list.ts';
import { partsOf } from '../../table/frame.ts';
import { Mark } from '../../table/raw-table.ts';
import type { Shared, Tabulated } from './tabulate.ts';

/**
 * Suggests `nonAdditive` only for a small error in a sum that was not inferred. One as large as a part is more likely a
 * subtotal counted twice, and to force a sum that is not meant would falsify the table.
 */
function adviceFor(
  excess: bigint,
  parts: Int32Array,
  value: Amounts,
  hasBlankPart: boolean,
  isInferred: boolean,
): string {
  const isLarge = parts.some((part) => value[part] && abs(value[part]) <= abs(excess));
  if (isLarge && excess > 0n) {
    return 'A subtotal may stand among the parts: describe it with "hierarchy", or start its label with "of which" if it is a part of the row above. Otherwise correct the figures.';
  }
  if (excess < 0n && hasBlankPart)
    return 'Correct it or its parts. If the parts without a value were withheld, give their true figures: a table that has been suppressed cannot be adjusted.';
  const more = isInferred
    ? ' The sum was inferred: if it is not meant, state the "total" and the "hierarchy" in "dimensions".'
    : isLarge || parts.length === 0
      ? ''
      : ' To publish it made to add up, set "nonAdditive": "adjust".';
  return `Correct it or its parts, or add a row for any part that is missing.${more}`;
}

/** Refuses, or under `nonAdditive: adjust` counts, the totals that are off by more than rounding explains. */
export function checkTotals(tables: readonly Tabulated[], shared: Shared): void {
  const faults = new FaultList('not-additive');
  for (const table of tables) {
    const { relations, cells } = table.frame;
    const off = new Set<number>();
    const forced = new Set<string | undefined>();
    table.facts.forEach(({ value, roundings, mark }, v) => {
      const { variable, scale } = shared.variables[v];
      for (const { relation, excess } of brokenRelations(relations, value, roundings, table.rounding[v])) {
        const total = relations.cell[relations.start[relation]];
        // A computed total is off only because a given one is.
        if (total >= table.inputCells) continue;
        off.add(total);
        const parts = partsOf(relations, relation);
        const d = table.dimensionIds.find((at) => parts.length > 0 && cells.at(parts[0], at) !== cells.at(total, at));
        const { spec } = table.axes[table.dimensionIds.indexOf(d ?? -1)] ?? {};
        const isInferred = Boolean(spec?.hasFoundSums || spec?.splitFrom);
        if (isInferred) forced.add(spec?.name);
        if (shared.settings.nonAdditive === 'adjust') continue;
        const stated = value[total] ?? 0n;
        faults.add({
          ...table.locate(total),
          problem: `A total is not the sum of its parts${d === undefined ? '' : ` over ${shared.dimensions[d].name}`}.`,
          fix: adviceFor(
            excess,
            parts,
            value,
            parts.some((part) => part < table.inputCells && mark[part] === Mark.empty),
            isInferred,
          ),
          detail: `${variable} at ${table.describe(total)} is ${formatDecimal(stated, scale)}, and its parts sum to ${formatDecimal(stated + excess, scale)}`,
        });
      }
    });
    for (const name of shared.settings.nonAdditive === 'adjust' ? forced : []) {
      const says = `${table.name}: a sum over ${name} was inferred, does not hold everywhere, and was made to.`;
      shared.notes.doubt(says, { dimensions: [] }, 'it is not meant, state the real "total" and "hierarchy"');
    }
    if (off.size > 0) {
      shared.warnings.add(
        `${table.name}: ${counted(off.size, 'total')} did not add up, beyond rounding. The protected table adds up.`,
      );
    }
  }
  faults.check();
}
