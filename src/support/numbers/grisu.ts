/**
 * The digits Redis prints for a double are those of Grisu2 (Loitsch, 2010). It looks for the shortest decimal between
 * the midpoints to the value's neighbours, but in 64-bit arithmetic, and stays clear of both ends to be safe. So it
 * sometimes misses the digits JavaScript prints: 1e23 comes out as 9999999999999999e7. Both read back the same.
 */
import { type BinaryFloat, bitLength, shiftRightRounded } from './float-syntax';

/** The value `digits * 10 ** exponent`. */
export interface Decimal {
  readonly digits: string;
  readonly exponent: number;
}

/** Grisu scales by every eighth power of ten, the first that leaves at most 60 bits after the binary point. */
const FIRST_POWER = -348;
const POWER_STEP = 8;
const MAX_FRACTION_BITS = 60;
const SCALES: readonly BinaryFloat[] = Array.from({ length: 87 }, (_, at) => powerOfTen(FIRST_POWER + at * POWER_STEP));

/** This many decimals of a scaled value always tell it from its neighbours. */
const DECIMALS = 17;
const TENS: readonly bigint[] = Array.from({ length: 24 }, (_, power) => 10n ** BigInt(power));
const EXACT_TENS: readonly number[] = TENS.slice(0, 23).map(Number);
/** Two decimals of up to this many digits never round to the same double. */
const UNIQUE_DIGITS = 15;
/** Grisu gives up less than 1% at each end of the interval. */
const SAFETY_MARGIN = 1.02;

/** For a finite value above zero. */
export function toDecimal(value: number): Decimal {
  return everydayDecimal(value) ?? grisu(value);
}

/** Avoids bigints for the likes of 19.99: a short fraction so close to the value that Grisu can't miss it. */
function everydayDecimal(value: number): Decimal | undefined {
  for (let decimals = 1; decimals < EXACT_TENS.length; decimals++) {
    const scale = EXACT_TENS[decimals];
    const scaled = value * scale;
    if (scaled >= EXACT_TENS[UNIQUE_DIGITS]) break;
    const digits = Math.round(scaled);
    if (digits / scale !== value) continue;
    const distance = (digits - scaled - productError(value, scale)) / scale;
    return value + distance * SAFETY_MARGIN === value ? { digits: String(digits), exponent: -decimals } : undefined;
  }
  return undefined;
}

/** Exactly what rounding takes from `a * b` (Dekker, 1971). */
function productError(a: number, b: number): number {
  const aHigh = highHalf(a);
  const bHigh = highHalf(b);
  return aHigh * bHigh - a * b + aHigh * (b - bHigh) + (a - aHigh) * bHigh + (a - aHigh) * (b - bHigh);
}

function highHalf(value: number): number {
  const spread = value * (2 ** 27 + 1);
  return spread - (spread - value);
}

function grisu(value: number): Decimal {
  // The value is `middle * 2 ** exponent`, with the top bit of 64 set.
  let topBit = Math.min(Math.floor(Math.log2(value)), 1023);
  if (2 ** topBit > value) topBit--;
  const exponent = topBit - 63;
  const mantissa = value / 2 ** topBit;
  const middle = BigInt(mantissa * 2 ** 63);
  const reachUp = 1n << BigInt(Math.max(10, -1075 - exponent));
  // Below a power of two the doubles are twice as dense, until they become subnormal.
  const reachDown = mantissa === 1 && topBit >= -1022 ? reachUp >> 1n : reachUp;

  let index = Math.max(0, Math.floor((-topBit * Math.log10(2) - FIRST_POWER) / POWER_STEP));
  while (-(exponent + SCALES[index].exponent + 64) > MAX_FRACTION_BITS) index++;
  const scale = SCALES[index];
  const high = multiply(middle + reachUp, scale.significand) - 1n;
  const low = multiply(middle - reachDown, scale.significand) + 1n;
  const target = multiply(middle, scale.significand);
  const found = shortestBetween(low, target, high, BigInt(-(exponent + scale.exponent + 64)));
  return { digits: found.digits, exponent: found.exponent - (FIRST_POWER + index * POWER_STEP) };
}

/** Of the shortest decimals from `low` to `high`, the nearest to `target`. All three are in fixed point. */
function shortestBetween(low: bigint, target: bigint, high: bigint, fractionBits: bigint): Decimal {
  const top = high * TENS[DECIMALS];
  const width = (high - low) * TENS[DECIMALS];
  // Steps wider than the interval land in it at most once; steps a tenth as wide are sure to.
  let power = String(width >> fractionBits).length;
  if (top % (TENS[power] << fractionBits) > width) power--;
  const step = TENS[power] << fractionBits;
  const idealDrop = (high - target) * TENS[DECIMALS];
  let steps = top / step;
  for (let drop = top % step; drop + step <= width && 2n * (idealDrop - drop) > step; drop += step) steps--;
  const padded = String(steps);
  const digits = padded.replace(/0+$/, '');
  return { digits, exponent: power - DECIMALS + padded.length - digits.length };
}

/** The upper half of a 128-bit product, rounded. */
function multiply(a: bigint, b: bigint): bigint {
  return (a * b + 0x8000_0000_0000_0000n) >> 64n;
}

/** Rounded to 64 bits. */
function powerOfTen(power: number): BinaryFloat {
  const whole = 10n ** BigInt(Math.abs(power));
  const shift = power < 0 ? bitLength(whole) + 128 : 0;
  const exact = power < 0 ? (1n << BigInt(shift)) / whole : whole;
  const excess = bitLength(exact) - 64;
  return { significand: shiftRightRounded(exact, excess), exponent: excess - shift };
}
