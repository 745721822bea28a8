import type { Inbox, JobSource } from '../storage/inbox.ts';
import { digest, folderOf, HOLDS } from '../storage/keys.ts';
import type { Place } from '../storage/store.ts';
import type { SolvedTable } from './publication.ts';
import { readRecord, type StoredRecord, writeRecord } from './records.ts';

/** A table that waits for approval. It is not in the log, so it binds no other job. */
export interface HeldTable {
  readonly id: string;
  /** The job, and the files that it read. A copy of each is kept, in `parts` pieces. */
  readonly source: Omit<JobSource, 'inbox'>;
  readonly inputs: readonly { readonly key: string; readonly size: number; readonly parts: number }[];
  /** The keys of its files in the reports place. */
  readonly files: readonly string[];
  /** Its steps, and each cell's draw of the margin, in the order in which the cells were read. */
  readonly release: SolvedTable<{ readonly steps: readonly number[] }>;
  readonly draws: readonly (readonly number[])[];
  /** The length of the log when the table was made. An approval checks it against the entries after that. */
  readonly logLength?: number;
  /** It is written before anything is published, and cannot be changed. */
  readonly decision?: { readonly approves: boolean; readonly by: string; readonly at: string };
}

const PART_BYTES = 32 << 20;
/** A damaged record reads as a table that was rejected, so the job's next run clears it away. */
const DAMAGED = { inputs: [], files: [], decision: { approves: false, by: 'damage to its record', at: '' } };

/** Where a job's table is held. A job's name has at most one. */
export class Hold {
  readonly #reports: Place;
  readonly #folder: string;
  readonly #recordKey: string;
  readonly #cellsKey: string;
  /** The held table's `cells.csv` takes the place of the released table's, which is kept here meanwhile. */
  readonly #releasedKey: string;

  constructor(reports: Place, jobName: string) {
    this.#reports = reports;
    this.#folder = `${HOLDS}${digest(jobName)}/`;
    this.#recordKey = `${this.#folder}table.json.gz`;
    this.#cellsKey = `${jobName}/cells.csv`;
    this.#releasedKey = `${this.#folder}released-cells.csv`;
  }

  #partKey(input: number, part: number): string {
    return `${this.#folder}input-${input}-${part}`;
  }

  read(): Promise<StoredRecord<HeldTable> | undefined> {
    return readRecord(this.#reports, this.#recordKey, DAMAGED as Partial<HeldTable> as HeldTable);
  }

  /**
   * Keeps a table with a copy of its input, from which an approval audits it again. The record is written before the files
   * that it lists, so that they can be cleared away if the job is killed.
   */
  async keep(
    table: Omit<HeldTable, 'inputs'>,
    inbox: Inbox,
    keys: readonly string[],
    files: readonly Uint8Array[],
    cellsCsv: Uint8Array,
  ): Promise<void> {
    const inputs: HeldTable['inputs'][number][] = [];
    for (const key of keys) {
      const size = (await inbox.size(key)) ?? 0;
      inputs.push({ key, size, parts: Math.ceil(size / PART_BYTES) });
    }
    const released = await this.#reports.get(this.#cellsKey);
    await this.#reports.put(this.#releasedKey, released?.bytes ?? new Uint8Array());
    await writeRecord(this.#reports, this.#recordKey, { ...table, inputs });
    for (const [at, { key }] of inputs.entries()) await this.#copy(inbox.open(key), at);
    for (const [at, key] of table.files.entries()) await this.#reports.put(key, files[at]);
    await this.#reports.put(this.#cellsKey, cellsCsv);
  }

  async #copy(chunks: AsyncIterable<Uint8Array>, input: number): Promise<void> {
    let [pending, size, part] = [[] as Uint8Array[], 0, 0];
    const flush = async (): Promise<void> => {
      const bytes = Buffer.concat(pending);
      await this.#reports.put(this.#partKey(input, part++), bytes.subarray(0, PART_BYTES));
      pending = [bytes.subarray(PART_BYTES)];
      size = pending[0].length;
    };
    for await (const chunk of chunks) {
      pending.push(chunk);
      for (size += chunk.length; size >= PART_BYTES; ) await flush();
    }
    if (size > 0) await flush();
  }

  /** The job as it was when the table was held. */
  sourceOf({ source, inputs }: HeldTable): JobSource {
    const get = (input: number, part: number) => this.#reports.get(this.#partKey(input, part));
    const inbox: Inbox = {
      size: async (key) => inputs.find((input) => input.key === key)?.size,
      list: async (folder) => inputs.map(({ key }) => key).filter((key) => folderOf(key) === folder),
      async *open(key) {
        const at = inputs.findIndex((input) => input.key === key);
        for (let part = 0; part < inputs[at].parts; part++) yield (await get(at, part))?.bytes ?? new Uint8Array();
      },
    };
    return { ...source, inbox };
  }

  /** The `cells.csv` of the release that is in place, even while a table is held. */
  async releasedCells(): Promise<Uint8Array | undefined> {
    const file = await this.#reports.get((await this.read()) ? this.#releasedKey : this.#cellsKey);
    return file?.bytes.length ? file.bytes : undefined;
  }

  /** Removes a held table and its input. Unless it `isPublished`, the released table's `cells.csv` returns to its place. */
  async clear({ inputs, files }: HeldTable, isPublished: boolean): Promise<void> {
    if (!isPublished) {
      const released = await this.releasedCells();
      await (released ? this.#reports.put(this.#cellsKey, released) : this.#reports.remove(this.#cellsKey));
    }
    const parts = inputs.flatMap((input, at) =>
      Array.from({ length: input.parts }, (_, part) => this.#partKey(at, part)),
    );
    for (const key of [...files, ...parts, this.#recordKey, this.#releasedKey]) await this.#reports.remove(key);
  }
}
