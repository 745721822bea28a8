import type { Problem, Rows } from '../model/problem.ts';

/** Rows in an order in which each gives one cell, its head, from free cells and earlier heads. */
interface Triangle {
  readonly order: number[];
  /** For each row, the matrix entry of its head, or -1 if it has none. */
  readonly headEntry: Int32Array;
}

export type Triangulation = (problem: Problem, columns: Rows) => Triangle;

/** For each row, how many of its cells are marked. */
function countMarked({ start, cell }: Rows, marked: Uint8Array): Int32Array {
  return new Int32Array(start.length - 1).map((_, row) =>
    cell.subarray(start[row], start[row + 1]).reduce((count, each) => count + marked[each], 0),
  );
}

/** A row's total: its first cell whose coefficient is 1 or -1 and differs in sign from all the others. -1 if none. */
function totalOf({ start, cell, coefficient }: Rows, row: number): number {
  const own = coefficient.subarray(start[row], start[row + 1]);
  const negative = own.filter((factor) => factor < 0).length;
  const at = negative === 1 && own.includes(-1) ? own.indexOf(-1) : negative === own.length - 1 ? own.indexOf(1) : -1;
  return at < 0 ? -1 : cell[start[row] + at];
}

/**
 * Bottom up: the heads are the totals, which can best absorb rounding errors, and the moves are short. But where linked
 * tables meet, a total has several rows, and the slacks of the spare rows must be eliminated.
 */
export const byTotals: Triangulation = ({ rows, rhs, min }, columns) => {
  const unknown = new Uint8Array(min.length);
  for (let row = 0; row < rhs.length; row++) {
    const total = totalOf(rows, row);
    if (total >= 0) unknown[total] = 1;
  }
  const waiting = countMarked(rows, unknown);
  const ready = Array.from(waiting.keys()).filter((row) => waiting[row] === 1);
  const headEntry = new Int32Array(rhs.length).fill(-1);
  const order: number[] = [];
  const learn = (cell: number): void => {
    unknown[cell] = 0;
    for (let k = columns.start[cell]; k < columns.start[cell + 1]; k++) {
      if (--waiting[columns.cell[k]] === 1) ready.push(columns.cell[k]);
    }
  };
  for (let next = 0, stuck = 0; stuck >= 0; ) {
    for (; next < ready.length; next++) {
      const row = ready[next];
      for (let k = rows.start[row]; k < rows.start[row + 1]; k++) {
        if (!unknown[rows.cell[k]] || Math.abs(rows.coefficient[k]) !== 1) continue;
        headEntry[row] = k;
        order.push(row);
        learn(rows.cell[k]);
      }
    }
    // The remaining totals depend on each other in a cycle, so one is taken as free.
    stuck = unknown.indexOf(1, stuck);
    if (stuck >= 0) learn(stuck);
  }
  return { order, headEntry };
};

/**
 * Repeatedly takes the row with the fewest undecided cells, makes one its head, and frees the rest. On linked tables
 * the rows left with no head are redundant, so there is nothing to eliminate, but small cells absorb the rounding
 * errors. Moves stay short only if parallel rows choose corresponding heads, hence the fixed tie-break and the queues.
 */
export const byFewest: Triangulation = ({ rows, rhs, min, max }, columns) => {
  const undecided = new Uint8Array(min.length).map((_, cell) => Number(min[cell] < max[cell]));
  const waiting = countMarked(rows, undecided);
  const headEntry = new Int32Array(rhs.length).fill(-1);
  const order: number[] = [];
  // A row stays in the queues of its earlier counts, and is skipped there.
  const queues: ({ rows: number[]; next: number } | undefined)[] = [];
  let fewest = 1;
  const file = (row: number): void => {
    if (waiting[row] === 0) return;
    const queue = queues[waiting[row]] ?? { rows: [], next: 0 };
    queues[waiting[row]] = queue;
    queue.rows.push(row);
    fewest = Math.min(fewest, waiting[row]);
  };
  const degree = (cell: number): number => columns.start[cell + 1] - columns.start[cell];
  const isBetterHead = (cell: number, other: number): boolean => (degree(other) - degree(cell) || cell - other) > 0;
  for (let row = rhs.length - 1; row >= 0; row--) file(row);
  while (fewest < queues.length) {
    const queue = queues[fewest];
    if (!queue || queue.next === queue.rows.length) {
      fewest++;
      continue;
    }
    const row = queue.rows[queue.next++];
    if (waiting[row] !== fewest) continue;
    for (let k = rows.start[row]; k < rows.start[row + 1]; k++) {
      const cell = rows.cell[k];
      if (!undecided[cell]) continue;
      const head = headEntry[row];
      if (Math.abs(rows.coefficient[k]) === 1 && (head < 0 || isBetterHead(cell, rows.cell[head]))) headEntry[row] = k;
      undecided[cell] = 0;
      for (let entry = columns.start[cell]; entry < columns.start[cell + 1]; entry++) {
        waiting[columns.cell[entry]]--;
        if (columns.cell[entry] !== row) file(columns.cell[entry]);
      }
    }
    if (headEntry[row] >= 0) order.push(row);
  }
  return { order, headEntry };
};
