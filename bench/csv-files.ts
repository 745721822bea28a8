import { Random } from '../shared/solver/random.ts';

const BATCH = 10_000;

/** A CSV file, a batch of lines at a time. */
function* csv(header: string, lines: number, line: (at: number) => string): Generator<string> {
  yield `${header}\n`;
  for (let first = 0; first < lines; first += BATCH) {
    yield Array.from({ length: Math.min(BATCH, lines - first) }, (_, at) => `${line(first + at)}\n`).join('');
  }
}

/** The inner cells of a table with so many codes in each dimension: values from 1 to 1000, a tenth of them with levels of a fifth. */
export function cube(sides: readonly number[]): Generator<string> {
  const random = new Random(1);
  const strides = sides.map((_, d) => sides.slice(d + 1).reduce((product, side) => product * side, 1));
  return csv(
    `${['row', 'column', 'layer', 'block'].slice(0, sides.length)},value,lpl,upl`,
    sides[0] * strides[0],
    (at) => {
      const value = 1 + random.below(1000);
      const level = random.next() < 0.1 ? Math.ceil(value / 5) : '';
      return `${sides.map((side, d) => 'RCLB'[d] + (Math.floor(at / strides[d]) % side))},${value},${level},${level}`;
    },
  );
}

export const FIRMS_SETTINGS = {
  microdata: true,
  dimensions: [
    { name: 'activity', levels: ['section', 'division'] },
    { name: 'region', levels: ['province', 'district'] },
    'size',
  ],
  value: 'turnover',
  holding: 'group',
  weight: 'weight',
  rules: [
    { rule: 'p-percent', p: 15 },
    { rule: 'min-count', count: 3, range: 10 },
  ],
};

/** Firms with skewed turnover in 80 divisions, 100 districts and 5 sizes. A tenth belong to one of 20,000 groups. */
export function firms(records: number): Generator<string> {
  const random = new Random(1);
  const pick = (choices: number): number => Math.floor(random.next() ** 2 * choices);
  return csv('firm,group,section,division,province,district,size,weight,turnover', records, (at) => {
    const [division, district] = [pick(80), pick(100)];
    const group = random.next() < 0.1 ? `G${pick(20_000)}` : '';
    const codes = `S${division >> 3},D${division},P${Math.floor(district / 10)},R${district},${pick(5) + 1}`;
    const turnover = 100 / (1 - random.next()) ** 0.8;
    return `F${at},${group},${codes},${random.next() < 0.5 ? 1 : 2.5},${turnover.toFixed(2)}`;
  });
}
