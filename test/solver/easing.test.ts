import { expect, it } from 'vitest';
import { Annealer, EACH_LANE } from '../../shared/solver/annealing/annealer.ts';
import { DEFAULT_PARAMETERS } from '../../shared/solver/annealing/tuner.ts';
import { scaleProblem, toSteps } from '../../shared/solver/model/model.ts';
import { Random } from '../../shared/solver/random.ts';
import { Rounder } from '../../shared/solver/rounding/rounder.ts';
import { faultsOf, looseTable } from '../support/problems.ts';

it('eases sides that leave no table into sides that do', () => {
  const problem = looseTable(1, [6, 6, 6], { level: 400, share: 0.7 });
  const model = scaleProblem(problem);
  const annealer = new Annealer(model, new Random(1), DEFAULT_PARAMETERS);
  const residual = () => annealer.best(1).cost - annealer.best(0).cost;
  const random = new Random(2);
  for (const lane of EACH_LANE) {
    annealer.bias(lane, () => (random.next() < 0.5 ? -Infinity : Infinity));
    annealer.start(lane);
  }
  annealer.run(8, () => DEFAULT_PARAMETERS);
  annealer.settle(300);
  const before = residual();
  annealer.ease();
  expect(residual()).toBeLessThan(before / 100);
  const { steps } = new Rounder(problem).round(toSteps(model, annealer.best().change), 60);
  expect(faultsOf(problem, steps)).toEqual([]);
});
