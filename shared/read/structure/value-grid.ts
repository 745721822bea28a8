import { MOST_DECIMALS } from '../../table/additivity.ts';
import { abs, divideNearest, powerOfTen, shortest } from '../../table/decimal.ts';
import type { Amounts } from '../../table/facts.ts';
import { LIMITS } from '../../table/limits.ts';
import type { ValueColumn } from '../../table/table.ts';
import { BEYOND_CHANCE, log10Choose } from '../arithmetic/chance.ts';

// If every true figure is a multiple of 1,000, the published ones that are not have been moved. So a table is
// published on the grid that its figures lie on.

export type ValueGrid = Pick<ValueColumn, 'decimals' | 'step'>;

const SAMPLE = 2000;
const STRAY_SHARE = 0.1;
/** Rounding to the grid may change a figure by one part in this many. */
const MOST_CHANGE = 10n;
/** Steps that are not powers of ten. Estimated figures often fall on them, so they need twice the log odds. */
const MULTIPLES = [50n, 25n, 20n, 5n, 3n, 2n];

export function gridOfDecimals(decimals: number): ValueGrid {
  return { decimals: Math.max(0, decimals), step: powerOfTen(Math.max(0, -decimals)) };
}

/** A sample of distinct inner figures, in units of the last decimal and without floating-point noise. */
function sampleOf(figures: readonly bigint[], scale: number, decimals: number): bigint[] {
  const sample = new Set<bigint>();
  for (let at = 0; at < figures.length; at += Math.ceil(figures.length / SAMPLE)) {
    const size = abs(figures[at]);
    const noise = scale > MOST_DECIMALS ? powerOfTen(Math.max(0, Math.min(String(size).length - 14, scale))) : 1n;
    sample.add(divideNearest(divideNearest(size, noise) * noise, powerOfTen(scale - decimals)));
  }
  return [...sample].filter(Boolean);
}

/** The coarsest grid that holds all the inner figures but a few large strays, if that is beyond chance. */
export function findGrid(
  values: Amounts,
  inner: Uint8Array,
  scale: number,
  decimals: number,
  onSmallStray: () => void,
): ValueGrid {
  const figures = values.filter((value, cell) => inner[cell] && value) as bigint[];
  const sample = sampleOf(figures, scale, decimals);
  const harmsStray = (step: bigint): boolean => {
    const size = step * powerOfTen(scale - decimals);
    const change = (figure: bigint): bigint => abs(figure - divideNearest(figure, size) * size);
    return figures.some((figure) => abs(figure) < MOST_CHANGE * size && MOST_CHANGE * change(figure) > abs(figure));
  };
  const holds = (step: bigint, finer: bigint, isDecimal: boolean): boolean => {
    const strays = sample.filter((figure) => figure % step !== 0n).length;
    if (strays > Math.max(1, STRAY_SHARE * sample.length) || (strays > 0 && sample.length < 4)) return false;
    const logOdds = (sample.length - strays) * Math.log10(Number(step / finer)) - log10Choose(sample.length, strays);
    // Rounding a stray to the decimals of the rest is harmless, and rounding it to thousands is not.
    const needed = (isDecimal && (strays === 0 || step <= powerOfTen(decimals)) ? 1 : 2) * BEYOND_CHANCE;
    if (logOdds <= needed) return false;
    if (!harmsStray(step)) return true;
    onSmallStray();
    return false;
  };
  const isWhole = (step: bigint): boolean => sample.every((figure) => figure % step === 0n);
  let step = 1n;
  for (let power = 1; power <= LIMITS.digits; power++) {
    const next = powerOfTen(power);
    // If a step would round some figures, its evidence is counted against the next finer step alone.
    if (holds(next, isWhole(next) || power <= decimals ? 1n : next / 10n, true)) step = next;
  }
  step *= MULTIPLES.find((multiple) => isWhole(step * multiple) && holds(step * multiple, step, false)) ?? 1n;
  const { units, scale: left } = shortest({ units: step, scale: decimals });
  return { decimals: left, step: units };
}

/** The coarsest grid that holds every one of some grids. */
export function commonGrid(grids: readonly ValueGrid[]): ValueGrid {
  const decimals = Math.max(...grids.map((grid) => grid.decimals));
  let step = 0n;
  for (const grid of grids) {
    for (let rest = grid.step * powerOfTen(decimals - grid.decimals); rest > 0n; ) [step, rest] = [rest, step % rest];
  }
  return { decimals, step };
}
