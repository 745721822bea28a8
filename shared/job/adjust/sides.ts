import type { Problem } from '../../solver/model/problem.ts';
import { type Limit, sumOf } from '../../solver/model/soft-constraints.ts';
import { canFall, canRise } from '../../solver/model/validity.ts';
import type { ColumnTask } from './column-task.ts';
import { type TableModel, unpublishedLimits } from './table-model.ts';

// A firm that goes up in one cell and down in another can be estimated by averaging the two. So each contributor has one
// side, which it gets from the first search in which it leads a sensitive cell.

/** A sensitive cell or difference, with the contributor that it protects. */
interface Led {
  readonly leader: number;
  readonly limit: Limit;
  readonly cell?: number;
}

function ledIn(model: TableModel): Led[] {
  const { table, problem } = model;
  if (table.leaders.size === 0) return [];
  const cells = [...table.leaders].map(([cell, leader]) => ({
    leader,
    cell,
    limit: { cells: [cell], below: problem.below[cell], above: problem.above[cell] },
  }));
  const differences = unpublishedLimits(model).flatMap((limit, at) => {
    const { kind, leader } = table.unpublished[at];
    return kind === 'difference' && leader ? [{ leader, limit }] : [];
  });
  return [...cells, ...differences];
}

const sideOf = (limit: Limit, steps: Float64Array): number =>
  Number(sumOf(limit, steps) >= limit.above) - Number(sumOf(limit, steps) <= limit.below);

/** The cells that take one side together, by a number for each, and the team of each contributor. */
export interface Teams {
  readonly ofCell: Int32Array;
  readonly ofLeader: ReadonlyMap<number, number>;
}

/** Each series with no `forced` side is a team. So is, `withLeaders`, all that a contributor leads who has no side yet. */
export function teamsIn({ model, leaderSides }: ColumnTask, forced: Int8Array, withLeaders: boolean): Teams {
  const ofCell = new Int32Array(model.table.size);
  /** Each team is part of the one that it names here, or whole if it names itself. */
  const above = [0];
  const whole = (team: number): number => (above[team] === team ? team : whole(above[team]));
  for (const cells of model.table.series.filter(([first]) => forced[first] === 0)) {
    for (const cell of cells) ofCell[cell] = above.length;
    above.push(above.length);
  }
  const free = withLeaders ? ledIn(model).filter(({ leader }) => !leaderSides.has(leader)) : [];
  const [seen, ofLeader] = [new Set<number>(), new Map<number, number>()];
  for (const { leader } of free) {
    if (seen.has(leader) && !ofLeader.has(leader)) ofLeader.set(leader, above.push(above.length) - 1);
    seen.add(leader);
  }
  for (const { leader, cell } of free) {
    const team = whole(ofLeader.get(leader) ?? 0);
    if (cell === undefined || team === 0) continue;
    if (ofCell[cell] === 0) ofCell[cell] = team;
    else above[whole(ofCell[cell])] = team;
  }
  return { ofCell: ofCell.map(whole), ofLeader: new Map([...ofLeader].map(([leader, team]) => [leader, whole(team)])) };
}

/**
 * Gives a side to each contributor that leads several cells and has none: the one that they all can take, or else the one
 * that keeps them in order with other columns, or else the one on which most of their cost lies in `steps`.
 */
export function sidesAfter(
  { model, leaderSides, keptSides, orderBounds }: ColumnTask,
  steps: Float64Array,
): Map<number, number> {
  const { problem } = model;
  const inOrder = { ...problem, ...orderBounds };
  const onlySide = (within: Problem, cell?: number): number =>
    cell === undefined ? 0 : Number(canRise(within, cell)) - Number(canFall(within, cell));
  const votes = new Map<number, { led: number; forced: number; ordered: number; cost: number }>();
  for (const { leader, limit, cell } of ledIn(model)) {
    const { led = 0, forced = 0, ordered = 0, cost = 0 } = votes.get(leader) ?? {};
    const only = keptSides[cell ?? -1] || onlySide(problem, cell);
    const weight = problem.weight[cell ?? limit.cells[0] ?? limit.minus?.[0]];
    const size = Math.abs(sumOf(limit, steps) - (limit.origin ?? 0));
    votes.set(leader, {
      led: led + 1,
      forced: forced + only,
      ordered: ordered + onlySide(inOrder, cell),
      cost: cost + sideOf(limit, steps) * weight * size,
    });
  }
  const chosen = [...votes]
    .filter(([, { led }]) => led > 1)
    .map(([leader, { forced, ordered, cost }]): [number, number] => [
      leader,
      Math.sign(forced || ordered || cost) || 1,
    ]);
  return new Map([...chosen, ...leaderSides]);
}

/** The side that each cell should take: its leader's, or else the one that it had under another job's name. */
export function cellSides({ model, preferredSides, leaderSides, keptSides }: ColumnTask): Int8Array {
  const sides = preferredSides.slice();
  for (const [cell, leader] of model.table.leaders)
    sides[cell] = keptSides[cell] ? 0 : (leaderSides.get(leader) ?? sides[cell]);
  return sides;
}

/** The limits of the differences whose leaders have a side, with the other side closed. */
export function sidedLimits({ model, leaderSides }: ColumnTask): Limit[] {
  return ledIn(model).flatMap(({ leader, limit, cell }) => {
    const side = cell === undefined ? (leaderSides.get(leader) ?? 0) : 0;
    const own = side > 0 ? { ...limit, below: -Infinity } : { ...limit, above: Infinity };
    return side !== 0 && (own.below > -Infinity || own.above < Infinity) ? [own] : [];
  });
}

/** The side of each contributor in a finished table, and the cells in which one has taken another side than its own. */
export function sidesTaken(model: TableModel, steps: Float64Array, earlier: ReadonlyMap<number, number>) {
  const sides = new Map<number, number>();
  const led = ledIn(model).map((own) => ({ ...own, side: sideOf(own.limit, steps) }));
  for (const { leader, side } of led)
    if (side !== 0 && !sides.has(leader)) sides.set(leader, earlier.get(leader) ?? side);
  const differing = led.filter(({ leader, side }) => side !== 0 && side !== sides.get(leader));
  return { sides, differing: [...new Set(differing.flatMap(({ limit }) => [...limit.cells, ...(limit.minus ?? [])]))] };
}
