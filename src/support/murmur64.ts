import type { Bytes } from './bytes';

const MULTIPLIER_HIGH = 0xc6a4a793 | 0;
const MULTIPLIER_LOW = 0x5bd1e995;
const UPPER_DIGIT = MULTIPLIER_LOW >>> 16;
const LOWER_DIGIT = MULTIPLIER_LOW & 0xffff;

/** A 64-bit word in two signed halves, since arithmetic on bigints allocates at every step. */
export class Word64 {
  constructor(
    public high = 0,
    public low = 0,
  ) {}

  set(high: number, low: number): this {
    this.high = high;
    this.low = low;
    return this;
  }

  xor(high: number, low: number): this {
    this.high ^= high;
    this.low ^= low;
    return this;
  }

  /** x ^= x >> 47 */
  fold(): this {
    return this.xor(0, this.high >>> 15);
  }

  /** x *= MULTIPLIER */
  scramble(): this {
    const { high, low } = this;
    // The top half of low * MULTIPLIER_LOW, by long multiplication in 16-bit digits.
    const upper = low >>> 16;
    const lower = low & 0xffff;
    const first = (Math.imul(upper, LOWER_DIGIT) + (Math.imul(lower, LOWER_DIGIT) >>> 16)) | 0;
    const second = (Math.imul(lower, UPPER_DIGIT) + (first & 0xffff)) | 0;
    const carry = Math.imul(upper, UPPER_DIGIT) + (first >>> 16) + (second >>> 16);
    this.high = (carry + Math.imul(high, MULTIPLIER_LOW) + Math.imul(low, MULTIPLIER_HIGH)) | 0;
    this.low = Math.imul(low, MULTIPLIER_LOW);
    return this;
  }
}

const block = new Word64();

/** Austin Appleby's MurmurHash64A. The result goes in `hash`, which is returned, so that nothing is allocated. */
export function murmurHash64A({ buffer, start, end }: Bytes, seed: Word64, hash: Word64): Word64 {
  const { high, low } = seed;
  hash
    .set(0, end - start)
    .scramble()
    .xor(high, low);
  let at = start;
  for (; at + 8 <= end; at += 8) {
    block
      .set(halfAt(buffer, at + 4, end), halfAt(buffer, at, end))
      .scramble()
      .fold()
      .scramble();
    hash.xor(block.high, block.low).scramble();
  }
  if (at < end) hash.xor(halfAt(buffer, at + 4, end), halfAt(buffer, at, end)).scramble();
  return hash.fold().scramble().fold();
}

/** Four little-endian bytes, of which those from `end` on read as zeros. */
function halfAt(buffer: Buffer, at: number, end: number): number {
  if (at + 4 <= end) return buffer[at] | (buffer[at + 1] << 8) | (buffer[at + 2] << 16) | (buffer[at + 3] << 24);
  let half = 0;
  for (let byte = end - 1; byte >= at; byte--) half = (half << 8) | buffer[byte];
  return half;
}
