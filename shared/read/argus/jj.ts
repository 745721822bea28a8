import type { TextFile } from '../../files/text-file.ts';
import { brokenRelations, MOST_DECIMALS, roundingOf } from '../../table/additivity.ts';
import { formatDecimal, shortest, toFloat } from '../../table/decimal.ts';
import { type Amounts, blankFacts, toRawTable } from '../../table/facts.ts';
import { counted, FaultList } from '../../table/fault-list.ts';
import { innerCells, totalOf } from '../../table/frame.ts';
import { Mark, type RawTable } from '../../table/raw-table.ts';
import type { Relations } from '../../table/table.ts';
import type { Options } from '../draft.ts';
import { gridOfDecimals } from '../structure/value-grid.ts';
import { JjParser } from './jj-parser.ts';

/** The solver counts steps in floats, which are exact to about 9e15. */
const MOST_STEPS = 1e14;
const AMOUNTS = ['value', 'lpl', 'upl', 'lower', 'upper'] as const;
const FOR_LABELLED_TABLES = ['dimensions', 'value', 'microdata', 'holding', 'weight', 'tables', 'counts'] as const;

/** The decimals to publish: as many as the solver can count exactly, but no fewer than the input has, up to 6. */
function gridFor({ value, lpl, upl }: JjParser['cells']): number {
  const levels = lpl.units.reduce<number>(
    (sum, down, at) => sum + Math.max(toFloat(down ?? 0n, lpl.scale), toFloat(upl.units[at] ?? 0n, upl.scale)),
    0,
  );
  const affordable = Math.floor(Math.log10(MOST_STEPS / Math.max(levels, 1)));
  return Math.min(MOST_DECIMALS, Math.max(affordable, value.scale));
}

function describeExcess(relations: Relations, relation: number, excess: bigint, value: Amounts, scale: number): string {
  const show = (units: bigint): string =>
    formatDecimal(shortest({ units, scale }).units, shortest({ units, scale }).scale);
  const total = totalOf(relations, relation);
  const coefficient = relations.coefficient[relations.cell.indexOf(total, relations.start[relation])];
  if (Math.abs(coefficient) !== 1) return `it is off by ${show(excess)}`;
  const stated = value[total] ?? 0n;
  return `cell ${total} is ${show(stated)}, and its parts sum to ${show(stated - BigInt(coefficient) * excess)}`;
}

/** Reads a JJ problem. `withheld` are its `w` cells, which are never published. */
export async function readJj(
  text: TextFile,
  { settings, onCellsRead }: Options,
  warnings: Set<string>,
): Promise<{ raw: RawTable; withheld: number[] }> {
  const file = text.name;
  const parser = new JjParser(file, onCellsRead);
  await text.eachLine((written, line) => parser.read(written, line));
  parser.finish();
  const { cells, terms, rhs } = parser;
  const size = cells.index.length;
  const { decimals, step } = gridOfDecimals(settings.decimals ?? gridFor(cells));
  const scale = Math.max(decimals, rhs.scale, ...AMOUNTS.map((name) => cells[name].scale));
  const facts = blankFacts(size, 0);
  for (const name of AMOUNTS) cells[name].copyTo(facts[name], scale, cells.index);
  cells.index.forEach((cell, at) => {
    facts.cost[cell] = cells.cost[at];
    facts.mark[cell] = cells.status[at] === 'u' ? Mark.sensitive : cells.status[at] === 'z' ? Mark.fixed : Mark.none;
  });
  const relations = {
    start: Int32Array.from(terms.start),
    cell: Int32Array.from(terms.cell),
    coefficient: Float64Array.from(terms.coefficient),
    rhs: [] as bigint[],
  };
  rhs.copyTo(relations.rhs, scale);

  const faults = new FaultList('not-additive');
  const rounding = roundingOf(facts.value, scale, cells.value.scale);
  const broken = [...brokenRelations(relations, facts.value, facts.roundings.fill(1), rounding)];
  for (const { relation, excess } of settings.nonAdditive === 'adjust' ? [] : broken) {
    faults.add({
      file,
      place: `line ${terms.line[relation]}`,
      problem: 'A relation does not hold: a total is not the sum of its parts.',
      fix: 'Correct it or its cells. To publish the table made to add up, set "nonAdditive": "adjust".',
      detail: describeExcess(relations, relation, excess, facts.value, scale),
    });
  }
  faults.check();

  const withheld = cells.index.filter((_, at) => cells.status[at] === 'w');
  const unused = FOR_LABELLED_TABLES.filter((key) => settings[key]);
  if (broken.length > 0)
    warnings.add(
      `${file}: ${counted(broken.length, 'relation')} did not hold, beyond rounding. The protected table adds up.`,
    );
  if (withheld.length > 0) warnings.add(`${file}: ${counted(withheld.length, 'cell')} of status w will be left blank.`);
  if (unused.length > 0) warnings.add(`${file}: these settings do not apply to a JJ problem: ${unused.join(', ')}.`);
  const structure = { size, dimensions: [], codes: [], inner: innerCells(relations, size), relations };
  return { raw: toRawTable(structure, { variable: 'value', scale, decimals, step, counts: false }, facts), withheld };
}
