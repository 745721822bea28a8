import { commonest } from '../../files/grid.ts';
import { isNothing, isNumber } from '../../files/numbers.ts';
import { fail } from '../../table/fault-list.ts';
import { fold, nearest } from '../../table/words.ts';
import { MARKING_COLUMNS } from '../apply/columns.ts';
import type { Parsed } from '../apply/long-table.ts';
import { isMarked, markedBodies } from '../apply/statuses.ts';
import type { CodeColumn, Options } from '../draft.ts';
import { nameOf } from '../entries.ts';
import { titleOf } from '../page.ts';
import { typed } from '../plan/as-settings.ts';
import type { Notes } from '../plan/notes.ts';
import type { Flag, Roles } from '../plan/reading-plan.ts';
import { NO, SAYS_OTHER, saysSensitive, YES } from './flag-words.ts';
import { type Candidate, flagSettings, type Meanings, meaningsOf, statedMeaning, useFlags } from './flags.ts';
import { follows } from './labels/choose-columns.ts';

// Every column is accounted for. One that has no use is left out only if it cannot mark cells, or with a concern.

/** A column with more different texts than this can mark cells only by being blank or 0 in most. */
const MOST_MARKS = 8;

/** The known column, `status` or `protection`, of which a header may be a misspelling or a synonym. */
export function intendedRole(header: string): string | undefined {
  const letters = fold(header).replace(/[^a-z]/g, '');
  if (MARKING_COLUMNS.includes(letters)) return letters;
  if (/^(is)?(sensitive|sensitivity|unsafe)$/.test(letters)) return 'status';
  if (/^(lower|upper)?prot(ect)?(levels?|lvl)?$|protection(levels?|lvl)?$/.test(letters)) return 'protection';
  if (/^(production|projection|states)s?$/.test(letters)) return undefined;
  return nearest(letters, ['protection'], 2) ?? nearest(letters, ['status'], 1);
}

/** Whether a column only numbers the rows, as the index of R or pandas does. */
export function isIndex({ header, position, texts, ids }: CodeColumn): boolean {
  const isNamed = position === 0 && /^(|unnamed: 0|x|\.\.\.1|rownames|index|obs)$/.test(fold(header));
  const counts = (text: string, id: number): boolean =>
    isNamed ? /^(0|[1-9]\d{0,6})$/.test(text) : +text === +texts[0] + id;
  return texts.length > 1 && ids.every((id, at) => at === 0 || id >= ids[at - 1]) && texts.every(counts);
}

interface Table {
  readonly parsed: Parsed;
  readonly roles: readonly Roles[];
  /** The columns that identify a cell. */
  readonly codes: readonly CodeColumn[];
  readonly options: Options;
  readonly notes: Notes;
}

/** The status P means primary to many, and protected to tau-Argus. With nothing else sensitive, it is probably the first. */
function refuseLoneP({ parsed, options }: Table, flags: readonly Flag[]): void {
  const isP = (text: string): boolean => fold(text) === 'p';
  const column = parsed.statuses.find(({ texts, header }) => texts.some(isP) && !statedMeaning(options, header, 'p'));
  if (!column || options.settings.rules.some(({ rule }) => rule !== 'manual')) return;
  if (markedBodies(parsed, flags).some((body) => body.mark.some((_, entry) => isMarked(body, entry)))) return;
  fail('bad-input', {
    ...parsed.records.locate(parsed.lines[column.ids.indexOf(column.texts.findIndex(isP))], column.position),
    problem:
      'The status P means primary to many and protected to tau-Argus, and nothing else marks a cell as sensitive.',
    fix: 'Say which in the settings: "statuses": {"P": "sensitive"} or "statuses": {"P": "fixed"}.',
    settings: { statuses: { P: 'sensitive' } },
  });
}

/** What to do with a column that has no use: take it for flags, refuse the table, or leave it out, with a concern or without. */
type Fate = 'flags' | 'refuse' | 'may mark' | 'unaccounted figures' | 'leave out';

/** What a column holds in the rows that have a value. */
function profileOf({ texts, ids }: CodeColumn, { variables }: Parsed) {
  const entries = [...ids.keys()].filter((entry) =>
    variables.some(({ body }) => body.value.units[entry] !== undefined),
  );
  const { value: usual, times } = commonest(entries.slice(0, 10_000).map((entry) => ids[entry]));
  const share = times / Math.min(entries.length, 10_000);
  const isBoolean = texts.every((text) => text === '' || [...YES, ...NO].includes(fold(text)));
  const areNumbers = !isBoolean && texts.some(isNumber);
  return {
    entries,
    /** The rows that lack its commonest text, and the share of those that have it. */
    rare: entries.filter((entry) => ids[entry] !== usual),
    share,
    isBoolean,
    areNumbers,
    isFew: texts.length <= MOST_MARKS,
    isShort: !areNumbers && texts.every((text) => text.length <= 4),
    isSparse: share >= 0.5 && (isNothing(texts[usual] ?? '') || /^0([.,]0*)?$/.test(texts[usual])),
  };
}

/** `isKnown` tells the cells that are sensitive already. The first rule that applies decides. */
function fateOf(
  column: CodeColumn,
  { statuses, grounds }: Meanings,
  table: Table,
  isKnown: (entry: number) => boolean,
): Fate {
  const { parsed, roles, codes, options } = table;
  const { header, texts, ids } = column;
  const { entries, rare, share, isBoolean, areNumbers, isFew, isShort, isSparse } = profileOf(column, parsed);
  const isRecognised = isFew && !grounds.includes('unknown');
  const isSecret = isFew && [header, ...texts.filter((text) => text.length > 1)].some(saysSensitive);
  const flagged = entries.filter((entry) => statuses[ids[entry]] === 'sensitive');
  const describesCodes =
    codes.length > 1 && ids.length === parsed.lines.length && codes.some((other) => follows(column, other));

  // By its header.
  if (Object.keys(options.settings.statuses ?? {}).some((word) => fold(word).startsWith(`${fold(header)}=`)))
    return 'flags';
  const isNamed =
    saysSensitive(header) !== undefined && (isSecret || (isBoolean && texts.length > 1 && !describesCodes));
  if (isRecognised && isNamed) return 'flags';
  const role = intendedRole(header);
  if (role && (role === fold(header) || (roles[0][role] < 0 && !(role === 'protection' && roles[0].lpl >= 0))))
    return 'refuse';

  // It cannot mark cells, or marks no further one.
  if (texts.length < 2 || isIndex(column) || /^_(type|stat)_$/i.test(header)) return 'leave out';
  if (
    !(isRecognised || isSecret || isSparse || (isFew && (areNumbers ? share >= 0.6 : texts.length < entries.length)))
  ) {
    const areCodes = describesCodes || texts.every((text) => text === '' || /^0\d/.test(text));
    return areNumbers && !areCodes && !options.axes && !options.isDescribed ? 'unaccounted figures' : 'leave out';
  }
  const suspects = isRecognised && flagged.length > 0 && !isBoolean ? flagged : rare;
  if (suspects.every(isKnown) && (!isBoolean || flagged.length > 0)) return 'leave out';
  if (describesCodes && !isSecret && !isBoolean && !(isSparse && isShort)) return 'leave out';

  // It may mark cells. The figures speak for that if it marks the one with the smallest value or the fewest contributors.
  const saysOther = [header, ...texts].some((text) => SAYS_OTHER.test(fold(text)));
  if (!isSecret && (saysOther || flagged.length === 0 || describesCodes)) return 'may mark';
  const { value, count } = parsed.variables[0].body;
  const sizeOf = (entry: number): number => count[entry] || Math.abs(Number(value.units[entry])) || Infinity;
  const smallest = entries.reduce((least, entry) => (sizeOf(entry) < sizeOf(least) ? entry : least));
  const isOnlySource = !entries.some(isKnown) && options.settings.rules.length === 0;
  const isMinority = !areNumbers && texts.filter(Boolean).length <= 2 && share > 0.6;
  if (isRecognised && (isOnlySource || (isSecret && !isBoolean))) return 'flags';
  if (isMinority && !isShort && flagged.includes(smallest)) return 'flags';
  const looksLikeFlags = (isShort && (isSparse || rare.some(isKnown))) || (isMinority && codes.length > 1);
  return isRecognised || isSecret || looksLikeFlags ? 'refuse' : 'may mark';
}

/** Carries out a column's fate, and returns it as flags if it is taken for such. */
function judgeColumn(
  column: CodeColumn,
  table: Table,
  hasStatusColumn: boolean,
  isKnown: (entry: number) => boolean,
): Flag | undefined {
  const { parsed, roles, options, notes } = table;
  const candidate: Candidate = { column, kind: 'spare' };
  const meanings = meaningsOf(candidate, parsed, options);
  const fate = fateOf(column, meanings, table, isKnown);
  if (fate === 'flags') return useFlags(candidate, meanings, hasStatusColumn, parsed, notes);
  if (fate === 'leave out') return undefined;
  const [file, name] = [titleOf(parsed.records), nameOf(column)];
  const { areNumbers, isSparse } = profileOf(column, parsed);
  const areLevels = areNumbers && (isSparse || intendedRole(name) === 'protection') && roles[0].protection < 0;
  const settings = areLevels
    ? { columns: { protection: name } }
    : flagSettings(candidate, meanings.statuses, hasStatusColumn);
  const ignored = { ignore: [name] };
  if (fate === 'refuse') {
    const problem = `The column ${name} may say which cells are sensitive, and would be left out.`;
    fail('bad-settings', {
      file,
      place: 'header',
      problem,
      fix: `If it does, set ${typed(settings)}. If not, set ${typed(ignored)}.`,
      settings,
    });
  }
  const says = `${file}: the column ${name} was left out, although it`;
  if (fate === 'may mark') notes.doubt(`${says} may mark sensitive cells.`, ignored, 'it does', settings);
  else
    notes.doubt(`${says} holds figures that nothing accounts for.`, ignored, 'it holds the values, name it in "value"');
  return undefined;
}

/** Finds all that marks a table's cells: its statuses, the marks on its figures, and any flags among its `spare` columns. */
export function inferFlags(table: Table, spare: readonly CodeColumn[]): Flag[] {
  const { parsed, roles, options, notes } = table;
  const candidates = parsed.variables.flatMap(({ marks }, variable): Candidate[] => [
    ...parsed.statuses
      .filter(({ position }) => position === roles[variable].status)
      .map((column) => ({ column, kind: 'status' as const, variable })),
    ...(marks.texts.length > 1 ? [{ column: marks, kind: 'marks' as const, variable }] : []),
  ]);
  const flags = candidates.map((own) => useFlags(own, meaningsOf(own, parsed, options), true, parsed, notes));
  refuseLoneP(table, flags);
  let hasStatusColumn = parsed.statuses.length > 0;
  for (const column of spare) {
    const bodies = markedBodies(parsed, flags);
    const isKnown = (entry: number): boolean => bodies.some((body) => isMarked(body, entry));
    const flag = judgeColumn(column, table, hasStatusColumn, isKnown);
    if (flag) flags.push(flag);
    hasStatusColumn ||= flag !== undefined;
  }
  return flags;
}
