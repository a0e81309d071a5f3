import {
  DECIMAL_FLOAT,
  type FloatFormat,
  HEX_FLOAT,
  INFINITE_FLOAT,
  readHexFloat,
  roundToFormat,
} from './float-syntax';
import { type Decimal, toDecimal } from './grisu';

const DOUBLE: FloatFormat = { precision: 53, minExponent: -1074 };
const SMALLEST_NORMAL = 2 ** -1022;
/** Redis prints whole numbers up to here with all of their digits. */
const LARGEST_PRINTED_INTEGER = 2 ** 62;
const SAFE_DIGITS = 15;
const ZERO = 0x30;
const SPELLS_ZERO = /^[+-]?(?:0x[0.]*(?:p|$)|[0.]*(?:e|$))/i;

/** A score, as ZADD reads it: no spaces, no NaN, and nothing that overflows to infinity or underflows to zero. */
export function parseDouble(text: string): number | undefined {
  const value = readDouble(text);
  if (value === 0) return SPELLS_ZERO.test(text) ? value : undefined;
  if (value === Infinity || value === -Infinity) return INFINITE_FLOAT.test(text) ? value : undefined;
  return value;
}

/** A bound of a score range. It may be empty (zero), start with spaces, end at a NUL, overflow or underflow. */
export function parseDoubleLoosely(text: string): number | undefined {
  return readDouble(text) ?? readCString(text, readDouble);
}

/** A weight for SORT before 8.0: spelled as loosely as a bound, but it may neither overflow nor lose bits to underflow. */
export function parseSortWeight(text: string): number | undefined {
  return readWeight(text) ?? readCString(text, readWeight);
}

/** Prints a score as Redis 7.4 does. */
export function formatDouble(value: number): string {
  if (Number.isSafeInteger(value)) return Object.is(value, -0) ? '-0' : String(value);
  if (Number.isNaN(value)) return 'nan';
  return value < 0 ? `-${formatMagnitude(-value)}` : formatMagnitude(value);
}

/** As C's `%.17g` does, which is how ZSCAN prints the scores of a large sorted set. */
export function formatDoubleInFull(value: number): string {
  if (Number.isSafeInteger(value) || !Number.isFinite(value)) return formatDouble(value);
  return value < 0 ? `-${formatSignificant(-value, 17)}` : formatSignificant(value, 17);
}

/** As C's `%g` does with a precision of two or more, for a finite value above zero. */
export function formatSignificant(value: number, precision: number): string {
  // JavaScript rounds a tie up, and C to even.
  const longer = value.toExponential(precision + 2);
  // All the digits take long to find, and are needed only for what looks like a tie.
  const exact = longer.startsWith('500', precision + 1) ? value.toExponential(100) : '';
  const tie = /^[02468]50+(e.*)/.exec(exact.slice(precision));
  if (tie === null && value >= 1e-4) {
    const plain = value.toPrecision(precision);
    if (!plain.includes('e')) return plain.endsWith('0') && plain.includes('.') ? trimmed(plain) : plain;
  }
  const rounded = tie ? exact.slice(0, precision + 1) + tie[1] : value.toExponential(precision - 1);
  const [mantissa, exponent] = rounded.split('e');
  const power = Number(exponent);
  const digits = mantissa.replace('.', '');
  if (power < -4 || power >= digits.length) return trimmed(mantissa) + `e${exponent}`.replace(/-(?=\d$)/, '-0');
  if (power < 0) return trimmed(`0.${'0'.repeat(-power - 1)}${digits}`);
  return trimmed(`${digits.slice(0, power + 1)}.${digits.slice(power + 1)}`);
}

function trimmed(decimal: string): string {
  return decimal.replace(/\.?0*$/, '');
}

function formatMagnitude(value: number): string {
  if (value === Infinity) return 'inf';
  if (Number.isInteger(value) && value <= LARGEST_PRINTED_INTEGER) return String(BigInt(value));
  return layOut(toDecimal(value));
}

/** Uses plain or scientific notation, switching where Redis does. */
function layOut({ digits, exponent }: Decimal): string {
  const point = digits.length + exponent;
  const power = point - 1;
  if (exponent >= 0 && exponent < 8) return digits + '0'.repeat(exponent);
  if (exponent < 0 && (exponent > -7 || Math.abs(power) < 4)) {
    return point > 0 ? `${digits.slice(0, point)}.${digits.slice(point)}` : `0.${'0'.repeat(-point)}${digits}`;
  }
  const mantissa = digits.length > 1 ? `${digits[0]}.${digits.slice(1)}` : digits;
  return `${mantissa}e${power < 0 ? '' : '+'}${power}`;
}

function readWeight(text: string): number | undefined {
  const value = parseDouble(text);
  if (!value || Math.abs(value) >= SMALLEST_NORMAL) return value;
  // A subnormal counts as exact only in hex: in decimal it would take over 700 digits.
  const hex = HEX_FLOAT.exec(text);
  if (!hex) return undefined;
  const { significand, exponent } = readHexFloat(hex);
  return BigInt.asUintN(Math.max(0, DOUBLE.minExponent - exponent), significand) === 0n ? value : undefined;
}

function readCString(text: string, read: (text: string) => number | undefined): number | undefined {
  const [beforeNul] = text.split('\0', 1);
  return beforeNul === '' ? 0 : read(beforeNul.replace(/^[ \t-\r]+/, ''));
}

function readDouble(text: string): number | undefined {
  return readSmallInteger(text) ?? (DECIMAL_FLOAT.test(text) ? Number(text) : readRareSpelling(text));
}

function readSmallInteger(text: string): number | undefined {
  if (text.length === 0 || text.length > SAFE_DIGITS) return undefined;
  let value = 0;
  for (let at = 0; at < text.length; at++) {
    const digit = text.charCodeAt(at) - ZERO;
    if (digit < 0 || digit > 9) return undefined;
    value = value * 10 + digit;
  }
  return value;
}

function readRareSpelling(text: string): number | undefined {
  const sign = text[0] === '-' ? -1 : 1;
  if (INFINITE_FLOAT.test(text)) return sign * Infinity;
  const hex = HEX_FLOAT.exec(text);
  if (!hex) return undefined;
  const { significand, exponent } = roundToFormat(readHexFloat(hex), DOUBLE);
  return sign * Number(significand) * 2 ** exponent;
}
