import { auditTable, type Published } from '../audit/audit.ts';
import { auditColumnSums, restColumn } from '../audit/column-sums.ts';
import { deriveAbsentCells } from '../audit/derive.ts';
import { type AuditCheck, Findings } from '../audit/findings.ts';
import { withoutFloatNoise } from '../audit/float-noise.ts';
import { applyRules } from '../rules/apply.ts';
import { allRules } from '../rules/policy.ts';
import type { JobSource } from '../storage/inbox.ts';
import type { Fault } from '../table/failure.ts';
import { cellName } from '../table/table.ts';
import { outputsOf } from '../write/render.ts';
import { type Column, type ProtectedFile, readPublished } from './published-columns.ts';
import { readOrPropose } from './reading/likeliest.ts';
import { readPrevious, sidesFrom } from './recall/previous.ts';

export interface Verdict {
  readonly valid: boolean;
  readonly checks: readonly AuditCheck[];
  /** Every fault. Their `detail` is confidential. */
  readonly faults: readonly Fault[];
  readonly warnings: readonly string[];
}

/**
 * Gives the protected file that corresponds to the product's `<job><suffix>`. The job has `count` such files. A suffix such
 * as `*.xlsx` replaces the job's extension.
 */
export type FindProtected = (suffix: string, count: number) => Promise<{ name: string; bytes: Uint8Array }>;

/**
 * Judges a protected table that any tool made, against the job that it protects. The margin is secret, so the levels
 * are the rules' own. Throws a `JobFailure` if the job itself cannot be read.
 */
export async function auditJob(source: JobSource, find: FindProtected): Promise<Verdict> {
  const input = await readOrPropose(source, {});
  const warnings = [...input.warnings];
  let { settings } = input;
  if (settings.placement === 'at-limit' && settings.margin > 0 && allRules(settings).length > 0) {
    warnings.push(
      'The limits depend on a secret margin, so cells were checked to be at or beyond them, not exactly on them.',
    );
    settings = { ...settings, placement: 'at-least' };
  }
  const ruled = input.variables.map((raw) => applyRules(raw, settings));
  const tables = ruled.map(({ table }) => table);
  warnings.push(...ruled.flatMap((own) => own.warnings));
  const outputs = outputsOf(input.layouts, tables);
  const files: ProtectedFile[] = [];
  for (const output of outputs) {
    const { name, bytes } = await find(output.suffix, outputs.length);
    files.push({ key: name, output, bytes });
  }
  const findings = new Findings(Infinity);
  const columns = tables.map((table): Column => ({ scale: table.scale, value: new Array(table.size).fill(undefined) }));
  await readPublished(tables, files, columns, findings);
  const previous = input.previous && (await readPrevious(input.previous, tables));
  const cleaned: Published[] = [];
  const withheld = new Set(outputs.flatMap((output) => output.withheld ?? []));
  // If reading the files found faults, their missing cells have been reported already.
  const filesAreWhole = findings.valid;
  for (const [v, table] of tables.entries()) {
    const sum = table.restOf ? input.sums.find(({ parts }) => parts.at(-1) === v) : undefined;
    if (sum) columns[v] = restColumn(sum, columns);
    const mayDerive = (cell: number): boolean => !table.inner[cell] || withheld.has(cell);
    const unknown = deriveAbsentCells(table, columns[v].value, columns[v].scale, mayDerive);
    for (const cell of filesAreWhole ? unknown.filter((cell) => !withheld.has(cell)) : []) {
      const place = `${table.variable} at ${cellName(table, cell)}`;
      const problem = 'the protected table has no value for this cell';
      findings.fail('file', () => ({ place, problem, fix: 'Add it.' }));
    }
    if (unknown.some((cell) => withheld.has(cell))) {
      warnings.push('Some withheld cells do not follow from the others, so their relations were not checked.');
    }
    const published = withoutFloatNoise(columns[v], table.decimals);
    if (published.slack) warnings.push(`The last digits of ${table.variable} were taken for floating-point noise.`);
    auditTable(table, published, findings, { keptSides: sidesFrom(table, (cell) => previous?.[v].get(cell)) });
    cleaned.push(published);
  }
  auditColumnSums(tables, cleaned, input.sums, findings);
  return { valid: findings.valid, checks: findings.checks, faults: findings.faults, warnings };
}
