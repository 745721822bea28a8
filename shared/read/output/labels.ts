import { openCsv } from '../../files/csv.ts';
import { extent } from '../../files/grid.ts';
import type { Settings } from '../../settings/schema.ts';
import { counted, fail } from '../../table/fault-list.ts';
import type { Column, Layout } from '../../table/layout.ts';
import type { ColumnLook } from '../../table/look.ts';
import type { Dimension } from '../../table/table.ts';
import { fold, quote, suggest, tidy } from '../../table/words.ts';
import type { JobFiles } from '../job-files.ts';

/** For some dimensions, by their positions: the label of a code, or '' if it has none. */
export type Labels = ReadonlyMap<number, (code: string) => string>;

const FLAG_HEADER = { fontSize: 7, fontWeight: undefined, indent: 1, wrap: undefined };

/** A code as any program may have saved it: in any case, and without indent or leading zeros. */
const looseCode = (code: string): string => fold(code).replace(/^0+(?=\d)/, '');

async function readFile(name: string, { encoding }: Settings, settingsKey: string, files: JobFiles) {
  const text = await files.openText(await files.require(name, settingsKey), 'sideFileBytes', encoding);
  const grid = await openCsv(text, ['code', 'label']);
  const [first] = grid.head;
  const header = first?.fields.map(fold) ?? [];
  const hasHeader = header.includes('label') || header.includes('code');
  const [codeAt, labelAt] = ['code', 'label'].map((own, at) => (header.includes(own) ? header.indexOf(own) : at));
  const labels = new Map<string, string>();
  await grid.scan((fields, line) => {
    if (extent(fields) === 0 || (hasHeader && line <= first.line)) return;
    const [code, label] = [tidy(fields[codeAt] ?? ''), tidy(fields[labelAt] ?? '')];
    const isWide = extent(fields) > (hasHeader ? header.length : 2);
    if (isWide || fields.length < 2 || (labels.get(code) ?? label) !== label) {
      fail('bad-input', {
        file: grid.file,
        place: grid.place(line),
        problem: labels.has(code) ? 'This code has another label above.' : 'This row is not a code and its label.',
        fix: 'Give each code one row of code,label, and put quotes around a label that holds the separator.',
        detail: quote(code),
      });
    }
    labels.set(code, label);
  });
  const loose = new Map([...labels].map(([code, label]) => [looseCode(code), label]));
  return {
    file: grid.file,
    labelOf: (code: string): string => labels.get(tidy(code)) ?? loose.get(looseCode(code)) ?? '',
  };
}

/** Reads the files that `output.labels` names. `used` are the codes of each dimension that have cells. */
export async function readLabels(
  dimensions: readonly Dimension[],
  used: readonly Int32Array[],
  { settings, settingsKey = '' }: { settings: Settings; settingsKey?: string },
  files: JobFiles,
  warn: (warning: string) => void,
): Promise<Labels> {
  const labels = new Map<number, (code: string) => string>();
  for (const [name, own] of Object.entries(settings.output?.labels ?? {})) {
    const d = dimensions.findIndex((dimension) =>
      [dimension.name, dimension.column ?? ''].map(fold).includes(fold(name)),
    );
    if (d < 0) {
      const known = dimensions.map((dimension) => dimension.name);
      const fix = `${suggest(name, known)}The dimensions are ${known.join(', ') || 'none'}.`;
      fail('bad-settings', {
        file: settingsKey,
        place: 'output.labels',
        problem: `There is no dimension ${name}.`,
        fix,
      });
    }
    const { file, labelOf } = await readFile(own, settings, settingsKey, files);
    const { codes, total } = dimensions[d];
    const lacking = [...new Set(used[d])].filter((code) => code !== total && labelOf(codes[code]) === '');
    if (lacking.length > 0)
      warn(`${file} has no label for ${counted(lacking.length, 'code')} of ${name}, such as ${codes[lacking[0]]}.`);
    labels.set(d, (code) => labelOf(code) || (fold(code) === fold(codes[total]) ? tidy(code) : ''));
  }
  return labels;
}

/** The look of a column that is added beside another. */
function lookBeside(look: ColumnLook | undefined, isFlags: boolean): ColumnLook | undefined {
  if (!look) return undefined;
  const last = look.headers.length - 1;
  return {
    headers: look.headers.map((own, row) => ({
      ...own,
      ...(isFlags && FLAG_HEADER),
      align: 'left',
      joinsLeft: isFlags && row < last,
      joinsAbove: false,
    })),
    cell: (row) => ({ ...look.cell(row), align: 'left', format: undefined, ...(isFlags && { indent: 1 }) }),
  };
}

/** The layout with more columns: after each one, those that `beside` gives. */
function withColumnsBeside(layout: Layout, beside: (column: Column, at: number) => Column[]): Layout {
  const added = layout.columns.map(beside);
  return {
    ...layout,
    columns: layout.columns.flatMap((column, at) => [column, ...added[at]]),
    above: layout.above?.map((row) => row.flatMap((text, at) => [text, ...added[at].map(() => '')])),
  };
}

/** Puts a column of labels beside each column of codes that has some, and a row of them above each such row. */
export function withLabels(given: Layout, labels: Labels): Layout {
  let layout = given;
  for (const [row, d] of [...(given.across ?? []).entries()].reverse()) {
    const labelOf = labels.get(d ?? -1);
    if (!labelOf) continue;
    const { above = [], columns } = layout;
    const texts = columns.map((column, at) => ('cells' in column ? labelOf(above[row]?.[at] ?? column.header) : ''));
    const taller = columns.map((column) => {
      const headers = column.look?.headers.map((own) => ({ ...own, joinsAbove: false })) ?? [];
      return { ...column, look: column.look && { ...column.look, headers: headers.toSpliced(row, 0, headers[row]) } };
    });
    layout = { ...layout, above: above.toSpliced(row, 0, texts), columns: taller };
  }
  return withColumnsBeside(layout, (column) => {
    const labelOf = 'codes' in column && labels.get(column.dimension ?? -1);
    if (!labelOf) return [];
    const codes = column.codes.map((code) =>
      labelOf(code) === '' ? '' : (/^ */.exec(code)?.[0] ?? '') + labelOf(code),
    );
    return [{ header: `${column.header}_label`, codes, isLabels: true, look: lookBeside(column.look, false) }];
  });
}

/** Puts a column of flags beside each column of numbers, except those of a variable that `isPublic`. */
export function withFlags(layout: Layout, isPublic: readonly boolean[]): Layout {
  return withColumnsBeside(layout, (column, at) => {
    if (!('cells' in column) || isPublic[column.variable]) return [];
    const name = column.header || (layout.above?.findLast((row) => row[at] !== '')?.[at] ?? '');
    return [{ header: `${name}_flag`, flagged: column, look: lookBeside(column.look, true) }];
  });
}
