import { randomUUID } from 'node:crypto';
import type { Place } from '../storage/store.ts';
import { bucket } from '../table/tuple-index.ts';
import type { CellRows, EncodedRows } from './cell-rows.ts';
import { decodeRows, encodeRows, filterRows, joinRows, Kind, pickRows } from './cell-rows.ts';
import { LOG } from './log.ts';
import type { Posting } from './log-index.ts';
import { inBatches, requireRecord, writeRecord } from './records.ts';

// A topic's record in the index is rewritten by every job that posts to it, so it must stay small. A few rows stand in the
// posting itself. More go into blocks beside the log, which are written once. A cell's key says which block it would be in,
// so a small job reads only a few blocks of a large table, and rewrites none.

/** The most rows that one topic keeps inline. A higher limit makes jobs rewrite more, and a lower one adds requests. */
const MOST_ROWS = 8192;
const ROWS_IN_BLOCK = 4096;
/** A job looks back through about this many safe rows of a topic, newest first, and through all its sensitive rows. */
const MOST_SAFE_ROWS = 4_000_000;

/** Rows that are stored in blocks. */
interface Blocks {
  readonly id: string;
  readonly rows: number;
  readonly areSafe: boolean;
}

export interface CellPosting {
  readonly rows?: EncodedRows;
  readonly blocks?: readonly Blocks[];
  readonly replaces?: readonly number[];
}

const blockCount = ({ rows }: Blocks): number => Math.ceil(rows / ROWS_IN_BLOCK);
const blockOf = (high: number, blocks: Blocks): number => Math.floor((high / 2 ** 32) * blockCount(blocks));
const blockKey = ({ id }: Blocks, block: number): string => `${LOG}blocks/${id}/${block}.json.gz`;
const allBlocks = (blocks: Blocks): number[] => [...Array(blockCount(blocks)).keys()];

/**
 * Makes the posting for new rows. If they and the inline rows of the `earlier` postings exceed `MOST_ROWS`, all of them go
 * into blocks. The blocks are written now, and nothing reads them unless the posting enters the log.
 */
export async function postRows(
  reports: Place,
  rows: CellRows,
  earlier: readonly Posting<CellPosting>[],
): Promise<CellPosting> {
  const small = earlier.filter((posting) => posting.rows);
  const all = joinRows([...small.map((posting) => decodeRows(posting.rows ?? {}, posting.number)), rows]);
  if (all.tag.length <= MOST_ROWS) return { rows: encodeRows(rows) };
  const written: Blocks[] = [];
  for (const areSafe of [false, true]) {
    const own = filterRows(all, (at) => (all.kind[at] === Kind.safe) === areSafe);
    const blocks = { id: randomUUID(), rows: own.tag.length, areSafe };
    const numbers = own.high.map((high) => blockOf(high, blocks));
    const { start, items } = bucket(numbers, blockCount(blocks));
    await inBatches(allBlocks(blocks), (block) => {
      const content = encodeRows(pickRows(own, items.subarray(start[block], start[block + 1])));
      return writeRecord(reports, blockKey(blocks, block), content);
    });
    if (blocks.rows > 0) written.push(blocks);
  }
  return { blocks: written, replaces: small.map(({ number }) => number) };
}

/** Removes the blocks of a posting that did not enter the log. */
export async function discardPosting(reports: Place, { blocks = [] }: CellPosting): Promise<void> {
  for (const own of blocks) await inBatches(allBlocks(own), (block) => reports.remove(blockKey(own, block)));
}

/** The rows of some postings that `keep` wants, the oldest first. `highs` are the first words of the wanted cells' keys. */
export async function readRows(
  reports: Place,
  postings: readonly Posting<CellPosting>[],
  highs: Uint32Array,
  keep: (rows: CellRows, at: number) => boolean,
): Promise<CellRows> {
  const sources: { number: number; encoded(): Promise<EncodedRows> }[] = [];
  let safeRows = 0;
  for (const { number, rows, blocks = [] } of postings.toReversed()) {
    if (rows) sources.push({ number, encoded: async () => rows });
    for (const own of blocks) {
      if (own.areSafe && safeRows >= MOST_SAFE_ROWS) continue;
      if (own.areSafe) safeRows += own.rows;
      for (const block of new Set(highs.map((high) => blockOf(high, own))))
        sources.push({ number, encoded: () => requireRecord(reports, blockKey(own, block)) });
    }
  }
  const parts = await inBatches(sources.reverse(), async ({ number, encoded }) => {
    const rows = decodeRows(await encoded(), number);
    return filterRows(rows, (at) => keep(rows, at));
  });
  return joinRows(parts);
}
