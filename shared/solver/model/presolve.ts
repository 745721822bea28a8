import { penaltyOf } from './elastic.ts';
import { pick, pickCells } from './model.ts';
import type { Problem } from './problem.ts';
import { copyOf, settleCell, settleTeams, tighten } from './tighten.ts';

interface Mapping {
  /** Steps of the smaller problem, whole or not, as steps of the original. */
  expand(steps: Float64Array): Float64Array;
  /** Steps of the original as steps of the smaller problem. */
  contract(steps: Float64Array): Float64Array;
}

/** A smaller problem with the same solutions. */
export interface Reduction extends Mapping {
  readonly problem: Problem;
  /** The cost of the cells that were settled, and their penalty for passing elastic bounds. */
  readonly settledCost: number;
  readonly settledPenalty: number;
}

const MOST_ROUNDS = 6;

/** Removes fixed cells, forced sides, duplicate cells and repeated rows. `undefined` proves that no table exists. */
export function presolve(original: Problem): Reduction | undefined {
  let reduction = reduceOnce(original);
  let before = original;
  for (let round = 1; reduction && round < MOST_ROUNDS && hasShortRow(reduction.problem); round++) {
    if (reduction.problem.min.length === before.min.length) break;
    before = reduction.problem;
    const outer: Reduction = reduction;
    const inner = reduceOnce(before);
    reduction = inner && {
      problem: inner.problem,
      settledCost: outer.settledCost + inner.settledCost,
      settledPenalty: outer.settledPenalty + inner.settledPenalty,
      expand: (steps) => outer.expand(inner.expand(steps)),
      contract: (steps) => inner.contract(outer.contract(steps)),
    };
  }
  return reduction;
}

function hasShortRow({ rows, rhs }: Problem): boolean {
  return rhs.some((_, row) => rows.start[row + 1] - rows.start[row] <= 2);
}

function reduceOnce(original: Problem): Reduction | undefined {
  const work = copyOf(original);
  if (!tighten(work)) return undefined;
  const twins = mergeTwins(work);
  if (!twins || !settleTeams(work)) return undefined;
  const position = new Int32Array(work.min.length).fill(-1);
  const cells = position.slice();
  let count = 0;
  let settledCost = 0;
  for (let cell = 0; cell < position.length; cell++) {
    if (twins.leader[cell] !== cell) continue;
    if (work.min[cell] < work.max[cell]) {
      position[cell] = count;
      cells[count++] = cell;
    } else settledCost += work.weight[cell] * Math.abs(work.min[cell] - work.origin[cell]);
  }
  const isSettled = (cell: number): boolean => twins.leader[cell] === cell && position[cell] < 0;
  const settledPenalty = penaltyOf(
    { ...work, weight: work.elastic ? work.weight.map((own, cell) => (isSettled(cell) ? own : 0)) : work.weight },
    work.elastic ? work.min.map((own, cell) => (isSettled(cell) ? own : 0)) : work.min,
  );
  const kept = cells.subarray(0, count);
  const relations = rewriteRows(work, twins, position, count);
  if (!relations) return undefined;
  const problem = { ...pickCells(work, kept), origin: pick(work.origin, kept), ...relations };
  return { problem, settledCost, settledPenalty, ...mapping(twins, kept, position, work.min) };
}

/** A separate function, so that its closures keep none of the large arrays of `reduceOnce` alive. */
function mapping({ leader, sign }: Twins, kept: Int32Array, position: Int32Array, fixedAt: Float64Array): Mapping {
  return {
    contract: (steps) => pick(steps, kept),
    expand: (steps) =>
      fixedAt.map((_, cell) => {
        const at = position[leader[cell]];
        return sign[cell] * (at < 0 ? fixedAt[leader[cell]] : steps[at]) + 0;
      }),
  };
}

/** Each cell's steps are `sign` times its leader's. */
interface Twins {
  readonly leader: Int32Array;
  readonly sign: Int8Array;
}

/** Merges, in place, cells that a two-term row makes equal, such as a total and its only part. */
function mergeTwins(work: Problem): Twins | undefined {
  const { rows, min, max, origin } = work;
  const leader = new Int32Array(min.length).map((_, cell) => cell);
  const sign = new Int8Array(min.length).fill(1);
  const follow = (cell: number): number => {
    while (leader[leader[cell]] !== leader[cell]) {
      sign[cell] *= sign[leader[cell]];
      leader[cell] = leader[leader[cell]];
    }
    return leader[cell];
  };
  for (let row = 0; row < work.rhs.length; row++) {
    const free: number[] = [];
    let rest = work.rhs[row];
    for (let k = rows.start[row]; k < rows.start[row + 1] && free.length <= 2; k++) {
      const cell = rows.cell[k];
      if (min[cell] < max[cell]) free.push(k);
      else rest -= rows.coefficient[k] * min[cell];
    }
    if (free.length !== 2 || rest !== 0) continue;
    const [first, second] = free.map((k) => follow(rows.cell[k]));
    const [firstFactor, secondFactor] = free.map((k) => rows.coefficient[k] * sign[rows.cell[k]]);
    const ratio = -firstFactor / secondFactor;
    if (first === second || Math.abs(ratio) !== 1 || origin[second] !== ratio * origin[first]) continue;
    if (!areAlikeElastic(work, first, second, ratio)) continue;
    const [own, other] = [first, second].map((cell) => work.team?.[cell] ?? 0);
    // One cell can stand for both only if it need not be in two teams, or take a team's opposite side.
    if (other !== 0 && (ratio < 0 || (own !== 0 && own !== other) || !work.sensitive[second])) continue;
    if (own !== 0 && !work.sensitive[first]) continue;
    if (work.team) [work.team[first], work.team[second]] = [own || other, 0];
    leader[second] = first;
    sign[second] = ratio;
    absorb(work, first, second, ratio);
    if (!settleCell(work, first)) return undefined;
  }
  for (let cell = 0; cell < leader.length; cell++) follow(cell);
  return { leader, sign };
}

function areAlikeElastic({ elastic }: Problem, cell: number, twin: number, ratio: number): boolean {
  const [min, max] = [elastic?.min[twin] ?? -Infinity, elastic?.max[twin] ?? Infinity];
  return (
    (elastic?.min[cell] ?? -Infinity) === (ratio > 0 ? min : -max) &&
    (elastic?.max[cell] ?? Infinity) === (ratio > 0 ? max : -min)
  );
}

/** Merges `twin` into `cell`. Both protection intervals contain the true value, so together they form one interval. */
function absorb(work: Problem, cell: number, twin: number, ratio: number): void {
  const { weight, min, max, sensitive, below, above } = work;
  weight[cell] += weight[twin];
  min[cell] = Math.max(min[cell], ratio > 0 ? min[twin] : -max[twin]);
  max[cell] = Math.min(max[cell], ratio > 0 ? max[twin] : -min[twin]);
  if (!sensitive[twin]) return;
  below[cell] = Math.min(sensitive[cell] ? below[cell] : Infinity, ratio > 0 ? below[twin] : -above[twin]);
  above[cell] = Math.max(sensitive[cell] ? above[cell] : -Infinity, ratio > 0 ? above[twin] : -below[twin]);
  sensitive[cell] = 1;
}

function rewriteRows(
  work: Problem,
  { leader, sign }: Twins,
  position: Int32Array,
  keptCount: number,
): Pick<Problem, 'rows' | 'rhs'> | undefined {
  const { rows } = work;
  const [start, cells, coefficient] = [[0], new Int32Array(rows.cell.length), new Float64Array(rows.cell.length)];
  const rhs: number[] = [];
  const factor = new Float64Array(keptCount);
  /** The latest row with each hash of its cells. */
  const seen = new Map<number, number>();
  const repeats = (row: number, length: number, flip: number): boolean =>
    start[row + 1] - start[row] === length &&
    cells.subarray(start[row], start[row + 1]).every((cell, k) => factor[cell] === flip * coefficient[start[row] + k]);
  for (let row = 0; row < work.rhs.length; row++) {
    let rest = work.rhs[row];
    const touched = new Set<number>();
    for (let k = rows.start[row]; k < rows.start[row + 1]; k++) {
      const cell = leader[rows.cell[k]];
      const own = rows.coefficient[k] * sign[rows.cell[k]];
      if (position[cell] < 0) rest -= own * work.min[cell];
      else {
        touched.add(position[cell]);
        factor[position[cell]] += own;
      }
    }
    const terms = [...touched].filter((cell) => factor[cell] !== 0);
    const hash = terms.reduce((sum, cell) => sum + Math.imul(cell ^ (cell << 13), 0x9e3779b1 ^ cell), 0);
    const earlier = seen.get(hash) ?? -1;
    const flip = [1, -1].find((way) => earlier >= 0 && repeats(earlier, terms.length, way));
    if (terms.length > 0 && !flip) {
      seen.set(hash, rhs.length);
      let end = start[rhs.length];
      for (const cell of terms) [cells[end], coefficient[end++]] = [cell, factor[cell]];
      start.push(end);
      rhs.push(rest);
    } else if (rest !== (flip ? flip * rhs[earlier] : 0)) return undefined;
    for (const cell of terms) factor[cell] = 0;
  }
  const end = start.at(-1);
  return {
    rows: { start: Int32Array.from(start), cell: cells.subarray(0, end), coefficient: coefficient.subarray(0, end) },
    rhs: Float64Array.from(rhs),
  };
}
