import { abs, larger } from '../table/decimal.ts';
import { partsOf } from '../table/frame.ts';
import type { RawTable, Subtraction } from '../table/raw-table.ts';
import { gridUnit, Status, type Sum, termsOfSum, type Unpublished } from '../table/table.ts';
import { type Judged, poolsOf } from './contributors.ts';
import { jointOf } from './differences.ts';
import {
  contributionsFor,
  factsOf,
  type LevelPair,
  levelsBy,
  onGrid,
  type Protection,
  raise,
  type Share,
} from './levels.ts';
import type { Policy } from './parameters.ts';
import type { CellFacts, Rule } from './rule.ts';

// A reader can add and subtract cells. If two sensitive cells move opposite ways, their sum may stay true, and the only
// firm in one of them knows the other's change. If one cell lies within another, their difference may be one firm. So the
// rules judge such unions and differences too, as cells that are not published.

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

/** Pools cells whose records are not known, as if no contributor were in two of them. */
function pooled(cells: readonly CellFacts[]): CellFacts {
  const largest = cells.flatMap((cell) => cell.largest).sort((a, b) => Number(b - a));
  const [value, magnitude] = (['value', 'magnitude'] as const).map((key) =>
    cells.reduce((sum, cell) => sum + cell[key], 0n),
  );
  const [count, respondents] = (['count', 'respondents'] as const).map((key) =>
    cells.reduce((sum, cell) => sum + cell[key], 0),
  );
  return { ...cells[0], value, magnitude, count, respondents, largest, marked: false };
}

/** The facts of a difference. Records that are gone count as one contribution, which is the worst that they can be. */
function factsOfDifference(raw: RawTable, difference: Subtraction, asUnits = false): Judged {
  const { records, gone } = difference;
  const own = poolsOf(raw)?.ofRecords(records, asUnits) as Judged;
  if (!gone) return own;
  const { count, value } = gone;
  const others = { ...own, value, count, respondents: count, magnitude: abs(value), largest: [abs(value)] };
  return { ...pooled([own, others]), isWaived: false, leaders: [] };
}

/** The unions and differences that are sensitive, with their levels. */
export function findUnpublished(
  raw: RawTable,
  policy: Policy,
  rules: readonly Rule[],
  table: Protection,
  share?: Share,
): Unpublished[] {
  const { contributions } = raw;
  const pools = poolsOf(raw);
  const unit = gridUnit(raw);
  const judge = (
    kind: Unpublished['kind'],
    sum: Sum,
    factsFor: (rule?: Rule) => CellFacts & Partial<Judged>,
    required: LevelPair = [0n, 0n],
  ): Unpublished[] => {
    const { value, largest, leaders } = factsFor();
    for (const rule of rules) {
      const levels = levelsBy(rule, factsFor(rule));
      if (levels)
        raise(required, levels, rule.hasNoMargin ? 0 : (share?.(termsOfSum(sum), leaders) ?? 0) * policy.margin);
    }
    const [lpl, upl] = onGrid(required, value, unit);
    return lpl > 0n || upl > 0n ? [{ ...sum, kind, lpl, upl, largest: largest[0], leader: leaders?.[0] }] : [];
  };

  // Counts need no unions: no sum of cells is published as a small count, and a contributor does not know its cell's.
  const candidates = policy.unions && contributions && !raw.counts ? sensitiveParts(raw, table.status) : [];
  const unions = candidates.flatMap((cells) => {
    const required: LevelPair = [0n, 0n];
    // With no second contribution known, assume that a cell's only contributor can work out the other cell of a pair.
    const isBarePair = cells.length === 2 && contributions && contributions.largest.length < 2;
    for (const [single, other] of isBarePair ? [cells, cells.toReversed()] : []) {
      if ((contributions?.respondents ?? contributions?.count)?.[single] !== 1) continue;
      required[0] = larger(required[0], table.lpl[other]);
      required[1] = larger(required[1], table.upl[other]);
    }
    const factsFor = (rule?: Rule): CellFacts =>
      pools?.of(cells, rule?.judgesUnits) ??
      pooled(cells.map((cell) => factsOf(raw, rule ? contributionsFor(rule, raw) : contributions, cell)));
    return judge('union', { cells }, factsFor, required);
  });
  const subtractions = policy.differences
    ? [...jointOf(raw, rules).subtractions, ...(raw.earlier?.subtractions ?? [])]
    : [];
  const differences = subtractions.flatMap((own) => {
    const { cells, minus, offset } = own;
    const isEmpty = factsOfDifference(raw, own).magnitude === 0n;
    return isEmpty
      ? []
      : judge('difference', { cells, minus, offset }, (rule) => factsOfDifference(raw, own, rule?.judgesUnits));
  });
  return [...unions, ...differences];
}
