import { fold } from '../../table/words.ts';

// A name only ever proposes a relation, or adds to its odds. The figures decide, so these lists need not be complete.

const TOTAL = [
  'totaa?l[eit]?|totaux|tot|all|alle|both|sum|summ[ae]|somme|s[ou]ma|overall|ensemble|(?:ins)?gesamt|zusammen',
  'gesamtergebnis|eindtotaal|yhteensä|kokku|ogółem|razem|celkem|spolu|összesen|ukupno|skupaj|i ?alt|samtals|toplam',
  'всего|итого|усього|общо|σύνολο|合計|合计|总计|總計|総計|総数|합계|المجموع|_t',
].join('|');
const ONLY_TOTAL = new RegExp(`^(?:grand? )?(?:${TOTAL})(?: (?:g[ée]n[ée]rale?|geral|result|complessivo))?[.:]?$`, 'u');
const WITH_TOTAL = new RegExp(`(?<!\\p{L})(?:sub|sous-|zwischen)?(?:${TOTAL}|tous|toutes)(?!\\p{L})(?! other)`, 'u');
const OF_WHICH = new RegExp(
  `^\\P{L}*(?:${[
    'of wh(?:ich|om)|o/w|thereof|incl\\.|including|waarvan|waaronder|darunter|davon|dont|di cui|de l[oa]s cuales|dos quais|das quais',
    'w tym|z toho|heraf|hvoraf|herav|hvorav|därav|varav|joista|josta|ebből|в том числе|из них|うち|其中',
  ].join('|')})(?![a-zà-ÿа-я])`,
  'u',
);
const DERIVED = new RegExp(
  `(?<!\\p{L})(?:${[
    'means?|averages?|avg|median|min(?:imum)?|max(?:imum)?|shares?|per ?cent(?:age)?|pct|ratio|rate|index|per',
    'change|growth|diff(?:erence)?|balance|net|saldo|solde|gemiddelde?|aandeel|durchschnitt|mittelwert|anteil',
    'veränderung|differenz|moyenne|part|taux|évolution|variation|media|promedio|porcentaje|quota',
  ].join('|')})(?!\\p{L})|%`,
  'u',
);
/** The names of derived figures that no category is likely to have, unless in a compound such as `flat-rate`. */
const RATE =
  /(?<![\p{L}-])(means?|averages?|avg|median|per ?cent(age)?|pct|ratio|rate|per|share|index|gemiddelde?|aandeel|procent|durchschnitt|mittelwert|anteil|prozent|moyenne|taux|pourcentage|promedio|porcentaje)(?![\p{L}-])/u;

/** `Totaal`, `Grand Total`. */
export const isNamedTotal = (label: string): boolean => ONLY_TOTAL.test(fold(label));
/** Whether a label contains a word for a total, as `All regions` and `Subtotal North` do. */
export const mentionsTotal = (label: string): boolean => WITH_TOTAL.test(fold(label));
export const isNamedPart = (label: string): boolean => OF_WHICH.test(fold(label));
export const isNamedDerived = (label: string): boolean => DERIVED.test(fold(label)) || isNamedRate(label);
export const isNamedRate = (label: string): boolean => RATE.test(fold(label).replaceAll('_', ' '));
/** `% flax` and `Share (%)`, but not the class `over 50%`. */
export const isNamedPercent = (label: string): boolean => /^%|(?<![\d\s])\s*%\)?$/.test(label) && !/\d\s*%/.test(label);
export const isYear = (label: string): boolean => /^(19|20)\d\d$/.test(label);
