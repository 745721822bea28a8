import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { auditTable } from '../shared/audit/audit.ts';
import { Findings } from '../shared/audit/findings.ts';
import { type FinalReport, localSource } from '../shared/index.ts';
import { gentler } from '../shared/job/adjust/gentle.ts';
import { applySteps, buildModel, type TableModel } from '../shared/job/adjust/table-model.ts';
import { readJob } from '../shared/read/read-job.ts';
import { applyRules } from '../shared/rules/apply.ts';
import type { Method, Progress, Solution } from '../shared/solver/model/problem.ts';
import { solve } from '../shared/solver/solve.ts';
import type { Stage } from '../shared/solver/threads/task.ts';
import { solveWithCbc } from './cbc.ts';
import { commandLine, runCold } from './cold-run.ts';

export interface Trial {
  readonly file: string;
  readonly solver: Method | 'cbc';
  readonly seconds: number;
  readonly workers?: number;
  readonly seed?: number;
  /** Whose command line runs a whole job. */
  readonly checkout?: string;
  /** Given, the solver is called directly with these stages left out. Otherwise `learning` runs as a whole job. */
  readonly without?: readonly Stage[];
}

export interface Measurement {
  /** Absent when there was no table, or the audit refused it. */
  readonly cost?: number;
  readonly lowerBound: number;
  readonly history: readonly Progress[];
  readonly seconds: number;
  readonly peakMegabytes: number;
  /** From a solver alone: the cells that moved, and the safe ones that moved by over a tenth before and after the gentle pass. */
  readonly moved?: number;
  readonly overTenth?: readonly number[];
}

type Result = Pick<Measurement, 'cost' | 'lowerBound' | 'history' | 'moved' | 'overTenth'>;
const NO_TABLE: Result = { lowerBound: 0, history: [] };
/** How long past its budget a solver may go on looking for a first table. */
const OVERTIME_SECONDS = 60;

export function measure(trial: Trial): Measurement {
  const folder = mkdtempSync(path.join(tmpdir(), 'cta-trial-'));
  try {
    // In a whole job, the anneal that makes a table gentle would do the other solvers' work for them.
    if (trial.solver === 'learning' && !trial.without) return wholeJob(trial, folder);
    const run = runCold(import.meta.filename, JSON.stringify(trial), folder);
    return { ...run, ...(JSON.parse(run.stdout) as Result) };
  } finally {
    rmSync(folder, { recursive: true });
  }
}

function wholeJob({ file, solver, seconds, workers = 1, seed = 1, checkout }: Trial, out: string): Measurement {
  const flags = Object.entries({ out, method: solver, time: seconds, workers, seed });
  const run = runCold(commandLine(checkout), 'protect', file, ...flags.map(([name, value]) => `--${name}=${value}`));
  const reportFile = path.join(out, 'reports', path.basename(file), 'report.json');
  const report: FinalReport = JSON.parse(readFileSync(reportFile, 'utf8'));
  if (report.status !== 'protected') return { ...run, ...NO_TABLE };
  return { ...run, cost: report.cost, lowerBound: report.lowerBound, history: report.variables[0].history };
}

export function firstTableSeconds({ history }: Measurement): number | undefined {
  return history.find((point) => point.cost !== undefined)?.seconds;
}

export async function loadModel(file: string): Promise<TableModel> {
  const { variables, settings } = await readJob(localSource(file));
  return buildModel(applyRules(variables[0], settings).table);
}

async function solverAlone({ file, solver, seconds, workers, seed, without }: Trial, folder: string): Promise<Result> {
  const hardSeconds = seconds + OVERTIME_SECONDS;
  const model = await loadModel(file);
  const outcome =
    solver === 'cbc'
      ? await solveWithCbc(model.problem, seconds, folder)
      : await solve(model.problem, { method: solver, seconds, hardSeconds, workers, seed }, without);
  if (outcome.status !== 'found') return NO_TABLE;
  const findings = new Findings(1);
  // A solver alone knows nothing of a survey's unions and differences.
  auditTable(model.table, { scale: model.table.decimals, value: applySteps(model, outcome.steps) }, findings, {
    onOpen() {},
  });
  if (!findings.valid) return NO_TABLE;
  const { cost, lowerBound, history, steps } = outcome;
  const gentle =
    without?.length === 0
      ? [steps, (await gentler([model], model.problem, outcome as Solution, false, seconds / 4)).steps]
      : [];
  const isFar = (step: number, cell: number): boolean =>
    !model.problem.sensitive[cell] && 10 * Math.abs(step) > Math.abs(Number(model.base[cell]));
  return {
    cost,
    lowerBound,
    history,
    moved: steps.filter(Boolean).length,
    overTenth: gentle.map((own) => own.filter(isFar).length),
  };
}

if (import.meta.main) {
  console.log(JSON.stringify(await solverAlone(JSON.parse(process.argv[2]), process.argv[3])));
}
