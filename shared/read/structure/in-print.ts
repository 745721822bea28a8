import { extent, type Grid } from '../../files/grid.ts';
import { withNumbers } from '../../files/numbers.ts';
import { type Decimal, powerOfTen, shortest } from '../../table/decimal.ts';
import { counted, fail } from '../../table/fault-list.ts';
import type { RawTable } from '../../table/raw-table.ts';
import { gridUnit, type InPrint, precisionOf } from '../../table/table.ts';
import { groupRows } from '../../table/tuple-index.ts';
import { fold, quote, suggest, tidy } from '../../table/words.ts';
import { isTotalOf, numberStyleOf } from '../draft.ts';
import { openGrids } from '../open-grids.ts';
import type { Shared } from './tabulate.ts';

/** Which columns of a table in print hold each dimension's codes, coarse to fine, and which holds each value column. */
function columnsOf(grid: Grid, variables: readonly RawTable[], { placed, settings }: Shared) {
  const [{ fields = [], line = 1 } = {}] = grid.head;
  const header = fields.slice(0, extent(fields)).map(fold);
  const names = placed.map(({ spec }) => [...new Set([...spec.columns, spec.name].map(fold))]);
  const codes = names.map((own) => own.map((name) => header.indexOf(name)).filter((at) => at >= 0));
  const values = variables.map(({ variable }) => header.indexOf(fold(variable)));
  if (variables.length === 1 && values[0] < 0) values[0] = header.indexOf('value');
  const known = [...names.flat(), ...variables.map(({ variable }) => variable)];
  const isKnown = (name: string, at: number): boolean =>
    [...codes.flat(), ...values].includes(at) ||
    /^$|_(flag|label)$/.test(name) ||
    settings.ignore.map(fold).includes(name);
  const stray = header.find((name, at) => !isKnown(name, at));
  if (stray !== undefined || values.every((at) => at < 0)) {
    fail('bad-input', {
      file: grid.file,
      place: grid.place(line),
      problem: stray
        ? `The column ${stray} is no dimension, level or value column of this job.`
        : 'No column holds figures of this job.',
      fix: `${suggest(stray ?? '', known)}Give a long table with some of the headers ${known.join(', ')}. List other columns in "ignore".`,
    });
  }
  return { codes, values, line };
}

/** For each value column, the figures that the files in `published` give its cells. */
export async function readInPrint(variables: readonly RawTable[], shared: Shared): Promise<Map<number, InPrint>[]> {
  const { settings, settingsKey = '', files, placed, faults, warnings } = shared;
  const found = variables.map(() => new Map<number, InPrint>());
  if (!settings.published) return found;
  const [{ codes: ofCells, size }] = variables;
  const { index } = groupRows(ofCells, size);
  const options = { settings, amongOthers: false };
  for (const name of [settings.published].flat()) {
    for (const grid of await openGrids(await files.require(name, settingsKey), files, options)) {
      const columns = columnsOf(grid, variables, shared);
      const { result: rows } = await withNumbers(grid, numberStyleOf(options), faults, async (numbers) => {
        const all: { fields: readonly string[]; line: number; figures: (Decimal | undefined)[] }[] = [];
        await grid.scan((fields, line) => {
          if (line <= columns.line || extent(fields) === 0) return;
          const read = (at: number, v: number) =>
            numbers.read(fields[at] ?? '', variables[v].variable, () => ({
              file: grid.file,
              place: grid.place(line, at),
            }));
          all.push({ fields, line, figures: columns.values.map(read) });
        });
        return all;
      });
      let absent = 0;
      for (const { fields, line, figures } of rows) {
        const where = { file: grid.file, place: grid.place(line) };
        const codes = placed.map(({ spec, find }, d) => {
          const path = columns.codes[d]
            .map((at) => tidy(fields[at] ?? ''))
            .filter((text) => text !== '' && !isTotalOf(spec, text));
          const code = find(path.at(-1) ?? '') ?? find(path.join('/'));
          if (code === undefined)
            faults.add({
              ...where,
              problem: `A code is not one of ${spec.name}.`,
              fix: 'Correct it, or remove the row.',
              detail: quote(path.join(', ')),
            });
          return code ?? -1;
        });
        const cell = index.find(Int32Array.from(ofCells, (_, d) => codes[d] ?? 0));
        if (cell < 0) absent++;
        for (const [v, figure] of cell < 0 ? [] : figures.entries()) {
          if (!figure) continue;
          const [raw, { units, scale }] = [variables[v], shortest(figure)];
          const value = scale > raw.scale ? undefined : units * powerOfTen(raw.scale - scale);
          const earlier = found[v].get(cell);
          if (value === undefined || value % gridUnit(raw) !== 0n) {
            const problem = `This figure is finer than ${raw.variable} is published, with "decimals" ${precisionOf(raw)}.`;
            faults.add({ ...where, problem, fix: 'Raise "decimals".' });
          } else if (earlier && earlier.value !== value) {
            const problem = `This cell is in print with another figure, in ${earlier.file} ${earlier.place}.`;
            faults.add({ ...where, problem, fix: 'Keep the figure that is to stand.' });
          } else found[v].set(cell, { ...where, value });
        }
      }
      if (absent > 0)
        warnings.add(`${grid.file}: passed over ${counted(absent, 'row')} for cells that no table of this job has.`);
    }
  }
  faults.check();
  return found;
}
