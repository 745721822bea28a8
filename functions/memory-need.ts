import type { JobSize } from '../shared/job/request.ts';

// In MB, fitted to the peak memory of whole jobs. `docs/benchmark.md` has the measurements.
const JOB = { fixed: 170, perCell: 350e-6, perTerm: 140e-6, perCellOfFurtherColumn: 250e-6 };
/** Microdata keeps its records, and for each value column the contributors, unions and differences of its cells. */
const MICRODATA = { perRecord: 45e-6, perCellOfFurtherColumn: 1500e-6 };
/** Extra memory for uncollected garbage and HiGHS. It grows with the table, up to `most`. */
const SLACK = { perCell: 1600e-6, most: 160 };
const READING = { fixed: 110, perCell: 360e-6 };
const FURTHER_WORKER = { fixed: 130, perCell: 350e-6 };
/** Two runs of one job can differ by this much. */
const HEADROOM = 1.15;
const STEP = 64;

export function twoWay(cells: number): JobSize {
  return { cells, terms: 2 * cells, valueColumns: 1 };
}

/** The estimated peak memory of a whole job on one worker. */
export function megabytesFor({ cells, terms, valueColumns, records = 0 }: JobSize): number {
  const further = JOB.perCellOfFurtherColumn + (records > 0 ? MICRODATA.perCellOfFurtherColumn : 0);
  const perCell = JOB.perCell + (valueColumns - 1) * further;
  const slack = Math.min(cells * SLACK.perCell, SLACK.most);
  return JOB.fixed + slack + cells * perCell + terms * JOB.perTerm + records * MICRODATA.perRecord;
}

/** The `memorySize` to advise for a job with this estimated peak. */
export function withHeadroom(megabytes: number): number {
  return STEP * Math.ceil((HEADROOM * megabytes) / STEP);
}

export function megabytesToRead(cells: number): number {
  return READING.fixed + cells * READING.perCell;
}

export function megabytesPerFurtherWorker(cells: number): number {
  return FURTHER_WORKER.fixed + cells * FURTHER_WORKER.perCell;
}
