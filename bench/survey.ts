// A made-up business survey: skewed firms in nested activities and places, with variables that obey the usual identities.

export type Firm = Record<string, string | number>;

/** The number of children at each of the three levels of activities and of places. */
export interface Shape {
  readonly activities?: readonly number[];
  readonly places?: readonly number[];
}

export function random(seed: number): () => number {
  let state = seed;
  return () => {
    state = (state + 0x6d2b79f5) | 0;
    let t = Math.imul(state ^ (state >>> 15), 1 | state);
    t = (t + Math.imul(t ^ (t >>> 7), 61 | t)) ^ t;
    return ((t ^ (t >>> 14)) >>> 0) / 4294967296;
  };
}

const FORMS = ['Ltd', 'Ltd', 'Ltd', 'Ltd', 'Sole', 'Sole', 'Plc', 'Other'];

export function* eachFirm(
  firms: number,
  seed: number,
  { activities = [6, 4, 3], places = [3, 4, 5] }: Shape = {},
): Generator<Firm> {
  const r = random(seed);
  const logNormal = (mean: number, spread: number): number =>
    Math.exp(mean + spread * Math.sqrt(-2 * Math.log(1 - r())) * Math.cos(2 * Math.PI * r()));
  const drawer = (shape: readonly number[], letter: string, spread: number): (() => string[]) => {
    const below = (path: string[], count: number): string[][] =>
      Array.from({ length: count }, (_, k) => [...path, `${path.length ? `${path.at(-1)}.` : letter}${k + 1}`]);
    const paths = shape.reduce((above: string[][], count) => above.flatMap((path) => below(path, count)), [[]]);
    const ends: number[] = [];
    for (const _ of paths) ends.push((ends.at(-1) ?? 0) + logNormal(0, spread));
    return () => {
      const at = r() * ends[ends.length - 1];
      return paths[ends.findIndex((end) => end >= at)];
    };
  };
  const [activity, place] = [drawer(activities, 'A', 1.1), drawer(places, 'R', 0.8)];
  for (let k = 1; k <= firms; k++) {
    const [[section, division, industry], [region, province, town]] = [activity(), place()];
    const employees = Math.ceil(logNormal(1.6, 1.5));
    const turnover = Math.ceil(employees * logNormal(5, 0.6));
    const output = Math.ceil(turnover * (0.6 + 0.4 * r()));
    const wages = Math.ceil(Math.min(employees * logNormal(3.6, 0.25), 0.85 * turnover));
    const added = Math.ceil(Math.min(wages * logNormal(0.35, 0.3), 0.9 * output));
    const size = employees < 10 ? '1-9' : employees < 50 ? '10-49' : employees < 250 ? '50-249' : '250 and over';
    const form = FORMS[Math.floor(8 * r())];
    const exports = r() < (employees < 10 ? 0.1 : 0.6) ? Math.floor(turnover * r() ** 0.5) : 0;
    const codes = { firm: `F${k}`, section, division, industry, region, province, town, size, form };
    yield {
      ...codes,
      enterprises: 1,
      employees,
      turnover,
      output,
      inputs: output - added,
      value_added: added,
      wages,
      exports,
    };
  }
}

export const survey = (firms: number, seed: number, shape?: Shape): Firm[] => [...eachFirm(firms, seed, shape)];

export function* linesOf(firms: Iterable<Firm>): Generator<string> {
  let text = '';
  let isFirst = true;
  for (const firm of firms) {
    text += `${isFirst ? `${Object.keys(firm)}\n` : ''}${Object.values(firm)}\n`;
    isFirst = false;
    if (text.length < 1 << 20) continue;
    yield text;
    text = '';
  }
  yield text;
}

export const asText = (firms: Iterable<Firm>): string => [...linesOf(firms)].join('');

export const P = 15;
export const RULES = [
  { rule: 'p-percent', p: P },
  { rule: 'min-count', count: 3, range: P },
];
export const ACTIVITY = { name: 'activity', levels: ['section', 'division', 'industry'] };
export const PLACE = { name: 'place', levels: ['region', 'province'] };

/** The yearly release of such a survey. */
export const RELEASE = {
  microdata: true,
  dimensions: [ACTIVITY, PLACE, 'size', 'form'],
  value: ['turnover', 'employees', 'wages', 'output', 'inputs', 'value_added'],
  tables: {
    'by-size': ['activity', 'size'],
    'by-place': ['activity', 'place'],
    'by-form': ['activity', 'form'],
    'place-size': ['place', 'size'],
  },
  rules: RULES,
};

export const SIZES = {
  small: { firms: 15_000 },
  national: { firms: 1_000_000, activities: [18, 5, 7], places: [8, 6, 5] },
} satisfies Record<string, Shape & { firms: number }>;
