import { digest, RECORDS } from '../storage/keys.ts';
import type { Place, Store } from '../storage/store.ts';
import type { JobFailure } from '../table/failure.ts';
import { blankRecord, memoryIncomplete, readRecord, type StoredRecord, untilWritten } from './records.ts';

export const LEDGERS = `${RECORDS}ledgers/`;

/** A file that a release replaces or removes. If it `existed`, a copy is kept so that the replacement can be undone. */
export interface Replacement {
  readonly place: keyof Store;
  readonly key: string;
  readonly existed: boolean;
}

export interface LedgerContent {
  /** The release that is in the protected place. */
  readonly published?: { readonly publishedAt: string; readonly outputs: readonly string[] };
  /** Present from before the first file of a release is written until after its last. */
  readonly replacing?: readonly Replacement[];
}

/** Says which files a job has in place, and which it is replacing. It holds nothing of cells: those are in the log. */
export class Ledger {
  readonly key: string;
  readonly #reports: Place;
  readonly #folder: string;

  constructor(reports: Place, jobName: string) {
    this.#reports = reports;
    this.#folder = `${LEDGERS}${digest(jobName)}/`;
    this.key = `${this.#folder}ledger.json.gz`;
  }

  /** Where the copy of the `position`th replaced file is kept in the reports place. */
  undoKey(position: number): string {
    return `${this.#folder}undo-${position}`;
  }

  async read(): Promise<StoredRecord<LedgerContent>> {
    const record = await readRecord<LedgerContent | null>(this.#reports, this.key, null);
    if (record?.content === null) throw this.incomplete(this.key, "this record of the job's files is damaged");
    return (record as StoredRecord<LedgerContent> | undefined) ?? blankRecord(this.#reports, this.key, {});
  }

  /** The failure for a lost part of the ledger. A job can do without its ledger, so there is no need to start afresh. */
  incomplete(file: string, problem: string): JobFailure {
    const fix = `Restore it in the reports place from a backup, or else delete ${this.key}. Then run the job again.`;
    return memoryIncomplete(file, problem, fix);
  }

  /** Writes what `change` makes of the current content, and starts again if another job gets in between. */
  update(change: (content: LedgerContent) => Promise<LedgerContent>): Promise<LedgerContent> {
    return untilWritten(async () => {
      const { content, replace } = await this.read();
      const next = await change(content);
      return next === content || (await replace(next)) ? next : undefined;
    });
  }
}
