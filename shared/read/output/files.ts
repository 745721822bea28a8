import { PLAIN_TEXT } from '../../files/text-file.ts';
import { ownSettings } from '../../rules/policy.ts';
import { extensionOf } from '../../storage/keys.ts';
import { fail } from '../../table/fault-list.ts';
import type { Dialect, FileLayout, Layout } from '../../table/layout.ts';
import type { RawTable } from '../../table/raw-table.ts';
import type { Options } from '../draft.ts';
import type { JobFiles } from '../job-files.ts';
import { inTreeOrder } from './code-levels.ts';
import { withHouseLook } from './house-look.ts';
import { readLabels, withFlags, withLabels } from './labels.ts';
import { withOwnLook } from './own-look.ts';

export const PLAIN_CSV: Dialect = { ...PLAIN_TEXT, separator: ',', mark: '.' };
/** What a sheet can hold, less room for a title and notes. */
const SHEET = { rows: 1_048_000, columns: 16_384 };

/** One table, or one sheet of a table, that is to be written. */
export interface Sheet {
  readonly name: string;
  readonly layout: Layout;
  /** Such as `turnover by activity and size`. */
  readonly description: string;
  readonly dialect: Dialect;
  /** Present if it was read from Parquet. */
  readonly wholeColumns?: readonly string[];
}

/** What the protected files of a job are made from. */
export interface Written {
  /** The job's first data file, and whether the job is no more than that file and its one table or workbook. */
  readonly key: string;
  readonly isAlone: boolean;
  readonly sheets: readonly Sheet[];
  readonly variables: readonly RawTable[];
}

/** The suffix of a job's only file: none if its name will do, `*.xlsx` to change the extension, and else one to append. */
function loneSuffix(key: string, extension: string, { settings, batch }: Options, isFolder: boolean): string {
  const own = isFolder || batch ? undefined : /\.(csv|tsv|xlsx|parquet)$/i.exec(key)?.[1].toLowerCase();
  if (own === extension || (own === 'tsv' && extension === 'csv' && !settings.output?.format)) return '';
  return `${own ? '*' : ''}.${extension}`;
}

function checkFits({ rows, columns, sheet }: Layout, file?: string): void {
  if (rows <= SHEET.rows && columns.length <= SHEET.columns) return;
  const fix = 'Set its "format" to "csv" or "parquet".';
  fail('over-limit', { file, place: 'output', problem: `The table ${sheet} is larger than a workbook's sheet.`, fix });
}

/** The protected files of a job: by default like its input, and otherwise as `output` says. */
export async function filesOf(
  { key, isAlone, sheets, variables }: Written,
  options: Options,
  files: JobFiles,
  warn: (warning: string) => void,
): Promise<FileLayout[]> {
  const { output, microdata } = options.settings;
  const [structure] = variables;
  const isWorkbook = isAlone && /\.xlsx$/i.test(key);
  const format = output?.format ?? (isWorkbook || output?.together ? 'xlsx' : undefined);
  const labels = await readLabels(structure.dimensions, structure.codes, options, files, warn);
  const isPublic = variables.map(({ variable }) => ownSettings(options.settings, variable).public === true);
  const completed = (layout: Layout): Layout => {
    const labelled = labels.size > 0 ? withLabels(layout, labels) : layout;
    return output?.flag === undefined ? labelled : withFlags(labelled, isPublic);
  };
  const suffixOf = (name: string, extension: string): string =>
    isAlone && sheets.length === 1 ? loneSuffix(key, extension, options, files.isFolder) : `/${name}.${extension}`;
  const { flag } = output ?? {};

  if (format !== 'xlsx') {
    const unused = (['title', 'notes', 'together'] as const).filter((own) => output?.[own]);
    if (unused.length > 0) warn(`In "output", ${unused.join(' and ')} had no effect: only a workbook has such things.`);
    return sheets.map(({ name, layout, dialect, wholeColumns }): FileLayout => {
      if (format ? format === 'parquet' : wholeColumns)
        return {
          format: 'parquet',
          suffix: suffixOf(name, 'parquet'),
          flag,
          layout: completed(layout),
          wholeColumns: wholeColumns ?? [],
        };
      const own = format && extensionOf(key) === 'tsv' ? { ...dialect, separator: ',' } : dialect;
      return { format: 'csv', suffix: suffixOf(name, 'csv'), flag, layout: completed(layout), dialect: own };
    });
  }

  const decimals = variables.map((variable) => variable.decimals);
  const looked = (layout: Layout): Layout => {
    const { source } = layout;
    if (source && (output ? source.sheet.isStyled : !source.sheet.isPlain))
      return withOwnLook(layout, source, structure, warn);
    return output ? withHouseLook(microdata ? inTreeOrder(layout, structure) : layout, structure, decimals) : layout;
  };
  const workbook = (suffix: string, own: readonly Sheet[]): FileLayout => {
    const layouts = own.map(({ name, layout }) =>
      completed(looked({ ...layout, sheet: isWorkbook ? layout.sheet : name })),
    );
    for (const layout of layouts) checkFits(layout, options.settingsKey);
    const frame = output && {
      title: output.title,
      notes: output.notes ?? [],
      descriptions: own.map(({ description }) => description),
    };
    return { format: 'xlsx', suffix, flag, sheets: layouts, frame };
  };
  if (isWorkbook || output?.together) return [workbook(loneSuffix(key, 'xlsx', options, files.isFolder), sheets)];
  return sheets.map((sheet) => workbook(suffixOf(sheet.name, 'xlsx'), [sheet]));
}
