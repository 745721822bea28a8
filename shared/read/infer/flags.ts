import { commonest } from '../../files/grid.ts';
import { missingTest } from '../../files/numbers.ts';
import { abs } from '../../table/decimal.ts';
import { fail } from '../../table/fault-list.ts';
import { Mark } from '../../table/raw-table.ts';
import { fold, quote } from '../../table/words.ts';
import type { Parsed } from '../apply/long-table.ts';
import { type CodeColumn, missingMarks, type Options } from '../draft.ts';
import { titleOf } from '../page.ts';
import { typed } from '../plan/as-settings.ts';
import type { Notes } from '../plan/notes.ts';
import type { Flag, Ground, Stated } from '../plan/reading-plan.ts';
import { NO, PLAIN_HEADER, saysSensitive, YES } from './flag-words.ts';

// What the words of a column of statuses or flags, and the marks on figures, stand for.

const MARK_OF = { safe: Mark.none, sensitive: Mark.sensitive, fixed: Mark.fixed, empty: Mark.empty };
type Status = keyof typeof MARK_OF;
const KNOWN = new Map(
  Object.entries({
    safe: 'safe s',
    sensitive: 'sensitive unsafe u confidential primary',
    fixed: 'fixed protected p z',
    empty: 'empty e',
  }).flatMap(([status, words]) => words.split(' ').map((word) => [word, status as Status] as const)),
);

/** A column that may say something of each cell, and how it is known to do so. */
export interface Candidate {
  readonly column: CodeColumn;
  readonly kind: 'status' | 'marks' | 'spare';
  readonly variable?: number;
}

/** The status of each text of a column. One that is `unknown` has only been told by how rare it is. */
export interface Meanings {
  readonly statuses: readonly Status[];
  readonly grounds: readonly (Ground | 'unknown')[];
}

/** What the settings say a word means, in this column (as in `secret=1`) or in any. */
export function statedMeaning({ settings }: Options, header: string, word: string): Status | undefined {
  const stated = new Map(Object.entries(settings.statuses ?? {}).map(([own, status]) => [fold(own), status]));
  return stated.get(fold(`${header}=${word}`)) ?? stated.get(fold(word));
}

/** Whether a column is headed `status`, and none of its words is known as one. It may then be a dimension. */
export function hasNoStatuses(header: string, texts: readonly string[], options: Options): boolean {
  const isKnown = (word: string): boolean =>
    KNOWN.has(word) ||
    [...YES, ...NO].includes(word) ||
    (statedMeaning(options, header, word) ?? saysSensitive(word)) !== undefined;
  return fold(header) === 'status' && !texts.map(fold).some(isKnown);
}

export function meaningsOf({ column, kind }: Candidate, { records }: Parsed, options: Options): Meanings {
  const { header, texts, ids } = column;
  const isMissing = missingTest(missingMarks(options));
  const words = texts.map(fold);
  // Under a header that says what it means, one letter among blanks is a tick, even the `S` that would stand for safe.
  const [tick, other] = words.filter((word) => !isMissing(word));
  const isTicked = kind === 'spare' && !other && words.length > 1 && tick?.length === 1 && saysSensitive(header);
  const isYes = (word: string): boolean =>
    YES.includes(word) || Boolean(isTicked && word === tick && !NO.includes(word));
  const isFlag = (word: string): boolean => isYes(word) || NO.includes(word) || isMissing(word);
  // In tau-Argus the status 1 means safe, so a column of nothing but 1 is not read as true and false.
  const isBoolean = words.every(isFlag) && words.join() !== '1' && kind !== 'marks';
  const isYesSensitive = saysSensitive(header) ?? true;
  const mayBeUsual = words.map(
    (word) => (kind === 'marks' || !isMissing(word) || words.length < 3) && !saysSensitive(word),
  );
  const usual = commonest([...ids.slice(0, 10_000)].filter((id) => mayBeUsual[id])).value;
  const meanings = words.map((word, id): [Status, Ground | 'unknown'] => {
    const stated = statedMeaning(options, header, word);
    if (stated) return [stated, 'stated'];
    // Where only the safe cells are ticked, a blank is a "no".
    const isNo = isBoolean && !isYesSensitive && !words.some((own) => NO.includes(own));
    if (isMissing(word) && !isNo) return ['safe', 'documented'];
    if (isBoolean) {
      const ground = PLAIN_HEADER.test(fold(header)) && isYes(word) === YES.includes(word) ? 'documented' : 'guessed';
      return [isYes(word) === isYesSensitive ? 'sensitive' : 'safe', ground];
    }
    if (kind === 'marks' && records.joinedLabels) return [/c|@n/.test(word) ? 'sensitive' : 'safe', 'documented'];
    if (kind === 'marks' && /^[per]$/.test(word)) return ['safe', 'documented'];
    const known = kind === 'marks' ? undefined : KNOWN.get(word);
    if (known) return [known, kind === 'status' ? 'documented' : 'guessed'];
    const says = /^([*#!]+|[[(][ux][\])])$/.test(word) || saysSensitive(word);
    return [
      (says ?? id !== usual) ? 'sensitive' : 'safe',
      says === undefined || kind === 'status' ? 'unknown' : 'guessed',
    ];
  });
  return { statuses: meanings.map(([status]) => status), grounds: meanings.map(([, ground]) => ground) };
}

/** The settings under which a column has these statuses. A word with a figure in it is never quoted. */
export function flagSettings(
  { column, kind }: Candidate,
  statuses: readonly Status[],
  hasStatusColumn: boolean,
): Stated {
  const { header, texts } = column;
  const prefix = kind === 'spare' && hasStatusColumn ? `${header}=` : '';
  const listed = texts.flatMap((text, id) =>
    text === '' && statuses[id] === 'safe' ? [] : [[prefix + text, statuses[id]]],
  );
  const isQuotable =
    texts.length <= 12 &&
    texts.every(
      (text) =>
        !/\d/.test(text) || /^([01](\.0)?|\D{0,2}\d\D{0,2})$/.test(text) || (kind === 'status' && text.length < 3),
    );
  return {
    columns: kind === 'spare' && !prefix ? { status: header } : undefined,
    statuses: isQuotable ? Object.fromEntries(listed) : undefined,
  };
}

/** Whether the figures speak against some statuses: they make most cells sensitive, and not for being small. */
function speakAgainst(
  { column }: Candidate,
  statuses: readonly Status[],
  isGuess: boolean,
  { variables }: Parsed,
): boolean {
  const { units } = variables[0].body.value;
  let [cells, flagged, smallest, largest] = [0, 0, -1, -1];
  const isFlagged = (entry: number): boolean => statuses[column.ids[entry]] === 'sensitive';
  for (const [entry, value] of units.entries()) {
    if (!value) continue;
    cells++;
    flagged += Number(isFlagged(entry));
    if (smallest < 0 || abs(value) < abs(units[smallest] as bigint)) smallest = entry;
    if (largest < 0 || abs(value) > abs(units[largest] as bigint)) largest = entry;
  }
  return cells > 3 && 2 * flagged > cells && (!isFlagged(smallest) || (isGuess && isFlagged(largest)));
}

/** Takes a column for flags with these meanings, and notes on what ground. Refuses where it is not known what they are. */
export function useFlags(
  candidate: Candidate,
  { statuses, grounds }: Meanings,
  hasStatusColumn: boolean,
  parsed: Parsed,
  notes: Notes,
): Flag {
  const { column, kind, variable } = candidate;
  const { records, lines } = parsed;
  const subject = kind === 'marks' ? `the marks on the figures of ${column.header}` : `the column ${column.header}`;
  const settings = flagSettings(candidate, statuses, hasStatusColumn);
  const isOpen = (id: number): boolean =>
    grounds[id] !== 'stated' && (column.texts[id] !== '' || (kind !== 'marks' && column.texts.length === 2));
  const turned = statuses.map(
    (status, id): Status => (!isOpen(id) ? status : status === 'sensitive' ? 'safe' : 'sensitive'),
  );
  const reverse = flagSettings(candidate, turned, hasStatusColumn);
  const unknown = grounds.indexOf('unknown');
  if (unknown >= 0 && kind !== 'spare') {
    fail('bad-input', {
      ...records.locate(lines[column.ids.indexOf(unknown)], column.position),
      problem:
        kind === 'marks'
          ? 'A figure has a mark that is not a known one, so it is not a number.'
          : 'The status is not a known one.',
      fix: 'Use safe, sensitive, fixed or empty (or s, u, p, e), or explain your own codes in "statuses".',
      detail: quote(column.texts[unknown]),
      settings: settings.statuses && settings,
    });
  }
  const isGuess = grounds.includes('guessed') || unknown >= 0;
  const isByHeader = column.texts.some((text, id) => grounds[id] === 'documented' && YES.includes(fold(text)));
  if (
    (isGuess || (isByHeader && fold(column.header) === 'status')) &&
    speakAgainst(candidate, statuses, isGuess, parsed)
  ) {
    fail('bad-settings', {
      file: titleOf(records),
      problem: `As ${subject} would be read, most cells are sensitive, and not for being small. It may mean the reverse.`,
      fix: `Say what each of its words means in "statuses". If most cells really are sensitive, set ${typed(settings)}.`,
      settings: reverse,
    });
  }
  const words = column.texts
    .filter((_, id) => statuses[id] === 'sensitive')
    .map((text) => (text ? quote(text) : 'a blank'));
  const meaning = words.length === 0 ? 'nothing' : settings.statuses ? words.join(' or ') : 'any but the usual word';
  const says = `${titleOf(records)}: in ${subject}, ${meaning} was taken to make a cell sensitive.`;
  if (isGuess)
    notes.doubt(says, settings, kind === 'marks' ? 'they mean something else' : 'it is the other way round', reverse);
  else
    notes.decide(grounds.includes('stated') ? 'stated' : 'documented', says, kind === 'spare' ? settings : undefined);
  return { column, variable, isStatus: kind === 'status', meanings: statuses.map((status) => MARK_OF[status]) };
}
