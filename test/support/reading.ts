import writeWorkbook from 'write-excel-file/node';
import { checkJob } from '../../shared/job/check-job.ts';
import { memorySource } from './job.ts';
import { read } from './read.ts';

export const COUNTS = { counts: true, rules: [{ rule: 'min-count', count: 3 }] };

/** A workbook with a sheet for each text of comma-separated lines. */
export function workbookOf(sheets) {
  const cell = (field) => (/^[\d.]+$/.test(field) ? Number(field) : field || null);
  const rowsOf = (csv) => csv.split('\n').map((line) => line.split(',').map(cell));
  return writeWorkbook(Object.entries(sheets).map(([sheet, csv]) => ({ sheet, data: rowsOf(csv) }))).toBuffer();
}

/** A job as it is read, with its concern `unconfirmed-reading` if it has one. `file` is the text of `t.csv`, or all its files. */
export async function reading(file, settings = {}) {
  const files = { ...(typeof file === 'string' ? { 't.csv': file } : file), 'cta.json': settings };
  const { concerns } = await checkJob(memorySource(files));
  const job = await read(files);
  const largest = Math.max(...Object.values(job.values));
  return {
    ...job,
    concern: concerns[0],
    sensitive: Object.keys(job.levels),
    largest,
    text: async (at) => String(await job.written(at)),
  };
}

/** The first fault of a job that must be refused, with the settings for its likeliest reading. */
export function proposal(file, settings = {}) {
  const files = { ...(typeof file === 'string' ? { 't.csv': file } : file), 'cta.json': settings };
  return checkJob(memorySource(files)).then(
    () => Promise.reject(new Error('It was not refused.')),
    (error) => error.faults()[0],
  );
}
