import { availableParallelism } from 'node:os';
import type { HeldTable } from '../memory/held.ts';
import { Log } from '../memory/log.ts';
import { loadSecret } from '../memory/secret.ts';
import { holdsRecords } from '../migrate/migrate.ts';
import type { ReadOptions } from '../read/read-job.ts';
import { compare } from '../report/measures/statistics.ts';
import type { Evidence } from '../report/page/evidence.ts';
import type { ReportBase, TableReport } from '../report/report.ts';
import { verdictOn } from '../report/verdict.ts';
import { warmWorker } from '../solver/threads/pool.ts';
import type { Place } from '../storage/store.ts';
import type { GridPicture } from '../table/grid-picture.ts';
import { workersThatFit } from './address-space.ts';
import { adjust, type Searched } from './adjust/adjust.ts';
import { Clock } from './adjust/clock.ts';
import type { ColumnTask } from './adjust/column-task.ts';
import { findContradictions, findDamage } from './advice.ts';
import type { Gate } from './gate.ts';
import { countSensitive, prepare } from './prepare.ts';
import { type Proposal, propose } from './propose.ts';
import { readingConcern } from './reading/doubts.ts';
import { readOrPropose } from './reading/likeliest.ts';
import type { JobProgress, JobRequest } from './request.ts';
import { measure, warningsOf } from './results.ts';

/** What a job has learnt so far. It goes into the report however the job ends. */
export type Facts = {
  -readonly [Key in 'settingsKey' | 'settings' | 'sources' | 'cells' | 'sensitiveCells']?: ReportBase[Key];
} & { readonly warnings: string[] };

export interface Context {
  readonly gate: Gate;
  readonly reports: Place;
  readonly facts: Facts;
  /** A time of `performance.now()`. */
  readonly startedAt: number;
  say(stage: JobProgress['stage'], message: string): void;
  /** Is given the pictures of the input, whether it was read or refused. */
  onRead?(pictures: readonly GridPicture[]): void;
}

export type Results = Omit<TableReport, Exclude<keyof ReportBase, 'cells' | 'sensitiveCells'>>;

/** A table that has passed the audit, with all that its report says of it. */
export interface Judged extends Proposal {
  readonly results: Results;
  readonly evidence: Evidence;
  warnings(isHeld: boolean): string[];
}

/** Reads the log and audits a table: the one published for these figures, else the `held` one, else a new one. */
type Judge = (held?: HeldTable) => Promise<Judged>;

/** The pipeline from the inbox to the audit. It cannot reach the protected place, which only the gate holds. */
export async function openJob(request: Omit<JobRequest, 'store'>, context: Context): Promise<Judge> {
  const { gate, reports, facts, say } = context;
  say('reading', 'Reading the input');
  warmWorker();
  const hooks: ReadOptions = {
    onCellsRead: request.onCellsRead,
    onProgress: (message) => say('reading', message),
    onSettings: (settingsKey, settings) => Object.assign(facts, { settingsKey: settingsKey ?? null, settings }),
  };
  const input = await readOrPropose(request.source, hooks, context.onRead);
  context.onRead?.(input.pictures);
  const { settings } = input;
  const [{ size, relations, records }] = input.variables;
  const cells = input.variables.length * size;
  const timeLimit = request.timeLimit ?? settings.timeLimit ?? request.defaultTimeLimit;
  const newClock = (): Clock => new Clock(context.startedAt, cells, timeLimit, request.hardSeconds);
  facts.settingsKey = input.settingsKey ?? null;
  facts.settings = { ...settings, timeLimit: newClock().timeLimit };
  facts.sources = input.sourceKeys;
  facts.cells = cells;
  facts.warnings.push(...input.warnings);
  const valueColumns = input.variables.length;
  request.onSize?.({
    cells: size,
    terms: relations.cell.length,
    valueColumns,
    records: records?.entryOf.length,
  });

  const prepared = prepare(input);
  const sensitiveCells = countSensitive(prepared);
  facts.sensitiveCells = sensitiveCells;
  facts.warnings.push(...new Set(prepared.warnings));

  const secret = await loadSecret(reports, () => holdsRecords(reports, gate.jobName));
  const memory = { reports, secret, log: await Log.open(reports) };

  async function search(tasks: readonly ColumnTask[]): Promise<Searched> {
    say('searching', `${cells.toLocaleString('en')} cells, ${sensitiveCells.toLocaleString('en')} of them sensitive`);
    const { method = 'learning', seed = 1, workers: wanted = availableParallelism() } = request;
    const workers = Math.min(typeof wanted === 'number' ? wanted : wanted(size), workersThatFit());

    const options = {
      clock: newClock(),
      method,
      seed,
      workers,
      preserve: settings.preserve,
      orders: prepared.orders,
      ratios: input.ratios,
    };
    const searched = await adjust(tasks, input.sums, { ...options, say: (message) => say('searching', message) });
    say('auditing', 'Auditing the table as it will be written');
    return searched;
  }

  return async function judge(held) {
    const proposal = await propose(memory, prepared, gate, held ?? search);
    const columns = proposal.choice.columns.map(({ model, published }) => compare(model.table, published));
    const findings = [...proposal.findings, ...findContradictions(proposal, columns), ...findDamage(proposal, columns)];
    const measures = measure(proposal, columns);
    const results = {
      ...verdictOn(findings, readingConcern(input, sensitiveCells, cells)),
      cells,
      sensitiveCells,
      ...measures,
    };
    const contributions = input.variables.map((raw) => raw.contributions);
    const evidence = { columns, findings, views: input.tables, contributions, pictures: input.pictures };
    return { ...proposal, results, evidence, warnings: (isHeld) => warningsOf(proposal, measures, isHeld) };
  };
}
