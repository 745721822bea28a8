import { damagedCells } from '../report/measures/damage.ts';
import type { Adjusted } from '../report/measures/statistics.ts';
import type { Finding } from '../report/verdict.ts';
import { orderTest } from '../rules/orders.ts';
import { settingsFor } from '../rules/policy.ts';
import type { Proposal } from './propose.ts';

// The concerns about what the adjustment did to the figures, each with the fixes that can work in this job.

const MERGE = 'Merge the small categories, or stop at a higher level.';

/** What holds the cells of some columns in place besides their rules, each with how to let go of it. */
function restraints({ past, choice }: Proposal, columns: readonly number[]): string[] {
  const { settings, variables } = choice.prepared.input;
  const isRecalled = (v: number): boolean =>
    variables[v].earlier !== undefined ||
    variables[v].mark.some((_, cell) =>
      past.histories[v]
        .of(cell)
        .some(({ table, sensitive, sameValue }) => table !== choice.id && (sensitive || sameValue)),
    );
  const isBound = settings.previous !== false && columns.some(isRecalled);
  const keys = [
    settings.fixTotals !== 'none' && '"fixTotals"',
    columns.some((v) => settingsFor(settings, variables[v].variable).maxChange !== undefined) && '"maxChange"',
    columns.some((v) => variables[v].inPrint?.size) && '"published"',
    settings.ratios?.length && '"ratios"',
    settings.preserve.length > 0 && '"preserve"',
    settings.placement === 'at-limit' && '"placement"',
    Object.values(settings.variables ?? {}).some((other) => other.public) && '"public"',
  ].filter(Boolean);
  return [
    isBound &&
      'Earlier releases have fixed some of its values or sides, and no setting can safely free them: coarser categories may avoid it. Only if they were never made public, set "previous": false.',
    keys.length > 0 && `Loosen or remove ${keys.join(' or ')}.`,
  ].filter((fix) => typeof fix === 'string');
}

export function findDamage(proposal: Proposal, columns: readonly Adjusted[]): Finding[] {
  const { prepared, release, isReused } = proposal.choice;
  const damaged = columns.map(damagedCells);
  const causes = restraints(
    proposal,
    [...columns.keys()].filter((v) => damaged[v].length > 0),
  );
  return columns.map((column, variable) => {
    const cells = damaged[variable];
    if (cells.length === 0) return { code: 'damage', variable, cells };
    const { cost } = settingsFor(prepared.input.settings, column.table.variable);
    const ofCost = cost
      ? 'Remove "cost": without it, the search avoids damage wherever it can. To keep that cost, add "maxChange": 50.'
      : 'The input gives its own costs, so damage is not avoided. Add "maxChange": 50.';
    const ofTime = release.search.ended === 'time-limit' && 'The search was cut short, so more time may help too.';
    const fixes = column.table.hasOwnCost ? [ofCost] : [...causes, MERGE, ofTime];
    const fix = isReused
      ? 'This table is published already, and its cells keep their values. Its next revision can do better.'
      : fixes.filter(Boolean).join(' ');
    return { code: 'damage', variable, cells, fix };
  });
}

/** The cells in which the published columns break an order that the true ones keep. */
export function findContradictions(proposal: Proposal, columns: readonly Adjusted[]): Finding[] {
  return proposal.choice.prepared.orders.flatMap((order): Finding[] => {
    const [first, second] = [columns[order.first], columns[order.second]];
    const holds = orderTest(order, [first.table.decimals, second.table.decimals]);
    const cells = [...first.published.keys()].filter((cell) => !holds(first.published[cell], second.published[cell]));
    if (cells.length === 0) return [];
    const [one, other] = [first.table.variable, second.table.variable];
    const what = order.kind === 'counts' ? `${one} is 0 and ${other} is not` : `${one} exceeds ${other}`;
    const fixes = restraints(proposal, [order.first, order.second]);
    const denial = order.kind === 'at-most' ? ['If the order is mere chance, set "relations": [].'] : [];
    const message = (count: string): string => `In ${count}, ${what}, which is so in no true cell.`;
    return [
      { code: 'contradiction', variable: order.first, cells, message, fix: [...fixes, MERGE, ...denial].join(' ') },
    ];
  });
}
