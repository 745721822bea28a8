import { roundingExplains } from '../../table/additivity.ts';
import { abs, formatDecimal } from '../../table/decimal.ts';
import { type Amounts, blankFacts, type Facts } from '../../table/facts.ts';
import { FaultList } from '../../table/fault-list.ts';
import { innerCells } from '../../table/frame.ts';
import { Mark } from '../../table/raw-table.ts';
import { cellName, type Dimension, type Relations, type Structure } from '../../table/table.ts';
import { TupleIndex } from '../../table/tuple-index.ts';
import type { Shared, Tabulated } from './tabulate.ts';

export interface LinkedTable extends Tabulated {
  /** The job's cell for each of the table's own. */
  readonly cellsOf: Int32Array;
}

/** A job's tables as one. `facts` has an entry for each value column. */
export interface Linked {
  readonly structure: Structure;
  readonly facts: readonly Facts[];
  readonly tables: readonly LinkedTable[];
}

function structureOf(dimensions: readonly Dimension[], cells: TupleIndex, relations: Relations): Structure {
  const codes = dimensions.map((_, d) => cells.column(d));
  return { size: cells.size, dimensions, codes, inner: innerCells(relations, cells.size), relations };
}

/** Every table's relations over the shared cells, with those that two tables both state given once. */
function joinRelations(tables: readonly LinkedTable[]): Relations {
  const start = [0];
  const cell: number[] = [];
  const stated = new Map<number, Int32Array[]>();
  for (const { frame, cellsOf } of tables) {
    const { relations } = frame;
    for (let relation = 0; relation < relations.rhs.length; relation++) {
      const own = relations.cell.subarray(relations.start[relation], relations.start[relation + 1]);
      const terms = own.map((term) => cellsOf[term]);
      terms.subarray(1).sort();
      const earlier = stated.get(terms[0]) ?? [];
      if (earlier.some((other) => other.length === terms.length && other.every((term, k) => term === terms[k])))
        continue;
      stated.set(terms[0], [...earlier, terms]);
      for (const term of terms) cell.push(term);
      start.push(cell.length);
    }
  }
  const coefficient = new Float64Array(cell.length).fill(1);
  for (const first of start.slice(0, -1)) coefficient[first] = -1;
  const rhs = new Array<bigint>(start.length - 1).fill(0n);
  return { start: Int32Array.from(start), cell: Int32Array.from(cell), coefficient, rhs };
}

/** From the weakest to the one that wins. */
const MARK_ORDER: readonly number[] = [Mark.released, Mark.none, Mark.empty, Mark.fixed, Mark.sensitive];

/** Merges one table's data for a cell into the shared cell. Where tables differ, the more protective value wins. */
function mergeCell(into: Facts, cell: number, from: Facts, own: number): void {
  const keep = (target: Amounts, source: Amounts, larger: boolean): void => {
    const [old, offered] = [target[cell], source[own]];
    if (offered !== undefined && (old === undefined || offered > old === larger)) target[cell] = offered;
  };
  const isFirst = into.value[cell] === undefined;
  if (isFirst || MARK_ORDER.indexOf(from.mark[own]) > MARK_ORDER.indexOf(into.mark[cell]))
    into.mark[cell] = from.mark[own];
  if (isFirst || from.roundings[own] < into.roundings[cell]) {
    into.value[cell] = from.value[own];
    into.roundings[cell] = from.roundings[own];
  }
  keep(into.lpl, from.lpl, true);
  keep(into.upl, from.upl, true);
  keep(into.lower, from.lower, true);
  keep(into.upper, from.upper, false);
  keep(into.magnitude, from.magnitude, false);
  for (const [rank, amounts] of into.largest.entries()) keep(amounts, from.largest[rank], true);
  if (Number.isNaN(into.cost[cell]) || from.cost[own] > into.cost[cell]) into.cost[cell] = from.cost[own];
  if (Number.isNaN(into.count[cell]) || from.count[own] < into.count[cell]) into.count[cell] = from.count[own];
  if (into.respondents && from.respondents) into.respondents[cell] = from.respondents[own];
  if (into.units && from.units) mergeCell(into.units, cell, from.units, own);
}

/** Empty facts of the same kind as `like`. */
function blankLike(like: Facts, size: number): Facts {
  return {
    ...blankFacts(size, like.largest.length),
    respondents: like.respondents && new Float64Array(size),
    units: like.units && blankLike(like.units, size),
  };
}

/** Joins tables into one structure, in which cells with the same codes are one cell. */
export function link(tables: readonly Tabulated[], { dimensions, variables }: Shared): Linked {
  if (tables.length === 1) {
    const [{ frame, facts }] = tables;
    const structure = structureOf(dimensions, frame.cells, frame.relations);
    return { structure, facts, tables: [{ ...tables[0], cellsOf: frame.order.map((_, cell) => cell) }] };
  }
  const cells = new TupleIndex(dimensions.length);
  const tuple = new Int32Array(dimensions.length);
  const linked = tables.map((table): LinkedTable => {
    const { frame } = table;
    return { ...table, cellsOf: frame.order.map((_, own) => cells.add(frame.cells.read(own, tuple))) };
  });
  const structure = structureOf(dimensions, cells, joinRelations(linked));
  const faults = new FaultList('bad-input');
  const facts = variables.map(({ scale }, v) => {
    const merged = blankLike(tables[0].facts[v], cells.size);
    const firstTable = new Int32Array(cells.size);
    linked.forEach((table, t) => {
      const from = table.facts[v];
      table.cellsOf.forEach((cell, own) => {
        const [earlier, value] = [merged.value[cell], from.value[own] ?? 0n];
        if (earlier === undefined) firstTable[cell] = t;
        else {
          const other = tables[firstTable[cell]];
          const rounding = other.rounding[v].unit > table.rounding[v].unit ? other.rounding[v] : table.rounding[v];
          // Two tables that both give a figure have rounded it the same way.
          const figures = merged.roundings[cell] + from.roundings[own];
          const marks = [merged.mark[cell], from.mark[own]];
          if (!roundingExplains(value - earlier, figures === 2 ? 1 : figures, abs(value), rounding)) {
            faults.add({
              ...table.locate(own),
              problem: `The linked tables ${other.name} and ${table.name} disagree on a cell that they share.`,
              fix: 'Give the cell one value. If the tables describe different things, set "linked": false.',
              detail: `${cellName(structure, cell)} is ${formatDecimal(earlier, scale)} in ${other.name} and ${formatDecimal(value, scale)} in ${table.name}`,
            });
          } else if (marks.includes(Mark.fixed) && marks.includes(Mark.sensitive)) {
            const problem = 'A shared cell is fixed in one linked table and sensitive in another.';
            const fix = 'Give it the same status in each.';
            faults.add({ ...table.locate(own), problem, fix, detail: cellName(structure, cell) });
          }
        }
        mergeCell(merged, cell, from, own);
      });
    });
    return merged;
  });
  faults.check();
  return { structure, facts, tables: linked };
}
