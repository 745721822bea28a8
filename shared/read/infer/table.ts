import type { FieldRole } from '../../table/grid-picture.ts';
import { checkLimit } from '../../table/limits.ts';
import { Columns, headerName, noteIgnored, valueNames } from '../apply/columns.ts';
import { type Parsed, parseRows } from '../apply/long-table.ts';
import { checkStatuses, markedBodies } from '../apply/statuses.ts';
import { type CodeColumn, isTotalOf } from '../draft.ts';
import { columnAt, nameOf, textAt } from '../entries.ts';
import { titleOf } from '../page.ts';
import type { Notes } from '../plan/notes.ts';
import type { TablePlan } from '../plan/reading-plan.ts';
import { chooseColumns, follows } from './labels/choose-columns.ts';
import { filledLabels, inferRows } from './labels/rows.ts';
import { holdsUnits } from './labels/unlike.ts';
import { codeEvidence, isAmount } from './layout/fields.ts';
import type { Source } from './source.ts';
import { inferFlags } from './spare-columns.ts';

/** A table's plan, and the rows that were read to make it. */
export interface Planned {
  readonly plan: TablePlan;
  readonly parsed: Parsed;
}

/** Only the top of a table is drawn, so no more of its rows than this are painted. */
const MOST_PAINTED = 30_000;

/** Paints the fields of each row that was read, as its plan uses them. */
function paint({ plan, parsed: { records, lines } }: Planned, notes: Notes): void {
  const { axes, presentation, rows } = plan;
  const roles = records.header.map((_, at): FieldRole => {
    if (plan.variables.some((v) => plan.roles[v].value === at)) return 'value';
    if (columnAt(presentation.labels, at)) return 'code';
    if (plan.flags.some(({ column }) => column.position === at)) return 'flag';
    return plan.roles.some((own) => Object.values(own).includes(at) && own.value !== at) ? 'level' : 'left out';
  });
  const isSum = (entry: number): boolean =>
    axes.some(({ spec, columns }) => {
      const code = textAt(columns[columns.length - 1], entry);
      return code === '' || isTotalOf(spec, code) || spec.subtotals?.some(([own]) => own === code);
    });
  for (const block of plan.blocks) {
    const isLabel = (column: number): boolean => block.crossTab?.labels.includes(column) ?? roles[column] === 'code';
    const isHeading = (field: string): boolean =>
      presentation.headings.some(({ label }) => label.trim() === field.trim());
    notes.picture.paintBlock(block, (column, field) => (isLabel(column) && isHeading(field) ? 'code' : 'left out'));
  }
  for (let entry = 0; entry < Math.min(presentation.entries, MOST_PAINTED); entry++) {
    const value = isSum(entry) ? 'total' : 'value';
    for (const [at, role] of roles.entries()) {
      const spot = role !== 'left out' && records.spot(lines[rows[entry]], at);
      if (spot) notes.picture.paint(spot, role === 'value' ? value : role);
    }
  }
}

/** A column of numbers that was needed to tell a long table's rows apart may be true values that happen to do so. */
function doubtNumbers(codes: readonly CodeColumn[], title: string, notes: Notes): void {
  const grid = codes.reduce((product, { texts }) => product * texts.length, 1);
  for (const column of codes.filter(({ texts }) => texts.some(isAmount))) {
    const evidence = codeEvidence(column.texts.toSorted((a, b) => (codes.length > 1 ? +a - +b : 0)).slice(0, 1000));
    const isCrossed = codes.length > 1 && 2 * column.ids.length > grid;
    if (
      isCrossed ||
      codeEvidence(column.texts.slice(0, 1000)) === 'known' ||
      (evidence && new Set(column.texts.map(({ length }) => length)).size === 1 && codes.length > 1)
    )
      continue;
    const says = `${title}: the numbers in the column ${nameOf(column)} were taken for codes, and are published as they stand.`;
    notes.doubt(says, { dimensions: [] }, 'they are true values', { ignore: [nameOf(column)] });
  }
}

/** Reads a table's rows, and works out what each of its columns and rows is. */
export async function inferTable(
  { records, options, blocks, labelling, categories, pages }: Source,
  notes: Notes,
): Promise<Planned> {
  const { file, header } = records;
  const title = titleOf(records);
  const pageAt = pages.length > 1 ? header.length - 1 : undefined;
  const columns = new Columns(records, options);
  const values = valueNames(options.settings).map((name) => columns.take(name, 'value'));
  const named = options.axes && columns.takeAxes(options.axes);
  if (named?.length === 0) columns.fault('The table has none of the columns that "dimensions" names.', 'Correct them.');
  columns.check();
  const roles = columns.takeRoles(values, categories);
  columns.check();
  if (!named) checkLimit('unnamedColumns', columns.spare.length, file);
  const stated = named?.flatMap((axis) => axis.columns.map(({ position }) => position));
  const labels = [...new Set([...(labelling?.labels ?? stated ?? columns.spare), pageAt ?? []].flat())].sort(
    (a, b) => a - b,
  );
  const uses = { roles, labels, spare: columns.spare.filter((at) => !labels.includes(at)) };
  const parsed = await parseRows(records, uses, options, notes);
  const size = parsed.lines.length;

  const { acrossFrom } = labelling ?? {};
  const onPage = parsed.labels.filter(({ position }) => position !== pageAt);
  const filled = filledLabels(onPage, acrossFrom ?? values[0], acrossFrom !== undefined);
  const isValueGuessed = !options.isDescribed && headerName(header[values[0]]) !== 'value';
  const chosen =
    labelling?.choose(filled) ?? (named ? filled : chooseColumns(filled, size, values[0], { file }, isValueGuessed));
  if (!labelling && !named) doubtNumbers(chosen, title, notes);
  const codes = [...chosen, ...parsed.labels.filter(({ position }) => position === pageAt)];
  const others = [...filled, ...parsed.spare].filter(({ position }) => !columnAt(codes, position));
  const mayFollow = others.filter(({ texts, ids }) => texts.length > 1 && texts.length <= 50 && ids.length === size);
  const followersOf = (position: number): CodeColumn[] => {
    const own = columnAt(codes, position);
    return own ? mayFollow.filter((column) => !column.texts.every(isAmount) && follows(column, own)) : [];
  };
  // A unit is published with its figures, and so is what a dimension of units measures.
  const units = codes.flatMap((own) =>
    followersOf(own.position).filter((column) => holdsUnits(column) || holdsUnits(own)),
  );
  const shown = [...parsed.labels, ...parsed.spare]
    .filter(({ position }) => labelling?.labels.includes(position) || columnAt([...codes, ...units], position))
    .sort((a, b) => a.position - b.position);
  const spare = others.filter(({ position }) => !columnAt(shown, position));
  const flags = inferFlags({ parsed, roles, codes, options, notes }, spare);
  checkStatuses(parsed, flags, notes);

  const specOf = ({ position }: CodeColumn) => named?.find((axis) => columnAt(axis.columns, position))?.spec;
  const table = { file, title, options, notes, named, acrossFrom, pageAt, pages, specOf, followersOf };
  const entries = {
    size,
    codes,
    labels: shown,
    bodies: markedBodies(parsed, flags),
    rows: parsed.lines.map((_, row) => row),
  };
  const rows = inferRows(entries, table);
  const plan = { ...uses, ...(labelling?.finish?.(rows) ?? rows), blocks, flags, variables: [...values.keys()] };

  const used = [...shown, ...flags.map(({ column }) => column)];
  const isWorthNaming = (at: number): boolean =>
    header[at] !== '' || Boolean(columnAt(others, at)?.texts.some(Boolean));
  noteIgnored(
    records,
    [...header.keys()].filter((at) => !columns.taken.has(at) && !columnAt(used, at) && isWorthNaming(at)),
    notes,
  );
  if (roles[0].top1 >= 0 && parsed.variables[0].body.largest.length === 0)
    notes.warnings.add(`${title}: no rule reads the largest contributions.`);
  paint({ plan, parsed }, notes);
  return { plan, parsed };
}
