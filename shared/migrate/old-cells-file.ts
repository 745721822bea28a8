import { type FileColumn, readCellsFile } from '../memory/cells-file.ts';
import { type CodeNames, hashedCode } from '../memory/code-names.ts';
import { Hold } from '../memory/held.ts';
import type { Memory } from '../memory/publication.ts';
import { memoryIncomplete } from '../memory/records.ts';
import { unlessFailure } from '../table/failure.ts';

/**
 * The `cells.csv` of the release that a job has in place, if it has not expired. Format version 2 recorded the same cells
 * elsewhere, so an unreadable file stops the job only if it is from version 1.
 */
export async function readReleasedCells(
  { reports, secret }: Memory,
  jobName: string,
  variables: readonly string[],
  isVersion1: boolean,
  codes: CodeNames | undefined,
): Promise<FileColumn[] | undefined> {
  const key = `${jobName}/cells.csv`;
  const bytes = await new Hold(reports, jobName).releasedCells();
  const columns = bytes && (await readCellsFile(key, bytes).catch(unlessFailure));
  if (!columns?.length) {
    if (!bytes || !isVersion1) return undefined;
    throw memoryIncomplete(
      key,
      'this file cannot be read, and it is the only record of the values that an earlier version published for its job',
      'Restore it in the reports place from a backup. To go on without it on purpose, delete it: a table that has its sensitive cells then gets the concern earlier-release.',
    );
  }
  const listed = new Set(codes?.all);
  const isListed = (name: string, code: string): boolean => listed.has(hashedCode(secret, name, code.toLowerCase()));
  return columns.map((column) => ({
    ...column,
    variable: column.variable || variables[0],
    dimensions: column.dimensions.map((dimension, d) => {
      const named = dimension.codes.findIndex((code) => code.toLowerCase() === 'total');
      // The file does not mark totals. Version 2 listed every code but totals and periods, so a lone unlisted code is the
      // total. In version 1 every dimension had a total, so if none is named `Total`, it is the code of the largest figure.
      const unlisted = dimension.codes.flatMap((code, at) => (isListed(dimension.name, code) ? [] : [at]));
      const byList = unlisted.length === 1 && dimension.codes.length > 1 ? unlisted[0] : named;
      return { ...dimension, total: isVersion1 && named < 0 ? largestCode(columns[0], d) : byList };
    }),
  }));
}

/** The code of the largest figure in a dimension. Totals come after their parts, so the last one wins a tie. */
function largestCode({ values, codes }: FileColumn, d: number): number {
  return codes[d][values.reduce((best, value, cell) => (Math.abs(value) >= Math.abs(values[best]) ? cell : best), 0)];
}
