import { needsOf } from '../../rules/catalogue.ts';
import { type Decimal, ONE, parseDecimal, powerOfTen, shortest, smaller } from '../../table/decimal.ts';
import { blankFacts, type Facts } from '../../table/facts.ts';
import { Mark } from '../../table/raw-table.ts';
import type { Numbers, RecordList } from '../../table/records.ts';
import { Tally } from '../../table/tally.ts';
import type { Linked } from './link.ts';
import type { Shared } from './tabulate.ts';

// If one value column is a part of another, a reader can subtract it. So the rest is one more column, which the rules
// judge and no file shows.

function tallyOf(
  { entryOf, weights, holdings }: RecordList,
  amounts: Numbers,
  decimals: number,
  shared: Shared,
): Tally {
  const { ranks, units } = needsOf(shared.settings);
  const tally = new Tally(ranks, units && holdings !== undefined);
  const numbers = new Map([[0, -1]]);
  const exactly = (number: number): Decimal => shortest(parseDecimal(String(number)) as Decimal);
  for (const [record, amount] of amounts.entries()) {
    const [weight, holding] = [weights?.[record] ?? 1, holdings?.[record] ?? 0];
    if (!numbers.has(holding)) numbers.set(holding, numbers.size - 1);
    if (Number.isNaN(amount) || (weight === 1 && holding === 0)) tally.addPlain(amount, decimals);
    else
      tally.add(entryOf[record], exactly(amount), weight === 1 ? ONE : exactly(weight), numbers.get(holding) as number);
  }
  return tally;
}

function copyContributions(into: Facts, from: Facts, cellsOf: Int32Array, digits: number): void {
  const factor = powerOfTen(digits);
  into.respondents ??= new Float64Array(into.count.length);
  for (const [own, cell] of cellsOf.entries()) {
    into.count[cell] = from.count[own];
    into.respondents[cell] = from.respondents?.[own] ?? 0;
    into.magnitude[cell] = (from.magnitude[own] ?? 0n) / factor;
    for (const [rank, amounts] of into.largest.entries()) amounts[cell] = (from.largest[rank][own] ?? 0n) / factor;
  }
  if (!from.units) return;
  into.units ??= blankFacts(into.count.length, into.largest.length);
  copyContributions(into.units, from.units, cellsOf, digits);
}

/** What is left of the column `total` without its `parts`, which all have the decimals of `scale`. */
export function restOf(
  { facts, structure, tables }: Linked,
  total: number,
  parts: readonly number[],
  scale: number,
  shared: Shared,
): { facts: Facts; amounts?: Numbers } {
  const whole = facts[total];
  const rest = blankFacts(structure.size, whole.largest.length);
  for (let cell = 0; cell < structure.size; cell++) {
    const value = parts.reduce((left, v) => left - (facts[v].value[cell] ?? 0n), whole.value[cell] ?? 0n);
    [rest.value[cell], rest.count[cell], rest.magnitude[cell]] = [value, whole.count[cell], value];
    if (value === 0n && whole.mark[cell] === Mark.empty) rest.mark[cell] = Mark.empty;
    // Without the records, the worst is assumed: that the largest contributors make up all they can of the rest.
    let left = value;
    for (const [rank, amounts] of rest.largest.entries()) {
      const own = smaller(left, whole.largest[rank][cell] ?? left);
      amounts[cell] = own;
      left -= own;
    }
  }
  const { records } = tables[0].draft;
  if (!records) return { facts: rest };
  const decimals = Math.min(scale, Math.max(...[total, ...parts].map((v) => shared.variables[v].written)));
  const amounts = Float64Array.from(records.amounts[total], (own, record) => {
    const left = parts.reduce((sum, v) => sum - (records.amounts[v][record] || 0), own);
    return Math.round(left * 10 ** decimals) / 10 ** decimals;
  });
  const tally = tallyOf(records, amounts, decimals, shared);
  const finest = Math.max(scale, tally.scale);
  for (const { frame, innerOf, cellsOf } of tables)
    copyContributions(
      rest,
      tally.tabulate(frame, innerOf as Int32Array, records.entryOf, finest),
      cellsOf,
      finest - scale,
    );
  return { facts: rest, amounts };
}
