import type { OnCellsRead } from './limits.ts';
import { sharedFloats, sharedIntegers } from './shared-arrays.ts';
import type { Dimension, Relations } from './table.ts';
import { bucket, TupleIndex } from './tuple-index.ts';

/** The cells of one labelled table, with every total that they imply. */
export interface Frame {
  /** Each cell's codes. */
  readonly cells: TupleIndex;
  readonly relations: Relations;
  /** For each cell, one relation of which it is the total, or -1 for an inner cell. */
  readonly definition: Int32Array;
  /** Every cell, parts before their totals. */
  readonly order: Int32Array;
}

/** How a table uses a dimension: only the splits that lie above its own codes, so it may stop at any depth. */
function splitsInUse(dimension: Dimension, used: Int32Array) {
  const above: number[][] = dimension.codes.map(() => []);
  const below: number[][] = dimension.codes.map(() => []);
  dimension.splits.forEach(({ children }, split) => {
    for (const child of children) above[child].push(split);
  });
  const height = new Int32Array(dimension.codes.length).fill(-1);
  const climb = (code: number, steps: number): void => {
    if (height[code] >= steps) return;
    height[code] = steps;
    for (const split of above[code]) {
      const { parent } = dimension.splits[split];
      if (!below[parent].includes(split)) below[parent].push(split);
      climb(parent, steps + 1);
    }
  };
  for (const code of used) climb(code, 0);
  return { above, below, height };
}

/**
 * Adds to `cells` every total above them, and states how they add up. Cells that are absent stay absent, so the work
 * follows the cells and not the product of the dimensions. `onGrowth` may end a table that grows too large.
 */
export function buildFrame(dimensions: readonly Dimension[], cells: TupleIndex, onGrowth: OnCellsRead): Frame {
  const uses = dimensions.map((dimension, d) => splitsInUse(dimension, cells.column(d)));
  const tuple = new Int32Array(dimensions.length);
  // The cells come first, so that a table that is too large is refused before its relations take any memory.
  dimensions.forEach(({ splits }, d) => {
    for (let cell = 0; cell < cells.size; cell++) {
      for (const split of uses[d].above[cells.at(cell, d)]) {
        cells.read(cell, tuple)[d] = splits[split].parent;
        cells.add(tuple);
      }
      onGrowth(cells.size);
    }
  });

  /** Each relation's total, dimension and split. */
  const sums = new TupleIndex(3);
  const key = new Int32Array(3);
  const relationOf = (total: number, d: number, split: number): number => {
    key[0] = total;
    key[1] = d;
    key[2] = split;
    return sums.add(key);
  };
  let termCount = 0;
  for (const [d, { above }] of uses.entries()) {
    for (let cell = 0; cell < cells.size; cell++) termCount += above[cells.at(cell, d)].length;
  }
  const [termRelation, termCell, heights] = [termCount, termCount, cells.size].map((length) => new Int32Array(length));
  let term = 0;
  let tallest = 0;
  for (let cell = 0; cell < cells.size; cell++) {
    cells.read(cell, tuple);
    let height = 0;
    for (let d = 0; d < dimensions.length; d++) {
      const code = tuple[d];
      height += uses[d].height[code];
      // A total with no part present still has its relation: it is the sum of nothing.
      for (const split of uses[d].below[code]) relationOf(cell, d, split);
      for (const split of uses[d].above[code]) {
        tuple[d] = dimensions[d].splits[split].parent;
        termRelation[term] = relationOf(cells.find(tuple), d, split);
        termCell[term++] = cell;
      }
      tuple[d] = code;
    }
    heights[cell] = height;
    tallest = Math.max(tallest, height);
  }

  const terms = bucket(termRelation, sums.size);
  const start = terms.start.map((first, relation) => first + relation);
  const cell = sharedIntegers(termCount + sums.size);
  const coefficient = sharedFloats(cell.length).fill(1);
  const definition = new Int32Array(cells.size).fill(-1);
  for (let relation = 0; relation < sums.size; relation++) {
    let at = start[relation];
    const total = sums.at(relation, 0);
    if (definition[total] < 0) definition[total] = relation;
    cell[at] = total;
    coefficient[at] = -1;
    for (let k = terms.start[relation]; k < terms.start[relation + 1]; k++) cell[++at] = termCell[terms.items[k]];
  }
  const relations = { start, cell, coefficient, rhs: new Array<bigint>(sums.size).fill(0n) };
  return { cells, relations, definition, order: bucket(heights, tallest + 1).items };
}

/** The cells that a relation of a labelled table sums. */
export function partsOf(relations: Relations, relation: number): Int32Array {
  return relations.cell.subarray(relations.start[relation] + 1, relations.start[relation + 1]);
}

/** The cell that is alone on its side of a relation, wherever it stands, or -1 if there is none. */
export function totalOf({ start, cell, coefficient }: Relations, relation: number): number {
  const signs = coefficient.subarray(start[relation], start[relation + 1]);
  for (const isOnSide of [(sign: number) => sign < 0, (sign: number) => sign > 0]) {
    const first = signs.findIndex(isOnSide);
    if (first >= 0 && first === signs.findLastIndex(isOnSide)) return cell[start[relation] + first];
  }
  return -1;
}

/** 1 for each cell that is the total of no relation. */
export function innerCells(relations: Relations, size: number): Uint8Array {
  const inner = new Uint8Array(size).fill(1);
  for (let relation = 0; relation < relations.rhs.length; relation++) {
    const total = totalOf(relations, relation);
    if (total >= 0) inner[total] = 0;
  }
  return inner;
}
