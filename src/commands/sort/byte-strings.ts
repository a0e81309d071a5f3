import { type Bytes, copyBytes, NO_BYTES } from '../../support/bytes';
import { fail } from '../../support/errors';

const MIN_BYTES = 1024;
const MAX_BYTES = 2 ** 32 - 1;
/** As many as a double holds exactly. */
const PREFIX_BYTES = 6;

/** A known number of byte strings, copied end to end into one buffer, so that none is an object on the heap. */
export class ByteStrings {
  size = 0;
  private buffer = NO_BYTES;
  /** Where each starts, and then where the last one ends. */
  private readonly bounds: Uint32Array;

  constructor(capacity: number) {
    this.bounds = new Uint32Array(capacity + 1);
  }

  add(bytes: Bytes): void {
    const start = this.bounds[this.size];
    const end = start + bytes.length;
    if (end > this.buffer.length) this.grow(start, end);
    bytes.copyTo(this.buffer, start);
    this.bounds[++this.size] = end;
  }

  /** Points `window` at one of them. */
  read(index: number, window: Bytes): Bytes {
    return window.point(this.buffer, this.bounds[index], this.bounds[index + 1]);
  }

  /** Negative if the one at `a` comes first, byte by byte. */
  compare(a: number, b: number): number {
    const { buffer, bounds } = this;
    const endOfA = bounds[a + 1];
    const endOfB = bounds[b + 1];
    let inA = bounds[a];
    let inB = bounds[b];
    for (; inA < endOfA && inB < endOfB; inA++, inB++) {
      if (buffer[inA] !== buffer[inB]) return buffer[inA] - buffer[inB];
    }
    return endOfA - inA - (endOfB - inB);
  }

  /** For each, a number made of its first bytes. Where two numbers differ, they are in the order of `compare`. */
  prefixes(): Float64Array {
    const { buffer, bounds } = this;
    const prefixes = new Float64Array(this.size);
    const shared = this.sharedLength();
    for (let index = 0; index < this.size; index++) {
      const start = bounds[index] + shared;
      let prefix = 0;
      for (let at = start; at < start + PREFIX_BYTES; at++)
        prefix = prefix * 256 + (at < bounds[index + 1] ? buffer[at] : 0);
      prefixes[index] = prefix;
    }
    return prefixes;
  }

  /** How many bytes they all start with, like the `user:` of ids. Those would tell none apart. */
  private sharedLength(): number {
    const { buffer, bounds } = this;
    let shared = this.size > 0 ? bounds[1] : 0;
    for (let index = 1; index < this.size && shared > 0; index++) {
      const most = Math.min(shared, bounds[index + 1] - bounds[index]);
      shared = 0;
      while (shared < most && buffer[shared] === buffer[bounds[index] + shared]) shared++;
    }
    return shared;
  }

  private grow(used: number, needed: number): void {
    if (needed > MAX_BYTES) fail('OOM SORT is limited to 4 GB of elements, and as much of weights');
    const buffer = Buffer.allocUnsafe(Math.min(Math.max(needed * 2, MIN_BYTES), MAX_BYTES));
    copyBytes(this.buffer, 0, used, buffer, 0);
    this.buffer = buffer;
  }
}
