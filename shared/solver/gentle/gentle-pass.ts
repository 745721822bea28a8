import { Annealer, EACH_LANE } from '../annealing/annealer.ts';
import { DEFAULT_PARAMETERS } from '../annealing/tuner.ts';
import { maxMovesUnder, QUICK_MIP, solveSidesMip } from '../highs/sides-mip.ts';
import { changeCost, fixSides, type Model, type ScaledModel, scaleProblem, toChange, toSteps } from '../model/model.ts';
import type { Problem } from '../model/problem.ts';
import { copyOf, tighten } from '../model/tighten.ts';
import { costOf } from '../model/validity.ts';
import { Random } from '../random.ts';
import { Rounder } from '../rounding/rounder.ts';
import { toVertex } from '../rounding/vertex.ts';
import { type CellProfile, compareDistortion, distortionOf, SEVERE_COUNTS } from './distortion.ts';
import { layered } from './layers.ts';

/** A table to make gentler. */
export interface GentleRequest {
  readonly problem: Problem;
  readonly steps: Float64Array;
  readonly profile: CellProfile;
  /** The most that a table with less severe distortion may cost. Any other may cost no more than this one. */
  readonly mostCost: number;
}

export interface GentleResult {
  readonly steps: Float64Array;
}

/** The surcharges for `layered`: one that only breaks ties, and larger ones that trade cost for less distortion. */
const SURCHARGES = { tie: 0.004, paying: [0.05, 0.5] };
/** With this few sides, HiGHS chooses them. */
const FEW_CHOICES = 12;
const FEW_ENTRIES = 2000;
/** Each lane's penalty for reversing a side of the starting table, as a multiple of the cell's least cost. */
const PENALTIES = [Infinity, 4, 1.5, 0.5];
const SWEEPS = { annealing: 600, settling: 300 };

/** The cheapest solution of a model that can be found near `start`. */
function reoptimise(model: Model, start: Float64Array, seconds: number): Float64Array {
  if (model.choices.length <= FEW_CHOICES && model.rows.cell.length <= FEW_ENTRIES) {
    const maxMove = maxMovesUnder(model, changeCost(model, start));
    const options = { ...QUICK_MIP, mip_rel_gap: 1e-9, mip_max_nodes: 200 };
    return solveSidesMip(model, { maxMove, start, seconds, options }).change ?? start;
  }
  const annealer = new Annealer(model, new Random(1), DEFAULT_PARAMETERS);
  const { cost, leastCost } = annealer.scales;
  const until = performance.now() + 500 * seconds;
  const isOver = (): boolean => performance.now() > until;
  for (const lane of EACH_LANE) {
    annealer.start(lane, { change: start });
    annealer.bias(lane, (k) => (start[model.choices[k]] > 0 ? 1 : -1) * PENALTIES[lane] * cost * leastCost[k]);
  }
  annealer.run(SWEEPS.annealing, () => DEFAULT_PARAMETERS, isOver);
  annealer.settle(SWEEPS.settling);
  const settled = annealer.best();
  const vertex = toVertex(model, settled, seconds, seconds).change;
  if (!vertex) annealer.thin();
  return vertex ?? annealer.best().change;
}

/** For each sensitive cell that would cross zero on just one side, the other side. 0 for all other cells. */
function signKeepingSides({ size, choices, below, above, unit }: ScaledModel, { value }: CellProfile): Int8Array {
  const sides = new Int8Array(size);
  const crosses = (cell: number, limit: number): number => Number(value[cell] * (value[cell] + limit * unit) < -1e-6);
  for (const cell of choices) sides[cell] = crosses(cell, below[cell]) - crosses(cell, above[cell]);
  return sides;
}

/** Looks for a table with less distortion, among those that cost the same or slightly more. */
export function gentlePass(request: GentleRequest, secondsLeft: () => number): GentleResult {
  const { problem, steps, profile, mostCost } = request;
  const tight = copyOf(problem);
  tighten(tight);
  const model = scaleProblem(tight);
  const rounder = new Rounder(problem);
  const cost = costOf(problem, steps) * (1 + 1e-9);
  let best = { steps, distortion: distortionOf(problem, profile, steps) };
  const first = best.distortion;
  const maxMove = 2 * toChange(model, steps).reduce((most, change) => Math.max(most, Math.abs(change)), 0);
  const isSevere = (): boolean => compareDistortion(best.distortion, [0, 0, 0, 0, 0], SEVERE_COUNTS) > 0;
  const mayPay = mostCost > cost && isSevere();
  const signKeeping = mayPay && first[0] > 0 ? [fixSides(model, signKeepingSides(model, profile))] : [];
  const paying = mayPay
    ? SURCHARGES.paying.flatMap((surcharge) => [...signKeeping, model].map((own) => [own, surcharge] as const))
    : [];
  for (const [sided, surcharge] of [...paying, [model, SURCHARGES.tie] as const]) {
    if (secondsLeft() <= 0 || (best.steps !== steps && (!isSevere() || surcharge === SURCHARGES.tie))) break;
    const layers = layered(sided, profile, surcharge, maxMove);
    const change = layers.gather(reoptimise(layers.model, layers.spread(toChange(model, best.steps)), secondsLeft()));
    const own = rounder.round(toSteps(model, change), Math.max(secondsLeft(), 0.1)).steps;
    if (!own) continue;
    const distortion = distortionOf(problem, profile, own);
    const isLessSevere = compareDistortion(distortion, first, SEVERE_COUNTS) < 0;
    const isAffordable = costOf(problem, own) <= (isLessSevere ? Math.max(cost, mostCost) : cost);
    if (isAffordable && compareDistortion(distortion, best.distortion) < 0) best = { steps: own, distortion };
  }
  return best;
}
