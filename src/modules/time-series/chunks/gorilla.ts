/*
 * The bit stream of a compressed chunk: Facebook's Gorilla encoding, as Redis lays it out. Bits fill each byte from its
 * low end, and so do the bits of a number. The first sample is kept apart, and each later one is a time and a value.
 *
 *   time    how the step from the sample before differs from the step before that, in two's complement:
 *           0 (no change), 10 and 5 bits, 110 and 8, 1110 and 11, 11110 and 15, 111110 and 32, or 111111 and 64
 *   value   its bits XOR those of the value before:
 *           0 (the same); 10 and the bits within the last window; or 11, a new window, and the bits within that
 *   window  5 bits for the number of leading zeros, and 6 for its width less one
 *
 * A regular series whose value holds still takes two bits a sample. 64-bit numbers are handled as two 32-bit halves.
 */
import type { SampleCursor } from '../samples';

/** The bits of a change of step, by the number of ones in its prefix. */
const CHANGE_BITS = [0, 5, 8, 11, 15, 32, 64];
const LONGEST_PREFIX = 6;
const LEADING_BITS = 5;
const WIDTH_BITS = 6;
const MAX_LEADING = 31;
/** Before any value has changed, the window is empty. */
export const NO_WINDOW = 32;
/** The most that one sample takes. */
export const MAX_SAMPLE_BITS = LONGEST_PREFIX + 64 + 2 + LEADING_BITS + WIDTH_BITS + 64;
const WORD = 2 ** 32;

const scratch = new DataView(new ArrayBuffer(8));

/** A place in a stream, with all that the next sample is encoded against. As a cursor, it is the sample before. */
export class Gorilla implements SampleCursor {
  view: DataView = scratch;
  /** The stream's first byte in the view. */
  origin = 0;
  position = 0;
  /** How many samples are still to be read. */
  left = 0;
  time = 0;
  step = 0;
  high = 0;
  low = 0;
  leading = NO_WINDOW;
  trailing = NO_WINDOW;
  /** The first sample is in the fields, but has not been read. */
  isAtStart = false;

  get value(): number {
    scratch.setInt32(0, this.low, true);
    scratch.setInt32(4, this.high, true);
    return scratch.getFloat64(0, true);
  }

  next(): boolean {
    return this.readBefore(Infinity);
  }

  /** Reads a sample, unless there is none before `limit`. */
  readBefore(limit: number): boolean {
    if (this.left === 0) return false;
    if (this.isAtStart) {
      if (this.time >= limit) return false;
      this.isAtStart = false;
    } else {
      const { position } = this;
      const step = this.step + this.readChange();
      if (this.time + step >= limit) {
        this.position = position;
        return false;
      }
      this.step = step;
      this.time += step;
      if (this.read(1) === 1) this.readDifference();
    }
    this.left--;
    return true;
  }

  write(time: number, value: number): void {
    const step = time - this.time;
    this.writeChange(step - this.step);
    this.time = time;
    this.step = step;
    scratch.setFloat64(0, value, true);
    const low = scratch.getInt32(0, true);
    const high = scratch.getInt32(4, true);
    if (high === this.high && low === this.low) this.put(0, 1);
    else this.writeDifference(high ^ this.high, low ^ this.low);
    this.high = high;
    this.low = low;
  }

  private readChange(): number {
    let ones = 0;
    while (ones < LONGEST_PREFIX && this.read(1) === 1) ones++;
    if (ones === 0) return 0;
    const bits = CHANGE_BITS[ones];
    if (bits === 64) return (this.readWord(32) >>> 0) + this.readWord(32) * WORD;
    return (this.readWord(bits) << (32 - bits)) >> (32 - bits);
  }

  private writeChange(change: number): void {
    if (change === 0) {
      this.put(0, 1);
    } else if ((change | 0) !== change) {
      this.put(-1, LONGEST_PREFIX);
      this.putWord(change | 0, 32);
      this.putWord(Math.floor(change / WORD), 32);
    } else {
      const needed = 33 - Math.clz32(change ^ (change >> 31));
      let ones = 1;
      while (CHANGE_BITS[ones] < needed) ones++;
      this.put((1 << ones) - 1, ones + 1);
      this.putWord(change, CHANGE_BITS[ones]);
    }
  }

  private readDifference(): void {
    if (this.read(1) === 1) {
      this.leading = this.read(LEADING_BITS);
      this.trailing = 64 - this.leading - (this.read(WIDTH_BITS) + 1);
    }
    const { leading, trailing } = this;
    if (trailing < 32) this.low ^= this.readWord(32 - trailing) << trailing;
    const skipped = Math.max(0, trailing - 32);
    this.high ^= this.readWord(32 - leading - skipped) << skipped;
  }

  private writeDifference(high: number, low: number): void {
    const leading = Math.min(Math.clz32(high), MAX_LEADING);
    const trailing = low === 0 ? 32 + trailingZeros(high) : trailingZeros(low);
    const waste = leading - this.leading + trailing - this.trailing;
    if (leading >= this.leading && trailing >= this.trailing && waste < LEADING_BITS + WIDTH_BITS) {
      this.put(0b01, 2);
    } else {
      this.put(0b11, 2);
      this.put(leading, LEADING_BITS);
      this.put(64 - leading - trailing - 1, WIDTH_BITS);
      this.leading = leading;
      this.trailing = trailing;
    }
    // A window always reaches into the high half.
    if (this.trailing < 32) this.putWord(low >>> this.trailing, 32 - this.trailing);
    const skipped = Math.max(0, this.trailing - 32);
    this.putWord(high >>> skipped, 32 - this.leading - skipped);
  }

  /** Up to 24 bits, which one word holds wherever they start. */
  private read(bits: number): number {
    const { position } = this;
    this.position = position + bits;
    return (this.view.getInt32(this.origin + (position >> 3), true) >> (position & 7)) & ((1 << bits) - 1);
  }

  private readWord(bits: number): number {
    return bits <= 24 ? this.read(bits) : this.read(16) | (this.read(bits - 16) << 16);
  }

  /** Up to 24 bits. It clears those that follow in the same word. */
  private put(value: number, bits: number): void {
    const { view, position } = this;
    const at = this.origin + (position >> 3);
    const used = position & 7;
    view.setInt32(at, (view.getUint8(at) & ((1 << used) - 1)) | ((value & ((1 << bits) - 1)) << used), true);
    this.position = position + bits;
  }

  private putWord(value: number, bits: number): void {
    this.put(value, Math.min(bits, 16));
    if (bits > 16) this.put(value >>> 16, bits - 16);
  }
}

function trailingZeros(word: number): number {
  return 31 - Math.clz32(word & -word);
}
