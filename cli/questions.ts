import { createInterface } from 'node:readline/promises';
import { answered, type Guess, type Suggestion } from '../shared/job/reading/suggest-settings.ts';
import { tell } from './terminal.ts';

// What `cta init` asks on a terminal. No question has a default, which could be mistaken for the agency's own answer.

type Rules = NonNullable<Suggestion['settings']['rules']>;

export interface Dialogue {
  /** Asks until the answer is valid. It is `undefined` if the person only presses Enter. */
  ask(question: string, isValid: (answer: string) => boolean): Promise<string | undefined>;
  close(): void;
}

export function openDialogue(): Dialogue {
  const terminal = createInterface({ input: process.stdin, output: process.stderr });
  const lines = terminal[Symbol.asyncIterator]();
  return {
    async ask(question, isValid) {
      for (;;) {
        terminal.setPrompt(`${question} `);
        terminal.prompt();
        const answer: string = (await lines.next()).value?.trim().replace(/%$/, '') ?? '';
        if (answer === '' || isValid(answer)) return answer || undefined;
      }
    },
    close: () => terminal.close(),
  };
}

/** Asks about each guess. Returns the settings as answered, and the guesses that are still to be checked. */
export async function askGuesses(
  { ask }: Dialogue,
  suggestion: Suggestion,
): Promise<Pick<Suggestion, 'settings' | 'guesses'>> {
  const [right, wrong, open]: Guess[][] = [[], [], []];
  for (const guess of suggestion.guesses) {
    tell('');
    tell(guess.says);
    const answer = await ask('Is that right? (y, n, or Enter to check it later)', (own) => /^(y(es)?|no?)$/i.test(own));
    const isWrong = /^n/i.test(answer ?? '');
    if (isWrong && guess.instead) tell(`${guess.otherwise} That is what will be written.`);
    (answer === undefined || (isWrong && !guess.instead) ? open : isWrong ? wrong : right).push(guess);
  }
  return { settings: answered(suggestion, right, wrong), guesses: open };
}

/** Asks for the agency's thresholds. */
export async function askRules(dialogue: Dialogue, possible: Suggestion['possibleRules']): Promise<Rules> {
  const ask = async (question: string, isValid: (answer: number) => boolean): Promise<number | undefined> => {
    const answer = await dialogue.ask(question, (own) => isValid(Number(own)));
    return answer === undefined ? undefined : Number(answer);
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
  return rules;
}
