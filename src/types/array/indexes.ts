import { Bytes } from '../../support/bytes';

/** An unsigned 64-bit integer. Like an `Int64` it is a bigint only beyond 2^53, so `===` and `<` work. */
export type Index = number | bigint;

/** One past the greatest index: the longest that an array can be, and the cursor of one that can take no more. */
export const INDEX_LIMIT = 2n ** 64n - 1n;
/** Comes before every index, and is stored as no bytes. */
export const BEFORE_ALL = -1;

const SAFE_BYTES = 6;

export function toIndex(value: bigint): Index {
  return value <= Number.MAX_SAFE_INTEGER ? Number(value) : value;
}

export function offset(index: Index, places: number): Index {
  if (typeof index === 'number' && Number.isSafeInteger(index + places)) return index + places;
  return toIndex(BigInt(index) + BigInt(places));
}

export function modulo(index: Index, size: Index): Index {
  return typeof index === 'number' && typeof size === 'number' ? index % size : toIndex(BigInt(index) % BigInt(size));
}

/** How many places `to` is after `from`, rounded beyond 2^53. */
export function distance(from: Index, to: Index): number {
  return typeof from === 'number' && typeof to === 'number' ? to - from : Number(BigInt(to) - BigInt(from));
}

/** Big-endian, in as few bytes as hold it, or in eight if that is more than six. `scratch` has room for eight. */
export function encodeIndex(index: Index, scratch: Bytes): Bytes {
  const { buffer } = scratch;
  if (index === BEFORE_ALL) return scratch.point(buffer, 0, 0);
  if (index >= 256 ** SAFE_BYTES) return scratch.point(buffer, 0, buffer.writeBigUInt64BE(BigInt(index)));
  let width = 1;
  for (let limit = 256; index >= limit; limit *= 256) width++;
  return scratch.point(buffer, 0, buffer.writeUIntBE(Number(index), 0, width));
}

export function decodeIndex(buffer: Buffer, start: number, width: number): Index {
  if (width === 0) return BEFORE_ALL;
  if (width > SAFE_BYTES) return toIndex(buffer.readBigUInt64BE(start));
  let index = 0;
  for (let at = start; at < start + width; at++) index = index * 256 + buffer[at];
  return index;
}

export function createScratch(): Bytes {
  return new Bytes(Buffer.alloc(8));
}
