import { mkdirSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { type CellCounts, type CodeTree, checkJob, type JobDescription } from '../../shared/job/check-job.ts';
import { figure } from '../../shared/report/page/markup.ts';
import { renderCheck } from '../../shared/report/page/page.ts';
import { localSource } from '../../shared/storage/folder/inbox.ts';
import { JobFailure } from '../../shared/table/failure.ts';
import { counted } from '../../shared/table/fault-list.ts';
import type { GridPicture } from '../../shared/table/grid-picture.ts';
import { showGrids } from '../show-grid.ts';
import { print, tell, tellWarnings, withProgress } from '../terminal.ts';

const MOST_SIBLINGS = 25;

export interface CheckOptions {
  readonly settings?: string;
  readonly all?: boolean;
  readonly html?: string;
}

export async function checkFile(file: string, { settings, all, html }: CheckOptions): Promise<number> {
  const source = localSource(file, settings);
  const { key } = source;
  const started = new Date();
  const pictures: GridPicture[] = [];
  const outcome = await withProgress(key, (progress) =>
    checkJob(source, progress, (own) => void pictures.push(...own)),
  ).catch((error) => (error instanceof JobFailure ? error : Promise.reject(error)));
  const [job, failure] = outcome instanceof JobFailure ? [undefined, outcome] : [outcome, undefined];
  if (job) show(key, job, all ? Infinity : MOST_SIBLINGS);
  showGrids(job ? print : tell, pictures);
  const { decisions = [], warnings = [], concerns: [concern] = [] } = job ?? {};
  if (decisions.length > 0) print();
  for (const { ground, says } of decisions.filter((own) => !warnings.includes(own.says)))
    print(`${ground[0].toUpperCase()}${ground.slice(1)}: ${says}`);
  tellWarnings(warnings);
  if (concern) print(`Concern (${concern.code}): ${concern.message} ${concern.fix}`);
  if (html !== undefined) {
    const times = { startedAt: started.toISOString(), seconds: (Date.now() - started.getTime()) / 1000 };
    if (!writePage(html, renderCheck({ key, ...times, pictures, decisions, warnings, concern, failure }))) return 1;
  }
  if (failure) throw failure;
  return 0;
}

function writePage(file: string, page: string): boolean {
  try {
    mkdirSync(path.dirname(file), { recursive: true });
    writeFileSync(file, page, { mode: 0o600 });
  } catch (error) {
    tell(`${file} cannot be written (${(error as NodeJS.ErrnoException).code}).`);
    return false;
  }
  print(`Confidential: ${file}`);
  return true;
}

function show(key: string, job: JobDescription, mostSiblings: number): void {
  print(key);
  print(`Settings: ${job.settingsKey ?? 'none, so the defaults apply'}`);
  print(`Files read: ${job.sourceKeys.join(', ')}`);
  print(`Ignored columns: ${job.ignoredColumns.join(', ') || 'none'}`);
  for (const { name, total, addsUp, period, trees } of job.dimensions) {
    print();
    print(`Dimension ${name}, ${period ? 'of periods, ' : ''}with ${addsUp ? `the total ${total}` : 'no total'}`);
    for (const tree of trees) {
      print(`  ${tree.code}`);
      showBranches(tree.children, '  ', mostSiblings);
    }
  }
  for (const variable of job.variables) {
    print();
    const [decimals, relations] = [counted(variable.decimals, 'decimal'), counted(job.relations, 'relation')];
    print(`Column ${variable.variable}, published with ${decimals}, in ${relations}`);
    showCounts(variable);
    if (variable.unions > 0) print(`  ${counted(variable.unions, 'sensitive union')} of cells`);
    if (variable.differences > 0)
      print(`  ${counted(variable.differences, 'sensitive difference')} of cells of two tables`);
  }
  for (const table of job.tables.length > 1 ? job.tables : []) {
    for (const variable of table.variables) {
      print();
      print(`Table ${table.name}: ${variable.variable} by ${table.dimensions.join(', ')}`);
      showCounts(variable);
    }
  }
}

function showBranches(branches: readonly CodeTree[], indent: string, mostSiblings: number): void {
  for (const [at, { code, children }] of branches.entries()) {
    if (at === mostSiblings) {
      print(`${indent}└─ … and ${figure(branches.length - at)} more (--all lists them)`);
      return;
    }
    const last = at === branches.length - 1;
    print(`${indent}${last ? '└─' : '├─'} ${code}`);
    showBranches(children, indent + (last ? '   ' : '│  '), mostSiblings);
  }
}

function showCounts({ cells, totals, sensitive, fixed, empty, reasons }: CellCounts): void {
  print(`  ${cells} cells: ${totals} totals, ${fixed} fixed or zero, ${empty} empty`);
  print(`  ${sensitive} sensitive`);
  for (const reason of reasons) print(`    ${reason.cells} by ${reason.name}`);
}
