import { type CellCounts, type CodeTree, checkJob, type JobDescription } from '../../shared/job/check-job.ts';
import { figure } from '../../shared/report/page/markup.ts';
import { localSource } from '../../shared/storage/folder/inbox.ts';
import { counted } from '../../shared/table/fault-list.ts';
import { print, tellWarnings, withProgress } from '../terminal.ts';

const MOST_SIBLINGS = 25;

export interface CheckOptions {
  readonly settings?: string;
  readonly all?: boolean;
}

export async function checkFile(file: string, { settings, all }: CheckOptions): Promise<number> {
  const source = localSource(file, settings);
  const description = await withProgress(source.key, (progress) => checkJob(source, progress));
  show(source.key, description, all ? Infinity : MOST_SIBLINGS);
  tellWarnings(description.warnings);
  return 0;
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
