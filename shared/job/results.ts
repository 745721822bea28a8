import { measureDamage } from '../report/measures/damage.ts';
import { inPeriodBefore, measureGrowth } from '../report/measures/growth.ts';
import { simulateIntruders } from '../report/measures/intruders.ts';
import { measureRatio } from '../report/measures/ratios.ts';
import { type Adjusted, judgePreserved, measurePairs, measureVariable } from '../report/measures/statistics.ts';
import { applyRules } from '../rules/apply.ts';
import { jointOf } from '../rules/differences.ts';
import { rulesFor } from '../rules/levels.ts';
import { settingsFor } from '../rules/policy.ts';
import { OPTIMAL_GAP } from '../solver/threads/task.ts';
import { counted } from '../table/fault-list.ts';
import { sensitiveCellsOf } from '../table/table.ts';
import type { Proposal } from './propose.ts';

export function measure({ past, choice, cleared, methodNote }: Proposal, columns: readonly Adjusted[]) {
  const { release, isReused: reused, prepared } = choice;
  const { input, plain } = prepared;
  const { preserve } = input.settings;
  const { adjustments, madeAt, search } = release;
  const sum = (numbers: number[]): number => numbers.reduce((total, number) => total + number, 0);
  const cost = sum(columns.map((column) => column.cost));
  const bound = sum(adjustments.map((adjustment) => adjustment.lowerBound));
  const optimal = cost - bound <= OPTIMAL_GAP * cost;
  const variables = columns.map((column, v) => {
    const raw = input.variables[v];
    const hasMargin =
      settingsFor(input.settings, raw.restOf ?? raw.variable).margin > 0 &&
      plain[v].table.reasons.some(({ name }) => name !== 'supplied');
    const expected = hasMargin
      ? applyRules(
          { ...raw, earlier: undefined },
          { ...input.settings, unions: false, differences: false, placement: 'at-least' },
          () => 0.5,
        ).table
      : plain[v].table;
    const inReleaseBefore = (cell: number) =>
      past.histories[v]
        .of(cell)
        .find(({ table, published }) => past.ownTables.has(table) && table !== choice.id && !Number.isNaN(published));
    const ofPeriods = inPeriodBefore(column);
    const hasGrowth = !raw.restOf && (ofPeriods || past.ownTables.size > 0);
    const growth = hasGrowth
      ? measureGrowth(column, ofPeriods ? 'period' : 'release', ofPeriods ?? inReleaseBefore)
      : undefined;
    const revised = sensitiveCellsOf(expected).flatMap((cell) => {
      const earlier = inReleaseBefore(cell);
      return earlier?.sensitive && !earlier.sameValue ? [[cell, earlier] as const] : [];
    });
    const readers = simulateIntruders(column, {
      contributions: raw.contributions,
      expected,
      revised: new Map(revised),
    });
    return { ...measureVariable(column), ...measureDamage(column), readers, growth, history: adjustments[v].history };
  });
  const shown = columns.filter(({ table }) => !table.restOf);
  const pairs = measurePairs(shown);
  const overPlain = cost - sum(adjustments.map((adjustment) => adjustment.plainCost));
  const extraCost = overPlain > OPTIMAL_GAP * cost ? overPlain : 0;
  const targets =
    preserve.length > 0 ? judgePreserved(preserve, shown, variables.slice(0, shown.length), pairs) : undefined;
  return {
    methodNote,
    cost,
    lowerBound: optimal ? cost : bound,
    gap: optimal ? 0 : (cost - bound) / cost,
    optimal,
    boundOver: adjustments.some(({ hasAims }) => hasAims) ? ('no-more-damage' as const) : ('all' as const),
    search,
    release: { reused, madeAt, keptSides: cleared.checks.find((check) => check.name === 'sides')?.checked ?? 0 },
    audit: cleared.checks,
    preserve: targets && { targets, extraCost },
    variables,
    pairs,
    ratios: input.ratios.length > 0 ? input.ratios.map((ratio) => measureRatio(columns, ratio)) : undefined,
    chanceDifferences:
      (input.settings.differences &&
        jointOf(input.variables[0], rulesFor(input.variables[0], input.settings)).elsewhere +
          (past.related?.elsewhere ?? 0)) ||
      undefined,
  };
}

export function warningsOf({ choice }: Proposal, measures: ReturnType<typeof measure>, isHeld: boolean): string[] {
  const { release, isReused, prepared } = choice;
  const missed = measures.preserve?.targets.filter((target) => !target.met) ?? [];
  const warnings = missed.map(
    ({ statistic, variables }) =>
      `The ${statistic} of ${variables.join(' and ')} could not be preserved: no valid table that keeps it was found. ` +
      `The table is protected all the same. ${isHeld && !isReused ? 'Run the job again with more time, looser bounds or more decimals.' : 'Looser bounds or more decimals may help. More time alone will not, now that this input has its table.'}`,
  );
  for (const { of, to, within, missed: cells } of measures.ratios ?? [])
    if (cells > 0)
      warnings.push(
        `In ${counted(cells, 'cell')}, the ratio of ${of} to ${to} is off by more than ${within}%. The report names them: merge those categories, or accept it.`,
      );
  for (const { variable, inPrint = [], value } of prepared.input.variables) {
    const untrue = [...inPrint].filter(([cell, printed]) => printed.value !== value[cell]).length;
    if (untrue > 0)
      warnings.push(
        `For ${counted(untrue, 'cell')} of ${variable}, the figure in print is not the true one, and other cells have moved to match it. To revise those figures instead, leave them out of "published".`,
      );
  }
  if (prepared.input.settings.preserve.includes('covariance') && measures.pairs.length === 0) {
    warnings.push('The covariance could not be preserved: it needs two columns in the "value" setting.');
  }
  if (release.late && !isReused) {
    warnings.push('No valid table existed when the time limit was reached, so the job went on to its first one.');
  }
  return warnings;
}
