import { DRAW_UNKNOWN, decodeRows, type EncodedRows } from '../memory/cell-rows.ts';
import { commit, type Memory } from '../memory/publication.ts';
import { inBatches, readRecord } from '../memory/records.ts';
import { RECORDS } from '../storage/keys.ts';

/** Format version 2 kept a record here for each of today's topics of cells, under the same hash. */
export const OLD_CELLS = `${RECORDS}cells/`;

export const oldCellsKey = (topic: string): string => `${RECORDS}${topic}.json.gz`;

/** A `release` of 0 marks a value that was taken from a `cells.csv`. */
type OldRows = EncodedRows & { readonly sensitive: string; readonly release: string };

/** Migrates the old records of those topics that have no posting yet. Resolves to whether there were any. */
export async function migrateCells(memory: Memory, topics: readonly string[]): Promise<boolean> {
  if (!memory.secret.isUpgraded) return false;
  const isToDo = async (topic: string): Promise<boolean> => (await memory.log.postings(topic)).length === 0;
  const distinct = [...new Set(topics)];
  const areToDo = await inBatches(distinct, isToDo);
  let hasMigrated = false;
  for (const topic of distinct.filter((_, at) => areToDo[at])) {
    const old = (await readRecord<OldRows>(memory.reports, oldCellsKey(topic)))?.content;
    if (!old?.high) continue;
    const rows = decodeRows({ ...old, kind: old.sensitive, table: old.release }, 0);
    const draw = rows.draw.map((own, at) => (rows.table[at] === 0 ? DRAW_UNKNOWN : own));
    await commit(memory, { rows: [[topic, { ...rows, draw }]] }, () => isToDo(topic));
    hasMigrated = true;
  }
  return hasMigrated;
}
