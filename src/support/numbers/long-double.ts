/**
 * INCRBYFLOAT computes in C's `long double`, on x86 the x87 format with a 64-bit significand. Its eleven extra bits
 * show in replies (0.1 + 0.2 is 0.3), so each operation here is done exactly on bigints and then rounded as x87 does.
 */
import {
  type BinaryFloat,
  bitLength,
  DECIMAL_FLOAT,
  type FloatFormat,
  HEX_FLOAT,
  INFINITE_FLOAT,
  readHexFloat,
  roundToFormat,
  shiftRightRounded,
} from './float-syntax';

/** The significand carries the sign, and infinity has an infinite exponent. Redis never shows -0, so there is none. */
export type LongDouble = BinaryFloat;

const X87: FloatFormat = { precision: 64, minExponent: -16445 };
/** Every finite value is below `2 ** MAX_EXPONENT`. */
const MAX_EXPONENT = 16384;
/** No finite value but zero is this many powers of ten away from 1. */
const DECIMAL_RANGE = 4960;
const MAX_TEXT_LENGTH = 5119;
const PRINTED_DECIMALS = 17;
const PRINTED_SCALE = 10n ** BigInt(PRINTED_DECIMALS);
export const ZERO: LongDouble = { significand: 0n, exponent: 0 };
export const GREATEST_LONG_DOUBLE: LongDouble = {
  significand: 2n ** BigInt(X87.precision) - 1n,
  exponent: MAX_EXPONENT - X87.precision,
};

/** Undefined for NaN, for anything but a number, and for one that overflows or underflows to zero. */
export function parseLongDouble(text: string): LongDouble | undefined {
  if (text.length > MAX_TEXT_LENGTH) return undefined;
  const sign = text[0] === '-' ? -1n : 1n;
  if (INFINITE_FLOAT.test(text)) return { significand: sign, exponent: Infinity };
  const magnitude = readMagnitude(text);
  if (!magnitude) return undefined;
  if (magnitude.significand === 0n) return ZERO;
  const value = round(sign * magnitude.significand, magnitude.exponent);
  return value?.significand === 0n ? undefined : value;
}

export function isFiniteLongDouble(value: LongDouble): boolean {
  return value.exponent !== Infinity;
}

/** Undefined when the sum is infinite or NaN. */
export function addLongDoubles(a: LongDouble, b: LongDouble): LongDouble | undefined {
  if (!isFiniteLongDouble(a) || !isFiniteLongDouble(b)) return undefined;
  const { significand, exponent } = exactSum(a, b);
  return round(significand, exponent);
}

export function negateLongDouble({ significand, exponent }: LongDouble): LongDouble {
  return { significand: -significand, exponent };
}

/** Negative if `a` is the lesser, and zero if they are equal. */
export function compareLongDoubles(a: LongDouble, b: LongDouble): number {
  const [left, right] = [a, b].map((value) => (isFiniteLongDouble(value) ? 0 : Number(value.significand)));
  return left !== 0 || right !== 0 ? left - right : Number(exactSum(a, negateLongDouble(b)).significand);
}

function exactSum(a: BinaryFloat, b: BinaryFloat): BinaryFloat {
  const exponent = Math.min(a.exponent, b.exponent);
  const aligned = (value: BinaryFloat): bigint => value.significand << BigInt(value.exponent - exponent);
  return { significand: aligned(a) + aligned(b), exponent };
}

/** Plain notation, rounded to 17 decimals, without trailing zeros. */
export function formatLongDouble(value: LongDouble): string {
  const sign = value.significand < 0n ? '-' : '';
  if (!isFiniteLongDouble(value)) return `${sign}inf`;
  const scaled = shiftRightRounded(abs(value.significand) * PRINTED_SCALE, -value.exponent);
  if (scaled === 0n) return '0';
  const digits = String(scaled).padStart(PRINTED_DECIMALS + 1, '0');
  const decimals = digits.slice(-PRINTED_DECIMALS).replace(/0+$/, '');
  return sign + digits.slice(0, -PRINTED_DECIMALS) + (decimals && `.${decimals}`);
}

function readMagnitude(text: string): BinaryFloat | undefined {
  const decimal = DECIMAL_FLOAT.exec(text);
  if (decimal) return readDecimalFloat(decimal);
  const hex = HEX_FLOAT.exec(text);
  return hex ? readHexFloat(hex) : undefined;
}

/** Exact enough to round correctly; undefined if far out of range, before any huge power is computed. */
function readDecimalFloat([, whole, fraction = '', power = '0']: RegExpExecArray): BinaryFloat | undefined {
  const digits = (whole + fraction).replace(/^0+/, '');
  if (digits === '') return ZERO;
  const scale = Number(power) - fraction.length;
  if (Math.abs(digits.length + scale) > DECIMAL_RANGE) return undefined;
  // A power of ten is a power of five and a change of binary exponent.
  const fives = 5n ** BigInt(Math.abs(scale));
  if (scale >= 0) return { significand: BigInt(digits) * fives, exponent: scale };
  // The quotient gets spare bits, and the lowest records a remainder so that a near tie isn't taken for a tie.
  const shift = bitLength(fives) + X87.precision + 2;
  const dividend = BigInt(digits) << BigInt(shift);
  return { significand: (dividend / fives) | (dividend % fives === 0n ? 0n : 1n), exponent: scale - shift };
}

/** Undefined on overflow. */
function round(exact: bigint, exactExponent: number): LongDouble | undefined {
  const { significand, exponent } = roundToFormat({ significand: abs(exact), exponent: exactExponent }, X87);
  if (bitLength(significand) + exponent > MAX_EXPONENT) return undefined;
  return { significand: exact < 0n ? -significand : significand, exponent };
}

function abs(value: bigint): bigint {
  return value < 0n ? -value : value;
}
