import type { TextFile } from '../../files/text-file.ts';
import { fail } from '../../table/fault-list.ts';
import { checkLimit } from '../../table/limits.ts';
import { nearest, quote } from '../../table/words.ts';
import type { Notes } from '../plan/notes.ts';

/** A variable of a tau-Argus metadata file. */
export interface RdaVariable {
  readonly name: string;
  /** In a fixed-width file: its first character, from 0, and the one after its last. */
  readonly span?: readonly [number, number];
  readonly missing: readonly string[];
  /** The words after each of its tags. */
  readonly tags: Map<string, string[]>;
}

export interface Rda {
  readonly file: string;
  readonly tags: Map<string, string[]>;
  readonly variables: readonly RdaVariable[];
}

/** A tag, or a word, which may stand in either kind of quotes. */
const WORD = /<(\w+)>|"([^"]*)"|'([^']*)'(?!\S)|[^\s"<]+/g;
const FILE_TAGS = ['SEPARATOR', 'NAMESINFRONT', 'SAFE', 'UNSAFE', 'PROTECT'];
const VARIABLE_TAGS = [
  ...['RECODEABLE', 'TOTCODE', 'HIERARCHICAL', 'HIERLEVELS', 'HIERCODELIST', 'HIERLEADSTRING', 'CODELIST', 'DISTANCE'],
  ...['NUMERIC', 'DECIMALS', 'WEIGHT', 'HOLDING', 'REQUEST'],
  ...['FREQUENCY', 'MAXSCORE', 'STATUS', 'SHADOW', 'COST', 'LOWERPL', 'UPPERPL'],
];
const SYNONYMS = new Map([
  ['RECODABLE', 'RECODEABLE'],
  ['COSTVAR', 'COST'],
]);

export async function readRda(text: TextFile, isMicrodata: boolean, { faults, warnings }: Notes): Promise<Rda> {
  const file = text.name;
  const fault = (line: number, problem: string, fix: string, detail?: string): void =>
    faults.add({ file, place: `line ${line}`, problem, fix, detail });
  const fileTags = new Map<string, string[]>();
  const declared: { words: string[]; tags: Map<string, string[]>; line: number }[] = [];
  await text.eachLine((written, line) => {
    if (/^\s*(\/\/|$)/.test(written)) return;
    let words: string[] = [];
    if (!/^\s*</.test(written)) checkLimit('columns', declared.push({ words, tags: new Map(), line }), file);
    for (const [token, spelt, quoted, singlyQuoted] of written.matchAll(WORD)) {
      if (spelt === undefined) {
        words.push(quoted ?? singlyQuoted ?? token);
        continue;
      }
      const tag = SYNONYMS.get(spelt.toUpperCase()) ?? spelt.toUpperCase();
      words = [];
      if (FILE_TAGS.includes(tag)) fileTags.set(tag, words);
      else if (VARIABLE_TAGS.includes(tag) && declared.length > 0) declared[declared.length - 1].tags.set(tag, words);
      else {
        const near = nearest(tag, [...FILE_TAGS, ...VARIABLE_TAGS], 2);
        if (near === undefined) warnings.add(`${file} line ${line}: the tag <${tag}> is not used.`);
        else fault(line, `The tag <${tag}> has no meaning here.`, `Write <${near}>, after its variable.`);
      }
    }
  });
  if (declared.length === 0)
    fail('bad-input', { file, problem: 'The metadata lists no variable.', fix: 'List them in order.' });
  const variables = declared.map(({ words: [name = '', ...rest], tags, line }): RdaVariable => {
    const codes = rest.map((code) => code.trim());
    const missingFrom = (first: number): string[] => codes.slice(first).filter(Boolean);
    // Separated microdata states a width before its missing codes, and a table does not.
    if (fileTags.has('SEPARATOR')) return { name, tags, missing: missingFrom(isMicrodata ? 1 : 0) };
    const [start, width] = rest.map(Number);
    if (!(Number.isInteger(start) && Number.isInteger(width) && start > 0 && width > 0)) {
      const fix = 'Write its name, first position and width; or give the file a <SEPARATOR>.';
      fault(line, 'A variable has no position.', fix, quote(name));
    }
    return { name, tags, span: [start - 1, start - 1 + width], missing: missingFrom(2) };
  });
  faults.check();
  return { file, tags: fileTags, variables };
}
