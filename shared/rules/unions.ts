import { abs, larger } from '../table/decimal.ts';
import { partsOf } from '../table/frame.ts';
import type { RawTable } from '../table/raw-table.ts';
import { gridUnit, Status, type Union } from '../table/table.ts';
import { contributionsFor, factsOf, type LevelPair, onGrid, type Protection, raise, type Share } from './levels.ts';
import type { Policy } from './parameters.ts';
import type { CellFacts, Rule } from './rule.ts';

// If two sensitive cells move opposite ways, their sum may stay true. The only firm in one of them knows its own
// change, and so the other's. So the sensitive parts of a relation are also judged together as one cell, their union.

/** The sensitive parts of each relation that has several, unless they make up a total that is sensitive itself. */
function sensitiveParts({ relations, value, contributions }: RawTable, status: Uint8Array): number[][] {
  const found = new Map<string, number[]>();
  const isPresent = (cell: number): boolean => value[cell] !== 0n || (contributions?.count?.[cell] ?? 0) > 0;
  for (let relation = 0; relation < relations.rhs.length; relation++) {
    const parts = partsOf(relations, relation);
    const sensitive = parts.filter((cell) => status[cell] === Status.sensitive).sort();
    const isTotal =
      status[relations.cell[relations.start[relation]]] === Status.sensitive &&
      !parts.some((cell) => status[cell] !== Status.sensitive && isPresent(cell));
    if (sensitive.length > 1 && !isTotal) found.set(sensitive.join(), [...sensitive]);
  }
  return [...found.values()];
}

/** Pools the cells' contributors into one cell. A holding that lies in several of them is one contributor. */
function pooled(
  cells: readonly CellFacts[],
  holdings: readonly (ReadonlyMap<number, bigint> | undefined)[],
): CellFacts {
  const joint = { value: 0n, scale: cells[0].scale, marked: false, count: 0, respondents: 0, magnitude: 0n };
  const sizes: bigint[] = [];
  const sums = new Map<number, bigint>();
  const add = (contributors: number, magnitude: bigint): void => {
    joint.count += contributors;
    joint.respondents += contributors;
    joint.magnitude += magnitude;
  };
  for (const [at, cell] of cells.entries()) {
    joint.value += cell.value;
    joint.count += cell.count;
    joint.respondents += cell.respondents;
    joint.magnitude += cell.magnitude;
    const alone = [...cell.largest];
    for (const [holding, amount] of holdings[at] ?? []) {
      sums.set(holding, (sums.get(holding) ?? 0n) + amount);
      add(-1, -abs(amount));
      if (alone.includes(abs(amount))) alone[alone.indexOf(abs(amount))] = 0n;
    }
    sizes.push(...alone);
  }
  for (const sum of sums.values()) {
    add(1, abs(sum));
    sizes.push(abs(sum));
  }
  return { ...joint, largest: sizes.sort((a, b) => Number(b - a)).slice(0, cells[0].largest.length) };
}

/** The unions that are sensitive, with their levels. */
export function findUnions(
  raw: RawTable,
  policy: Policy,
  rules: readonly Rule[],
  table: Protection,
  share?: Share,
): Union[] {
  const { contributions } = raw;
  // Counts need no unions: no sum of cells is published as a small count, and a contributor does not know its cell's.
  if (!policy.unions || !contributions || raw.counts) return [];
  const candidates = sensitiveParts(raw, table.status);
  const spread = candidates.length > 0 ? contributions.spread?.(new Set(candidates.flat())) : undefined;
  const unit = gridUnit(raw);
  return candidates.flatMap((cells) => {
    const required: LevelPair = [0n, 0n];
    for (const rule of rules) {
      const own = contributionsFor(rule, raw);
      const facts = cells.map((cell) => factsOf(raw, own, cell));
      const levels = rule.levels(pooled(facts, own === contributions ? cells.map((cell) => spread?.get(cell)) : []));
      if (levels) raise(required, levels, (share?.(cells) ?? 0) * policy.margin);
    }
    // With no second contribution known, assume that a cell's only contributor can work out the other cell of a pair.
    const isBarePair = cells.length === 2 && contributions.largest.length < 2;
    for (const [single, other] of isBarePair ? [cells, cells.toReversed()] : []) {
      if ((contributions.respondents ?? contributions.count)?.[single] !== 1) continue;
      required[0] = larger(required[0], table.lpl[other]);
      required[1] = larger(required[1], table.upl[other]);
    }
    const value = cells.reduce((sum, cell) => sum + raw.value[cell], 0n);
    const [lpl, upl] = onGrid(required, value, unit);
    return lpl > 0n || upl > 0n ? [{ cells, lpl, upl }] : [];
  });
}
