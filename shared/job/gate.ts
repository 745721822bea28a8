import { auditTable } from '../audit/audit.ts';
import { auditColumnSums } from '../audit/column-sums.ts';
import { type AuditCheck, Findings } from '../audit/findings.ts';
import { Ledger, type LedgerContent, type Replacement } from '../memory/ledger.ts';
import { untilWritten } from '../memory/records.ts';
import { outputKey } from '../storage/keys.ts';
import type { Place, Store } from '../storage/store.ts';
import { JobFailure, unlessFailure } from '../table/failure.ts';
import { type ColumnSum, type Table, termsOfSum } from '../table/table.ts';
import type { Annotations, Output } from '../write/output.ts';
import { type ProtectedFile, readPublished } from './published-columns.ts';
import { afterPublishing } from './save-report.ts';

export interface Candidate {
  readonly tables: readonly Table[];
  readonly sums?: readonly ColumnSum[];
  readonly outputs: readonly Output[];
  /** For each table, in units of its last published decimal. */
  readonly published: readonly (readonly bigint[])[];
  readonly annotations?: Annotations;
  readonly keptSides: readonly Int8Array[];
  /** The job's earlier files in the protected place, according to the log. They are used if its ledger is lost. */
  readonly earlierOutputs?: readonly string[];
}

/** Files that have passed the audit. There is no other way to get a `publish`. */
export interface Cleared {
  readonly checks: readonly AuditCheck[];
  /** For each table, the cells of the unions and differences that are not protected, and of the ties that do not hold. Each is a concern. */
  readonly open: readonly Record<'union' | 'difference' | 'tie', ReadonlySet<number>>[];
  readonly files: readonly ProtectedFile[];
  /** Replaces the job's release and its `cells.csv`, and resolves to the keys written in the protected place. */
  publish(cellsCsv: Uint8Array): Promise<string[]>;
}

/** A file to write or, without `bytes`, to remove. */
type Change = Omit<Replacement, 'existed'> & { readonly bytes?: Uint8Array };

const isSameFile = (a: Change, b: Change): boolean => a.place === b.place && a.key === b.key;

/** The only holder of the protected place. It writes there what has passed the audit, or what was there before. */
export class Gate {
  readonly jobName: string;
  readonly #ledger: Ledger;
  readonly #store: Store;

  constructor(store: Store, jobName: string) {
    this.#ledger = new Ledger(store.reports, jobName);
    this.#store = store;
    this.jobName = jobName;
  }

  /** Writes the files in memory, reads them back and judges them. The bytes that pass are the bytes published. */
  async audit({
    tables,
    sums = [],
    outputs,
    published,
    annotations,
    keptSides,
    earlierOutputs = [],
  }: Candidate): Promise<Cleared> {
    const files: ProtectedFile[] = [];
    for (const output of outputs) {
      files.push({
        key: outputKey(this.jobName, output.suffix),
        output,
        bytes: await output.write(published, annotations),
      });
    }
    // The columns start as the intended values. So a cell that no file holds is judged too, and a file that differs is a fault.
    const columns = tables.map((table, v) => ({ scale: table.decimals, value: [...published[v]] }));
    const findings = new Findings(20);
    await readPublished(tables, files, columns, findings);
    const open = tables.map((table, v) => {
      const cells = { union: new Set<number>(), difference: new Set<number>(), tie: new Set<number>() };
      auditTable(table, columns[v], findings, {
        keptSides: keptSides[v],
        onOpen(kind, sum) {
          for (const cell of termsOfSum(sum)) cells[kind].add(cell);
        },
      });
      return cells;
    });
    auditColumnSums(tables, columns, sums, findings);
    if (!findings.valid) {
      const fix = 'This is a defect in the product, not in your table. Report it, without any true value.';
      const faults = findings.faults.map((fault) => ({ ...fault, fix }));
      throw new JobFailure('audit-failed', faults);
    }
    const publish: Cleared['publish'] = (cellsCsv) => this.#publish(files, cellsCsv, earlierOutputs);
    return { checks: findings.checks, open, files, publish };
  }

  /** Fails if the ledger is damaged, which must be known before a table enters the log. */
  async checkLedger(): Promise<void> {
    await this.#ledger.read();
  }

  /** Whether the job has a `cells.csv`, and a protected file with one of these suffixes. */
  async findsRelease(suffixes: readonly string[]): Promise<boolean> {
    if (!(await this.#store.reports.get(`${this.jobName}/cells.csv`))) return false;
    for (const suffix of suffixes) if (await this.#store.protected.get(outputKey(this.jobName, suffix))) return true;
    return false;
  }

  /** `sales.csv` may be written as `sales.xlsx`. This fails if a file that the job has not had before is that of such a namesake. */
  async checkNames(suffixes: readonly string[], ownKeys: readonly string[]): Promise<void> {
    for (const suffix of suffixes.filter((own) => !own.startsWith('/'))) {
      const key = outputKey(this.jobName, suffix);
      if (ownKeys.includes(key) || !(await this.#store.protected.get(key))) continue;
      const names = ['csv', 'tsv', 'xlsx', 'parquet'].map((extension) => outputKey(key, `*.${extension}`));
      for (const name of [...names, outputKey(key, '*')].filter((own) => own !== this.jobName)) {
        const { content } = await new Ledger(this.#store.reports, name).read();
        if (!content.published?.outputs.includes(key)) continue;
        const problem = `it would be written as ${key}, which is the release of ${name}`;
        throw new JobFailure('bad-input', [
          { file: this.jobName, problem, fix: 'Rename it, or give it another "format" in "output".' },
        ]);
      }
    }
  }

  /** Undoes a release that was left half written. Resolves to the release that is in place. */
  async undoUnfinished(): Promise<LedgerContent['published']> {
    let undone: readonly Replacement[] = [];
    const { published } = await this.#ledger.update(async (content) => {
      if (!content.replacing) return content;
      undone = content.replacing;
      const undoing: Change[] = [];
      for (const [position, { place, key, existed }] of undone.entries()) {
        const copy = existed ? await this.#store.reports.get(this.#ledger.undoKey(position)) : undefined;
        if (existed && !copy) {
          const problem =
            'this copy is missing, so a half-written release cannot be undone, and its files may be old or new';
          throw this.#ledger.incomplete(this.#ledger.undoKey(position), problem);
        }
        undoing.push({ place, key, bytes: copy?.bytes });
      }
      await this.#apply(undoing);
      return { ...content, replacing: undefined };
    });
    await this.#dropCopies(undone);
    return published;
  }

  /**
   * No store writes several files at once. So the ledger first lists what is about to be replaced, with a copy of each
   * file, and one write at the end both clears that list and names the new release.
   */
  async #publish(
    files: readonly ProtectedFile[],
    cellsCsv: Uint8Array,
    earlierOutputs: readonly string[],
  ): Promise<string[]> {
    const outputs = files.map((file) => file.key);
    const changes: Change[] = [
      { place: 'reports', key: `${this.jobName}/cells.csv`, bytes: cellsCsv },
      ...files.map(({ key, bytes }) => ({ place: 'protected' as const, key, bytes })),
    ];
    const replaced = await untilWritten(async () => {
      await this.#ledger.update((content) => this.#listReplacements(content, changes, earlierOutputs));
      return this.#replace(changes, outputs);
    }).catch(async (error) => {
      // If the store is still failing, the ledger keeps the list for the retry or for `reportFailure`.
      await this.undoUnfinished().catch(() => {});
      throw error;
    });
    await afterPublishing(outputs, this.#dropCopies(replaced));
    return outputs;
  }

  async #replace(changes: readonly Change[], outputs: readonly string[]): Promise<readonly Replacement[] | undefined> {
    const { content, replace } = await this.#ledger.read();
    const { replacing } = content;
    if (!replacing) return undefined;
    await this.#apply(replacing.map((listed) => changes.find((change) => isSameFile(change, listed)) ?? listed));
    const published = { publishedAt: new Date().toISOString(), outputs };
    return (await replace({ ...content, published, replacing: undefined })) ? replacing : undefined;
  }

  /** Files that an interrupted attempt listed keep their copies, because that attempt may have overwritten the originals. */
  async #listReplacements(
    content: LedgerContent,
    changes: readonly Change[],
    earlierOutputs: readonly string[],
  ): Promise<LedgerContent> {
    const replacing = [...(content.replacing ?? [])];
    const earlier = (content.published?.outputs ?? earlierOutputs).map((key) => ({ place: 'protected' as const, key }));
    for (const { place, key } of [...changes, ...earlier]) {
      if (replacing.some((listed) => isSameFile(listed, { place, key }))) continue;
      const file = await this.#store[place].get(key);
      if (file) await this.#store.reports.put(this.#ledger.undoKey(replacing.length), file.bytes);
      replacing.push({ place, key, existed: file !== undefined });
    }
    return replacing.length === content.replacing?.length ? content : { ...content, replacing };
  }

  /** Removals go first: in a folder, a table's name may be about to become the name of a folder of tables. */
  async #apply(changes: readonly Change[]): Promise<void> {
    for (const { place, key, bytes } of changes) if (!bytes) await this.#store[place].remove(key);
    for (const { place, key, bytes } of changes) if (bytes) await this.#store[place].put(key, bytes);
  }

  async #dropCopies(replaced: readonly Replacement[]): Promise<void> {
    for (const [position, { existed }] of replaced.entries()) {
      if (existed) await this.#store.reports.remove(this.#ledger.undoKey(position));
    }
  }
}

/** Whether a job has a table in the protected place. If its ledger cannot be read, it may have. */
export async function hasRelease(reports: Place, jobName: string): Promise<boolean> {
  const ledger = await new Ledger(reports, jobName).read().catch(unlessFailure);
  return !ledger || ledger.content.published !== undefined;
}
