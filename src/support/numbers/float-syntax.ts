/** Numbers as C's `strtod` and `strtold` spell them, and exact rounding to a binary floating-point format. */

export const DECIMAL_FLOAT = /^[+-]?(?=\.?\d)(\d*)(?:\.(\d*))?(?:e([+-]?\d+))?$/i;
export const HEX_FLOAT = /^[+-]?0x(?=\.?[\da-f])([\da-f]*)(?:\.([\da-f]*))?(?:p([+-]?\d+))?$/i;
export const INFINITE_FLOAT = /^[+-]?inf(?:inity)?$/i;

/** The value `significand * 2 ** exponent`. */
export interface BinaryFloat {
  readonly significand: bigint;
  readonly exponent: number;
}

export interface FloatFormat {
  /** Bits in a significand. */
  readonly precision: number;
  /** The smallest positive value is `2 ** minExponent`. */
  readonly minExponent: number;
}

/** More digits than any format holds: all that matters about the rest is whether one of them isn't zero. */
const HEX_DIGITS_KEPT = 24;

/** The magnitude that a match of `HEX_FLOAT` spells, exact enough to round correctly. */
export function readHexFloat([, whole, fraction = '', power = '0']: RegExpExecArray): BinaryFloat {
  const digits = (whole + fraction).replace(/^0+/, '');
  const kept = digits.slice(0, HEX_DIGITS_KEPT);
  const dropped = digits.slice(HEX_DIGITS_KEPT);
  return {
    significand: BigInt(`0x0${kept}`) | (/[^0]/.test(dropped) ? 1n : 0n),
    exponent: Number(power) + 4 * (dropped.length - fraction.length),
  };
}

/** Rounds a magnitude to the nearest value of a format, ties to even. Overflow is the caller's to detect. */
export function roundToFormat(value: BinaryFloat, format: FloatFormat): BinaryFloat {
  const { significand, exponent } = value;
  const length = bitLength(significand);
  const excess = Math.max(length - format.precision, format.minExponent - exponent);
  if (length === 0 || excess > length) return { significand: 0n, exponent: 0 };
  return excess <= 0 ? value : { significand: shiftRightRounded(significand, excess), exponent: exponent + excess };
}

/** Divides a magnitude by `2 ** bits`, to nearest with ties to even. */
export function shiftRightRounded(magnitude: bigint, bits: number): bigint {
  if (bits <= 0) return magnitude << BigInt(-bits);
  const shift = BigInt(bits);
  const isOdd = (magnitude >> shift) & 1n;
  return (magnitude + (1n << (shift - 1n)) - 1n + isOdd) >> shift;
}

export function bitLength(magnitude: bigint): number {
  const hex = magnitude.toString(16);
  return 4 * (hex.length - 1) + 32 - Math.clz32(Number.parseInt(hex[0], 16));
}
