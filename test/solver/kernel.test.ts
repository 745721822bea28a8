import { beforeAll, describe, expect, it } from 'vitest';
import { Annealer, EACH_LANE } from '../../shared/solver/annealing/annealer.ts';
import { visitingOrder } from '../../shared/solver/annealing/kernel/kernel.ts';
import { DEFAULT_PARAMETERS } from '../../shared/solver/annealing/tuner.ts';
import { GoalLp } from '../../shared/solver/highs/goal-lp.ts';
import { loadSolver } from '../../shared/solver/highs/highs.ts';
import { scaleProblem, sidesOf } from '../../shared/solver/model/model.ts';
import { Random } from '../../shared/solver/random.ts';
import { level, looseTable, problemOf } from '../support/problems.ts';

beforeAll(loadSolver);
const EVEN = { byLevel: 0, byLength: 0, byCost: 0 };

/** One cold sweep in double precision, which tries each place where a cell's own cost can be least. */
function plainSweep(model, rho, dualStep, bias, { change, price }) {
  const { rows, columns, rhs, weight, min, max, sensitive, below, above } = model;
  const entries = (matrix, at) =>
    Array.from({ length: matrix.start[at + 1] - matrix.start[at] }, (_, k) => matrix.start[at] + k);
  const residual = (row) =>
    entries(rows, row).reduce((sum, k) => sum + rows.coefficient[k] * change[rows.cell[k]], -rhs[row]);
  for (const cell of visitingOrder(model)) {
    const strainAt = (value) => {
      change[cell] = value;
      const own = entries(columns, cell).map((k) => columns.cell[k]);
      return own.reduce((sum, row) => sum + price[row] * residual(row) + (rho[row] / 2) * residual(row) ** 2, 0);
    };
    const slope = (strainAt(1) - strainAt(-1)) / 2;
    const curvature = strainAt(1) + strainAt(-1) - 2 * strainAt(0);
    const limits = sensitive[cell] ? [below[cell], above[cell]] : [0];
    const places = [
      (-slope - weight[cell]) / curvature,
      (-slope + weight[cell]) / curvature,
      min[cell],
      max[cell],
      ...limits,
    ]
      .filter((value) => Number.isFinite(value) && value >= min[cell] && value <= max[cell])
      .filter((value) => !sensitive[cell] || value <= below[cell] || value >= above[cell]);
    const costAt = (value) =>
      strainAt(value) + weight[cell] * Math.abs(value) - (value > 0 ? (bias.get(cell) ?? 0) : 0);
    change[cell] = places.reduce((best, value) => (costAt(value) < costAt(best) ? value : best));
  }
  return { change, price: price.map((own, row) => own + dualStep * rho[row] * residual(row)) };
}

describe('the kernel', () => {
  it.each([1, 2, 3])('sweeps each lane as the plain formula does, on table %i', (seed) => {
    const random = new Random(seed);
    const problem = looseTable(seed, [3, 4, 3]);
    const model = scaleProblem({
      ...problem,
      weight: problem.weight.map(() => 0.5 + random.next()),
      max: problem.max.map((max, cell) => (cell % 3 ? max : Math.max(problem.above[cell] || 0, 0) + 5)),
      rhs: problem.rhs.map(() => random.below(3) - 1),
    });
    const annealer = new Annealer(model, random, EVEN);
    const scheduleOf = (lane) => ({ firstStiffness: 0.3 * 2 ** lane, lastStiffness: 9, dualStep: 0.1 + lane / 10 });
    const expected = EACH_LANE.map((lane) => {
      let state = { change: model.weight.map(() => random.normal()), price: model.rhs.map(() => random.normal()) };
      const bias = new Map(Array.from(model.choices, (cell) => [cell, random.normal()]));
      annealer.start(lane, state);
      annealer.bias(lane, (choice) => bias.get(model.choices[choice]));
      const rho = annealer.scales.rowStiffness.map((own) => own * scheduleOf(lane).firstStiffness);
      for (let sweep = 0; sweep < 3; sweep++) state = plainSweep(model, rho, scheduleOf(lane).dualStep, bias, state);
      return state;
    });
    for (let sweep = 0; sweep < 3; sweep++) annealer.run(1, scheduleOf);
    for (const lane of EACH_LANE) {
      for (const part of ['change', 'price']) {
        expect([...annealer.read(lane)[part]]).toEqual(
          Array.from(expected[lane][part], (own) => expect.closeTo(own, 3)),
        );
      }
    }
  });

  it('draws a side with the odds of its temperature', () => {
    // With no relation to mind, the upper side costs 1 more than the lower.
    const model = scaleProblem(
      problemOf(
        Array.from({ length: 4000 }, () => level(4, { above: 5 })),
        [],
      ),
    );
    const annealer = new Annealer(model, new Random(1), EVEN);
    const temperatureOf = (lane) => 0.1 * 2 ** lane;
    for (const lane of EACH_LANE) annealer.start(lane);
    annealer.run(1, (lane) => ({ ...DEFAULT_PARAMETERS, firstTemperature: temperatureOf(lane) }));
    for (const lane of EACH_LANE) {
      const share = annealer.sides(lane).filter((side) => side > 0).length / 4000;
      expect(share).toBeCloseTo(1 / (1 + Math.exp(1 / (4 * temperatureOf(lane)))), 1.5);
    }
  });

  it("settles at HiGHS's optimum for the sides that it has drawn, with each cell exactly outside its limits", () => {
    const model = scaleProblem(looseTable(4, [6, 7, 5], { level: 123_456_789 }));
    const annealer = new Annealer(model, new Random(1), DEFAULT_PARAMETERS);
    annealer.run(400, () => DEFAULT_PARAMETERS);
    annealer.settle(400);
    const { change, cost } = annealer.best();
    const lp = new GoalLp(model);
    expect(cost / lp.solve(sidesOf(model, change), 60).cost).toBeCloseTo(1, 3);
    lp.dispose();
    expect(
      model.choices.filter((cell) => change[cell] > model.below[cell] && change[cell] < model.above[cell]),
    ).toHaveLength(0);
  });
});
