import { fold } from '../../table/words.ts';
import { headerName, MARKING_COLUMNS } from '../apply/columns.ts';
import type { Options } from '../draft.ts';

// What the words of a flag, and of its header, suggest. Only `PLAIN_HEADER` is documented: all else leads to a guess.

export const YES =
  'true t yes y 1 1.0 x * ** ja j oui wahr waar vrai sí si sim verdadero vero kyllä tak ano igen да'.split(' ');
export const NO = 'false f no n 0 0.0 nee nein non nej nei não falsch onwaar faux falso ei nie ne nem нет'.split(' ');
/** Under these headers, "true" is documented to mean sensitive, or safe. */
export const PLAIN_HEADER = /^(is[ _]?)?(status|sensitive|unsafe|confidential|secret|primary|safe)$/;
const SECRET =
  /secre|segret|sigil|confid|conf_|_conf|^conf$|konfid|sensi|unsafe|primar|suppr|disclos|geheim|vertraul|gesperrt|risk|hemlig|sekretess|salat|poufn|tajn|withh|redact|masked|blanked/;
const SAFE = /safe|veilig|publi|releas|diffus|freigabe|veröffentl|pass|(?<!\p{L})(ok|clear(ed)?|free|open)(?!\p{L})/u;
const NEGATED = /(?<!\p{L})(non?|not|nicht|niet|geen|sans|ikke|inte|ej|nie)(?=\P{L}|conf|secr|sens|pub)|^un(?!safe)/u;
/** Flags that say something else. */
export const SAYS_OTHER =
  /provis|prelim|revis|estim|imput|final|break|outlier|forecast|quality|reliab|obs_status|updated|checked|source|method|note|comment|remark|vorläufig|voorlopig|quelle/;

/** Splits `isNotSecret` into its words. */
const wordsOf = (text: string): string => fold(text.replace(/(?<=\p{Ll})(?=\p{Lu})/gu, ' '));

/** Whether a header or a word says that a cell is sensitive, or that it is safe. `undefined` if it says neither. */
export function saysSensitive(text: string): boolean | undefined {
  const words = wordsOf(text);
  if (/^(fail(ed)?|nok|c|k|\[c\]|\(c\))$/.test(words)) return true;
  const isSecret = SECRET.test(words) && !/disclosable|(?<!\p{L})(ok|pass(ed)?|safe)(?!\p{L})/u.test(words);
  return isSecret || SECRET.test(words) || SAFE.test(words) ? isSecret !== NEGATED.test(words) : undefined;
}

/** Whether a header is that of a column of flags. A category may be named `Primary` or `Public`, so those are not. */
export function isNamedFlag(header: string): boolean {
  const words = wordsOf(header);
  return /(?<!\p{L})(flags?|marks?)$|secre(t|cy)\b|confid|unsafe|suppr|geheim|publishable|diffusable/u.test(words);
}

/** What a column such as `status`, `Wool_flag` or `top1` holds for the values before it, as its header calls that. */
export function besideName(header: string, { settings }: Options): string | undefined {
  const known = [...MARKING_COLUMNS, 'top1', 'top2', 'top3', ...(settings.counts ? [] : ['count'])];
  const name = headerName(header);
  const ends = (word: string): boolean =>
    name === word || (name.endsWith(word) && /[\s_.-]/.test(name.at(-word.length - 1) ?? ''));
  const stated = Object.values(settings.columns).flatMap((own) => (own ? [fold(own)] : []));
  return [...stated, ...known].find(ends) ?? (isNamedFlag(header) ? name.split(/[\s_.-]/).at(-1) : undefined);
}
