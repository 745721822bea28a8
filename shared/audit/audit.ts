import { abs, formatDecimal, powerOfTen } from '../table/decimal.ts';
import {
  cellName,
  gridUnit,
  type InPrint,
  isFarEnough,
  Status,
  type Sum,
  type Table,
  termsOfSum,
  type Unpublished,
} from '../table/table.ts';
import type { AuditCheck, Findings } from './findings.ts';

/** The numbers of a protected table, in units of `10^-scale`. The checks skip a cell that has none. */
export interface Published {
  readonly scale: number;
  readonly value: readonly (bigint | undefined)[];
  /** How far a total may be off. It is set only for another tool's output, to allow for floating-point noise. */
  readonly slack?: bigint;
}

/** Both tables at the finer of their two scales, so that every comparison is of whole numbers. */
interface Comparison {
  readonly table: Table;
  readonly findings: Findings;
  readonly slack: bigint;
  published(cell: number): bigint | undefined;
  /** Rescales one of the true table's amounts. */
  scaled(amount: bigint): bigint;
  show(amount: bigint): string;
}

export interface AuditOptions {
  /** -1 or 1 for each cell that an earlier release moved down or up. */
  readonly keptSides?: Int8Array;
  /** Called for each union or difference that is not protected, and each tie that does not hold. Without it, those are faults. */
  onOpen?(kind: Unpublished['kind'] | 'tie', sum: Sum): void;
}

/** Judges a protected table against the true one, in exact arithmetic. */
export function auditTable(table: Table, published: Published, findings: Findings, options: AuditOptions = {}): void {
  const { keptSides, onOpen } = options;
  const scale = Math.max(table.scale, published.scale);
  const rescale = (from: number) => {
    const factor = powerOfTen(scale - from);
    return from === scale ? (amount: bigint) => amount : (amount: bigint) => amount * factor;
  };
  const scaledPublished = rescale(published.scale);
  const comparison: Comparison = {
    table,
    findings,
    slack: scaledPublished(published.slack ?? 0n),
    published(cell) {
      const value = published.value[cell];
      return value === undefined ? undefined : scaledPublished(value);
    },
    scaled: rescale(table.scale),
    show: (amount) => formatDecimal(amount, scale),
  };
  for (let cell = 0; cell < table.size; cell++) {
    const value = comparison.published(cell);
    if (value === undefined) continue;
    const status = table.status[cell];
    if (status === Status.sensitive) checkProtection(comparison, cell, value, keptSides?.[cell] ?? 0);
    if (status === Status.fixed || status === Status.empty) checkFixed(comparison, cell, value);
    const printed = table.inPrint?.get(cell);
    if (printed) checkInPrint(comparison, cell, value, printed);
    else checkBounds(comparison, cell, value);
  }
  for (let relation = 0; relation < table.relations.rhs.length; relation++) checkRelation(comparison, relation);
  for (const sum of [...table.unpublished, ...table.ties]) checkSum(comparison, sum, onOpen);
  for (const cells of table.series) checkSeries(comparison, cells, keptSides);
}

/** The sum of these cells' changes, or undefined if one has no published value. */
function changeOf({ table, published, scaled }: Comparison, cells: readonly number[]): bigint | undefined {
  let change = 0n;
  for (const cell of cells) {
    const value = published(cell);
    if (value === undefined) return undefined;
    change += value - scaled(table.value[cell]);
  }
  return change;
}

const SUM_CHECKS = {
  union: ['unions', 'is sensitive, and their changes cancel', 'Move them so that their sum changes by its own level.'],
  difference: [
    'differences',
    'is sensitive, and their changes cancel',
    'Move them so that their difference changes by its own level.',
  ],
  tie: ['differences', 'holds no records, and is not 0', 'Give the same records the same sum in each table.'],
} as const;

/** A union or a difference must move by its level, and a tie must not move at all. */
function checkSum(comparison: Comparison, sum: Sum | Unpublished, onOpen: AuditOptions['onOpen']): void {
  const { table, findings, scaled, show, slack } = comparison;
  const [added, taken] = [sum.cells, sum.minus ?? []].map((cells) => changeOf(comparison, cells));
  if (added === undefined || taken === undefined) return;
  const change = added - taken + scaled(sum.offset ?? 0n);
  const { kind, lpl, upl } = 'kind' in sum ? sum : ({ kind: 'tie', lpl: 0n, upl: 0n } as const);
  const [check, problem, fix] = SUM_CHECKS[kind];
  if (kind === 'tie' ? abs(change) <= slack : isFarEnough(change, scaled(lpl), scaled(upl))) findings.pass(check);
  else if (onOpen) onOpen(kind, sum);
  else {
    const [first, ...others] = termsOfSum(sum);
    const names = others.map((cell) => cellName(table, cell)).join('; ');
    failCell(comparison, check, first, {
      problem: `the ${kind === 'union' ? kind : 'difference'} of this cell with ${names} ${problem}`,
      fix,
      detail: `It changes by ${show(change)}, and its levels are ${show(scaled(lpl))} down and ${show(scaled(upl))} up.`,
    });
  }
}

/**
 * A cell must take one side in all periods. If earlier releases have already moved it both ways, those periods keep their
 * sides, and a new period may take either.
 */
function checkSeries(comparison: Comparison, cells: readonly number[], keptSides?: Int8Array): void {
  const rises = (cell: number): boolean => (changeOf(comparison, [cell]) ?? 0n) > 0n;
  const kept = new Set(cells.filter((cell) => keptSides?.[cell]).map(rises));
  const free = cells.filter((cell) => !keptSides?.[cell] && comparison.published(cell) !== undefined);
  const odd = free.find((cell) => (kept.size > 0 ? !kept.has(rises(cell)) : rises(cell) !== rises(free[0])));
  if (odd === undefined) comparison.findings.pass('periods');
  else {
    failCell(comparison, 'periods', odd, {
      problem: 'this sensitive cell does not move the way that it does in another period',
      fix: 'Move it to one side in all periods, or they average to its true value.',
      detail: `It moves ${rises(odd) ? 'up' : 'down'} here.`,
    });
  }
}

function failCell(
  { table, findings }: Comparison,
  check: AuditCheck['name'],
  cell: number,
  words: { problem: string; fix: string; detail: string },
): void {
  findings.failCell(check, cell, () => ({ place: `${table.variable} at ${cellName(table, cell)}`, ...words }));
}

function checkProtection(comparison: Comparison, cell: number, value: bigint, keptSide: number): void {
  const { table, findings, scaled, show } = comparison;
  const [truth, lpl, upl] = [table.value[cell], table.lpl[cell], table.upl[cell]].map(scaled);
  if (isFarEnough(value - truth, lpl, upl)) findings.pass('protection');
  else {
    const safe = [lpl > 0n && `at most ${show(truth - lpl)}`, upl > 0n && `at least ${show(truth + upl)}`];
    failCell(comparison, 'protection', cell, {
      problem: 'this sensitive cell is not protected',
      fix: 'Move it by at least its protection level.',
      detail: `It is ${show(value)}, and must be ${safe.filter(Boolean).join(' or ')}.`,
    });
  }
  if (keptSide === 0) return;
  if (keptSide > 0 ? value > truth : value < truth) findings.pass('sides');
  else {
    failCell(comparison, 'sides', cell, {
      problem: 'this sensitive cell does not move the way that it moved in the earlier release',
      fix: 'Move it to the same side, or the two releases average to its true value.',
      detail: `It is ${show(value)}, and must be ${keptSide > 0 ? 'above' : 'below'} ${show(truth)}.`,
    });
  }
}

/** A fixed value that is finer than the published precision may be rounded either way. */
function checkFixed(comparison: Comparison, cell: number, value: bigint): void {
  const { table, findings, scaled, show } = comparison;
  const truth = scaled(table.value[cell]);
  const lastDecimal = scaled(gridUnit(table));
  if (value === truth || (value % lastDecimal === 0n && abs(value - truth) < lastDecimal)) findings.pass('fixed');
  else {
    failCell(comparison, 'fixed', cell, {
      problem: `this ${table.status[cell] === Status.empty ? 'empty' : 'fixed'} cell has changed`,
      fix: 'Publish it unchanged.',
      detail: `It is ${show(value)}, and must be ${show(truth)}.`,
    });
  }
}

function checkInPrint(
  comparison: Comparison,
  cell: number,
  value: bigint,
  { value: printed, file, place }: InPrint,
): void {
  const { findings, scaled, show } = comparison;
  if (value === scaled(printed)) findings.pass('published');
  else {
    failCell(comparison, 'published', cell, {
      problem: `this cell differs from its figure in print, in ${file} ${place}`,
      fix: 'Publish that figure.',
      detail: `It is ${show(value)}, and must be ${show(scaled(printed))}.`,
    });
  }
}

function checkBounds(comparison: Comparison, cell: number, value: bigint): void {
  const { table, findings, scaled, show } = comparison;
  const lower = table.lower[cell];
  const upper = table.upper[cell];
  if (lower === undefined && upper === undefined) return;
  let broken: string | undefined;
  if (lower !== undefined && value < scaled(lower)) broken = `at least ${show(scaled(lower))}`;
  if (upper !== undefined && value > scaled(upper)) broken = `at most ${show(scaled(upper))}`;
  if (broken === undefined) findings.pass('bounds');
  else {
    failCell(comparison, 'bounds', cell, {
      problem: table.restOf
        ? 'here a part exceeds its whole, or leaves too small a count'
        : 'this cell is outside its bounds',
      fix: table.restOf ? 'Keep the relation.' : 'Keep it within them.',
      detail: `It is ${show(value)}, and must be ${broken}.`,
    });
  }
}

function checkRelation({ table, findings, slack, published, scaled, show }: Comparison, relation: number): void {
  const { start, cell, coefficient, rhs } = table.relations;
  let excess = -scaled(rhs[relation]);
  for (let k = start[relation]; k < start[relation + 1]; k++) {
    const value = published(cell[k]);
    if (value === undefined) return;
    excess += coefficient[k] === 1 ? value : BigInt(coefficient[k]) * value;
  }
  if (abs(excess) <= slack) findings.pass('additivity');
  else {
    const labelled = table.dimensions.length > 0;
    const total = cell[start[relation]];
    findings.failCell('additivity', total, () => ({
      place: labelled ? `${table.variable} at ${cellName(table, total)}` : `relation ${relation + 1}`,
      problem: labelled
        ? `this total is not the sum of its parts (${cellName(table, cell[start[relation + 1] - 1])}, and the like)`
        : 'this relation does not hold',
      fix: 'Make the table add up exactly.',
      detail: `It is off by ${show(abs(excess))}.`,
    }));
  }
}
