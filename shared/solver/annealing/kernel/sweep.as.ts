// The annealer's inner loops, in AssemblyScript. `npm run prepare` compiles them to `sweep.wasm`.
import * as at from './layout';

/** A cell stays awake (is visited in the next sweeps) if the pull of its relations exceeds this share of its weight. */
const WAKE_PULL: f32 = 0.85;
/** So does one whose sides differ by less than this share of the cost of crossing, plus so many temperatures. */
const WAKE_FLIP: f32 = 0.3;
const WAKE_TEMPERATURES: f32 = 5;

function clamp(value: v128, least: v128, most: v128): v128 {
  return f32x4.pmin(most, f32x4.pmax(least, value));
}

function times(value: v128, factor: f32): v128 {
  return f32x4.mul(value, f32x4.splat(factor));
}

/** How far a change lies beyond the elastic bounds that stand at `bounds`. It is negative below them. */
function beyond(change: v128, bounds: usize): v128 {
  return f32x4.sub(change, clamp(change, v128.load32_splat(bounds), v128.load32_splat(bounds, 4)));
}

/** Draws a change back towards its elastic bounds, by at most `pull`. */
function drawnBack(change: v128, bounds: usize, pull: v128): v128 {
  const within = clamp(change, v128.load32_splat(bounds), v128.load32_splat(bounds, 4));
  return clamp(within, f32x4.sub(change, pull), f32x4.add(change, pull));
}

function updateGradient(term: usize, shift: v128): void {
  const row = load<usize>(term);
  const push = f32x4.mul(v128.load32_splat(term, at.FACTOR), shift);
  v128.store(row, f32x4.add(v128.load(row, at.GRADIENT), push), at.GRADIENT);
}

/**
 * Coordinate descent: moves each listed cell to its optimum with the others fixed (a soft threshold, then its bounds).
 * A sensitive cell has an optimum on each side, and draws one at random. If `awake` is not 0, the cells that moved or
 * nearly did are listed at that address, and the end of that list is returned.
 */
function sweep(from: usize, to: usize, awake: usize, seed: u32): usize {
  const stiffness = v128.load(0, at.STIFFNESS);
  const inverseStiffness = f32x4.div(f32x4.splat(1), stiffness);
  const firstSafe = load<usize>(0, at.FIRST_SAFE);
  const penalty = load<f32>(0, at.PENALTY);
  const thin = load<f32>(0, at.THIN);
  const range = load<f32>(0, at.THIN_RANGE);
  const stride = (seed >>> 10) | 1;
  let draw = seed >>> 22;
  for (let listed = from; listed < to; listed += 4) {
    const cell = load<usize>(listed);
    const terms = load<usize>(cell, at.TERMS);
    const end = load<usize>(cell, at.END);
    let slope = f32x4.splat(0);
    for (let term = terms; term < end; term += at.TERM_BYTES) {
      slope = f32x4.add(
        slope,
        f32x4.mul(v128.load32_splat(term, at.FACTOR), v128.load(load<usize>(term), at.GRADIENT)),
      );
    }
    const old = v128.load(cell, at.CHANGE);
    const stepSize = f32x4.mul(v128.load32_splat(cell, at.INVERSE_CURVATURE), inverseStiffness);
    const target = f32x4.sub(old, f32x4.mul(slope, stepSize));
    let threshold = f32x4.mul(v128.load32_splat(cell, at.WEIGHT), stepSize);
    const min = v128.load32_splat(cell, at.MIN);
    const max = v128.load32_splat(cell, at.MAX);
    let next: v128;
    let staysAwake = f32x4.splat(0);
    if (cell >= firstSafe) {
      if (thin > 0) {
        const extra = f32x4.div(f32x4.splat(thin * range), f32x4.add(f32x4.splat(range), f32x4.abs(old)));
        threshold = f32x4.add(threshold, f32x4.mul(threshold, extra));
      }
      next = f32x4.sub(target, clamp(target, f32x4.neg(threshold), threshold));
      if (penalty > 0) next = drawnBack(next, end, times(threshold, penalty));
      next = clamp(next, min, max);
      staysAwake = f32x4.gt(f32x4.abs(target), times(threshold, WAKE_PULL));
    } else {
      const above = v128.load32_splat(cell, at.ABOVE);
      const below = v128.load32_splat(cell, at.BELOW);
      let up = f32x4.sub(target, threshold);
      let down = f32x4.add(target, threshold);
      if (penalty > 0) {
        up = drawnBack(up, end, times(threshold, penalty));
        down = drawnBack(down, end, times(threshold, penalty));
      }
      up = clamp(up, above, max);
      down = clamp(down, min, below);
      const sum = f32x4.add(up, down);
      const width = f32x4.sub(up, down);
      // How much more the upper side costs than the lower, times `stepSize`.
      let excess = f32x4.add(f32x4.mul(threshold, sum), f32x4.mul(width, f32x4.sub(times(sum, 0.5), target)));
      if (penalty > 0) {
        const further = f32x4.sub(f32x4.abs(beyond(up, end)), f32x4.abs(beyond(down, end)));
        excess = f32x4.add(excess, f32x4.mul(times(threshold, penalty), further));
      }
      const biasedExcess = f32x4.sub(excess, f32x4.mul(v128.load(cell, at.BIAS), stepSize));
      const temperature = f32x4.mul(
        f32x4.mul(v128.load(0, at.TEMPERATURE), v128.load32_splat(cell, at.TEMPERATURE_SCALE)),
        stepSize,
      );
      draw = (draw + stride) & (at.NOISES - 1);
      const rises = f32x4.lt(biasedExcess, f32x4.mul(v128.load(4 * draw, at.NOISE), temperature));
      next = v128.bitselect(up, down, rises);
      if (awake) {
        const pull = v128.bitselect(f32x4.sub(target, above), f32x4.sub(below, target), rises);
        const flipRange = f32x4.add(
          times(temperature, WAKE_TEMPERATURES),
          times(f32x4.mul(width, threshold), WAKE_FLIP),
        );
        staysAwake = v128.or(f32x4.gt(pull, times(threshold, WAKE_PULL)), f32x4.lt(f32x4.abs(biasedExcess), flipRange));
      }
    }
    v128.store(cell, next, at.CHANGE);
    const shift = f32x4.mul(f32x4.sub(next, old), stiffness);
    for (let term = terms; term < end; term += at.TERM_BYTES) updateGradient(term, shift);
    if (awake) {
      store<usize>(awake, cell);
      awake += 4 * usize(v128.any_true(v128.or(staysAwake, f32x4.ne(next, old))));
    }
  }
  return awake;
}

/** The dual update: adds a share of `rho * residual` to each relation's price. Then advances the schedule. */
function reprice(): void {
  const dualStep = v128.load(0, at.DUAL_STEP);
  const stiffen = v128.load(0, at.STIFFEN);
  for (let row: usize = at.ROWS, end = load<usize>(0, at.ALL); row < end; row += at.ROW_BYTES) {
    const strain = f32x4.sub(v128.load(row, at.GRADIENT), v128.load(row, at.PRICE));
    const price = f32x4.add(v128.load(row, at.PRICE), f32x4.mul(dualStep, strain));
    v128.store(row, price, at.PRICE);
    v128.store(row, f32x4.add(price, f32x4.mul(strain, stiffen)), at.GRADIENT);
  }
  v128.store(0, f32x4.mul(v128.load(0, at.STIFFNESS), stiffen), at.STIFFNESS);
  v128.store(0, f32x4.mul(v128.load(0, at.TEMPERATURE), v128.load(0, at.COOL)), at.TEMPERATURE);
}

/** One sweep of all cells, then `sweeps - 1` of those that stayed awake. Returns the number of cell visits. */
export function round(sweeps: i32, seed: u32): usize {
  const all = load<usize>(0, at.ALL);
  const awake = load<usize>(0, at.AWAKE);
  const end = sweep(all, awake, awake, seed);
  reprice();
  for (let done = 1; done < sweeps; done++) {
    seed = seed * 1664525 + 1013904223;
    sweep(awake, end, 0, seed);
    reprice();
  }
  return (awake - all) / 4 + ((end - awake) / 4) * (sweeps - 1);
}

/** Adds the current changes' share of `rho * residual` to each relation's gradient. */
export function strain(): void {
  for (let listed = load<usize>(0, at.ALL); listed < load<usize>(0, at.AWAKE); listed += 4) {
    const cell = load<usize>(listed);
    const shift = f32x4.mul(v128.load(cell, at.CHANGE), v128.load(0, at.STIFFNESS));
    for (let term = load<usize>(cell, at.TERMS); term < load<usize>(cell, at.END); term += at.TERM_BYTES) {
      updateGradient(term, shift);
    }
  }
}

/** Sums each lane's cost, in double precision. */
export function tally(): void {
  let low = f64x2.splat(0);
  let high = f64x2.splat(0);
  const penalty = load<f32>(0, at.PENALTY);
  for (let listed = load<usize>(0, at.ALL); listed < load<usize>(0, at.AWAKE); listed += 4) {
    const cell = load<usize>(listed);
    const change = v128.load(cell, at.CHANGE);
    let moved = f32x4.abs(change);
    if (penalty > 0) moved = f32x4.add(moved, times(f32x4.abs(beyond(change, load<usize>(cell, at.END))), penalty));
    const cost = f32x4.mul(moved, v128.load32_splat(cell, at.WEIGHT));
    low = f64x2.add(low, f64x2.promote_low_f32x4(cost));
    high = f64x2.add(high, f64x2.promote_low_f32x4(f32x4.shuffle(cost, cost, 2, 3, 2, 3)));
  }
  v128.store(0, low, at.COST);
  v128.store(16, high, at.COST);
}
