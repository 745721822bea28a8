import { expect, it } from 'vitest';
import { sidesAfter } from '../../shared/job/adjust/sides.ts';
import { level, line } from '../support/problems.ts';

it('gives a contributor the side that keeps its cells in order with another column, though the other is cheaper', () => {
  const table = {
    leaders: new Map([1, 2].map((cell) => [cell, 7])),
    unpublished: [],
    step: 1n,
    scale: 0,
    decimals: 0,
  };
  const task = {
    model: { table, problem: line([{}, level(50), level(5)]) },
    leaderSides: new Map(),
    keptSides: new Int8Array(3),
  };
  const steps = Float64Array.of(-45, -50, 5);
  const orderBounds = { min: Float64Array.of(-Infinity, -Infinity, 0), max: new Float64Array(3).fill(Infinity) };
  expect([task, { ...task, orderBounds }].map((own) => sidesAfter(own, steps).get(7))).toEqual([-1, 1]);
});
