import { withNumbers } from '../../files/numbers.ts';
import { needsOf } from '../../rules/catalogue.ts';
import { checkCells, checkLimit } from '../../table/limits.ts';
import { tidy } from '../../table/words.ts';
import { AMOUNT_COLUMNS, type CellColumns, CodeColumn, type Draft, numberStyleOf, type Options } from '../draft.ts';
import { columnAt } from '../entries.ts';
import { chooseColumns } from '../infer/labels/choose-columns.ts';
import { interpretLabels, type LabelOptions } from '../infer/labels/interpret-labels.ts';
import { cellReader } from './cell-reader.ts';
import { Columns, MARKING_COLUMNS, valueNames } from './columns.ts';
import { type Notes, originOf, type Records, titleOf } from './records.ts';
import { findRoles, type Roles } from './roles.ts';
import { applyFlags, applyStatuses, MOST_MARKS } from './statuses.ts';

/** What a cross-tab or an SDMX file, which is read as a long table, already knows about its label columns. */
export interface LabelLayout extends Pick<LabelOptions, 'acrossFrom' | 'choose'> {
  /** The positions of its label columns, all of which are written back. */
  readonly labels: readonly number[];
}

export const UNREAD_TOPS = 'no rule reads the largest contributions.';

/** A label keeps its indent, which may show a hierarchy. */
function indented(field: string): string {
  const text = tidy(field);
  return text === '' ? '' : (/^[ \t\u00a0\u3000]*/.exec(field)?.[0] ?? '') + text;
}

/** Reads every row. An unused column is read only while it has few enough distinct texts to be a column of flags. */
async function readRows(
  records: Records,
  columns: Record<'labels' | 'statuses' | 'spare', readonly CodeColumn[]>,
  roles: readonly Roles[],
  options: Options,
  notes: Notes,
) {
  const { ranks } = needsOf(options.settings);
  const wanted = [...columns.labels, ...columns.statuses];
  const { result, mark } = await withNumbers(records, numberStyleOf(options), notes.faults, async (numbers) => {
    const cellReaders = roles.map((own) => cellReader(records, own, ranks, numbers, notes));
    const lines: number[] = [];
    for (const column of [...wanted, ...columns.spare]) column.ids = [];
    await records.scan((fields, line) => {
      const entry = lines.push(line) - 1;
      checkCells(lines.length, options.onCellsRead, records.file);
      for (const column of wanted) column.ids[entry] = column.idOf(fields[column.position]);
      for (const column of columns.spare)
        if (column.texts.length <= MOST_MARKS) column.ids[entry] = column.idOf(fields[column.position]);
      for (const reader of cellReaders) reader.read(fields, line);
    });
    return { cellReaders, lines: Int32Array.from(lines) };
  });
  for (const column of wanted) column.ids = Int32Array.from(column.ids);
  return { ...result, mark };
}

/** Reads a table that has one row for each cell. */
export async function readLongTable(
  records: Records,
  options: Options,
  notes: Notes,
  shape?: LabelLayout,
): Promise<Draft<CellColumns>> {
  const { file, header } = records;
  const title = titleOf(records);
  const columns = new Columns(records, options);
  const values = valueNames(options.settings).map((name) => columns.take(name, 'value'));
  const named = options.axes && columns.takeAxes(options.axes);
  if (named?.length === 0) columns.fault('The table has none of the columns that "dimensions" names.', 'Correct them.');
  columns.check();
  const roles = findRoles(columns, records, options, values);
  columns.check();
  if (!named) checkLimit('unnamedColumns', columns.spare.length, file);
  const stated = named?.flatMap((axis) => axis.columns.map(({ position }) => position));
  const positions = shape?.labels ?? stated?.sort((a, b) => a - b) ?? columns.spare;
  const labels = positions.map((at) => new CodeColumn(header[at], at, indented));
  const statusPositions = new Set(roles.map(({ status }) => status).filter((at) => at >= 0));
  const statuses = Array.from(statusPositions, (at) => new CodeColumn(header[at], at));
  const spare = columns.spare.filter((at) => !positions.includes(at)).map((at) => new CodeColumn(header[at], at));
  const { cellReaders, lines, mark } = await readRows(records, { labels, statuses, spare }, roles, options, notes);
  const bodies = cellReaders.map(({ body }) => body);
  for (const [v, reader] of cellReaders.entries()) {
    const read = { ...reader, title, locate: (entry: number, column?: number) => records.locate(lines[entry], column) };
    applyStatuses(columnAt(statuses, roles[v].status), read, options, notes);
  }

  let flags: CodeColumn[] = [];
  const choose = (all: readonly CodeColumn[]): CodeColumn[] => {
    const codes = shape ? shape.choose(all) : named ? [...all] : chooseColumns(all, lines.length, values[0], { file });
    const unused = [...(shape ? [] : labels.filter(({ position }) => !columnAt(codes, position))), ...spare];
    flags = applyFlags(unused, codes, bodies, options, (problem, fix) => columns.fault(problem, fix));
    const leftOut = unused.filter((column) => !flags.includes(column)).map(({ position }) => position);
    columns.refuseNearMisses(leftOut, (role) => `Rename it ${role}, name it in "columns", or list it in "ignore".`);
    columns.check();
    return codes;
  };
  const labelling = {
    ...shape,
    file,
    title,
    named,
    choose,
    warnings: notes.warnings,
    keepsLabels: shape !== undefined,
  };
  const written = { size: lines.length, codes: [], labels, bodies, lines };
  const { entries, axes, presentation } = interpretLabels(written, values[0], labelling);
  const isEmpty = (at: number): boolean =>
    [...labels, ...spare].some(({ position, texts }) => position === at && !texts.some(Boolean));
  const used = [...presentation.labels, ...flags].map(({ position }) => position);
  columns.reportIgnored(used, isEmpty, notes);
  for (const flag of flags)
    notes.warnings.add(`${title}: the cells that ${flag.header} marks were taken to be sensitive.`);
  if (bodies[0].largest.length === 0 && roles[0].top1 >= 0) notes.warnings.add(`${title}: ${UNREAD_TOPS}`);
  return {
    ...originOf(records),
    mark,
    entries: entries.size,
    axes,
    presentation: { ...presentation, merges: records.merges },
    variables: entries.bodies.map((body, v) => {
      const amounts = [body.value, ...body.largest, ...AMOUNT_COLUMNS.map((name) => body[name])];
      const scale = Math.max(...amounts.map((column) => column.scale));
      return { header: header[values[v]], position: values[v], written: body.value.scale, scale, body };
    }),
    markedBy: MARKING_COLUMNS.filter(
      (role) => cellReaders.some(({ markedBy }) => markedBy.has(role)) || (role === 'status' && flags.length > 0),
    ),
    locate: (entry, column) =>
      records.locate(entries.lines[entry], column === undefined ? undefined : Math.ceil(column)),
    unmatched:
      records.unmatched &&
      ((entry) => (entry < presentation.entries ? records.unmatched?.(entries.lines[entry]) : undefined)),
  };
}
