import { digest, RECORDS } from '../storage/keys.ts';
import type { Place, Store } from '../storage/store.ts';
import { blankRecord, readRecord, type StoredRecord, untilWritten } from './records.ts';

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
    return (await readRecord<LedgerContent>(this.#reports, this.key)) ?? blankRecord(this.#reports, this.key, {});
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
