import { damagedCells, measureDamage } from '../report/measures/damage.ts';
import { simulateIntruders } from '../report/measures/intruders.ts';
import { type Adjusted, judgePreserved, measurePairs, measureVariable } from '../report/measures/statistics.ts';
import type { Finding } from '../report/verdict.ts';
import { applyRules } from '../rules/apply.ts';
import { jointOf } from '../rules/differences.ts';
import { rulesFor } from '../rules/levels.ts';
import { OPTIMAL_GAP } from '../solver/threads/task.ts';
import { sensitiveCellsOf } from '../table/table.ts';
import type { Proposal } from './propose.ts';

const METHOD_NOTE =
  'To keep individual contributions confidential, this table was protected by controlled tabular adjustment. ' +
  'Some figures have been changed, among them some that were not confidential, and no figure is suppressed. Every total is the ' +
  'exact sum of its published parts. Which figures were changed, and by how much, is not disclosed, so small figures and small ' +
  'differences should be read with care.';

const REMEDIES = {
  sqrt: 'Set "cost": "sqrt", which left no such cell in a trial, and compare the two with --hold.',
  relative:
    'Set "cost": "relative", which left no such cell in a trial where "sqrt" did not, and compare the two with --hold.',
  none: 'Neither "cost": "sqrt" nor "relative" ended it in a trial, though they may lessen it. Merge the small categories, or accept it.',
};

export function findDamage({ choice: { release } }: Proposal, columns: readonly Adjusted[]): Finding[] {
  return columns.map((column, variable) => {
    const { remedy } = release.adjustments[variable];
    return { code: 'damage', variable, cells: damagedCells(column), fix: remedy && REMEDIES[remedy] };
  });
}

export function measure({ past, choice, cleared }: Proposal, columns: readonly Adjusted[]) {
  const { release, isReused: reused, prepared } = choice;
  const { input, plain } = prepared;
  const { preserve, margin } = input.settings;
  const { adjustments, madeAt, search } = release;
  const sum = (numbers: number[]): number => numbers.reduce((total, number) => total + number, 0);
  const cost = sum(columns.map((column) => column.cost));
  const bound = sum(adjustments.map((adjustment) => adjustment.lowerBound));
  const optimal = cost - bound <= OPTIMAL_GAP * cost;
  const variables = columns.map((column, v) => {
    const raw = input.variables[v];
    const hasMargin = margin > 0 && plain[v].table.reasons.some(({ name }) => name !== 'supplied');
    const expected = hasMargin
      ? applyRules(
          { ...raw, earlier: undefined },
          { ...input.settings, unions: false, differences: false, placement: 'at-least' },
          () => 0.5,
        ).table
      : plain[v].table;
    const revised = sensitiveCellsOf(expected).flatMap((cell) => {
      const earlier = past.histories[v].of(cell).find(({ table }) => past.ownTables.has(table) && table !== choice.id);
      return earlier?.sensitive && !earlier.sameValue ? [[cell, earlier] as const] : [];
    });
    const readers = simulateIntruders(column, {
      contributions: raw.contributions,
      expected,
      revised: new Map(revised),
    });
    return { ...measureVariable(column), ...measureDamage(column), readers, history: adjustments[v].history };
  });
  const pairs = measurePairs(columns);
  const overPlain = cost - sum(adjustments.map((adjustment) => adjustment.plainCost));
  const extraCost = overPlain > OPTIMAL_GAP * cost ? overPlain : 0;
  const targets = preserve.length > 0 ? judgePreserved(preserve, columns, variables, pairs) : undefined;
  return {
    methodNote: METHOD_NOTE,
    cost,
    lowerBound: optimal ? cost : bound,
    gap: optimal ? 0 : (cost - bound) / cost,
    optimal,
    search,
    release: { reused, madeAt, keptSides: cleared.checks.find((check) => check.name === 'sides')?.checked ?? 0 },
    audit: cleared.checks,
    preserve: targets && { targets, extraCost },
    variables,
    pairs,
    chanceDifferences:
      (input.settings.differences &&
        jointOf(input.variables[0], rulesFor(input.variables[0], input.settings)).elsewhere +
          (past.related?.elsewhere ?? 0)) ||
      undefined,
  };
}

export function warningsOf({ choice }: Proposal, measures: ReturnType<typeof measure>): string[] {
  const { release, isReused, prepared } = choice;
  const missed = measures.preserve?.targets.filter((target) => !target.met) ?? [];
  const warnings = missed.map(
    ({ statistic, variables }) =>
      `The ${statistic} of ${variables.join(' and ')} could not be preserved: no valid table that keeps it was found. ` +
      'The table is protected all the same. Looser bounds or more decimals may help. More time alone will not, now that this input has its table.',
  );
  if (prepared.input.settings.preserve.includes('covariance') && measures.pairs.length === 0) {
    warnings.push('The covariance could not be preserved: it needs two columns in the "value" setting.');
  }
  if (release.late && !isReused) {
    warnings.push('No valid table existed when the time limit was reached, so the job went on to its first one.');
  }
  return warnings;
}
