import { fail } from '../../table/fault-list.ts';
import { fold, quote } from '../../table/words.ts';
import { EVIDENT } from '../arithmetic/chance.ts';
import { type Axis, type CellColumns, type Draft, isTotalOf } from '../draft.ts';
import { recode } from '../entries.ts';
import { titleOf } from '../page.ts';
import type { Notes } from '../plan/notes.ts';
import type { AxisUse } from '../structure/dimensions.ts';
import { floatsOf } from './labels/figures-along.ts';

// If two tables spell a shared dimension differently, their common totals would be adjusted separately, and one table
// might publish a true value that the other protects. So dimensions are also matched by their marginal totals.

/** Each code's figure with every other dimension at its total, and how many rounded figures that sums. */
type Margin = { sum: number; figures: number };
type Margins = Map<string, Margin>;

const areNamesakes = (a: Axis, b: Axis): boolean => fold(a.spec.name) === fold(b.spec.name);

/** `01`, `1` and `1.0` may be one code, and so may `St. John` and `st john`. */
function looseKey(code: string): string {
  return fold(code)
    .normalize('NFD')
    .replace(/\p{M}/gu, '')
    .replace(/^(\d+)\.0+$/, '$1')
    .replace(/(?<!\d)0+(?=\d)|[^\p{L}\d]/gu, '');
}

function marginsOf({ draft: { axes, entries, variables }, axis }: AxisUse<CellColumns>): Margins {
  const { values } = floatsOf(variables[0].body.value);
  const sums = axes
    .filter((other) => other !== axis)
    .map(({ spec, columns }) => {
      const { ids, texts } = columns[columns.length - 1];
      const subtotals = new Set(['', ...(spec.subtotals?.map(([code]) => code) ?? [])]);
      const kind = texts.map((code) => (isTotalOf(spec, code) ? 'total' : subtotals.has(code) ? 'subtotal' : 'part'));
      return { ids, kind };
    });
  const [summed, stated]: Margins[] = [new Map(), new Map()];
  const labels = axis.columns.map(({ texts }) => texts.map((text) => (isTotalOf(axis.spec, text) ? '' : text)));
  for (let entry = 0; entry < entries; entry++) {
    const code = axis.columns.reduce((coarser, { ids }, level) => labels[level][ids[entry]] || coarser, '');
    if (code === '') continue;
    const margin = summed.get(code) ?? summed.set(code, { sum: 0, figures: 0 }).get(code);
    if (!margin || Number.isNaN(values[entry])) continue;
    if (sums.every(({ ids, kind }) => kind[ids[entry]] === 'total'))
      stated.set(code, { sum: values[entry], figures: 1 });
    else if (sums.every(({ ids, kind }) => kind[ids[entry]] === 'part')) {
      margin.sum += values[entry];
      margin.figures++;
    }
  }
  return new Map([...summed, ...stated]);
}

/** Pairs each of `own`'s codes with one of `theirs`, by its spelling or else by its margin, and weighs their agreement. */
function pairCodes(own: Margins, theirs: Margins, unit: number) {
  const unmatched = [...theirs.keys()].filter((code) => !own.has(code));
  const bySpelling = new Map(unmatched.map((code) => [looseKey(code), code]));
  const pairs = new Map<string, string>();
  for (const code of own.keys()) {
    const other = theirs.has(code) ? code : bySpelling.get(looseKey(code));
    if (other !== undefined) pairs.set(code, other);
  }
  const spelt = pairs.size;
  const taken = new Set(pairs.values());
  const left = (margins: Margins, isTaken: (code: string) => boolean) =>
    [...margins].filter(([code, { sum }]) => !isTaken(code) && sum !== 0).sort((a, b) => a[1].sum - b[1].sum);
  const [mine, others] = [left(own, (code) => pairs.has(code)), left(theirs, (code) => taken.has(code))];
  const agree = (a: Margin, b: Margin): boolean =>
    Math.abs(a.sum - b.sum) <= (unit * (a.figures + b.figures)) / 2 + 1e-12 * Math.abs(a.sum);
  let [logOdds, differing, next] = [0, 0, 0];
  for (const [code, margin] of mine) {
    while (next < others.length && others[next][1].sum < margin.sum && !agree(margin, others[next][1])) next++;
    if (!others[next] || !agree(margin, others[next][1]) || (others[next + 1] && agree(margin, others[next + 1][1])))
      continue;
    pairs.set(code, others[next++][0]);
    logOdds -= Math.log10(others.length);
  }
  const isWhole = pairs.size - spelt === Math.min(mine.length, others.length);
  for (const [code, other] of pairs) {
    const [a, b] = [own.get(code), theirs.get(other)] as Margin[];
    const miss = Math.abs(a.sum - b.sum);
    if (!agree(a, b)) differing++;
    else logOdds += Math.log10((Math.abs(a.sum) + unit) / (2 * miss + unit));
  }
  return { pairs, spelt, logOdds, differing, isWhole };
}

/** The axis under the name and the spellings of an `earlier` one, if the two are one dimension. */
function asEarlier(use: AxisUse<CellColumns>, earlier: AxisUse<CellColumns>, notes: Notes): Axis | undefined {
  const { draft, axis } = use;
  const isNamesake = areNamesakes(axis, earlier.axis);
  if (!isNamesake && draft.axes.some((other) => areNamesakes(other, earlier.axis))) return undefined;
  const [own, theirs] = [marginsOf(use), marginsOf(earlier)];
  const unit = Math.max(...[draft, earlier.draft].map(({ variables }) => floatsOf(variables[0].body.value).unit));
  const { pairs, spelt, logOdds, differing, isWhole } = pairCodes(own, theirs, unit);
  const isSpeltAlike = spelt === pairs.size && 2 * spelt > Math.min(own.size, theirs.size);
  // Where a few margins differ, the tables are linked all the same, and then refused for disagreeing.
  const agrees = isSpeltAlike
    ? isNamesake || (3 * differing <= spelt && logOdds >= 1)
    : differing === 0 && isWhole && logOdds >= EVIDENT;
  const respelt = new Map([...pairs].filter(([code, other]) => fold(code) !== fold(other)));
  if (!agrees || (isNamesake && respelt.size === 0)) return undefined;
  if (axis.columns.length > 1 || earlier.axis.columns.length > 1) {
    fail('bad-input', {
      file: titleOf(draft),
      problem: `By their totals, its ${axis.spec.name} is ${earlier.axis.spec.name} of ${titleOf(earlier.draft)}, under other names or codes.`,
      fix: 'Give both the same headers and codes, and list those columns in "dimensions" as the "levels" of one.',
    });
  }
  const [example] = respelt;
  const codes = example ? `, in which ${quote(example[0])} is ${quote(example[1])}` : '';
  notes.decide(
    'proved',
    `${axis.spec.name} in ${titleOf(draft)} was linked to ${earlier.axis.spec.name} in ${titleOf(earlier.draft)} by their codes and totals${codes}.`,
  );
  const spell = (code: string): string => respelt.get(code) ?? code;
  const subtotals = axis.spec.subtotals?.map(([code, parts]) => [spell(code), parts.map(spell)] as const);
  return {
    spec: { ...axis.spec, name: earlier.axis.spec.name, subtotals },
    columns: [recode(axis.columns[0], spell)],
    spelling: new Map([...respelt].map(([code, other]) => [other, code])),
  };
}

/** Gives one name, and one spelling of its codes, to a dimension that several tables have. */
export function matchLinks(drafts: Draft<CellColumns>[], notes: Notes): Draft<CellColumns>[] {
  const seen: AxisUse<CellColumns>[] = [];
  return drafts.map((given) => {
    let draft = given;
    for (const [at, axis] of given.axes.entries()) {
      const namesakes = seen.filter((earlier) => areNamesakes(earlier.axis, axis));
      for (const earlier of namesakes.length > 0 ? namesakes : seen) {
        const same = asEarlier({ draft, axis }, earlier, notes);
        if (!same) continue;
        draft = { ...draft, axes: draft.axes.with(at, same) };
        break;
      }
    }
    for (const axis of draft.axes)
      if (!seen.some((earlier) => areNamesakes(earlier.axis, axis))) seen.push({ draft, axis });
    return draft;
  });
}
