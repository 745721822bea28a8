import type { Fault } from '../table/failure.ts';

const CHECKS = [
  'file',
  'protection',
  'additivity',
  'bounds',
  'fixed',
  'sides',
  'unions',
  'periods',
  'differences',
  'published',
] as const;

/** One of the audit's checks, and how many of the things that it looked at failed it. */
export interface AuditCheck {
  readonly name: (typeof CHECKS)[number];
  readonly checked: number;
  readonly failed: number;
}

/** Counts every check, and keeps the first faults. */
export class Findings {
  readonly faults: Fault[] = [];
  /** The cells that have failed a check. */
  readonly cells = new Set<number>();
  readonly #limit: number;
  readonly #counts = Object.fromEntries(CHECKS.map((name) => [name, { checked: 0, failed: 0 }]));

  constructor(limit: number) {
    this.#limit = limit;
  }

  pass(check: AuditCheck['name']): void {
    this.#counts[check].checked++;
  }

  fail(check: AuditCheck['name'], describe: () => Fault): void {
    this.#counts[check].checked++;
    this.#counts[check].failed++;
    if (this.faults.length < this.#limit) this.faults.push(describe());
  }

  failCell(check: AuditCheck['name'], cell: number, describe: () => Fault): void {
    this.cells.add(cell);
    this.fail(check, describe);
  }

  /** `differences` and `published` are listed only for tables that have any. */
  get checks(): AuditCheck[] {
    const all = CHECKS.map((name) => ({ name, ...this.#counts[name] }));
    return all.filter(({ name, checked }) => !['differences', 'published'].includes(name) || checked > 0);
  }

  get valid(): boolean {
    return this.checks.every((check) => check.failed === 0);
  }
}
