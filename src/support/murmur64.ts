/* Arithmetic on bigints allocates at every step, so a 64-bit word is two signed halves here. */

import type { Bytes } from './bytes';

const MULTIPLIER_HIGH = 0xc6a4a793 | 0;
const MULTIPLIER_LOW = 0x5bd1e995;
const UPPER_DIGIT = MULTIPLIER_LOW >>> 16;
const LOWER_DIGIT = MULTIPLIER_LOW & 0xffff;
/** x ^= x >> 47 changes only the low half, by the high half shifted this far. */
const FOLD = 47 - 32;

export class Word64 {
  constructor(
    public high = 0,
    public low = 0,
  ) {}
}

/** Austin Appleby's MurmurHash64A. The result goes in `hash`, which is returned, so that nothing is allocated. */
export function murmurHash64A({ buffer, start, end }: Bytes, seed: Word64, hash: Word64): Word64 {
  let high = productHigh(0, end - start) ^ seed.high;
  let low = productLow(end - start) ^ seed.low;
  for (let at = start; at < end; at += 8) {
    let blockHigh = halfAt(buffer, at + 4, end);
    let blockLow = halfAt(buffer, at, end);
    // A last, partial block goes in as it is.
    if (at + 8 <= end) {
      blockHigh = productHigh(blockHigh, blockLow);
      blockLow = productLow(blockLow) ^ (blockHigh >>> FOLD);
      blockHigh = productHigh(blockHigh, blockLow);
      blockLow = productLow(blockLow);
    }
    high = productHigh(high ^ blockHigh, low ^ blockLow);
    low = productLow(low ^ blockLow);
  }
  low ^= high >>> FOLD;
  hash.high = productHigh(high, low);
  hash.low = productLow(low) ^ (hash.high >>> FOLD);
  return hash;
}

/** The high half of a word times the multiplier. What the low halves carry into it is found in 16-bit digits. */
function productHigh(high: number, low: number): number {
  const first = (Math.imul(low >>> 16, LOWER_DIGIT) + (Math.imul(low & 0xffff, LOWER_DIGIT) >>> 16)) | 0;
  const second = (Math.imul(low & 0xffff, UPPER_DIGIT) + (first & 0xffff)) | 0;
  const carry = Math.imul(low >>> 16, UPPER_DIGIT) + (first >>> 16) + (second >>> 16);
  return (carry + Math.imul(high, MULTIPLIER_LOW) + Math.imul(low, MULTIPLIER_HIGH)) | 0;
}

function productLow(low: number): number {
  return Math.imul(low, MULTIPLIER_LOW);
}

/** Four little-endian bytes, of which those from `end` on read as zeros. */
function halfAt(buffer: Buffer, at: number, end: number): number {
  let half = 0;
  for (let byte = Math.min(at + 4, end) - 1; byte >= at; byte--) half = (half << 8) | buffer[byte];
  return half;
}
