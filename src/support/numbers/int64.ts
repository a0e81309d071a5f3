import type { Bytes } from '../bytes';

/**
 * A 64-bit integer: a number whenever a number holds it exactly, a bigint only beyond 2^53. Each value has one
 * form, so `===`, `<` and `String()` all work, and everyday arithmetic never touches a bigint.
 */
export type Int64 = number | bigint;

export const INT64_MAX = 2n ** 63n - 1n;
export const INT64_MIN = -(2n ** 63n);

const MINUS = 0x2d;
const ZERO = 0x30;
const BILLION = 1e9;
const SAFE_DIGITS = 15;
const CANONICAL = /^(0|-?[1-9]\d{0,18})$/;

/** Undefined if the value doesn't fit. */
export function toInt64(value: bigint): Int64 | undefined {
  if (value < INT64_MIN || value > INT64_MAX) return undefined;
  const narrow = Number(value);
  return Number.isSafeInteger(narrow) ? narrow : value;
}

/** Undefined on overflow. */
export function addInt64(a: Int64, b: Int64): Int64 | undefined {
  if (typeof a === 'number' && typeof b === 'number' && Number.isSafeInteger(a + b)) return a + b;
  return toInt64(BigInt(a) + BigInt(b));
}

/** Undefined on overflow. */
export function multiplyInt64(a: Int64, b: number): Int64 | undefined {
  // Adding 0 turns -0 into 0.
  if (typeof a === 'number' && Number.isSafeInteger(a * b)) return a * b + 0;
  return toInt64(BigInt(a) * BigInt(b));
}

/** Accepts only what printing an integer gives: `+1`, `01`, `-0`, ` 1` and `1e3` are not integers to Redis. */
export function parseInt64(bytes: Bytes): Int64 | undefined {
  const { buffer, start, end } = bytes;
  if (end - start > SAFE_DIGITS + 1) return end - start > 20 ? undefined : parseInt64Text(bytes.toString());
  const first = buffer[start] === MINUS ? start + 1 : start;
  if (first >= end) return undefined;
  if (buffer[first] === ZERO) return end - start === 1 ? 0 : undefined;
  let value = 0;
  for (let at = first; at < end; at++) {
    const digit = buffer[at] - ZERO;
    if (digit < 0 || digit > 9) return undefined;
    value = value * 10 + digit;
  }
  // One more digit than is always safe, since microsecond times and BullMQ's scores have it.
  if (value > Number.MAX_SAFE_INTEGER) return parseInt64Text(bytes.toString());
  return first === start ? value : -value;
}

export function parseInt64Text(text: string): Int64 | undefined {
  if (!CANONICAL.test(text)) return undefined;
  return text.length <= SAFE_DIGITS ? Number(text) : toInt64(BigInt(text));
}

/** Room for any Int64 in decimal. */
export const INT64_MAX_LENGTH = 20;

/** Prints in decimal without making a string, and returns the offset after the last digit. */
export function printInt64(value: Int64, target: Buffer, offset: number): number {
  if (typeof value !== 'number' || value < 0) return offset + target.write(String(value), offset, 'latin1');
  if (value < BILLION) return printDigits(value | 0, target, offset, countDigits(value | 0));
  // In two parts, each small enough for integer arithmetic.
  const low = value % BILLION;
  const high = ((value - low) / BILLION) | 0;
  return printDigits(low | 0, target, printDigits(high, target, offset, countDigits(high)), 9);
}

/** How long `printInt64` would make it. */
export function printedLength(value: Int64): number {
  if (typeof value !== 'number' || value < 0) return String(value).length;
  return value < BILLION ? countDigits(value | 0) : 9 + countDigits(((value - (value % BILLION)) / BILLION) | 0);
}

function countDigits(value: number): number {
  let count = 1;
  for (let rest = value; rest >= 10; rest = (rest / 10) | 0) count++;
  return count;
}

function printDigits(value: number, target: Buffer, offset: number, count: number): number {
  let rest = value;
  for (let at = offset + count - 1; at >= offset; at--) {
    target[at] = ZERO + (rest % 10);
    rest = (rest / 10) | 0;
  }
  return offset + count;
}
