import { MOST_DECIMALS, roundingExplains } from '../../table/additivity.ts';
import { abs, powerOfTen, smaller } from '../../table/decimal.ts';
import type { Facts } from '../../table/facts.ts';
import type { ColumnSum } from '../../table/table.ts';
import { BEYOND_CHANCE, log10Choose } from './chance.ts';

// If one value column is the sum of others, any of them can be worked out from the rest. So the sum must be preserved.

/** A sum that fails in more than this share of the cells is not taken for a relation. */
const MOST_FAILING = 0.2;

interface Column {
  readonly facts: Facts;
  readonly scale: number;
  /** How many decimals the input wrote. */
  readonly written: number;
}

/** Tells by how much the parts exceed the total in a cell, and whether rounding explains that. */
function sumTester(columns: readonly Column[], total: number, parts: readonly number[]) {
  const scale = Math.max(...columns.map((column) => column.scale));
  const amount = (v: number, cell: number): bigint =>
    (columns[v].facts.value[cell] ?? 0n) * powerOfTen(scale - columns[v].scale);
  const members = [total, ...parts];
  const written = Math.min(...members.map((v) => columns[v].written));
  const rounding = { unit: powerOfTen(scale - written), noisy: scale > MOST_DECIMALS };
  const facts = members.map((v) => columns[v].facts);
  const test = (cell: number) => {
    const own = amount(total, cell);
    const excess = parts.reduce((sum, v) => sum + amount(v, cell), -own);
    // A total of microdata is the sum of as many rounded figures as it has records.
    const figures = facts.reduce((sum, { roundings, count }) => sum + (roundings[cell] || count[cell] || 0), 0);
    return { own, excess, isExplained: roundingExplains(excess, figures, abs(own), rounding) };
  };
  return { amount, rounding, test };
}

/** 1 for each cell in which `total` is the sum of `parts` but for rounding or, if `isPart`, is at least that. */
export function whereSumHolds(columns: readonly Column[], total: number, parts: readonly number[], isPart: boolean) {
  const { test } = sumTester(columns, total, parts);
  return Uint8Array.from(columns[0].facts.value, (_, cell) =>
    Number(isPart ? test(cell).excess <= 0n : test(cell).isExplained),
  );
}

/** Tests `total = parts`. Returns 1 for each cell where it holds, or `undefined` if the evidence is too weak. */
function testColumnSum(columns: readonly Column[], total: number, parts: readonly number[], inner: Uint8Array) {
  const { amount, rounding, test } = sumTester(columns, total, parts);
  const holds = new Uint8Array(inner.length);
  const seen = new Set<bigint>();
  let [tested, failing, logOdds] = [0, 0, 0];
  for (let cell = 0; cell < inner.length; cell++) {
    const { own, excess, isExplained } = test(cell);
    holds[cell] = Number(isExplained);
    // Two columns that are equal in most cells are a whole and its part, and no sum with a mistake in it.
    if (parts.length === 1 && (rounding.noisy ? !holds[cell] : abs(excess) >= rounding.unit)) return undefined;
    if (!inner[cell] || (own === 0n && excess === 0n)) continue;
    tested++;
    if (!holds[cell] && ++failing > Math.max(20, 2 * MOST_FAILING * tested)) return undefined;
    // A cell is no evidence if its smallest part is within the rounding error, since the sum would hold without it.
    const least = parts.reduce((size, v) => smaller(size, abs(amount(v, cell))), abs(own));
    if (!holds[cell] || seen.has(own) || seen.size > 1000) continue;
    seen.add(own);
    const size = least > 2n * abs(excess) ? abs(own) : 0n;
    logOdds += Math.log10(Number(size + rounding.unit) / Number(2n * abs(excess) + rounding.unit));
  }
  const isEvident = logOdds - log10Choose(tested, failing) > BEYOND_CHANCE / 2 + Math.log10(2 ** columns.length);
  return isEvident && failing <= Math.max(1, MOST_FAILING * tested) ? holds : undefined;
}

/** The value columns that are sums of others, with the fewest parts that make each. */
export function findColumnSums(columns: readonly Column[], inner: Uint8Array): ColumnSum[] {
  const membersOf = (bits: number): number[] => [...columns.keys()].filter((v) => bits & (1 << v));
  const subsets = Array.from({ length: 2 ** columns.length }, (_, bits) => membersOf(bits))
    .filter((members) => members.length > 1)
    .sort((a, b) => a.length - b.length);
  const sums: ColumnSum[] = [];
  for (const members of subsets) {
    if (sums.some(({ total, parts }) => [total, ...parts].every((v) => members.includes(v)))) continue;
    for (const total of members) {
      const parts = members.filter((v) => v !== total);
      const holds = testColumnSum(columns, total, parts, inner);
      if (!holds) continue;
      sums.push({ total, parts, holds });
      break;
    }
  }
  return sums;
}
