import { filled, type Grid, isBlank } from '../../files/grid.ts';
import type { Fault } from '../../table/failure.ts';
import { fail, type Where } from '../../table/fault-list.ts';
import { fold, quote, tidy } from '../../table/words.ts';
import { type AxisSpec, type CellColumns, type CodeColumn, DEFAULT_TOTAL, type Draft, type Options } from '../draft.ts';
import { distinctRows, withoutAliases } from '../infer/labels/choose-columns.ts';
import { labelsAcross, type Matrix, readMatrix, wideHeader } from '../infer/matrix.ts';
import { MARKING_COLUMNS, specWith, valueNames } from './columns.ts';
import { readLongTable } from './long-table.ts';
import { type Notes, type Records, titleOf } from './records.ts';

/** Names for dimensions that no header names. Linked cross-tabs share such a dimension when they share its codes. */
export class UnnamedDimensions {
  readonly #known: { name: string; codes: Set<string> }[] = [];

  nameFor(kind: 'row' | 'column', labels: readonly string[], taken: readonly string[]): string {
    const codes = labels.map(fold).filter((code) => code !== fold(DEFAULT_TOTAL));
    const free = this.#known.filter(({ name }) => !taken.includes(name));
    const same = free.find((known) => codes.some((code) => known.codes.has(code)));
    const earlier = this.#known.filter(({ name }) => name.startsWith(kind)).length;
    const name = same?.name ?? (earlier === 0 ? kind : `${kind} ${earlier + 1}`);
    if (!same) this.#known.push({ name, codes: new Set(codes) });
    return name;
  }
}

/** For each of the table's rows or columns, its position in a companion, if it has one. */
function match(
  own: readonly string[][],
  theirs: readonly string[][],
  onStray: (codes: string[]) => void,
): (number | undefined)[] {
  const keyOf = (codes: string[]): string => codes.map(fold).join('\n');
  const free = new Map<string, number[]>();
  for (const [at, codes] of theirs.entries()) if (!free.get(keyOf(codes))?.push(at)) free.set(keyOf(codes), [at]);
  const positions = own.map((codes) => free.get(keyOf(codes))?.shift());
  for (const at of [...free.values()].flat()) onStray(theirs[at]);
  return positions;
}

/** What the file calls each column of labels down the side, and then each row of them across the top. */
function writtenNames({ stubs, top, header, hasNamesRow }: Matrix): string[] {
  const lastFilled = (fields: readonly string[]): string => tidy(fields.findLast((field) => !isBlank(field)) ?? '');
  const down = labelsAcross(hasNamesRow ? header.slice(-1) : header, stubs).map(lastFilled);
  const across = top.map(({ fields }) => (hasNamesRow ? lastFilled(stubs.map((column) => fields[column])) : ''));
  // The corner may name both: region\size.
  const [own, last] = down[down.length - 1].split(/\s*\\\s*/);
  return [...down.slice(0, -1), own, ...across.slice(0, -1), last ?? across[across.length - 1]];
}

/** A name for each column and row of labels, and the dimensions that the settings give them. */
function nameLabels(
  table: Matrix,
  options: Options,
  unnamed: UnnamedDimensions,
): { names: string[]; axes?: AxisSpec[] } {
  const names = writtenNames(table);
  const { down, across } = table.lines;
  const acrossFrom = table.stubs.length;
  const labelsOf = (at: number): string[] =>
    at < acrossFrom ? down.map((labels) => labels[at]) : across.map((labels) => labels[at - acrossFrom]);
  const specs = options.axes;
  const specOf = (name: string): AxisSpec | undefined => specWith(specs, name);
  const spare = specs?.filter((spec) => !names.some((name) => specOf(name) === spec)) ?? [];
  const follows = (at: number, other: number): boolean =>
    new Set(down.map((labels) => `${labels[at]}\n${labels[other]}`)).size === new Set(labelsOf(other)).size;
  const isAlias = (at: number): boolean =>
    at < acrossFrom && table.stubs.some((_, other) => other !== at && specOf(names[other]) && follows(at, other));
  const open = [...names.keys()].filter((at) => !specOf(names[at]) && labelsOf(at).some(Boolean) && !isAlias(at));
  if (specs && open.length > 0 && (spare.length !== open.length || spare.some(({ columns }) => columns.length > 1))) {
    fail('bad-settings', {
      ...table.records.locate(table.header[0].line),
      problem: 'The "dimensions" setting does not say which dimensions this cross-tab has.',
      fix: 'List those down the side, then those across the top; or write both names in the corner, as in region\\size.',
    });
  }
  for (const [k, at] of open.entries()) {
    if (specs) names[at] = spare[k].columns[0];
    else names[at] ||= unnamed.nameFor(at < acrossFrom ? 'row' : 'column', labelsOf(at), names);
  }
  return { names, axes: specs && [...new Set(names.flatMap((name) => specOf(name) ?? []))] };
}

/** A grid of the cross-tab, and where the table's rows and columns are in it. */
interface Layer {
  readonly matrix: Matrix;
  readonly rows: readonly (number | undefined)[];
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

/** The cross-tab as a long table: a row for each cell, with its labels, its value, and a field from each companion. */
function melt(layers: readonly Layer[], header: readonly string[]): Records {
  const [{ matrix: table }] = layers;
  const labels = header.length - layers.length;
  const top = labelsAcross(table.top, table.across);
  const { lines } = table;
  const width = table.across.length;
  return {
    ...table.records,
    header,
    async scan(visit) {
      for (const [row, own] of table.rows.entries()) {
        const down = table.stubs.map((column) => own.fields[column]);
        for (let column = 0; column < width; column++) {
          const fields = layers.map(
            ({ matrix, rows, columns }) =>
              matrix.rows[rows[row] ?? -1]?.fields[matrix.across[columns[column] ?? -1]] ?? '',
          );
          visit([...down, ...top[column], ...fields], row * width + column);
        }
      }
    },
    locate(entry, field = labels): Where {
      const { matrix, rows, columns } = layers[Math.max(0, field - labels)];
      const { line } =
        (field < labels && table.header[field - table.stubs.length]) ||
        matrix.rows[rows[Math.floor(entry / width)] ?? 0];
      const column = table.stubs[field] ?? matrix.across[columns[entry % width] ?? 0];
      const where = matrix.records.locate(line, column);
      return matrix.records.text ? { ...where, place: `${where.place}, column ${column + 1}` } : where;
    },
    unmatched(entry) {
      const [row, column] = [Math.floor(entry / width), entry % width];
      const lacking = layers.find(({ rows, columns }) => rows[row] === undefined || columns[column] === undefined);
      const codes = lacking?.rows[row] === undefined ? lines.down[row] : lines.across[column];
      return lacking && mismatch(lacking.matrix, table, codes, 'lacks a code that the table has');
    },
  };
}

/** Reads a cross-tab, with a matching grid for each known column such as `protection`, as the long table that it is. */
export async function readWideTable(
  grid: Grid,
  companions: ReadonlyMap<string, Grid>,
  options: Options,
  unnamed: UnnamedDimensions,
  notes: Notes,
): Promise<Draft<CellColumns>> {
  const knownCodes = new Set<string>();
  for (const companion of companions.values()) {
    await companion.scan((fields) => void (filled(fields) > 1 && knownCodes.add(fold(fields[0]))));
  }
  const isRepeated = (name: string, fields: readonly string[]): boolean =>
    companions.size > 0 &&
    new Set(fields).size > 1 &&
    [...companions].every(([role, other]) => {
      const column = wideHeader(other)?.fields.map(fold).indexOf(name) ?? -1;
      const theirs = new Set(other.head.map((row) => tidy(row.fields[column] ?? '')));
      return MARKING_COLUMNS.includes(role) && fields.every((field) => theirs.has(tidy(field)));
    });
  const table = await readMatrix(grid, options, notes, { knownCodes, isRepeated });
  const { lines } = table;
  const { names, axes } = nameLabels(table, options, unnamed);
  const layers: Layer[] = [{ matrix: table, rows: [...table.rows.keys()], columns: [...table.across.keys()] }];
  for (const [role, companion] of companions) {
    const hints = { table, knownCodes: new Set(lines.down.flat().map(fold)), holdsWords: role === 'status' };
    const matrix = await readMatrix(companion, options, notes, hints);
    const onStray = (codes: string[]): void =>
      notes.faults.add(mismatch(matrix, table, codes, 'has a code that the table lacks, or has it twice'));
    layers.push({
      matrix,
      rows: match(lines.down, matrix.lines.down, onStray),
      columns: match(lines.across, matrix.lines.across, onStray),
    });
  }
  notes.faults.check();

  const [value] = valueNames(options.settings);
  const acrossFrom = table.stubs.length;
  const isNamed = ({ header }: CodeColumn): boolean => specWith(axes, header) !== undefined;
  const choose = (labels: readonly CodeColumn[]): CodeColumn[] => {
    const stubs = labels.slice(0, acrossFrom);
    // A column that only numbers the rows, and is blank for the totals, is not a dimension.
    const isNumbering = (column: CodeColumn): boolean => {
      const others = stubs.filter((other) => other !== column);
      return (
        others.length > 0 &&
        column.texts.every((text) => /^[\d.]+$/.test(text)) &&
        table.rows.some(({ fields }) => isBlank(fields[table.stubs[column.position]])) &&
        distinctRows(others, column.ids.length) === table.rows.length &&
        2 * column.texts.length > table.rows.length
      );
    };
    const down = stubs.filter((column) => isNamed(column) || !isNumbering(column));
    const isKept = (column: CodeColumn): boolean =>
      axes ? isNamed(column) : column.texts.length === 1 && column.texts[0] !== '';
    return [...withoutAliases(down, isKept).filter((column) => !axes || isNamed(column)), ...labels.slice(acrossFrom)];
  };
  const draft = await readLongTable(
    melt(layers, [...names, value, ...companions.keys()]),
    {
      ...options,
      axes,
      settings: { ...options.settings, value: options.settings.value ?? value, columns: {}, ignore: [] },
    },
    notes,
    { labels: [...names.keys()], acrossFrom, choose },
  );
  const corner = table.header.map(({ fields }) => table.stubs.map((column) => tidy(fields[column] ?? '')));
  const across = { from: acrossFrom, corner };
  return { ...draft, presentation: draft.presentation && { ...draft.presentation, across } };
}
