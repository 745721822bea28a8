import { randomUUID } from 'node:crypto';
import { Hold } from '../memory/held.ts';
import { untilWritten } from '../memory/records.ts';
import type { HeldReport } from '../report/report.ts';
import type { JobSource } from '../storage/inbox.ts';
import { baseName, outputKey } from '../storage/keys.ts';
import type { Place } from '../storage/store.ts';
import type { Gate } from './gate.ts';
import type { Proposal } from './propose.ts';

/** Keeps an audited table in the reports place. Nothing of it is remembered, and nothing is published. */
export async function holdTable(
  reports: Place,
  gate: Gate,
  { inbox, ...source }: JobSource,
  { past, choice, cleared }: Proposal,
  cellsCsv: Uint8Array,
): Promise<HeldReport['held']> {
  const name = gate.jobName;
  const { release, columns, prepared } = choice;
  const files = cleared.files.map(({ output }) => `${name}/held/${outputKey(baseName(name), output.suffix)}`);
  const held = { id: randomUUID(), files };
  const adjustments = release.adjustments.map((adjustment) => ({ ...adjustment, steps: [...adjustment.steps] }));
  const draws = columns.map((column) => [...column.draws]);
  const table = { ...held, source, release: { ...release, adjustments }, draws, logLength: past.logLength };
  const contents = cleared.files.map(({ bytes }) => bytes);
  // The hold keeps the released `cells.csv`, so a release that a killed job left half written is undone first.
  await gate.undoUnfinished();
  await new Hold(reports, name).keep(table, inbox, prepared.input.sourceKeys, contents, cellsCsv);
  return held;
}

/** A later job for a key replaces the table that is held for it. */
export async function dropHeld(reports: Place, gate: Gate): Promise<void> {
  const hold = new Hold(reports, gate.jobName);
  const held = await untilWritten(async () => {
    const found = await hold.read();
    if (!found || found.content.decision) return { table: found?.content };
    // Writing a rejection first makes an approval that is under way fail.
    const decision = { approves: false, by: 'a later job', at: new Date().toISOString() };
    return (await found.replace({ ...found.content, decision })) ? { table: found.content } : undefined;
  });
  if (!held.table) return;
  const { decision } = held.table;
  const published = await gate.undoUnfinished();
  await hold.clear(held.table, Boolean(decision?.approves && published && published.publishedAt >= decision.at));
}
