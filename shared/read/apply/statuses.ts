import { commonest } from '../../files/grid.ts';
import { isNumber, missingTest } from '../../files/numbers.ts';
import { counted, type Where } from '../../table/fault-list.ts';
import { Mark } from '../../table/raw-table.ts';
import { fold, quote } from '../../table/words.ts';
import { type CellColumns, type CodeColumn, missingMarks, type Options } from '../draft.ts';
import { textAt } from '../entries.ts';
import { follows } from '../infer/labels/choose-columns.ts';
import type { Notes } from './records.ts';

const marks = (mark: number, words: string): [string, number][] => words.split(' ').map((word) => [word, mark]);
const KNOWN = new Map([
  ...marks(Mark.none, 'safe s'),
  ...marks(Mark.sensitive, 'sensitive unsafe u confidential primary'),
  ...marks(Mark.fixed, 'fixed protected p z'),
  ...marks(Mark.empty, 'empty e'),
]);
const YES = ['true', 't', 'yes', 'y', '1', '1.0', 'x', '*', 'ja', 'oui', 'wahr', 'waar', 'vrai', 'sí', 'verdadero'];
const NO = ['false', 'f', 'no', 'n', '0', '0.0', 'nee', 'nein', 'non', 'falsch', 'onwaar', 'faux', 'falso'];
/** A header under which "true" says that a cell is safe. */
const SAYS_SAFE = /(?<!un|not[ _]?)(safe|publi|releas)/;
const SAYS_SECRET = /secre|confid|conf_|_conf|sensi|unsafe|primar|suppr|disclos|geheim|vertraul|risk/;
/** Flags that say something else. */
const SAYS_OTHER =
  /provis|prelim|revis|estim|imput|final|break|outlier|forecast|quality|reliab|obs_status|updated|checked/;
/** A column with more different texts than this is no column of marks. */
export const MOST_MARKS = 8;

/** The mark that each text of a column stands for, or `undefined` where it is not known. */
function meaningsOf({ header, texts }: CodeColumn, options: Options): (number | undefined)[] {
  const isMissing = missingTest(missingMarks(options));
  const statuses = Object.entries(options.settings.statuses ?? {});
  const stated = new Map(statuses.map(([word, status]) => [fold(word), KNOWN.get(status)]));
  const words = texts.map(fold);
  // In tau-Argus the status 1 means safe, so a column of nothing but 1 is not read as true and false.
  const isBoolean =
    words.every((word) => YES.includes(word) || NO.includes(word) || isMissing(word)) && words.join() !== '1';
  const [yes, no] = SAYS_SAFE.test(fold(header)) ? [Mark.none, Mark.sensitive] : [Mark.sensitive, Mark.none];
  return words.map(
    (word) =>
      stated.get(word) ?? (isMissing(word) ? Mark.none : isBoolean ? (YES.includes(word) ? yes : no) : KNOWN.get(word)),
  );
}

const hasLevel = ({ lpl, upl }: CellColumns, entry: number): boolean => Boolean(lpl.units[entry] || upl.units[entry]);
const isMarked = (body: CellColumns, entry: number): boolean =>
  body.mark[entry] === Mark.sensitive || hasLevel(body, entry);

/** One value column as it was read, and where its entries are. */
interface ParsedColumn {
  readonly body: CellColumns;
  readonly blanks: ReadonlySet<number>;
  readonly title: string;
  locate(entry: number, column?: number): Where;
}

/** Enters a column of statuses in `body.mark`, and faults those that contradict their rows. */
export function applyStatuses(
  column: CodeColumn | undefined,
  { body, blanks, title, locate }: ParsedColumn,
  options: Options,
  notes: Notes,
): void {
  const meanings = column ? meaningsOf(column, options) : [];
  let [empty, overruled] = [0, 0];
  for (let entry = 0; entry < body.mark.length; entry++) {
    const mark = column ? meanings[column.ids[entry]] : Mark.none;
    const isLevelled = hasLevel(body, entry);
    if (mark === Mark.none && !isLevelled) {
      if (blanks.has(entry)) empty++;
      continue;
    }
    const word = column ? textAt(column, entry) : '';
    const fault = (problem: string, fix: string): void =>
      notes.faults.add({ ...locate(entry, column?.position), problem, fix, detail: quote(word) });
    if (mark === undefined) {
      fault(
        'The status is not a known one.',
        'Use safe, sensitive, fixed or empty (or s, u, p, e), or explain your own codes, as in "statuses": {"A": "sensitive", "V": "safe"}.',
      );
    } else if (isLevelled && (mark === Mark.fixed || mark === Mark.empty)) {
      fault(
        'The cell has a protection level, and a status that holds it still.',
        'Remove one of them. If P means primary, set "statuses": {"P": "sensitive"}.',
      );
    } else if (mark === Mark.empty && body.value.units[entry]) {
      fault('The cell has the status empty, and a value.', 'Correct the status or the value.');
    } else if (blanks.has(entry) && (isLevelled || mark === Mark.sensitive))
      fault('A sensitive cell has no value.', 'Give its true value.');
    body.mark[entry] = mark ?? Mark.none;
    if (mark === Mark.none && word !== '') overruled++;
  }
  if (empty > 0)
    notes.warnings.add(`${title}: ${counted(empty, 'cell')} without a value: empty, or computed if a total.`);
  if (overruled > 0)
    notes.warnings.add(`${title}: a protection level makes ${counted(overruled, 'cell')} of status safe sensitive.`);

  const p = column?.texts.findIndex((text) => fold(text) === 'p') ?? -1;
  const isExplained = Object.keys(options.settings.statuses ?? {}).some((word) => fold(word) === 'p');
  const hasRules = options.settings.rules.some(({ rule }) => rule !== 'manual');
  if (column && p >= 0 && !isExplained && !hasRules && !body.mark.some((_, entry) => isMarked(body, entry))) {
    notes.faults.add({
      ...locate(column.ids.indexOf(p), column.position),
      problem:
        'The status P means primary to many and protected to tau-Argus, and nothing else marks a cell as sensitive.',
      fix: 'Say which in the settings: "statuses": {"P": "sensitive"} or "statuses": {"P": "fixed"}.',
    });
  }
}

/**
 * Searches the unused columns for any that flag sensitive cells. One whose name says so, such as `is_secret`, is
 * applied and returned. Any other is refused, unless it flags only cells that are sensitive already.
 */
export function applyFlags(
  spare: readonly CodeColumn[],
  codes: readonly CodeColumn[],
  bodies: readonly CellColumns[],
  options: Options,
  refuse: (problem: string, fix: string) => void,
): CodeColumn[] {
  const isKnown = (entry: number): boolean => bodies.some((body) => isMarked(body, entry));
  const hasValue = (entry: number): boolean => bodies.some(({ value }) => value.units[entry] !== undefined);
  return spare.filter((column) => {
    const { header, texts, ids } = column;
    const name = fold(header);
    if (texts.length > MOST_MARKS || (SAYS_OTHER.test(name) && !SAYS_SECRET.test(name))) return false;
    const meanings = meaningsOf(column, options);
    const isRecognised = !meanings.includes(undefined);
    const known = new Set([...ids.keys()].filter(isKnown).map((entry) => ids[entry]));
    const { value: usual } = commonest([...ids.slice(0, 10_000)]);
    const areCodes = texts.every((text) => text.length <= 4 || SAYS_SECRET.test(fold(text)));
    // Unknown codes may be flags if a name suggests secrecy, if most are blank, or if they single out sensitive cells.
    const looksMarked =
      SAYS_SECRET.test(name) ||
      texts.some((text) => SAYS_SECRET.test(fold(text))) ||
      (areCodes && !texts.some(isNumber) && (texts[usual] === '' || (known.size > 0 && !known.has(usual))));
    const flags = texts.map((text, id) =>
      isRecognised ? meanings[id] === Mark.sensitive : looksMarked && id !== usual && text !== '',
    );
    const flagged = [...ids.keys()].filter((entry) => flags[ids[entry]] && hasValue(entry));
    if (isRecognised && SAYS_SECRET.test(name)) {
      for (const body of bodies)
        for (const entry of flagged) if (!hasLevel(body, entry)) body.mark[entry] = Mark.sensitive;
      return true;
    }
    const describesCodes = !SAYS_SECRET.test(name) && codes.length > 1 && codes.some((other) => follows(column, other));
    if (!describesCodes && !flagged.every(isKnown)) {
      refuse(
        `The column ${header} may say which cells are sensitive, and would be left out.`,
        `If it does, set "columns": ${JSON.stringify({ status: header })}${isRecognised ? '' : ' and explain its codes in "statuses"'}. If not, set "ignore": ${JSON.stringify([header])}.`,
      );
    }
    return false;
  });
}
