import type { Random } from '../random.ts';
import { EACH_LANE } from './annealer.ts';

/** How to run one experiment: its pace and shape, and how it uses what has been learnt. */
export const DEFAULT_PARAMETERS = {
  firstStiffness: 0.14,
  lastStiffness: 4,
  firstTemperature: 0.12,
  lastTemperature: 0.008,
  dualStep: 0.45,
  byLevel: 0.15,
  byLength: 0.35,
  byCost: 0.4,
  /** The share of the sides that is left open. */
  open: 0.33,
  /** The penalty for missing a goal, as a multiple of the cell's least cost. */
  penalty: 1.2,
};
export type AnnealParameters = typeof DEFAULT_PARAMETERS;

/** The standard deviation of each number's logarithm. */
const SCATTER: AnnealParameters = {
  ...{ firstStiffness: 0.5, lastStiffness: 0.3, firstTemperature: 0.5, lastTemperature: 0.3, dualStep: 0.15 },
  ...{ byLevel: 0.5, byLength: 0.4, byCost: 0.25, open: 0.3, penalty: 0.7 },
};
/** A step near 1 diverges. */
const GREATEST_DUAL_STEP = 0.6;
/** How far the centre moves to a recipe that has worked, and back to the usual one, lest it drift. */
const [REWARD_RATE, DECAY_RATE] = [0.1, 0.01];

const parametersOf = (value: (name: keyof AnnealParameters) => number): AnnealParameters =>
  Object.fromEntries(
    Object.keys(DEFAULT_PARAMETERS).map((name) => [name, value(name as keyof AnnealParameters)]),
  ) as AnnealParameters;

/** Learns which recipe suits a table, by drawing each new one around those that have worked. */
export class Tuner {
  #centre = DEFAULT_PARAMETERS;

  /** One for each lane, all of one shape. */
  draw(random: Random): AnnealParameters[] {
    const drawn = EACH_LANE.map(() =>
      parametersOf((name) => this.#centre[name] * Math.exp(SCATTER[name] * random.normal())),
    );
    const { byLevel, byLength, byCost } = drawn[0];
    return drawn.map((own) => ({
      ...own,
      byLevel,
      byLength,
      byCost,
      dualStep: Math.min(own.dualStep, GREATEST_DUAL_STEP),
    }));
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
