import { abs, divideNearest, larger, powerOfTen, toFloat } from '../table/decimal.ts';
import { counted } from '../table/fault-list.ts';
import { partsOf } from '../table/frame.ts';
import { Mark, type RawTable } from '../table/raw-table.ts';
import { gridUnit, Status, sensitiveCellsOf, type Table } from '../table/table.ts';
import { makeRule } from './catalogue.ts';
import { poolsOf } from './contributors.ts';
import { jointOf } from './differences.ts';
import { fixedCells } from './fixed-cells.ts';
import { cellLevels, contributionsFor, deriveLevels, type Protection, rulesFor, type Share } from './levels.ts';
import { isTooFew } from './min-count.ts';
import type { Policy } from './parameters.ts';
import { findSeries } from './periods.ts';
import { settingsFor } from './policy.ts';
import { ratio } from './rule.ts';
import { findUnpublished } from './unpublished.ts';

/** Fixes the safe zeros, except the totals above a sensitive zero, which must be able to move with it. */
function fixZeros({ value, relations, size }: RawTable, status: Uint8Array): void {
  const follows = new Uint8Array(size);
  const moves = (cell: number): boolean =>
    value[cell] === 0n && (status[cell] === Status.sensitive || follows[cell] > 0);
  for (let changed = true; changed; ) {
    changed = false;
    for (let relation = 0; relation < relations.rhs.length; relation++) {
      const total = relations.cell[relations.start[relation]];
      if (value[total] !== 0n || follows[total] || !partsOf(relations, relation).some(moves)) continue;
      follows[total] = 1;
      changed = true;
    }
  }
  for (let cell = 0; cell < size; cell++) {
    if (value[cell] === 0n && status[cell] === Status.safe && !follows[cell]) status[cell] = Status.fixed;
  }
}

function statuses(
  raw: RawTable,
  policy: Policy & { public?: boolean },
  levels: Pick<Table, 'lpl' | 'upl'>,
): Uint8Array {
  const { lpl, upl } = levels;
  const fixed = fixedCells(raw, policy, levels);
  const status = raw.mark.map((mark, cell) => {
    if (lpl[cell] > 0n || upl[cell] > 0n) return Status.sensitive;
    return mark === Mark.empty ? Status.empty : fixed[cell] ? Status.fixed : Status.safe;
  });
  if (raw.dimensions.length > 0) fixZeros(raw, status);
  for (const cell of raw.inPrint?.keys() ?? []) if (status[cell] !== Status.sensitive) status[cell] = Status.safe;
  return status;
}

function minimumOf({ rules }: Policy): number {
  return Math.max(0, ...rules.map((setting) => (setting.rule === 'min-count' ? setting.count : 0)));
}

function bounds(raw: RawTable, policy: Policy, table: Protection): Pick<Table, 'lower' | 'upper'> {
  // A JJ problem states every bound itself.
  const staysPositive =
    (policy.nonNegative || raw.counts || raw.restOf) &&
    raw.dimensions.length > 0 &&
    raw.value.every((value) => value >= 0n);
  const lower = raw.lower.map((bound) => bound ?? (staysPositive ? 0n : undefined));
  const upper = [...raw.upper];
  const narrow = (cell: number, from: bigint, to: bigint): void => {
    if (from >= (lower[cell] ?? from)) lower[cell] = from;
    if (to <= (upper[cell] ?? to)) upper[cell] = to;
  };
  const unit = gridUnit(raw);
  const minimum = raw.counts ? BigInt(minimumOf(policy)) * powerOfTen(raw.scale) : 0n;
  const change = policy.maxChange === undefined || raw.restOf ? undefined : ratio(policy.maxChange, 100);
  raw.value.forEach((value, cell) => {
    const printed = raw.inPrint?.get(cell);
    if (printed) {
      lower[cell] = upper[cell] = printed.value;
      return;
    }
    // No count between 0 and the minimum may be published. A cell with too few contributors may still go to 0.
    if (minimum > 0n && value >= minimum && table.lpl[cell] !== value) lower[cell] = larger(lower[cell] ?? 0n, minimum);
    if (table.status[cell] === Status.sensitive && policy.placement === 'at-limit') {
      narrow(cell, value - table.lpl[cell], value + table.upl[cell]);
    } else if (table.status[cell] === Status.safe && change) {
      // Rounding to the published precision is always allowed.
      const rounding = abs(divideNearest(value, unit) * unit - value);
      const reach = larger((abs(value) * change.numerator) / change.denominator, rounding);
      narrow(cell, value - reach, value + reach);
    }
  });
  return { lower, upper };
}

function costs(raw: RawTable, kind: Policy['cost']): Float64Array {
  if (raw.restOf) return new Float64Array(raw.size);
  if (kind === undefined) return raw.cost.map((cost) => (Number.isNaN(cost) ? 1 : cost));
  return raw.cost.map((_, cell) => {
    // A zero has no relative change, so it is priced as a 1.
    const size = toFloat(abs(raw.value[cell]), raw.scale) || 1;
    return kind === 'absolute' ? 1 : kind === 'relative' ? 1 / size : 1 / Math.sqrt(size);
  });
}

/** The safe cells that would have too few contributors if each record counted once. */
function savedByWeights(raw: RawTable, policy: Policy, status: Uint8Array): number {
  const limits = policy.rules.flatMap((setting) => {
    if (setting.rule !== 'min-count' || setting.weighted !== undefined) return [];
    const { respondents, count: weighted } = contributionsFor(makeRule(setting, raw), raw) ?? {};
    return respondents && weighted ? [{ respondents, weighted, count: setting.count }] : [];
  });
  const hasFew = (cell: number): boolean =>
    limits.some(
      ({ respondents, weighted, count }) => isTooFew(respondents[cell], count) && !isTooFew(weighted[cell], count),
    );
  return limits.length === 0
    ? 0
    : status.filter((own, cell) => own !== Status.sensitive && raw.mark[cell] !== Mark.released && hasFew(cell)).length;
}

/** The safe cells that would have too few contributors if those with the value 0 did not count. */
function savedByZeros(raw: RawTable, policy: Policy, status: Uint8Array): number {
  const stricter = policy.rules.flatMap((setting) =>
    setting.rule === 'min-count' && setting.nonZero === undefined && !raw.counts
      ? [makeRule({ ...setting, nonZero: true }, raw)]
      : [],
  );
  if (stricter.length === 0 || !raw.records?.amounts.includes(0)) return 0;
  const isSaved = (own: number, cell: number): boolean =>
    own !== Status.sensitive &&
    raw.mark[cell] !== Mark.released &&
    stricter.some((rule) => cellLevels(rule, raw, cell));
  return status.filter(isSaved).length;
}

/** In a table of counts all contributors are alike, and none can be estimated by averaging. */
function leadersOf(raw: RawTable, { sameSides }: Policy, status: Uint8Array): Map<number, number> {
  const pools = sameSides && !raw.counts ? poolsOf(raw) : undefined;
  const cells = pools ? sensitiveCellsOf({ status }).filter((cell) => raw.value[cell] !== 0n) : [];
  return new Map(cells.map((cell) => [cell, pools?.of([cell]).leaders[0] ?? 0]));
}

/** Reuses the input's array if no rule has changed it, to save memory. */
function deduplicated<List extends readonly unknown[]>(derived: List, input: List): List {
  return derived.every((amount, cell) => amount === input[cell]) ? input : derived;
}

/**
 * Decides which cells are sensitive, and how far every cell must and may move. A level that a rule derives grows by
 * its `share` of the margin.
 */
export function applyRules(raw: RawTable, given: Policy, share?: Share): { table: Table; warnings: string[] } {
  const policy = settingsFor(given, raw.restOf ?? raw.variable);
  const warnings = new Set<string>();
  const rules = rulesFor(raw, given);
  const none = policy.public ? raw.value.map(() => 0n) : [];
  const levels = policy.public
    ? { lpl: none, upl: none, reasons: [] }
    : deriveLevels(raw, policy, rules, share, warnings);
  const status = statuses(raw, policy, levels);
  const { lower, upper } = bounds(raw, policy, { ...levels, status });
  const { mark, contributions: _, units: __, fixedTotals: ___, records, earlier, ...kept } = raw;
  const table = {
    ...kept,
    lpl: deduplicated(levels.lpl, raw.lpl),
    upl: deduplicated(levels.upl, raw.upl),
    lower: deduplicated(lower, raw.lower),
    upper: deduplicated(upper, raw.upper),
    reasons: levels.reasons,
    status,
    cost: costs(raw, policy.cost),
    hasOwnCost: policy.cost !== undefined || !raw.cost.every(Number.isNaN),
    harmless: raw.counts ? BigInt(minimumOf(policy)) * powerOfTen(raw.scale) : 0n,
    unpublished: findUnpublished(raw, policy, rules, { ...levels, status }, share),
    ties: policy.differences ? [...jointOf(raw, rules).ties, ...(earlier?.ties ?? [])] : [],
    leaders: leadersOf(raw, policy, status),
    series: findSeries(raw, status),
  };

  if (policy.cost && !raw.cost.every(Number.isNaN)) {
    warnings.add(`The setting "cost": "${policy.cost}" is used in place of the input's own costs.`);
  }
  const overruled = mark.filter((own, cell) => own === Mark.released && status[cell] === Status.sensitive).length;
  if (overruled > 0) {
    warnings.add(
      `A supplied protection level keeps ${counted(overruled, 'cell')} sensitive that a .hst file marks safe.`,
    );
  }
  const saved = savedByWeights(raw, policy, status);
  if (saved > 0) {
    warnings.add(
      `Only the weights take ${counted(saved, 'cell')} to the minimum count. To count respondents, give the rule min-count "weighted": false.`,
    );
  }
  const zeros = share || raw.restOf ? 0 : savedByZeros(raw, policy, status);
  if (zeros > 0) {
    warnings.add(
      `In ${raw.variable}, only contributors with the value 0 take ${counted(zeros, 'cell')} to the minimum count. Give the rule min-count "nonZero": true to leave them out, or false to count them.`,
    );
  }
  return { table, warnings: [...warnings] };
}
