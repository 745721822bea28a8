import { openCsv } from '../files/csv.ts';
import { withEurostatLabels } from '../files/eurostat.ts';
import { foreignFormat } from '../files/foreign.ts';
import type { Grid } from '../files/grid.ts';
import type { InputFile } from '../files/input-file.ts';
import { openParquet } from '../files/parquet.ts';
import { TextFile } from '../files/text-file.ts';
import { openWorkbook } from '../files/xlsx/read-workbook.ts';
import { extensionOf } from '../storage/keys.ts';
import { fail } from '../table/fault-list.ts';
import { otherNames, valueNames } from './apply/columns.ts';
import type { Options } from './draft.ts';
import type { JobFiles } from './job-files.ts';

export const TEXT_EXTENSIONS = ['csv', 'tsv', 'txt'];

/** Refuses a format that holds tables and is not read, by its name or by its first bytes. */
export function refuseForeign(key: string, start?: Uint8Array): void {
  const format = foreignFormat(extensionOf(key), start);
  if (format) fail('bad-input', { file: key, problem: `This is ${format.name}, which is not read.`, fix: format.fix });
}

/** The file, refused at its first bytes if they show another format than its name does. */
function refusingForeign(file: InputFile): InputFile {
  return {
    name: file.name,
    async *open() {
      let isFirst = true;
      for await (const chunk of file.open()) {
        if (isFirst) refuseForeign(file.name, chunk);
        isFirst = false;
        yield chunk;
      }
    },
  };
}

/** A data file's grids: one, or one for each sheet. */
export async function openGrids(key: string, files: JobFiles, options: Options): Promise<Grid[]> {
  const extension = extensionOf(key);
  const limit = ['xlsx', 'parquet'].includes(extension) ? 'archiveBytes' : 'fileBytes';
  const file = refusingForeign(await files.open(key, limit));
  if (extension === 'xlsx') return openWorkbook(file, options.onCellsRead);
  if (extension === 'parquet') return [await openParquet(file)];
  const headers = [...valueNames(options.settings), ...otherNames(options)];
  return [withEurostatLabels(await openCsv(new TextFile(file, options.settings.encoding), headers))];
}
