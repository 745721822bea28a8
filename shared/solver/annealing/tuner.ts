import type { Random } from '../random.ts';
import { EACH_LANE } from './annealer.ts';

/** The parameters of one experiment: its `Schedule`, its `Scaling`, and how it sets its goals. */
export const DEFAULT_PARAMETERS = {
  firstStiffness: 0.14,
  lastStiffness: 4,
  firstTemperature: 0.12,
  lastTemperature: 0.008,
  dualStep: 0.45,
  byLevel: 0.15,
  byLength: 0.35,
  byCost: 0.4,
  /** The share of the sides that get no goal. */
  open: 0.33,
  /** The penalty for missing a goal, as a multiple of the cell's least cost. */
  penalty: 1.2,
};
export type AnnealParameters = typeof DEFAULT_PARAMETERS;

/** The spread of the random draws: the standard deviation of each parameter's logarithm. */
const SCATTER: AnnealParameters = {
  ...{ firstStiffness: 0.5, lastStiffness: 0.3, firstTemperature: 0.5, lastTemperature: 0.3, dualStep: 0.15 },
  ...{ byLevel: 0.5, byLength: 0.4, byCost: 0.25, open: 0.3, penalty: 0.7 },
};
/** A dual step near 1 diverges. */
const GREATEST_DUAL_STEP = 0.6;
/** How far the centre moves towards parameters that did well, and back towards the defaults so that it cannot drift. */
const [REWARD_RATE, DECAY_RATE] = [0.1, 0.01];

const parametersOf = (value: (name: keyof AnnealParameters) => number): AnnealParameters =>
  Object.fromEntries(
    Object.keys(DEFAULT_PARAMETERS).map((name) => [name, value(name as keyof AnnealParameters)]),
  ) as AnnealParameters;

/** Learns which parameters suit a table, by drawing each new set around those that have done well. */
export class Tuner {
  #centre = DEFAULT_PARAMETERS;

  /** One set for each lane. They have the same `Scaling`, because the kernel shares it among the lanes. */
  draw(random: Random): AnnealParameters[] {
    const drawn = EACH_LANE.map(() =>
      parametersOf((name) => this.#centre[name] * Math.exp(SCATTER[name] * random.normal())),
    );
    const { byLevel, byLength, byCost } = drawn[0];
    const scaling = { byLevel, byLength, byCost };
    return drawn.map((own) => ({ ...own, ...scaling, dualStep: Math.min(own.dualStep, GREATEST_DUAL_STEP) }));
  }

  reward(parameters: AnnealParameters): void {
    const centre = this.#centre;
    const towards = (target: AnnealParameters, name: keyof AnnealParameters, rate: number): number =>
      (target[name] / centre[name]) ** rate;
    this.#centre = parametersOf(
      (name) => centre[name] * towards(parameters, name, REWARD_RATE) * towards(DEFAULT_PARAMETERS, name, DECAY_RATE),
    );
  }
}
