import path from 'node:path';
import { compareJob, type Trial } from '../../shared/job/compare-job.ts';
import { sideBySide } from '../../shared/report/page/compared-measures.ts';
import { localSource } from '../../shared/storage/folder/inbox.ts';
import { folderStore } from '../../shared/storage/folder/store.ts';
import { EXIT_STATUS } from '../../shared/table/failure.ts';
import { printJson } from '../json-line.ts';
import { print, showFaults, tell, withProgress } from '../terminal.ts';
import { DEFAULT_TIME_LIMIT, type SearchFlags } from './protect.ts';

export interface CompareOptions extends SearchFlags {
  readonly settings: readonly string[];
  readonly out: string;
  readonly json?: boolean;
  readonly details?: boolean;
}

function showTable(trials: readonly Trial[]): void {
  const sections = sideBySide(trials.map(({ measures }) => measures));
  const lines = [
    ['', ...trials.map(({ name }) => name)],
    ...sections.flatMap(({ section, rows }) => [
      ...(section === 'Verdict' ? [] : [[''], [section]]),
      ...rows.map(({ name, each }) => [
        (section === 'Verdict' ? '' : '  ') + name,
        ...each.map((own) => own?.text ?? '-'),
      ]),
    ]),
  ];
  const widths = lines[0].map((_, at) => Math.max(...lines.map((line) => (line.length > 1 ? line[at].length : 0))));
  for (const [name, ...texts] of lines)
    print([name.padEnd(widths[0]), ...texts.map((text, at) => text.padStart(widths[at + 1]))].join('   ').trimEnd());
}

/** Resolves to the worst exit status of the trials. */
export async function compareFile(file: string, options: CompareOptions): Promise<number> {
  const { settings, out, time, seed, workers, method } = options;
  if (new Set(settings).size < Math.max(2, settings.length)) {
    tell('Give two or more different settings files, each after its own --settings.');
    return 1;
  }
  const sources = new Map(settings.map((own) => [own, localSource(file, own)]));
  const { key } = localSource(file);
  const compared = await withProgress(key, (progress) =>
    compareJob({
      sources,
      store: folderStore(out),
      ...{ timeLimit: time, defaultTimeLimit: DEFAULT_TIME_LIMIT, seed, workers, method },
      onProgress: ({ message, stage }) => progress(message, stage),
    }),
  );
  const page = path.join(out, 'reports', compared.page);
  const { trials } = compared;
  if (!options.json) showTable(trials);
  for (const { name, failure, faults = [], verdict, concerns, warnings } of trials) {
    const error = failure && { code: failure.code, faults };
    if (options.json)
      printJson({
        key,
        settings: name,
        status: error ? 'failed' : 'compared',
        verdict,
        concerns,
        warnings,
        error,
        page,
      });
    else if (error) {
      tell(`${name} gives no table (${error.code}).`);
      showFaults(tell, faults, options.details ?? false, 'They are on the page.');
    }
  }
  if (!options.json) for (const line of ['', `Nothing was published or remembered. Confidential: ${page}`]) print(line);
  return Math.max(...trials.map(({ failure }) => (failure ? EXIT_STATUS[failure.code] : 0)));
}
