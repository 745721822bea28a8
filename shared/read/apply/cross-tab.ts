import { filled, isBlank, type Row } from '../../files/grid.ts';
import { isNumber, missingTest } from '../../files/numbers.ts';
import type { Fault } from '../../table/failure.ts';
import { checkCells } from '../../table/limits.ts';
import { fold, quote, tidy } from '../../table/words.ts';
import { missingMarks, type Options } from '../draft.ts';
import { type Page, titleOf } from '../page.ts';
import type { Notes } from '../plan/notes.ts';
import type { Block, CrossTab } from '../plan/reading-plan.ts';
import { asSeen } from './as-seen.ts';
import { headerRowsOf } from './long-table.ts';
import { type Records, recordsOf } from './records.ts';

/** One grid of a cross-tab: its figures, or their levels. */
export interface Matrix extends CrossTab {
  readonly records: Records;
  /** Its rows of headers, and those of them that have labels across the top. The last may only name the labels down the side. */
  readonly header: readonly Row[];
  readonly top: readonly Row[];
  readonly rows: readonly Row[];
  /** The labels of each row and of each column, as they were written and with those that are written once filled in. */
  readonly written: Record<'down' | 'across', string[][]>;
  readonly lines: Record<'down' | 'across', string[][]>;
}

/** Each of some lines' labels, with those that are written once filled in. */
export function filledIn(lines: readonly (readonly string[])[]): string[][] {
  let above: string[] = [];
  return lines.map((labels) => {
    const first = labels.findIndex((label) => !isBlank(label));
    above = labels.map((label, at) => (at < first ? (above[at] ?? '') : tidy(label)));
    return above;
  });
}

export function labelsAcross(rows: readonly Row[], columns: readonly number[]): string[][] {
  return columns.map((column) => rows.map(({ fields }) => fields[column] ?? ''));
}

/** Reads one grid. A last row that has only `knownCodes` is an empty row, and not a note. */
async function readMatrix(
  page: Page,
  block: Block,
  isCompanion: boolean,
  known: ReadonlySet<string>,
  options: Options,
  notes: Notes,
): Promise<Matrix> {
  const layout = block.crossTab as CrossTab;
  const { labels, values, beside, ungrouped } = layout;
  const header = headerRowsOf(page, block);
  const width = Math.max(...header.map(({ fields }) => fields.length));
  const isUsed = (column: number): boolean => Object.values(beside).some((own) => own.includes(column));
  const names = labelsAcross(header, [
    ...Array(
      Math.max(
        width,
        ...Object.values(beside)
          .flat()
          .map((at) => at + 1),
      ),
    ).keys(),
  ]).map(
    (own, column) =>
      own.findLast((label) => !isBlank(label)) ??
      (isUsed(column) || values.includes(column) ? `column ${column + 1}` : ''),
  );
  const last = { line: header[header.length - 1].line, fields: names };
  const isValue = (column: number): boolean => values.includes(column);
  const seen = asSeen(page.grid, block, last, (column) => isCompanion && isValue(column), options, notes);
  const records = recordsOf(seen, last, isValue, notes, known);
  const isMissing = missingTest(missingMarks(options));
  const rows: Row[] = [];
  await records.scan((fields, line) => {
    // A heading may be centred above the figures of its section.
    const text =
      values.length > 1 && filled(fields) === 1 && values.map((at) => fields[at]).find((own) => !isBlank(own));
    const isHeading = text && !isNumber(text) && !isMissing(text);
    rows.push({ fields: isHeading ? fields.map((_, at) => (at === labels[0] ? text : '')) : fields, line });
    checkCells(rows.length * values.length, options.onCellsRead, block.file);
  });
  const top = header.filter(({ fields }) => values.some((column) => !isBlank(fields[column])));
  const across = labelsAcross(top, values).map((own, at) =>
    ungrouped.includes(values[at]) ? own.map((label) => (isBlank(label) ? own[own.length - 1] : label)) : own,
  );
  const down = rows.map(({ fields }) => labels.map((column) => fields[column]));
  const lines = { down: filledIn(down), across: filledIn(across) };
  return { ...layout, records, header, top, rows, written: { down, across }, lines };
}

/** A grid of the cross-tab, and where the table's rows and columns are in it. */
interface Layer {
  readonly matrix: Matrix;
  readonly rows: readonly (number | undefined)[];
  /** By their positions in the file. */
  readonly columns: readonly (number | undefined)[];
}

/** The fault for a companion grid whose codes are not those of its table. */
function mismatch(companion: Matrix, table: Matrix, codes: string[], problem: string): Fault {
  return {
    file: titleOf(companion.records),
    problem: `It does not match ${titleOf(table.records)}: it ${problem}.`,
    fix: 'Give both the same row and column codes.',
    detail: quote(codes.join(', ')),
  };
}

/** Finds the table's rows and columns in a companion, by the rows and columns of labels that both have. */
function layerOf(matrix: Matrix, table: Matrix, notes: Notes): Layer {
  const match = (way: 'down' | 'across'): (number | undefined)[] => {
    const keysOf = (own: string[][], other: string[][]): string[] => {
      const known = new Set(other.flat().map(fold));
      const isShared = own[0].map(
        (_, at) => own[0].length === other[0].length || own.some((labels) => labels[at] && known.has(fold(labels[at]))),
      );
      return own.map((labels) =>
        labels
          .filter((_, at) => isShared[at])
          .map(fold)
          .join('\n'),
      );
    };
    const [own, theirs] = [table.lines[way], matrix.lines[way]];
    const free = new Map<string, number[]>();
    for (const [at, key] of keysOf(theirs, own).entries()) if (!free.get(key)?.push(at)) free.set(key, [at]);
    const positions = keysOf(own, theirs).map((key) => free.get(key)?.shift());
    for (const at of [...free.values()].flat())
      notes.faults.add(mismatch(matrix, table, theirs[at], 'has a code that the table lacks, or has it twice'));
    return positions;
  };
  return { matrix, rows: match('down'), columns: match('across').map((at) => matrix.values[at ?? -1]) };
}

/** A cross-tab's figures, and all else that is known of its cells, each under the header that it has in a long table. */
export interface Layers {
  readonly table: Matrix;
  readonly others: ReadonlyMap<string, Layer>;
}

export async function readLayers(
  block: Block,
  pageOf: (block: Block) => Page,
  options: Options,
  notes: Notes,
): Promise<Layers> {
  const companions = Object.entries(block.crossTab?.companions ?? {});
  const theirCodes = companions.flatMap(([, own]) =>
    pageOf(own).rows.flatMap(({ fields }) => (filled(fields) > 1 ? [fold(fields[own.range.left])] : [])),
  );
  const table = await readMatrix(pageOf(block), block, false, new Set(theirCodes), options, notes);
  const rows = [...table.rows.keys()];
  const others = new Map<string, Layer>(
    Object.entries(table.beside).map(([name, columns]) => [name, { matrix: table, rows, columns }]),
  );
  const ownCodes = new Set(table.lines.down.flat().map(fold));
  for (const [role, own] of companions)
    others.set(role, layerOf(await readMatrix(pageOf(own), own, true, ownCodes, options, notes), table, notes));
  notes.faults.check();
  return { table, others };
}

/** The cross-tab as a long table: a row for each cell, with its labels, its value, and a field from each other layer. */
export function melt({ table, others }: Layers, names: readonly string[], value: string): Records {
  const layers = [{ matrix: table, rows: [...table.rows.keys()], columns: table.values }, ...others.values()];
  const { lines, written, labels, top } = table;
  const width = table.values.length;
  const find = (entry: number, field: number): [Matrix, number | undefined, number | undefined] => {
    const [row, column] = [Math.floor(entry / width), entry % width];
    if (field < labels.length) return [table, table.rows[row].line, labels[field]];
    if (field < names.length) return [table, top[field - labels.length].line, table.values[column]];
    const { matrix, rows, columns } = layers[field - names.length];
    return [matrix, matrix.rows[rows[row] ?? -1]?.line, columns[column]];
  };
  return {
    ...table.records,
    header: [...names, value, ...others.keys()],
    async scan(visit) {
      for (const [row, down] of written.down.entries()) {
        for (const [column, across] of written.across.entries()) {
          const fields = layers.map(
            (own) => own.matrix.rows[own.rows[row] ?? -1]?.fields[own.columns[column] ?? -1] ?? '',
          );
          visit([...down, ...across, ...fields], row * width + column);
        }
      }
    },
    spot(entry, field) {
      const [{ records }, line, column = -1] = find(entry, field);
      return line === undefined || column < 0 ? undefined : records.spot(line, column);
    },
    locate(entry, field = names.length) {
      const [{ records, rows, values }, line = rows[0].line, column = values[0]] = find(entry, field);
      const where = records.locate(line, column);
      return records.text ? { ...where, place: `${where.place}, column ${column + 1}` } : where;
    },
    unmatched(entry) {
      const [row, column] = [Math.floor(entry / width), entry % width];
      const lacking = layers.find(({ rows, columns }) => rows[row] === undefined || columns[column] === undefined);
      const codes = lacking?.rows[row] === undefined ? lines.down[row] : lines.across[column];
      return lacking && mismatch(lacking.matrix, table, codes, 'lacks a code that the table has');
    },
  };
}
