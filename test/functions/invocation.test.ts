import { expect, it } from 'vitest';
import { Invocation } from '../../functions/invocation.ts';
import { megabytesFor } from '../../functions/memory-need.ts';
import { isLater } from '../../functions/queue/messages.ts';

const invocation = (megabytes, seconds) =>
  new Invocation({ memoryLimitInMB: String(megabytes), getRemainingTimeInMillis: () => seconds * 1000 });

it('sizes the worker pool from the memory', () => {
  expect([128, 1769, 3008, 10240].map((megabytes) => invocation(megabytes, 900).workersFor(1000))).toEqual([
    1, 1, 2, 6,
  ]);
});

it('uses fewer workers for a table that they could not all hold', () => {
  expect([1e6, 4e6].map((cells) => invocation(3008, 900).workersFor(cells))).toEqual([2, 1]);
  expect([1e6, 4e6].map((cells) => invocation(10240, 900).workersFor(cells))).toEqual([6, 5]);
});

it('takes a two-way table of the largest size to fit the default function, and one of three ways not to', () => {
  const need = (ways) => megabytesFor({ cells: 4e6, terms: ways * 4e6, valueColumns: 1 });
  expect([need(2) <= 3008, need(3) <= 3008]).toEqual([true, false]);
});

it('takes a small survey to fit 512 MB, and a national one to need 1,024', () => {
  const small = megabytesFor({ cells: 2500, terms: 8000, valueColumns: 6, records: 15_000 });
  const national = megabytesFor({ cells: 48_000, terms: 150_000, valueColumns: 6, records: 1e6 });
  expect([small < 512, national > 512, national < 1024]).toEqual([true, true, true]);
});

it.each([3, 60, 900])('stops the search, then the job, before an invocation of %i s ends', (seconds) => {
  const time = invocation(1769, seconds);
  expect(time.searchSeconds()).toBeLessThan(time.secondsUntilAbandoned());
  expect(time.secondsUntilAbandoned()).toBeLessThan(seconds * 0.99);
});

it('compares sequencers of different lengths as numbers', () => {
  expect([isLater('100', 'FF'), isLater('FF', '0100'), isLater('00FF', 'FF')]).toEqual([true, false, false]);
});
