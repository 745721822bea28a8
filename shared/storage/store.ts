export interface StoredFile {
  readonly bytes: Uint8Array;
  /** Changes whenever the content does. */
  readonly tag: string;
}

/** Write only if the key is new, or only if it still has this tag. */
export type Condition = { readonly ifAbsent: true } | { readonly ifTag: string };

/** A bucket or a folder. A write is atomic: a reader sees the old file or the new one. */
export interface Place {
  get(key: string): Promise<StoredFile | undefined>;
  /** Resolves to false, having written nothing, when the condition does not hold. */
  put(key: string, bytes: Uint8Array, condition?: Condition): Promise<boolean>;
  /** Removing a key that does not exist is no error. */
  remove(key: string): Promise<void>;
  /**
   * Every key below a folder, which ends in `/`. It serves only to find the records of earlier versions. Without it, a
   * job's old records are found only when that job next runs.
   */
  listAll?(folder: string): Promise<string[]>;
}

/** Where a job's results go. */
export interface Store {
  /** Codes and adjusted values, and nothing else. */
  readonly protected: Place;
  /** Everything confidential. Keys under `.cta/` hold the product's own records. */
  readonly reports: Place;
}

/**
 * A place or an inbox could not be reached. A job lets it through instead of reporting it, because a retry may
 * succeed. Its message holds no file content.
 */
export class StoreError extends Error {
  override readonly name = 'StoreError';
}
