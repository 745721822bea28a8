import { fold } from '../../../table/words.ts';
import { unitOf } from '../../arithmetic/derived.ts';
import type { Figures } from '../../arithmetic/figures.ts';
import { mentionsTotal } from '../../arithmetic/names.ts';
import type { CodeColumn } from '../../draft.ts';

// Hectares and tonnes have no total. These are the signs that a dimension's codes are such unlike things.

const UNIT_HEADER =
  /^(units?([ _]of)?([ _]?measure(ment)?)?|uom|(maß|mass|meet)?(einheit|eenheid)|unit[éàa](te)?( d[ei] m[ei]sur[ea])?|unidade?( de medida)?|(måle?|mått)?enhe[td]|eining|(mitta)?yksikkö|(mõõt)?ühik|mērvienība|(mato )?vienetas|jedno?s?tka( miary)?|(mérték)?egység|enota|jedinica|birim|ед(иница)?\.?( изм\S*)?|одиниця|μονάδα|単位|单位|단위)$/u;
const SCALE =
  /(?<![\p{L}\d])(in|x|of|1[ ,.]?000s?|thousands?|[mb]illions?|mio|mill?|mln|mrd|tsd|ths|bn)(?![\p{L}\d])\.?|[_.]/gu;
const UNIT =
  /^\s*(\p{Sc}|%|‰|[mk]?(eur|usd|gbp|chf|sek|nok|dkk|pln|czk|huf)|ha|t|kg|hl|k?m[23]|km|[kmgt]wh?|[tgp]j|fte|nr|pc|pcs|he[ck]tar\p{L}*|tonn?e?[sn]?|euros?|dollars?|pounds?|lit(re|er)s?|hours?|days?|number|count|persons?|per ?cent|anzahl|prozent|aantal|nombre|antall?|index)\s*$/u;
const MEASURE_HEADER =
  /^(measures?|indi[ck]at\p{L}+|variab\p{L}+|metric|statistics?|contents|merkmale?|kennzahl|onderwerp|tiedot|tabellinnehåll|statistikkvariabel)$/u;
const MEASURE =
  /turnover|revenue|^sales|employees|^employment|persons employed|^staff|^wages|payroll|value.added|enterprises|^firms|establishments|^population|households|umsatz|beschäftigte|betriebe|unternehmen|omzet|bedrijven|chiffre d|effectif|salariés|entreprises|empresas/;

const CLASS = /^\D{0,12}\d+(\s*(-|–|to|\+)|\s+\p{L}|$)/u;
const FEW_CODES = 12;
/**
 * How many times the mean figure of one code must be that of another to raise a doubt: where their names do too, across the top,
 * and down the side.
 */
const SPREAD = { ofMeasures: 4, across: 100, down: 1000 };

export const isUnit = (text: string): boolean =>
  UNIT.test(fold(text).replace(SCALE, ' ')) && !/^\s*[A-Z]\s*$/.test(text);

/** Whether a column gives the unit of each figure, by its header or its texts. */
export function holdsUnits({ header, texts }: CodeColumn): boolean {
  const own = texts.filter((text) => text !== '');
  const units = own.length <= 50 ? own.filter(isUnit).length : 0;
  return own.length > 1 && (UNIT_HEADER.test(fold(header)) ? units > 0 : units === own.length);
}

/** The unit that ends a label, as in `Harvest (tonnes)`, `Harvest, t` and `harvest_t`. */
function unitIn(label: string): string {
  const end = /(?:[([]([^()[\]]+)[)\]]|,([^,]+)|_([a-z]+)| in ([^,]+))\s*$/i.exec(label)?.slice(1).find(Boolean) ?? '';
  return isUnit(end) ? fold(end) : '';
}

let months: Set<string> | undefined;

function areMonths(labels: readonly string[]): boolean {
  if (labels.length < 3 || labels.length > 12) return false;
  months ??= new Set(
    'en de fr es it pt nl sv da nb fi pl cs hu ro tr ru el'.split(' ').flatMap((language) => {
      const { format } = new Intl.DateTimeFormat(language, { month: 'long' });
      return Array.from({ length: 12 }, (_, month) => fold(format(new Date(2000, month, 15))));
    }),
  );
  return labels.every((label) => months?.has(fold(label)));
}

/** Why a dimension may not add up. If that is `isLikely`, no total is computed over it. */
export interface Unlike {
  readonly because: string;
  readonly isLikely: boolean;
  readonly isGuess: boolean;
}

const guess = (because: string, isLikely: boolean): Unlike => ({ because, isLikely, isGuess: true });
const measureIn = (label: string): string | undefined => MEASURE.exec(fold(label).replaceAll('_', ' '))?.[0];

/** Columns side by side are often variables, and not categories. `largest` is the label of the one with the largest figures. */
function asVariables(labels: readonly string[], largest: string, spread: number): Unlike | undefined {
  const isPart = (label: string): boolean => label.startsWith(largest) && /^[_. ]/.test(label.slice(largest.length));
  if (labels.some(isPart)) return guess('some are named like parts of the largest', false);
  if (!(spread > SPREAD.ofMeasures)) return undefined;
  if (new Set(labels.map(measureIn)).size > 1) return guess('only some of them are named like a measure', false);
  const stems = new Set(labels.map((label) => label.split('_')[0]));
  const areIdentifiers = stems.size > 1 && labels.some((label) => /\p{L}_/u.test(label));
  return areIdentifiers ? guess('they are named like variables, and differ in size', false) : undefined;
}

/** Judges codes whose names alone say nothing, by how their figures differ. */
function unlikeFigures(
  { header }: CodeColumn,
  labels: readonly string[],
  figures: Figures,
  { isAcross, isOnlyOneWithout }: Standing,
): Unlike | undefined {
  const lines = [...figures.lines.keys()].filter((line) => figures.sizes[line] > 0);
  const sizes = lines.map((line) => figures.sizes[line] / figures.contextsOf(line).length);
  const spread = Math.max(...sizes) / Math.min(...sizes);
  if (MEASURE_HEADER.test(fold(header)))
    return guess('its name says that they are measures', spread > SPREAD.ofMeasures);
  const largest = figures.lines[lines[sizes.indexOf(Math.max(...sizes))]];
  const variables = isAcross && largest && asVariables(labels, largest.label, spread);
  if (variables) return variables;
  // Classes of size or age may differ by any factor.
  const areClasses = 2 * labels.filter((label) => CLASS.test(label)).length > labels.length;
  const isThroughout = lines.every((line) => figures.contextsOf(line).length > 1);
  if (!areClasses && isThroughout && spread > (isAcross ? SPREAD.across : labels.length < 6 ? SPREAD.down : Infinity))
    return guess('the figures of some are far larger than those of others', false);
  if (labels.length > FEW_CODES) return undefined;
  const long = lines.filter((line) => figures.contextsOf(line).length > 3);
  const isWhole = (line: number): boolean => unitOf(figures, line) === 1;
  const isFractional = (line: number): boolean =>
    figures.valuesOf(line).filter(Number.isInteger).length < figures.valuesOf(line).length / 3;
  if (long.some(isWhole) && long.some(isFractional)) return guess('some have decimals and others have none', false);
  return isOnlyOneWithout && spread > 8 && lines.length < 5
    ? guess('the file has totals over another dimension only', false)
    : undefined;
}

/** Whether a dimension's codes head the columns, and whether the file has totals over another dimension. */
interface Standing {
  readonly isAcross: boolean;
  readonly isOnlyOneWithout: boolean;
}

/** Judges a column of codes that has no total. `followers` are the other columns that say something of each of its codes. */
export function unlikeCodes(
  column: CodeColumn,
  followers: readonly CodeColumn[],
  figuresOf: () => Figures,
  standing: Standing,
): Unlike | undefined {
  const labels = column.texts.filter((text) => text !== '' && !mentionsTotal(text));
  if (labels.length < 2 || labels.length > 200) return undefined;
  if ([column, ...followers].some(holdsUnits) || new Set(labels.map(unitIn)).size > 1)
    return { because: 'they have different units', isLikely: true, isGuess: false };
  if (new Set(labels.map(measureIn).filter(Boolean)).size > 1)
    return guess('they are named like different measures', true);
  const isWordy = ({ texts }: CodeColumn): boolean =>
    texts.every((text) => /\p{Ll}|\p{Lo}/u.test(text) && !/\d/.test(text));
  const units = followers.find(
    (own) => UNIT_HEADER.test(fold(own.header)) || (standing.isOnlyOneWithout && isWordy(own) && isWordy(column)),
  );
  if (units) return guess(`${units.header || 'another row of the header'} may give their units`, true);
  if (areMonths(labels))
    return guess('they are months, over which a stock such as a population does not add up', false);
  return labels.length > FEW_CODES && !standing.isAcross
    ? undefined
    : unlikeFigures(column, labels, figuresOf(), standing);
}
