import type { JobInput, TableView } from '../read/job-input.ts';
import type { Ground } from '../read/plan/reading-plan.ts';
import type { Concern } from '../report/verdict.ts';
import { applyRules } from '../rules/apply.ts';
import type { JobSource } from '../storage/inbox.ts';
import type { GridPicture } from '../table/grid-picture.ts';
import { type Dimension, precisionOf, Status, sensitiveCellsOf, type Table } from '../table/table.ts';
import { readingConcern } from './reading/doubts.ts';
import { readOrPropose } from './reading/likeliest.ts';

/** A code and the codes that add up to it. */
export interface CodeTree {
  readonly code: string;
  readonly children: readonly CodeTree[];
}

export interface CellCounts {
  /** The name of the value column. */
  readonly variable: string;
  readonly cells: number;
  readonly totals: number;
  readonly sensitive: number;
  /** Zeros included. */
  readonly fixed: number;
  readonly empty: number;
  /** A cell counts under each reason that applies to it. */
  readonly reasons: readonly { readonly name: string; readonly cells: number }[];
}

/** What was understood of a job. It holds no true value. */
export interface JobDescription {
  readonly settingsKey?: string;
  readonly sourceKeys: readonly string[];
  /** Each has a tree for each way in which its total is broken down, of the codes that have cells. */
  readonly dimensions: readonly {
    readonly name: string;
    readonly total: string;
    /** Whether the codes add up to `total`. */
    readonly addsUp: boolean;
    readonly period: boolean;
    readonly trees: readonly CodeTree[];
  }[];
  readonly relations: number;
  /** For the whole job, in which a cell that tables share counts once. */
  readonly variables: readonly (CellCounts & {
    readonly decimals: number;
    readonly unions: number;
    readonly differences: number;
  })[];
  readonly tables: readonly {
    readonly name: string;
    readonly dimensions: readonly string[];
    readonly variables: readonly CellCounts[];
  }[];
  readonly ignoredColumns: readonly string[];
  readonly warnings: readonly string[];
  /** What was decided about the files, each with its ground. */
  readonly decisions: readonly { readonly ground: Ground; readonly says: string }[];
  /** The concern `unconfirmed-reading`, if the job would have it. */
  readonly concerns: readonly Concern[];
}

function treesOf({ codes, total, splits }: Dimension, used: ReadonlySet<number>): CodeTree[] {
  const below = new Map<number, (readonly number[])[]>();
  for (const { parent, children } of splits) below.set(parent, [...(below.get(parent) ?? []), children]);
  const grow = (code: number, way: number): CodeTree => {
    const ways = below.get(code) ?? [[]];
    const children = ways[Math.min(way, ways.length - 1)].filter((child) => used.has(child));
    return { code: codes[code], children: children.map((child) => grow(child, way)) };
  };
  const ways = [...below.values()].reduce((most, own) => Math.max(most, own.length), 0);
  if (!below.has(total)) {
    const parts = new Set(splits.flatMap(({ children }) => children));
    return [...used].filter((code) => !parts.has(code)).map((code) => grow(code, 0));
  }
  return Array.from({ length: ways }, (_, way) => grow(total, way));
}

function countCells(table: Table, view?: TableView): CellCounts {
  const cells = view?.cells ?? Int32Array.from(table.status.keys());
  const member = new Uint8Array(table.size);
  for (const cell of cells) member[cell] = 1;
  const withStatus = (status: number): number => cells.filter((cell) => table.status[cell] === status).length;
  return {
    variable: table.variable,
    cells: cells.length,
    totals: cells.filter((cell) => !table.inner[cell]).length,
    sensitive: withStatus(Status.sensitive),
    fixed: withStatus(Status.fixed),
    empty: withStatus(Status.empty),
    reasons: table.reasons.map(({ name, cells }) => ({ name, cells: cells.filter((cell) => member[cell]).length })),
  };
}

/**
 * What is understood of a job, with no solving. Throws a `JobFailure` if it cannot be read. Either way `onRead` gets the
 * top of each file with the role of each field, which holds true values.
 */
export async function checkJob(
  source: JobSource,
  onProgress?: (message: string) => void,
  onRead?: (pictures: readonly GridPicture[]) => void,
): Promise<JobDescription> {
  const input = await readOrPropose(source, { onProgress }, onRead);
  onRead?.(input.pictures);
  return describeJob(input);
}

export function describeJob(input: JobInput): JobDescription {
  const applied = input.variables.map((raw) => applyRules(raw, input.settings));
  const [{ dimensions, codes, relations }] = input.variables;
  const sensitive = applied.reduce((sum, { table }) => sum + sensitiveCellsOf(table).length, 0);
  const concern = readingConcern(input, sensitive, applied.length * input.variables[0].size);
  return {
    settingsKey: input.settingsKey,
    sourceKeys: input.sourceKeys,
    dimensions: dimensions.map((dimension, d) => ({
      name: dimension.name,
      total: dimension.codes[dimension.total],
      addsUp: dimension.splits.some(({ parent }) => parent === dimension.total),
      period: dimension.period ?? false,
      trees: treesOf(dimension, new Set(codes[d])),
    })),
    relations: relations.rhs.length,
    variables: applied.map(({ table }) => ({
      ...countCells(table),
      decimals: precisionOf(table),
      unions: table.unpublished.filter(({ kind }) => kind === 'union').length,
      differences: table.unpublished.filter(({ kind }) => kind === 'difference').length,
    })),
    tables: input.tables.map((view) => ({
      name: view.name,
      dimensions: view.dimensions,
      variables: applied.map(({ table }) => countCells(table, view)),
    })),
    ignoredColumns: input.ignoredColumns,
    decisions: [...new Map(input.plan.decisions.map(({ ground, says }) => [says, { ground, says }])).values()],
    concerns: concern ? [concern] : [],
    warnings: [...new Set([...input.warnings, ...applied.flatMap(({ warnings }) => warnings)])],
  };
}
