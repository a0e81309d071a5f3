import { INT64_MIN, type Int64, toInt64 } from '../../support/numbers/int64';

/** C's cast of a double to `long`, on x86-64: whatever doesn't fit becomes the least value. */
export function toLong(value: number): Int64 {
  // Adding 0 turns -0 into 0.
  if (Math.abs(value) <= Number.MAX_SAFE_INTEGER) return Math.trunc(value) + 0;
  return (Number.isFinite(value) ? toInt64(BigInt(value)) : undefined) ?? INT64_MIN;
}

/** The same for `unsigned long`. */
export function toUnsignedLong(value: number): bigint {
  if (value >= 2 ** 63) return value < 2 ** 64 ? BigInt(value) : 0n;
  return BigInt.asUintN(64, BigInt(toLong(value)));
}
