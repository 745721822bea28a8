import { existsSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { createInterface } from 'node:readline/promises';
import { type Suggestion, suggestSettings } from '../../shared/job/suggest-settings.ts';
import { localSource } from '../../shared/storage/folder/inbox.ts';
import { print, tell, tellWarnings, withProgress } from '../terminal.ts';

export interface InitOptions {
  readonly force?: boolean;
}

type Rules = NonNullable<Suggestion['settings']['rules']>;

const EXAMPLES = {
  'p-percent': '{"rule": "p-percent", "p": P}, where no contributor may be estimated to within P percent',
  'min-count':
    '{"rule": "min-count", "count": N, "range": R}, where a cell of fewer than N contributors moves by R percent',
  'small-count': '{"rule": "min-count", "count": N}, where no count below N is published',
};

/** Asks for the agency's thresholds. It suggests none, because a default could be mistaken for the agency's policy. */
async function askRules(possible: Suggestion['possibleRules']): Promise<Rules> {
  const terminal = createInterface({ input: process.stdin, output: process.stderr });
  const lines = terminal[Symbol.asyncIterator]();
  const ask = async (question: string, isValid: (answer: number) => boolean): Promise<number | undefined> => {
    for (;;) {
      terminal.setPrompt(`${question} `);
      terminal.prompt();
      const answer: string = (await lines.next()).value?.trim().replace(/%$/, '') ?? '';
      if (answer === '' || isValid(Number(answer))) return answer === '' ? undefined : Number(answer);
    }
  };
  const isPercent = (answer: number): boolean => answer > 0 && answer <= 100;
  const rules: Rules = [];
  tell("Nothing says which cells are sensitive. Give your agency's rules, or press Enter to skip one.");
  const p =
    possible.includes('p-percent') &&
    (await ask('The p% rule: to within how many percent must no contributor be estimated?', isPercent));
  if (p) rules.push({ rule: 'p-percent', p });
  const count =
    possible.some((rule) => rule !== 'p-percent') &&
    (await ask('The least number of contributors to a safe cell?', (answer) => Number.isInteger(answer) && answer > 1));
  const range =
    count && possible.includes('min-count')
      ? await ask('By how many percent must a cell with fewer move?', isPercent)
      : undefined;
  if (count && (range || possible.includes('small-count'))) rules.push({ rule: 'min-count', count, range });
  terminal.close();
  return rules;
}

/** Writes the settings of a job from what is understood of it. `schema` is the path of settings.schema.json. */
export async function initFile(file: string, { force }: InitOptions, schema: string): Promise<number> {
  const target = `${file.replace(/[/\\]+$/, '')}.cta.json`;
  if (existsSync(target) && !force) {
    tell(`${target} exists. Add --force to replace it.`);
    return 1;
  }
  const source = localSource(file);
  const { settings, warnings, possibleRules, isJudged } = await withProgress(source.key, () =>
    suggestSettings(source, path.basename(target)),
  );
  const canAsk = possibleRules.length > 0 && process.stdin.isTTY && process.stderr.isTTY;
  const asked = !isJudged && canAsk ? await askRules(possibleRules) : [];
  const $schema = path.relative(path.dirname(path.resolve(target)), schema).replaceAll(path.sep, '/');
  const json = JSON.stringify({ $schema, ...settings, ...(asked.length > 0 && { rules: asked }) }, null, 2);
  try {
    writeFileSync(target, `${json}\n`, { flag: force ? 'w' : 'wx' });
  } catch (error) {
    tell(`${target} cannot be written (${(error as NodeJS.ErrnoException).code}).`);
    return 1;
  }
  print(`Wrote ${target}:`);
  for (const [name, value] of Object.entries(settings))
    print(`  ${name}: ${JSON.stringify(value).replace(/(?<=^.{200}).+/, '…')}`);
  tellWarnings(warnings);
  const undecided = 'Nothing says yet which cells are sensitive.';
  if (isJudged || asked.length > 0) print(`Check it with cta check ${file}, and then run cta protect ${file} --hold.`);
  else if (possibleRules.length === 0)
    print(
      `${undecided} Add a column protection (how far each cell must move, 0 if it is safe) or status to the table.`,
    );
  else {
    print(`${undecided} Add "rules": [...] to it, with your agency's own figures in any of:`);
    for (const rule of possibleRules) print(`  ${EXAMPLES[rule]}`);
  }
  return 0;
}
