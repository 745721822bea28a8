/** An exact decimal: `units / 10^scale`. */
export interface Decimal {
  readonly units: bigint;
  readonly scale: number;
}

const PLAIN_NUMBER = /^([+-]?)(\d*)(?:\.(\d*))?(?:[eE]([+-]?\d{1,3}))?$/;

const ZERO: Decimal = { units: 0n, scale: 0 };
const powers: bigint[] = [];

export function powerOfTen(exponent: number): bigint {
  powers[exponent] ??= 10n ** BigInt(exponent);
  return powers[exponent];
}

/** Nearly every number is a few digits around a point, which a float can gather exactly and quickly. */
function parseShort(text: string): Decimal | undefined {
  if (text.length === 0 || text.length > 15) return undefined;
  let units = 0;
  let scale = 0;
  for (let at = 0; at < text.length; at++) {
    const digit = text.charCodeAt(at) - 48;
    if (digit >= 0 && digit <= 9) units = 10 * units + digit;
    else if (text[at] === '.' && scale === 0 && at + 1 < text.length) scale = text.length - at - 1;
    else return undefined;
  }
  return units === 0 && scale === 0 ? ZERO : { units: BigInt(units), scale };
}

/** Reads `12`, `-0.50` or `1.5e+06`, keeping trailing zeros in the scale. Anything else gives `undefined`. */
export function parseDecimal(text: string): Decimal | undefined {
  const short = parseShort(text);
  if (short) return short;
  const match = PLAIN_NUMBER.exec(text);
  if (!match) return undefined;
  const [, sign, whole, fraction = '', exponent = '0'] = match;
  if (whole === '' && fraction === '') return undefined;
  const units = BigInt(sign + whole + fraction);
  const scale = fraction.length - Number(exponent);
  return scale >= 0 ? { units, scale } : { units: units * powerOfTen(-scale), scale: 0 };
}

/** Writes `units / 10^scale` with exactly `scale` decimals, a point and no exponent. */
export function formatDecimal(units: bigint, scale: number): string {
  if (scale === 0) return units.toString();
  const digits = String(abs(units)).padStart(scale + 1, '0');
  return `${units < 0n ? '-' : ''}${digits.slice(0, -scale)}.${digits.slice(-scale)}`;
}

/** The nearest float, for measures and the solver. Never for a value that is written or audited. */
export function toFloat(units: bigint, scale: number): number {
  return Number(units) / 10 ** scale;
}

export function abs(amount: bigint): bigint {
  return amount < 0n ? -amount : amount;
}

export function larger(a: bigint, b: bigint): bigint {
  return a - b > 0n ? a : b;
}

export function smaller(a: bigint, b: bigint): bigint {
  return a - b < 0n ? a : b;
}

export function difference(a: Decimal, b: Decimal): Decimal {
  const scale = Math.max(a.scale, b.scale);
  return { units: a.units * powerOfTen(scale - a.scale) - b.units * powerOfTen(scale - b.scale), scale };
}

/** The same number without the zeros that end its fraction. */
export function shortest({ units, scale }: Decimal): Decimal {
  for (; scale > 0 && units % 10n === 0n; scale--) units /= 10n;
  return { units, scale };
}

/** Division towards minus infinity. `divisor` is positive. */
export function divideDown(amount: bigint, divisor: bigint): bigint {
  const quotient = amount / divisor;
  return amount % divisor < 0n ? quotient - 1n : quotient;
}

/** Division towards plus infinity. `divisor` is positive. */
export function divideUp(amount: bigint, divisor: bigint): bigint {
  return -divideDown(-amount, divisor);
}

/** Division to the nearest whole number, halves away from zero. `divisor` is positive. */
export function divideNearest(amount: bigint, divisor: bigint): bigint {
  const size = (2n * abs(amount) + divisor) / (2n * divisor);
  return amount < 0n ? -size : size;
}

export const ONE: Decimal = { units: 1n, scale: 0 };
