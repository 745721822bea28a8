import { existsSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { suggestSettings } from '../../shared/job/reading/suggest-settings.ts';
import { localSource } from '../../shared/storage/folder/inbox.ts';
import { askGuesses, askRules, openDialogue } from '../questions.ts';
import { showGrids } from '../show-grid.ts';
import { print, tell, tellWarnings, withProgress } from '../terminal.ts';

export interface InitOptions {
  readonly force?: boolean;
}

const EXAMPLES = {
  'p-percent': '{"rule": "p-percent", "p": P}, where no contributor may be estimated to within P percent',
  'min-count':
    '{"rule": "min-count", "count": N, "range": R}, where a cell of fewer than N contributors moves by R percent',
  'small-count': '{"rule": "min-count", "count": N}, where no count below N is published',
};

/** Writes the settings of a job from what is understood of it. `schema` is the path of settings.schema.json. */
export async function initFile(file: string, { force }: InitOptions, schema: string): Promise<number> {
  const target = `${file.replace(/[/\\]+$/, '')}.cta.json`;
  if (existsSync(target) && !force) {
    tell(`${target} exists. Add --force to write it again, with its own settings kept.`);
    return 1;
  }
  const source = localSource(file);
  const suggestion = await withProgress(source.key, () => suggestSettings(source, path.basename(target)));
  const { warnings, possibleRules, isJudged } = suggestion;
  let { settings, guesses } = suggestion;
  const needsRules = !isJudged && possibleRules.length > 0;
  if (process.stdin.isTTY && process.stderr.isTTY && (needsRules || guesses.length > 0)) {
    const dialogue = openDialogue();
    if (guesses.length > 0) showGrids(tell, suggestion.pictures);
    ({ settings, guesses } = await askGuesses(dialogue, suggestion));
    const rules = needsRules ? await askRules(dialogue, possibleRules) : [];
    if (rules.length > 0) settings = { ...settings, rules };
    dialogue.close();
  }
  const $schema = path.relative(path.dirname(path.resolve(target)), schema).replaceAll(path.sep, '/');
  const json = JSON.stringify({ $schema, ...settings }, null, 2);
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
  for (const { says, otherwise } of guesses) print(`Guessed: ${says} ${otherwise}`);
  if (settings.unconfirmed)
    print('Check the keys under "unconfirmed", and then delete that line. Until then no verdict is ready.');
  const undecided = 'Nothing says yet which cells are sensitive.';
  if (isJudged || settings.rules?.length)
    print(`Check it with cta check ${file}, and then run cta protect ${file} --hold.`);
  else if (possibleRules.length === 0)
    print(
      `${undecided} Add a column protection (how far each cell must move, 0 if it is safe) or status to the table, or give a cross-tab its levels. If the values are counts, add "counts": true and "rules".`,
    );
  else {
    print(`${undecided} Add "rules": [...] to it, with your agency's own figures in any of:`);
    for (const rule of possibleRules) print(`  ${EXAMPLES[rule]}`);
  }
  return 0;
}
