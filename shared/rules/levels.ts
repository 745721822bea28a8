import { divideDown, divideUp, larger, powerOfTen } from '../table/decimal.ts';
import { fail } from '../table/fault-list.ts';
import { type Contributions, Mark, type RawTable } from '../table/raw-table.ts';
import { cellName, gridUnit, type Table } from '../table/table.ts';
import { makeRule } from './catalogue.ts';
import { poolsOf } from './contributors.ts';
import { manual } from './manual.ts';
import { mendedValues } from './mended.ts';
import type { Policy } from './parameters.ts';
import { allRules, settingsFor } from './policy.ts';
import { bothWays, type CellFacts, type Levels, type Ratio, type Rule, ratio, times } from './rule.ts';

const MARGIN_STEPS = 1_000_000_000;

/** The secret fraction of the margin, in [0, 1), for a cell or a sum of cells. `leaders` are its two largest contributors. */
export type Share = (cells: readonly number[], leaders?: readonly number[]) => number;

/** The lower and upper protection levels of a cell or a union. A level of 0 forbids that side. */
export type LevelPair = [down: bigint, up: bigint];

/** Which cells are sensitive, and their levels. */
export type Protection = Pick<Table, 'status' | 'lpl' | 'upl'>;

/** `level + allowance * percent / 100`, rounded up, and never 0. */
function withMargin(level: Ratio, { numerator, denominator }: Ratio, percent: number): bigint {
  const [growth, steps] = [BigInt(Math.floor((percent / 100) * MARGIN_STEPS)), BigInt(MARGIN_STEPS)];
  const sum = level.numerator * denominator * steps + numerator * growth * level.denominator;
  return larger(divideUp(sum, level.denominator * denominator * steps), 1n);
}

/** Raises `required` to a rule's levels, grown by `percent` of its allowance. */
export function raise(required: LevelPair, { down, up, allowance }: Levels, percent: number): void {
  if (down) required[0] = larger(required[0], withMargin(down, allowance ?? down, percent));
  required[1] = larger(required[1], withMargin(up, allowance ?? up, percent));
}

/** Raises each non-zero level to at least one step, and then until the moved value lies on the published grid. */
export function onGrid([down, up]: LevelPair, value: bigint, unit: bigint): LevelPair {
  return [
    down > 0n ? value - divideDown(value - larger(down, unit), unit) * unit : 0n,
    up > 0n ? divideUp(value + larger(up, unit), unit) * unit - value : 0n,
  ];
}

export function contributionsFor(rule: Rule, raw: RawTable): Contributions | undefined {
  return (rule.judgesUnits && raw.units) || raw.contributions;
}

export function factsOf(raw: RawTable, contributions: Contributions | undefined, cell: number): CellFacts {
  const count = contributions?.count?.[cell] ?? 0;
  return {
    value: raw.value[cell],
    scale: raw.scale,
    marked: raw.mark[cell] === Mark.sensitive,
    count,
    respondents: contributions?.respondents?.[cell] ?? count,
    magnitude: contributions?.magnitude[cell] ?? 0n,
    largest: contributions?.largest.map((rank) => rank[cell]) ?? [],
  };
}

/** A rule's levels for some facts. Only a mark by hand makes a cell sensitive whose contributors have all consented. */
export function levelsBy(rule: Rule, facts: CellFacts): Levels | undefined {
  return facts.isWaived && !facts.marked ? undefined : rule.levels(facts);
}

/** A rule's levels for a cell. If it may be sensitive, and waivers, requests or zeros matter, its records decide. */
export function cellLevels(rule: Rule, raw: RawTable, cell: number): Levels | undefined {
  const tallied = factsOf(raw, contributionsFor(rule, raw), cell);
  const pools = rule.needsRecords || raw.records?.wishes ? poolsOf(raw) : undefined;
  if (!pools) return rule.levels(tallied);
  if (!rule.levels(pools.atWorst(cell, tallied))) return undefined;
  return levelsBy(rule, { ...pools.of([cell], rule.judgesUnits), marked: tallied.marked });
}

/** The policy's rules for this table. Fails if the table lacks the data that they need. */
export function rulesFor(raw: RawTable, given: Policy): Rule[] {
  const policy = settingsFor(given, raw.restOf ?? raw.variable);
  const rules = policy.rules.map((setting) =>
    makeRule(setting, { ...raw, ...policy, counts: raw.counts, rules: allRules(given) }),
  );
  const { count, largest = [] } = raw.contributions ?? {};
  if (rules.some(({ needsCount, ranks = 0 }) => (needsCount && !count) || ranks > largest.length)) {
    fail('bad-settings', {
      place: 'rules',
      problem: "The rules need each cell's count or largest contributions, which this input does not have.",
      fix: 'Give microdata, or a table with the columns count, top1, top2 and so on; or remove the rules.',
    });
  }
  if (!raw.records && rules.some(({ needsRecords }) => needsRecords)) {
    const problem = 'The rule request, and "nonZero", need to know each contributor.';
    fail('bad-settings', { place: 'rules', problem, fix: 'Give microdata, or remove them.' });
  }
  const rangeless = policy.rules.findIndex((setting) => setting.rule === 'min-count' && setting.range === undefined);
  if (rangeless >= 0 && !raw.counts) {
    fail('bad-settings', {
      place: `rules[${rangeless}].range`,
      problem: `The rule min-count needs a range, since ${raw.variable} is not known to hold counts.`,
      fix: 'Give the percentage by which such a cell must move, as in "range": 20. If the values count people or firms, set "counts": true.',
    });
  }
  return rules;
}

/** Any percentage of zero is zero, and a move of one step hides nothing. So a zero needs an absolute amount. */
function levelsForZero(
  raw: RawTable,
  policy: Policy,
  fired: readonly Rule[],
  cell: number,
  warnings: Set<string>,
): Levels {
  const own = policy.rules.flatMap((setting) => (setting.rule === 'zero' ? [setting.range] : []));
  const ranges = own.length > 0 ? own : fired.flatMap(({ range }) => range ?? []);
  if (ranges.length === 0) {
    fail('no-sensitivity', {
      problem: 'A sensitive cell is zero, and nothing says how far it must move: any percentage of zero is zero.',
      fix: 'Give it a level in a column protection, or state an amount: the "range" of the rule zero or of the rule manual.',
      detail: cellName(raw, cell),
    });
  }
  if (own.length === 0)
    warnings.add(
      'A sensitive zero moves by the "range" of its rule, as an amount. For another amount, add the rule zero.',
    );
  return bothWays(times(ratio(Math.max(...ranges), 1), powerOfTen(raw.scale)));
}

/** The levels as enforced: on each side the largest of those supplied and derived. */
export function deriveLevels(
  raw: RawTable,
  policy: Policy,
  stated: readonly Rule[],
  share: Share | undefined,
  warnings: Set<string>,
): Pick<Table, 'lpl' | 'upl' | 'reasons'> {
  const rules = stated.map((rule) => ({ rule, cells: [] as number[] }));
  // A cell that is marked, and given no level, must still move.
  const fallback = policy.rules.some(({ rule }) => rule === 'manual') ? [] : [{ rule: manual({}), cells: [] }];
  const withFallback = [...rules, ...fallback];
  const supplied: number[] = [];
  const unit = gridUnit(raw);
  const mended = policy.nonAdditive === 'adjust' ? mendedValues(raw) : undefined;
  const sizesZeros = raw.dimensions.length > 0;
  const lpl = new Array<bigint>(raw.size).fill(0n);
  const upl = new Array<bigint>(raw.size).fill(0n);

  for (let cell = 0; cell < raw.size; cell++) {
    const isSupplied = raw.lpl[cell] > 0n || raw.upl[cell] > 0n;
    const applicable = raw.mark[cell] === Mark.sensitive && !isSupplied ? withFallback : rules;
    if (!isSupplied && applicable.length === 0) continue;
    if (isSupplied) supplied.push(cell);
    const required: LevelPair = [raw.lpl[cell], raw.upl[cell]];
    const zeroLevelRules: Rule[] = [];
    let margin: number | undefined;
    for (const { rule, cells } of raw.mark[cell] === Mark.released ? [] : applicable) {
      const levels = cellLevels(rule, raw, cell);
      if (!levels) continue;
      cells.push(cell);
      margin ??= raw.inPrint?.has(cell) ? 0 : (share?.([cell], poolsOf(raw)?.of([cell]).leaders) ?? 0) * policy.margin;
      raise(required, levels, rule.hasNoMargin ? 0 : margin);
      if (levels.up.numerator === 0n) zeroLevelRules.push(rule);
    }
    if (sizesZeros && !isSupplied && zeroLevelRules.length > 0) {
      raise(required, levelsForZero(raw, policy, zeroLevelRules, cell, warnings), margin ?? 0);
    }
    const { least = 0n, most = 0n } = mended?.get(cell) ?? {};
    [lpl[cell], upl[cell]] = onGrid(
      [required[0] && required[0] - least, required[1] && required[1] + most],
      raw.value[cell],
      unit,
    );
  }

  const reasons = [...rules, ...fallback.filter(({ cells }) => cells.length > 0)].map(({ rule, cells }) => ({
    name: rule.name,
    cells,
  }));
  return { lpl, upl, reasons: supplied.length > 0 ? [{ name: 'supplied', cells: supplied }, ...reasons] : reasons };
}
