import { Worker } from 'node:worker_threads';
import { describe, expect, it, vi } from 'vitest';
import { presolve } from '../../shared/solver/model/presolve.ts';
import { solve } from '../../shared/solver/solve.ts';
import { Search } from '../../shared/solver/threads/search-state.ts';
import { faultsOf, looseTable, problemOf } from '../support/problems.ts';

describe('the learning method', () => {
  it.each([
    ['three-way', looseTable(1, [6, 7, 5])],
    ['four-way', looseTable(2, [3, 4, 3, 4])],
    ['linked', looseTable(3, [5, 4, 4, 5], { crossing: 2 })],
    ['small-count', looseTable(4, [6, 6, 6], { level: 2 })],
  ])('gives a %s table in whole steps, at or above its bound and below ordering', async (_, problem) => {
    const learned = await solve(problem, { seconds: 1.5 });
    const ordered = await solve(problem, { method: 'ordering', seconds: 30 });
    expect(faultsOf(problem, learned.steps)).toEqual([]);
    expect(faultsOf(problem, ordered.steps)).toEqual([]);
    expect(learned.lowerBound).toBeLessThanOrEqual(learned.cost);
    expect(learned.cost).toBeLessThan(ordered.cost);
  });

  it('repeats its steps for one seed and one worker, wherever the clock ends them', async () => {
    const problem = looseTable(5, [7, 7, 7]);
    const costs = async (options) => {
      const { history } = await solve(problem, { seconds: 2, ...options });
      // The last table is made when the clock says so.
      return [...new Set(history.map(({ cost }) => cost).filter(Boolean))];
    };
    const whole = await costs({ seed: 3 });
    const shorter = await costs({ seed: 3, spentSeconds: 0.5 });
    const common = Math.max(1, Math.min(whole.length, shorter.length) - 1);
    expect(shorter.slice(0, common)).toEqual(whole.slice(0, common));
    expect((await costs({ seed: 4, spentSeconds: 2 }))[0]).not.toBe(whole[0]);
  });

  it('passes each better table on to the other workers, who take it for their own', async () => {
    const problem = looseTable(6, [8, 8, 6]);
    const sent = vi.spyOn(Worker.prototype, 'postMessage');
    const { steps, cost } = await solve(problem, { seconds: 1, workers: 2 });
    const passed = sent.mock.calls.map(([message]) => message).filter(({ kind }) => kind === 'table');
    sent.mockRestore();
    expect(passed.length).toBeGreaterThan(0);

    const inbox = [{ kind: 'table', steps, cost, penalty: 0 }];
    const other = new Search({ problem, seed: 1, worker: 1 }, presolve(problem), {
      send() {},
      receive: () => inbox.pop(),
    });
    other.receive();
    expect(other.table.cost * other.model.costUnit + presolve(problem).settledCost).toBeCloseTo(cost, 6);
  });

  it('leaves most safe cells of a large table unchanged, and proves its bound, even with no time left', async () => {
    const problem = looseTable(5, [30, 30, 6], { level: 4000, share: 0.1 });
    const [thin, spread] = [
      await solve(problem, { seconds: 1, spentSeconds: 1, needsBound: true }),
      await solve(problem, { seconds: 1, spentSeconds: 1 }, ['thin']),
    ];
    const moved = ({ steps }) => steps.filter((step, cell) => step !== 0 && !problem.sensitive[cell]).length;
    expect(moved(thin)).toBeLessThan(0.5 * moved(spread));
    expect(thin.lowerBound).toBeGreaterThan(1.01 * spread.lowerBound);
  });

  it('only ever improves, with two workers', async () => {
    const problem = looseTable(6, [8, 8, 6]);
    const { steps, cost, history } = await solve(problem, { seconds: 2, workers: 2 });
    expect(faultsOf(problem, steps)).toEqual([]);
    const costs = history.map((point) => point.cost).filter(Boolean);
    expect(costs).toEqual(costs.toSorted((first, second) => second - first));
    expect(costs.at(-1)).toBe(cost);
  });

  it.each([1, 2])('ends when it has stopped gaining, long before its limit, with %i workers', async (workers) => {
    // Using the whole limit would fail the test by its timeout.
    const outcome = await solve(looseTable(9, [60, 60]), { seconds: 150, workers });
    expect(outcome).toMatchObject({ status: 'found', optimal: false, ended: 'no-gain' });
  });

  it('goes on to a first table when the budget is spent already', async () => {
    const problem = looseTable(7, [10, 10, 10]);
    const outcome = await solve(problem, { seconds: 1, spentSeconds: 1 });
    expect(faultsOf(problem, outcome.steps)).toEqual([]);
    expect(outcome.ended).toBe('time-limit');
  });

  it('says "not found", never "impossible", when the hard deadline leaves no time', async () => {
    const outcome = await solve(looseTable(8, [30, 30, 30]), { seconds: 1, hardSeconds: 0 });
    expect(outcome.status).toBe('not-found');
  });

  it('proves independent parts one by one', async () => {
    // Levels 5, 4 and 2 miss by 1 at best, so each part costs 12.
    const part = [{}, ...[5, 4, 2].map((level) => ({ below: -level, above: level }))];
    const starts = Array.from({ length: 60 }, (_, at) => 4 * at);
    const rows = starts.map((start) => [0, ...part.map((_, k) => [start + k, k ? 1 : -1])]);
    const outcome = await solve(
      problemOf(
        starts.flatMap(() => part),
        rows,
      ),
      { seconds: 60 },
    );
    expect(outcome).toMatchObject({ cost: 720, optimal: true, ended: 'optimal' });
  });
});
