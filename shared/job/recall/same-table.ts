import { createHmac } from 'node:crypto';
import { type AuditOptions, auditTable } from '../../audit/audit.ts';
import { auditColumnSums } from '../../audit/column-sums.ts';
import { Findings } from '../../audit/findings.ts';
import type { FiguresPosting, Publication, SolvedTable } from '../../memory/publication.ts';
import { underEarlierRules } from '../../migrate/earlier-rules.ts';
import { toFloat } from '../../table/decimal.ts';
import { unlessFailure } from '../../table/failure.ts';
import { applySteps, sidesOf } from '../adjust/table-model.ts';
import { type Prepared, prepare } from '../prepare.ts';
import { stepsOf } from './constraints.ts';
import type { Past } from './past.ts';

/** The table that a job's figures were given before. */
export interface SameTable {
  readonly id: number;
  readonly release: SolvedTable;
  /** The job, under the rules that this table meets. */
  readonly prepared: Prepared;
  /** For each value column, the cells in which it falls short of today's rules. */
  readonly shortfalls: readonly (readonly number[])[];
}

/**
 * A digest of what a job asks of its table, which does not depend on the order of the cells. Safety does not rest on it:
 * if the digest differs, a new search runs, and each cell's earlier value still constrains it.
 */
export function termsOf({ memory, fingerprint, unrelated: { input, plain } }: Past): string {
  const { preserve, margin, placement } = input.settings;
  const hash = createHmac('sha256', memory.secret.key);
  hash.update(['terms', preserve.toSorted(), margin, placement, input.sums.length].join());
  const floats = new Float64Array(fingerprint.order.length);
  const addForEachCell = (of: (cell: number) => number): void => {
    for (let at = 0; at < floats.length; at++) floats[at] = of(fingerprint.order[at]);
    hash.update(floats);
  };
  for (const { table } of plain) {
    const { cost, status, lpl, upl, lower, upper, scale, decimals, step, relations, unpublished, series } = table;
    const unions = unpublished.filter(({ kind }) => kind === 'union');
    hash.update([decimals, step, relations.rhs.length, unions.length, series.length].join());
    for (const numbers of [cost, status]) addForEachCell((cell) => numbers[cell]);
    for (const amounts of [lpl, upl, lower, upper])
      addForEachCell((cell) => (amounts[cell] === undefined ? Infinity : toFloat(amounts[cell], scale)));
  }
  return hash.digest('base64url');
}

/** One input has one result: the first table that these figures were given on the same terms, and that passes the audit. */
export async function findSameTable(past: Past, today: Prepared): Promise<SameTable | undefined> {
  const { memory, fingerprint } = past;
  const postings = await memory.log.postings<FiguresPosting>(fingerprint.topic);
  const terms = postings.length > 0 ? termsOf(past) : undefined;
  for (const { number } of postings.filter((posting) => (posting.terms ?? terms) === terms)) {
    const { body } = await memory.log.entry<Publication>(number);
    if (!body?.release) continue;
    const { table: id, release: stored, hasEarlierRules } = body;
    const onGridOf = ({ plain }: Prepared): SolvedTable => ({
      ...stored,
      adjustments: stored.adjustments.map(({ changes, ...search }, v) => {
        const steps = new Float64Array(changes.length);
        for (const [at, cell] of fingerprint.order.entries()) steps[cell] = stepsOf(plain[v], cell, changes[at]);
        return { ...search, steps };
      }),
    });
    const release = onGridOf(today);
    // An open union normally passes the audit. The earlier rules had no unions, so in their tables it counts as a shortfall.
    const shortfalls = failingCells(today, release, Boolean(hasEarlierRules));
    if (isEmpty(shortfalls)) return { id, release, prepared: today, shortfalls };

    // The old table is public, and a second would give more away. So it is reused if it meets the rules of its time.
    const then = hasEarlierRules ? prepareAsThen(today) : undefined;
    if (then && isEmpty(failingCells(then, onGridOf(then), false)))
      return { id, release: onGridOf(then), prepared: then, shortfalls };
  }
  return undefined;
}

const isEmpty = (columns: readonly (readonly number[])[]): boolean => columns.every((cells) => cells.length === 0);

function prepareAsThen({ input }: Prepared): Prepared | undefined {
  try {
    return prepare(underEarlierRules(input));
  } catch (error) {
    return unlessFailure(error);
  }
}

/** For each value column, the cells that are off the grid, or that fail the audit at the levels before any margin. */
function failingCells({ input, plain }: Prepared, { adjustments }: SolvedTable, needsUnions: boolean): number[][] {
  const offGrid = adjustments.map(({ steps }) => [...steps.keys()].filter((cell) => Number.isNaN(steps[cell])));
  if (!isEmpty(offGrid)) return offGrid;
  const tables = plain.map(({ table }) => table);
  const published = plain.map((model, v) => applySteps(model, adjustments[v].steps));
  const columns = tables.map((table, v) => ({ scale: table.decimals, value: published[v] }));
  return tables.map((table, v) => {
    const findings = new Findings(0);
    const keptSides = sidesOf(plain[v].problem, adjustments[v].steps);
    const ownSums = input.sums.filter(({ total }) => total === v);
    const onOpen: AuditOptions['onOpen'] = (kind, { cells }) =>
      void (needsUnions && kind === 'union' && findings.cells.add(cells[0]));
    auditTable(table, columns[v], findings, { keptSides, onOpen });
    auditColumnSums(tables, columns, ownSums, findings);
    return [...findings.cells];
  });
}
