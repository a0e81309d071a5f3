/** AROP computes in C's `long double`, with its infinities, NaN and -0. */
import type { Bytes } from '../../support/bytes';
import type { BinaryFloat } from '../../support/numbers/float-syntax';
import { parseInt64, toInt64 } from '../../support/numbers/int64';
import { addLongDoubles, isFiniteLongDouble, parseLongDouble } from '../../support/numbers/long-double';

/** Safe integers, zeros and what isn't finite are plain numbers, so that everyday sums touch no bigint. */
export type Numeric = number | BinaryFloat;

const PRINTED_DIGITS = 17;
/** Below this power of ten, `%g` prints an exponent. */
const LEAST_PLAIN_POWER = -4;

export function parseNumeric(value: Bytes): Numeric | undefined {
  const integer = parseInt64(value);
  if (typeof integer === 'number') return integer;
  const text = value.toString();
  const parsed = parseLongDouble(text);
  if (parsed === undefined) return undefined;
  const sign = text.startsWith('-') ? -1 : 1;
  if (parsed.significand === 0n) return sign * 0;
  return isFiniteLongDouble(parsed) ? parsed : sign * Infinity;
}

export function add(a: Numeric, b: Numeric): Numeric {
  if (typeof a === 'number' && typeof b === 'number' && Number.isSafeInteger(a + b)) return a + b;
  if (!isFiniteNumeric(a) || !isFiniteNumeric(b)) return roughly(a) + roughly(b);
  const sum = addLongDoubles(exactly(a), exactly(b));
  if (sum === undefined) return roughly(a) * Infinity;
  return sum.significand === 0n ? 0 : sum;
}

export function isBelow(a: Numeric, b: Numeric): boolean {
  if (typeof a === 'number' && typeof b === 'number') return a < b;
  if (!isFiniteNumeric(a) || !isFiniteNumeric(b)) return roughly(a) < roughly(b);
  const [left, right] = [exactly(a), exactly(b)];
  const shift = BigInt(left.exponent - right.exponent);
  return shift >= 0n ? left.significand << shift < right.significand : left.significand < right.significand << -shift;
}

/** Towards zero. Undefined unless that gives a 64-bit integer. */
export function truncate(value: Numeric): bigint | undefined {
  if (!isFiniteNumeric(value)) return undefined;
  const { significand, exponent } = exactly(value);
  const whole = exponent >= 0 ? significand << BigInt(exponent) : significand / (1n << BigInt(-exponent));
  return toInt64(whole) === undefined ? undefined : whole;
}

/** As C's `%.17Lg` does. */
export function formatNumeric(value: Numeric): string {
  if (typeof value === 'number') {
    return Object.is(value, -0) ? '-0' : String(value).replace('Infinity', 'inf').replace('NaN', 'nan');
  }
  const { significand, exponent } = value;
  if (significand < 0n) return `-${formatNumeric({ significand: -significand, exponent })}`;
  // A binary fraction has an exact decimal form, since 2^-n is 5^n / 10^n.
  const exact = String(exponent >= 0 ? significand << BigInt(exponent) : significand * 5n ** BigInt(-exponent));
  const rounded = roundDigits(exact);
  const power = exact.length - 1 + Math.min(exponent, 0) + rounded.length - PRINTED_DIGITS;
  if (power < LEAST_PLAIN_POWER || power >= PRINTED_DIGITS) {
    return `${withPoint(rounded, 1)}e${power < 0 ? '-' : '+'}${String(Math.abs(power)).padStart(2, '0')}`;
  }
  return power < 0 ? withPoint('0'.repeat(-power) + rounded, 1) : withPoint(rounded, power + 1);
}

/** To nearest, with ties to even. A carry out of the first digit makes it one longer. */
function roundDigits(digits: string): string {
  const kept = BigInt(digits.slice(0, PRINTED_DIGITS).padEnd(PRINTED_DIGITS, '0'));
  const dropped = digits.slice(PRINTED_DIGITS);
  const roundsUp = /^50*$/.test(dropped) ? kept % 2n === 1n : dropped >= '5';
  return String(roundsUp ? kept + 1n : kept);
}

function withPoint(digits: string, wholeDigits: number): string {
  return digits.slice(0, wholeDigits) + `.${digits.slice(wholeDigits)}`.replace(/\.?0*$/, '');
}

function isFiniteNumeric(value: Numeric): boolean {
  return typeof value !== 'number' || Number.isFinite(value);
}

/** Beside an infinity, only a value's sign matters. */
function roughly(value: Numeric): number {
  return typeof value === 'number' ? value : Math.sign(Number(value.significand));
}

function exactly(value: Numeric): BinaryFloat {
  return typeof value === 'number' ? { significand: BigInt(value), exponent: 0 } : value;
}
