import { describe, expect, it } from 'vitest';
import { CutBound } from '../../shared/solver/bound/cut-bound.ts';
import { scaleProblem } from '../../shared/solver/model/model.ts';
import { presolve } from '../../shared/solver/model/presolve.ts';
import { Random } from '../../shared/solver/random.ts';
import { solve } from '../../shared/solver/solve.ts';
import { bruteForce, faultsOf, passed, problemOf, tableOf } from '../support/problems.ts';

const RUNS = 150;
const SHAPES = [[4], [1, 3], [2, 2], [2, 3], [3, 3], [2, 2, 2]];

/** Tight bounds, fixed cells, closed sides, uneven levels and weights, true values off the grid, totals a little off, teams, elastic bounds. */
function tinyProblem(seed) {
  const random = new Random(seed);
  const sides = SHAPES[random.below(SHAPES.length)];
  const [offGrid, weighted, lopsided] = [0.3, 0.5, 0.5].map((chance) => random.next() < chance);
  const problem = tableOf(sides, (codes) => {
    const maxMove = () => (codes.includes(0) ? 3 : 1) + random.below(sides.length > 2 ? 2 : 4);
    const cell = { min: -maxMove(), max: maxMove(), weight: weighted ? random.below(9) / 4 : 1 };
    if (!lopsided) cell.max = -cell.min;
    if (offGrid) cell.origin = random.below(10) / 10 - 0.5;
    const draw = random.next();
    if (draw < 0.1) return { ...cell, min: 0, max: 0 };
    if (draw > (sides.length > 2 ? 0.25 : 0.45)) return cell;
    const above = 1 + random.below(cell.max);
    return { ...cell, above, below: lopsided ? (draw < 0.13 ? -Infinity : -1 - random.below(3)) : -above };
  });
  if (sides.length === 1) problem.rhs[0] = random.below(5) - 2;
  if (seed % 3 === 0) problem.team = Int32Array.from(problem.sensitive, (own) => own * random.below(3));
  if (seed % 4 === 1)
    problem.elastic = { min: problem.min.map(() => -random.below(3)), max: problem.max.map(() => random.below(3)) };
  return problem;
}

describe.each(['learning', 'exact'])('the %s method on tiny tables', (method) => {
  it('finds and proves the optimum of brute force, or proves that there is none', async () => {
    const seen = { found: 0, impossible: 0 };
    for (let seed = 0; seed < RUNS; seed++) {
      const problem = tinyProblem(seed);
      const optimum = bruteForce(problem);
      const outcome = await solve(problem, { method, seconds: 30 });
      expect(outcome.status, `seed ${seed}`).toBe(optimum === Infinity ? 'impossible' : 'found');
      seen[outcome.status]++;
      if (outcome.status !== 'found') continue;
      expect(faultsOf(problem, outcome.steps)).toEqual([]);
      const penalty = outcome.steps.reduce(
        (sum, step, cell) => sum + 50 * problem.weight[cell] * passed(problem.elastic, cell, step),
        0,
      );
      expect(outcome.cost + penalty, `seed ${seed}`).toBeCloseTo(optimum, 6);
      expect(outcome.optimal, `seed ${seed}`).toBe(true);
      for (const { lowerBound } of outcome.history) expect(lowerBound).toBeLessThanOrEqual(optimum + 1e-6);
    }
    expect(Math.min(seen.found, seen.impossible)).toBeGreaterThan(0);
  });
});

describe('the cuts', () => {
  it('never prove more than the optimum, with teams and with the penalty', () => {
    for (let seed = 0; seed < 2 * RUNS; seed++) {
      const problem = tinyProblem(seed);
      const reduction = presolve(problem);
      if (!reduction) continue;
      const model = scaleProblem(reduction.problem);
      const cuts = new CutBound(model, true);
      while (!cuts.complete) cuts.round();
      const bound = cuts.bound * model.costUnit + reduction.settledCost + reduction.settledPenalty;
      expect(bound, `seed ${seed}`).toBeLessThanOrEqual(bruteForce(problem) + 1e-6);
    }
  });
});

describe('the ordering method', () => {
  it('gives a valid table whenever there is one, and a bound under the optimum', async () => {
    for (let seed = 0; seed < RUNS; seed++) {
      const problem = tinyProblem(seed);
      const optimum = bruteForce(problem);
      const outcome = await solve(problem, { method: 'ordering', seconds: 30 });
      expect(outcome.status, `seed ${seed}`).toBe(optimum === Infinity ? 'impossible' : 'found');
      if (outcome.status !== 'found') continue;
      expect(faultsOf(problem, outcome.steps)).toEqual([]);
      expect(outcome.lowerBound).toBeLessThanOrEqual(optimum + 1e-6);
    }
  });

  it('alternates the sides in order of size', async () => {
    const cells = [{}, ...[5, 9, 7, 3].map((level) => ({ below: -level, above: level }))];
    const problem = problemOf(cells, [[0, ...cells.map((_, cell) => [cell, cell ? 1 : -1])]]);
    const { steps } = await solve(problem, { method: 'ordering', seconds: 30 });
    expect([...steps.subarray(1)].map(Math.sign)).toEqual([1, 1, -1, -1]);
  });
});

describe.each(['learning', 'exact', 'ordering'])('the %s method', (method) => {
  it('is not fooled by bounds of a billion beside levels of one', async () => {
    const problem = tableOf([3, 3], ([row, column]) => {
      const level = row > 0 && row === column ? 1000 ** (row - 1) : undefined;
      return { min: -1e9, max: 2e10, ...(level && { below: -level, above: level }) };
    });
    const outcome = await solve(problem, { method, seconds: 2 });
    expect(faultsOf(problem, outcome.steps)).toEqual([]);
    expect(outcome.lowerBound).toBeLessThanOrEqual(4_000_000);
  });

  it('proves a table impossible when only a combination of relations pins an unbounded cell', async () => {
    const rows = [
      [0, [0, 1], [1, 1], [2, 1], [3, 1]],
      [0, [1, 1], [2, 1], [3, 1]],
    ];
    const outcome = await solve(problemOf([{ below: -1, above: 1 }, {}, {}, {}], rows), { method, seconds: 30 });
    expect(outcome.status).toBe('impossible');
  });

  it('proves a table impossible when only half steps would add up', async () => {
    const box = { min: -5, max: 5 };
    const problem = problemOf([box, box, box], [[1, [0, 2], [1, 2], [2, -4]]]);
    expect((await solve(problem, { method, seconds: 30 })).status).toBe('impossible');
  });

  it('leaves a table with nothing to protect as it is', async () => {
    const outcome = await solve(
      tableOf([3, 4], () => ({})),
      { method, seconds: 30 },
    );
    expect(outcome).toMatchObject({ cost: 0, optimal: true, steps: new Float64Array(20) });
  });
});
