/**
 * Work is counted, not timed, so that a search's decisions do not depend on the clock. These rates turn counts into
 * nominal seconds on one 2.5 GHz core. They are used only to divide the time budget among the stages.
 */

/** Passes of JavaScript over this many matrix entries. */
export function scanWork(entries: number): number {
  return entries * 9e-9;
}

/** The relations that a processor's nearer caches hold. With several times as many, a visit takes twice as long. */
const CACHED_RELATIONS = 30_000;

/** The kernel's visits to cells that each stand in `each` of the model's `relations`. */
export function sweepWork(visits: number, each: number, relations: number): number {
  return visits * (7e-9 + 2e-9 * each) * Math.min(2, Math.max(1, relations / CACHED_RELATIONS));
}

/** Simplex pivots on a matrix with this many entries. */
export function pivotWork(pivots: number, entries: number): number {
  return pivots * (3e-5 + 3e-8 * entries);
}

/** One LP with this many entries, solved cold by the interior-point method. */
export function coldLpWork(entries: number): number {
  return 0.002 + 5e-5 * entries;
}

/** A run of branch and cut, with its presolve and cuts. */
export function mipWork(pivots: number, entries: number): number {
  return 0.01 + 3e-5 * entries + 2 * pivotWork(pivots, entries);
}
