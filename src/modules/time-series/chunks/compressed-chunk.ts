import type { Packed } from '../../../storage/packed';
import { Chunk, Header } from './chunk';
import { Gorilla, NO_WINDOW } from './gorilla';

/** After the common header come the first value, and the state of the encoder at the end of the stream. */
const FIRST_VALUE = Header.END;
const LAST_VALUE = FIRST_VALUE + 8;
const STEP = LAST_VALUE + 8;
const BITS = STEP + 8;
const LEADING = BITS + 4;
const TRAILING = LEADING + 1;
const STREAM = TRAILING + 1;

const GROWTH_BYTES = 32;

/** Shared, so that adding a sample allocates nothing. */
const encoder = new Gorilla();
/** What the encoder looks at between uses, so that it keeps no server's memory alive. */
const NOWHERE = encoder.view;

export class CompressedChunk extends Chunk {
  constructor(page: Packed) {
    super(page, STREAM);
  }

  get lastValue(): number {
    return this.view.getFloat64(this.start + LAST_VALUE, true);
  }

  /** The bits of the first and the last value. Dumps hold them so, and a NaN's may not survive being a number. */
  get valueBits(): [first: bigint, last: bigint] {
    const { view, start } = this;
    return [view.getBigUint64(start + FIRST_VALUE, true), view.getBigUint64(start + LAST_VALUE, true)];
  }

  protected get usedBytes(): number {
    return (this.bits + 7) >> 3;
  }

  protected get growthBytes(): number {
    return GROWTH_BYTES;
  }

  private get bits(): number {
    return this.view.getInt32(this.start + BITS, true);
  }

  append(time: number, value: number): boolean {
    const { count } = this;
    if (count === 0) {
      this.view.setFloat64(this.start + FIRST_VALUE, value, true);
      this.view.setFloat64(this.start + LAST_VALUE, value, true);
      this.setEnd(1, time);
      return true;
    }
    this.reserve(this.usedBytes);
    this.end(encoder).write(time, value);
    encoder.view = NOWHERE;
    if (encoder.position <= this.size * 8) {
      this.endAt(encoder, count + 1);
      return true;
    }
    this.clearAfterEnd();
    return false;
  }

  cursor(from: number): Gorilla {
    const stream = this.point(new Gorilla(), FIRST_VALUE);
    stream.time = this.firstTime;
    stream.left = this.count;
    stream.isAtStart = true;
    while (stream.readBefore(from));
    return stream;
  }

  /** Puts a stream where the next sample would go. */
  end(stream = new Gorilla()): Gorilla {
    const { view, start } = this;
    this.point(stream, LAST_VALUE);
    stream.position = this.bits;
    stream.time = this.lastTime;
    stream.step = view.getFloat64(start + STEP, true);
    stream.leading = view.getUint8(start + LEADING);
    stream.trailing = view.getUint8(start + TRAILING);
    return stream;
  }

  /** Leaves a byte or more to spare, in whole words of eight. */
  shrink(): void {
    const used = this.usedBytes + 1;
    if (used < this.size) this.size = used + 8 - (used % 8);
  }

  cut(from: number): Gorilla {
    const stream = this.cursor(from);
    const kept = this.count - stream.left;
    const keptBytes = stream.position >> 3;
    stream.view = this.copyFrom(keptBytes);
    stream.origin = -keptBytes;
    if (kept === 0) this.clear();
    else this.endAt(stream, kept);
    this.clearAfterEnd();
    return stream;
  }

  protected override clear(): void {
    super.clear();
    this.view.setUint8(this.start + LEADING, NO_WINDOW);
    this.view.setUint8(this.start + TRAILING, NO_WINDOW);
  }

  private point(stream: Gorilla, valueField: number): Gorilla {
    const { view, start } = this;
    stream.view = view;
    stream.origin = start + STREAM;
    stream.low = view.getInt32(start + valueField, true);
    stream.high = view.getInt32(start + valueField + 4, true);
    return stream;
  }

  private endAt(stream: Gorilla, count: number): void {
    const { view, start } = this;
    this.setEnd(count, stream.time);
    view.setInt32(start + LAST_VALUE, stream.low, true);
    view.setInt32(start + LAST_VALUE + 4, stream.high, true);
    view.setFloat64(start + STEP, stream.step, true);
    view.setInt32(start + BITS, stream.position, true);
    view.setUint8(start + LEADING, stream.leading);
    view.setUint8(start + TRAILING, stream.trailing);
  }

  /** Redis, given this chunk in a dump, expects the rest of the last byte to be zeros. */
  private clearAfterEnd(): void {
    const { bits } = this;
    this.page.buffer[this.start + STREAM + (bits >> 3)] &= (1 << (bits & 7)) - 1;
  }
}
