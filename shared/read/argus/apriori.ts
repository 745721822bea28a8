import { openCsv } from '../../files/csv.ts';
import { extent } from '../../files/grid.ts';
import type { TextFile } from '../../files/text-file.ts';
import { type Decimal, divideUp, larger, parseDecimal, powerOfTen, toFloat } from '../../table/decimal.ts';
import type { Facts } from '../../table/facts.ts';
import { counted } from '../../table/fault-list.ts';
import { Mark } from '../../table/raw-table.ts';
import { fold, quote, tidy } from '../../table/words.ts';
import type { Shared, Tabulated } from '../structure/tabulate.ts';

/** How many numbers follow each instruction. */
const NUMBERS = new Map([
  ['s', 0],
  ['u', 0],
  ['p', 0],
  ['c', 1],
  ['pl', 2],
]);

function applyInstruction(
  instruction: string,
  numbers: readonly Decimal[],
  facts: Facts,
  cell: number,
  scale: number,
): void {
  if (instruction === 'u') facts.mark[cell] = Mark.sensitive;
  if (instruction === 'p') facts.mark[cell] = Mark.fixed;
  if (instruction === 'c') facts.cost[cell] = toFloat(numbers[0].units, numbers[0].scale);
  if (instruction === 's' && facts.mark[cell] !== Mark.empty) {
    facts.mark[cell] = Mark.released;
    facts.lpl[cell] = facts.upl[cell] = 0n;
  }
  if (instruction === 'pl') {
    const [down, up] = numbers.map((level) => divideUp(level.units * powerOfTen(scale), powerOfTen(level.scale)));
    facts.lpl[cell] = larger(facts.lpl[cell] ?? 0n, down);
    facts.upl[cell] = larger(facts.upl[cell] ?? 0n, up);
  }
}

/** Applies a tau-Argus `.hst` file to a table. Returns the instructions that it held, in lower case. */
export async function applyApriori(text: TextFile, table: Tabulated, shared: Shared): Promise<Set<string>> {
  const { faults, warnings } = shared;
  const { cells } = table.frame;
  const width = table.dimensionIds.length;
  const seen = new Set<string>();
  let [absent, released] = [0, 0];
  const grid = await openCsv(text, [...NUMBERS.keys()]);
  if (grid.head.length === 0)
    faults.add({ file: text.name, problem: 'The file is empty.', fix: 'Export it again, or remove it.' });
  await grid.scan((fields, line) => {
    if (extent(fields) === 0) return;
    const fault = (problem: string, fix: string): void =>
      faults.add({ file: text.name, place: `line ${line}`, problem, fix, detail: quote(fields.join(', ')) });
    const [instruction = '', ...rest] = fields
      .slice(width)
      .flatMap((field) => fold(field).split(/\s+/))
      .filter(Boolean);
    const numbers = rest.flatMap((word) => parseDecimal(word.replace(',', '.')) ?? []);
    if (NUMBERS.get(instruction) !== rest.length || numbers.filter(({ units }) => units >= 0n).length < rest.length) {
      const names = table.dimensionIds.map((d) => shared.dimensions[d].name).join(', ');
      const fix = `Write the codes of ${names}, then S, U, P, C and a cost, or PL and two levels.`;
      return fault('The line is not an instruction for a cell.', fix);
    }
    const codes = cells.read(0, new Int32Array(cells.width));
    for (const [at, d] of table.dimensionIds.entries()) {
      const code = shared.placed[d].find(tidy(fields[at]));
      if (code === undefined)
        return fault(`A code is not one of ${shared.dimensions[d].name}.`, 'Correct it, or the order of the codes.');
      codes[d] = code;
    }
    const cell = cells.find(codes);
    if (cell < 0) return void absent++;
    seen.add(instruction);
    if (instruction === 's') released++;
    for (const [v, facts] of table.facts.entries())
      applyInstruction(instruction, numbers, facts, cell, shared.variables[v].scale);
  });
  if (absent > 0)
    warnings.add(`${text.name}: passed over ${counted(absent, 'line')} for cells that the table does not have.`);
  if (released > 0)
    warnings.add(`${text.name} declares ${counted(released, 'cell')} safe, whatever the rules and the table say.`);
  return seen;
}

/** Declares each cell safe that has a missing code and no status of its own, as `MIS(1)` asks. */
export function releaseMissing(tables: readonly Tabulated[], { placed, warnings }: Shared): void {
  const missing = placed.map(({ spec, find }) => (spec.missingCodes ?? []).map((code) => find(code)));
  for (const { frame, facts, dimensionIds } of tables) {
    const codes = dimensionIds.map((d) => frame.cells.column(d));
    for (let cell = 0; cell < frame.cells.size; cell++) {
      if (!dimensionIds.some((d, at) => missing[d].includes(codes[at][cell]))) continue;
      for (const { mark } of facts) if (mark[cell] === Mark.none) mark[cell] = Mark.released;
      warnings.add('MIS(1) declares the cells with a missing code safe, whatever the rules say.');
    }
  }
}
