import type { Packed } from '../../../storage/packed';
import type { SampleCursor } from '../samples';
import { Chunk, Header } from './chunk';

export const PLAIN_SAMPLE_BYTES = 16;
const VALUE_OFFSET = 8;
const WORD = 2 ** 32;

/** Each sample is its time as a 64-bit integer, and then its value. */
export class PlainChunk extends Chunk {
  constructor(page: Packed) {
    super(page, Header.END);
  }

  get lastValue(): number {
    return this.view.getFloat64(this.offsetOf(this.count - 1) + VALUE_OFFSET, true);
  }

  protected get usedBytes(): number {
    return this.count * PLAIN_SAMPLE_BYTES;
  }

  protected get growthBytes(): number {
    return PLAIN_SAMPLE_BYTES;
  }

  append(time: number, value: number): boolean {
    const { count, usedBytes } = this;
    if (usedBytes + PLAIN_SAMPLE_BYTES > this.size) return false;
    this.reserve(usedBytes);
    const at = this.offsetOf(count);
    this.view.setUint32(at, time >>> 0, true);
    this.view.setUint32(at + 4, time / WORD, true);
    this.view.setFloat64(at + VALUE_OFFSET, value, true);
    this.setEnd(count + 1, time);
    return true;
  }

  cursor(from: number): SampleCursor {
    return new PlainCursor(this.view, this.offsetOf(this.countBefore(from)), this.offsetOf(this.count));
  }

  shrink(): void {
    this.size = this.usedBytes;
  }

  cut(from: number): SampleCursor {
    const kept = this.countBefore(from);
    const keptBytes = kept * PLAIN_SAMPLE_BYTES;
    const removed = new PlainCursor(this.copyFrom(keptBytes), 0, this.usedBytes - keptBytes);
    if (kept === 0) this.clear();
    else this.setEnd(kept, timeAt(this.view, this.offsetOf(kept - 1)));
    return removed;
  }

  private countBefore(time: number): number {
    let low = 0;
    for (let high = this.count; low < high; ) {
      const middle = (low + high) >> 1;
      if (timeAt(this.view, this.offsetOf(middle)) < time) low = middle + 1;
      else high = middle;
    }
    return low;
  }

  private offsetOf(index: number): number {
    return this.start + Header.END + index * PLAIN_SAMPLE_BYTES;
  }
}

export class PlainCursor implements SampleCursor {
  time = 0;
  value = 0;

  constructor(
    private readonly view: DataView,
    private at: number,
    private readonly end: number,
  ) {}

  next(): boolean {
    if (this.at >= this.end) return false;
    this.time = timeAt(this.view, this.at);
    this.value = this.view.getFloat64(this.at + VALUE_OFFSET, true);
    this.at += PLAIN_SAMPLE_BYTES;
    return true;
  }
}

function timeAt(view: DataView, at: number): number {
  return view.getUint32(at, true) + view.getUint32(at + 4, true) * WORD;
}
