import { readFile } from 'node:fs/promises';
import path from 'node:path';
import { auditJob, type FindProtected } from '../../shared/job/audit-job.ts';
import { figure } from '../../shared/report/page/markup.ts';
import { CHECK_WORDING } from '../../shared/report/page/sections.ts';
import { isFolder, localSource } from '../../shared/storage/folder/inbox.ts';
import { jobName, outputKey } from '../../shared/storage/keys.ts';
import { counted, fail } from '../../shared/table/fault-list.ts';
import { print, showFaults, tellWarnings, withProgress } from '../terminal.ts';

const NOT_VALID = 2;

export interface AuditOptions {
  readonly settings?: string;
  readonly protected: string;
  readonly details?: boolean;
}

export async function auditFile(file: string, options: AuditOptions): Promise<number> {
  const source = localSource(file, options.settings);
  const find = finder(options.protected, jobName(source.key));
  const { valid, checks, faults, warnings } = await withProgress(source.key, () => auditJob(source, find));
  const verdict = valid ? 'valid' : `NOT valid, with ${counted(faults.length, 'fault')}`;
  print(`${source.key}: the protected table is ${verdict}.`);
  for (const { name, checked, failed } of checks.filter((check) => check.checked > 0)) {
    if (failed > 0) print(`  FAILED  ${CHECK_WORDING[name]} (not so for ${figure(failed)} of ${figure(checked)})`);
    else print(`  passed  ${CHECK_WORDING[name]} (all ${figure(checked)})`);
  }
  if (!valid) print();
  showFaults(print, faults, options.details ?? false, 'Add --details to see them.');
  tellWarnings(warnings);
  return valid ? 0 : NOT_VALID;
}

/** Looks for protected tables at `place`: the file itself, a job's folder, a `protected/` folder, or its parent. */
function finder(place: string, name: string): FindProtected {
  return async (suffix, files) => {
    const folders = [path.join(place, 'protected', name), path.join(place, name)];
    if (suffix.startsWith('/')) folders.push(place);
    const candidates =
      isFolder(place) || files > 1 ? folders.map((start) => path.normalize(outputKey(start, suffix))) : [place];
    for (const candidate of candidates) {
      const bytes = await readFile(candidate).catch(() => undefined);
      if (bytes) return { name: candidate, bytes };
    }
    const problem = `no protected table can be read at ${candidates.join(' or ')}`;
    const fix = `Give --protected ${files > 1 ? `the folder that holds this job's ${files} tables` : 'the protected file, or its folder'}.`;
    fail('missing-file', { problem, fix });
  };
}
