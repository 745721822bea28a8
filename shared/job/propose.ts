import { jobTopic, type Memory } from '../memory/publication.ts';
import { memoryIncomplete } from '../memory/records.ts';
import type { Finding } from '../report/verdict.ts';
import { RECORDS } from '../storage/keys.ts';
import { withoutLooks } from '../table/layout.ts';
import { outputsOf } from '../write/render.ts';
import { annotationsOf } from './annotations.ts';
import { type Choice, choose, type Origin } from './choose.ts';
import type { Cleared, Gate } from './gate.ts';
import type { Prepared } from './prepare.ts';
import { compareWithPast } from './recall/concerns.ts';
import { contributorConcerns } from './recall/contributor-concerns.ts';
import { type Past, recall } from './recall/past.ts';

/** A table that has passed the audit, and is neither remembered nor published yet. */
export interface Proposal {
  readonly past: Past;
  readonly choice: Choice;
  readonly cleared: Cleared;
  readonly findings: readonly Finding[];
  readonly methodNote: string;
}

/** Settles which table this input gets, in the light of all earlier releases, and audits it. */
export async function propose(memory: Memory, prepared: Prepared, gate: Gate, origin: Origin): Promise<Proposal> {
  const past = await recall(memory, gate.jobName, prepared);
  if (past.own.length === 0) await checkNeverReleased(memory, gate, prepared);
  const earlierOutputs = [...new Set(past.own.flatMap(({ outputs }) => outputs))];
  await gate.checkNames(
    prepared.input.layouts.map(({ suffix }) => suffix),
    earlierOutputs,
  );
  const choice = await choose(past, past.prepared, origin);
  const { input } = choice.prepared;
  const tables = choice.columns.map(({ model }) => model.table);
  const published = choice.columns.map((column) => column.published);
  const annotations = annotationsOf(tables, published, input);
  // An approval publishes the bytes that were held, and a workbook that version 2 held had no look.
  const layouts =
    typeof origin !== 'function' && origin.logLength === undefined ? input.layouts.map(withoutLooks) : input.layouts;
  const cleared = await gate.audit({
    tables,
    sums: input.sums,
    outputs: outputsOf(layouts, tables),
    published,
    annotations,
    keptSides: choice.columns.map(({ keptSides }) => keptSides),
    earlierOutputs,
  });
  const findings = [...(await compareWithPast(past, choice)), ...contributorConcerns(past, choice, cleared)];
  return { past, choice, cleared, findings, methodNote: annotations.note };
}

/** A release that is in place and not in the log shows that the memory is lost, or is an old backup. */
async function checkNeverReleased({ log, secret }: Memory, gate: Gate, { input }: Prepared): Promise<void> {
  if (!(await gate.findsRelease(input.layouts.map(({ suffix }) => suffix)))) return;
  // Another job of this name may have published it just now.
  await log.catchUp();
  if ((await log.postings(jobTopic(secret, gate.jobName))).length > 0) return;
  throw memoryIncomplete(
    RECORDS,
    `${gate.jobName} has been published here, and the records of that release are missing`,
    `Restore them in the reports place from a backup. To start afresh on purpose, delete ${gate.jobName}/cells.csv there: the same figures may then get a second table, and the two together can reveal true values.`,
  );
}
