/** A read-only place that holds true values. Keys are paths with `/` between their parts. */
export interface Inbox {
  /** The size in bytes, or `undefined` if there is no such file. */
  size(key: string): Promise<number | undefined>;
  /** The file's bytes. It may be opened more than once, and gives the same bytes each time. */
  open(key: string): AsyncIterable<Uint8Array>;
  /**
   * The keys of the files directly in a folder, which is `''` or ends in `/`. It may leave out files whose names begin
   * with none of `starts`. That comparison must ignore letter case, and treat space, `.`, `_` and `-` between words alike.
   */
  list(folder: string, starts?: readonly string[]): Promise<string[]>;
}

/** Where one job's files are. */
export interface JobSource {
  readonly inbox: Inbox;
  /** A data file, a zip, or a folder (ending in `/`). */
  readonly key: string;
  /** The key of a settings file to use in place of the nearest one. */
  readonly settingsKey?: string;
  /** Whether to look for `cta.json` in the folders above the file's own, as on S3. */
  readonly searchParents?: boolean;
}
