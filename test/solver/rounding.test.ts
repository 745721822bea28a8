import { describe, expect, it } from 'vitest';
import { transpose } from '../../shared/solver/model/sparse-rows.ts';
import { Random } from '../../shared/solver/random.ts';
import { Basis } from '../../shared/solver/rounding/basis.ts';
import { Rounder } from '../../shared/solver/rounding/rounder.ts';
import { byFewest, byTotals } from '../../shared/solver/rounding/triangulate.ts';
import { faultsOf, level, tableOf } from '../support/problems.ts';

describe('rounding', () => {
  it.each([
    ['a three-way table', [4, 5, 4], 3],
    ['tables linked in a cycle', [4, 4, 3], 2],
    ['four-way linked tables', [3, 3, 3, 3], 3],
  ])('makes %s add up exactly, and keeps totals that sit on their limits', (_, sides, crossing) => {
    for (let seed = 0; seed < 10; seed++) {
      const random = new Random(seed);
      // A product of one vector for each dimension, each with its sum first, adds up in every direction.
      const vectors = sides.map((side) => {
        const parts = Array.from({ length: side }, () => 3 * random.normal());
        return [parts.reduce((sum, part) => sum + part), ...parts];
      });
      const fractional = [];
      const problem = tableOf(sides, (codes) => {
        if (codes.filter((code) => code > 0).length > crossing) return undefined;
        const change = codes.reduce((product, code, d) => product * vectors[d][code], 1);
        fractional.push(change);
        return Math.abs(change) > 1 && random.next() < 0.3 ? level(Math.floor(Math.abs(change))) : {};
      });
      expect(faultsOf(problem, new Rounder(problem).round(Float64Array.from(fractional), 10).steps)).toEqual([]);
    }
  });

  it('reverses a whole team whose side leaves no table', () => {
    // The first two cells are a team that is to go down, in a total that cannot, beside a cell that cannot go up.
    const cells = [{ min: 0 }, level(5), level(5), { max: 0 }];
    const problem = { ...tableOf([3], ([code]) => cells[code]), team: Int32Array.of(0, 1, 1, 0) };
    const { steps } = new Rounder(problem).round(Float64Array.of(0, -5, -5, 0), 10);
    expect(faultsOf(problem, steps)).toEqual([]);
    expect(Math.min(steps[1], steps[2])).toBeGreaterThanOrEqual(5);
  });
});

describe.each([
  ['totals', byTotals],
  ['fewest cells', byFewest],
])('the basis by %s', (_, triangulation) => {
  it('has one move for each degree of freedom of linked tables, and every move keeps every row', () => {
    const problem = tableOf([3, 4, 5], (codes) => (codes.includes(0) ? {} : undefined));
    const set = new Basis(problem, transpose(problem.rows, problem.min.length), triangulation).moves;
    const moves = [...set.from.keys()].filter((move) => set.cellsOf(move).length > 0);
    // The grand total, each dimension's contrasts, and those of each pair.
    expect(moves).toHaveLength(1 + (2 + 3 + 4) + (2 * 3 + 2 * 4 + 3 * 4));
    for (const move of moves) {
      const steps = new Float64Array(problem.min.length);
      set.apply(steps, move, 1);
      expect(faultsOf(problem, steps)).toEqual([]);
    }
  });
});
