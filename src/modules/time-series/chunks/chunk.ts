import { FIRST, type Packed } from '../../../storage/packed';
import { Bytes, wordsOf } from '../../../support/bytes';
import type { Sample, SampleCursor } from '../samples';

/** Where the fields that both encodings have lie in a chunk's page. */
export const Header = { SIZE: FIRST, COUNT: FIRST + 4, FIRST_TIME: FIRST + 8, LAST_TIME: FIRST + 16, END: FIRST + 24 };

/** Room after the samples, for one more to be written before it is counted, and for reading whole words. */
const SLACK_BYTES = 32;

/**
 * A run of samples in one page, as a short-lived window like the `Packed` beneath it. Its `size` is the room that Redis
 * would allocate for it, which decides when it is full and goes into dumps. The page itself grows with what it holds.
 */
export abstract class Chunk {
  protected view: DataView;
  protected start: number;

  constructor(
    readonly page: Packed,
    /** Where the samples begin in the page. */
    private readonly headerBytes: number,
  ) {
    this.view = viewOf(page.buffer);
    this.start = page.start;
  }

  get size(): number {
    return this.view.getInt32(this.start + Header.SIZE, true);
  }

  set size(size: number) {
    this.view.setInt32(this.start + Header.SIZE, size, true);
  }

  get count(): number {
    return this.view.getInt32(this.start + Header.COUNT, true);
  }

  get firstTime(): number {
    return this.view.getFloat64(this.start + Header.FIRST_TIME, true);
  }

  get lastTime(): number {
    return this.view.getFloat64(this.start + Header.LAST_TIME, true);
  }

  abstract get lastValue(): number;

  /** The encoded samples, as Redis has them. */
  get data(): Bytes {
    const start = this.start + this.headerBytes;
    return new Bytes(this.page.buffer, start, start + this.usedBytes);
  }

  protected abstract get usedBytes(): number;

  /** How much `size` grows when a sample has to go in. */
  protected abstract get growthBytes(): number;

  /** Makes a new page into an empty chunk. */
  initialize(size: number): this {
    this.resize(0);
    this.size = size;
    this.clear();
    return this;
  }

  /** Adds a sample that is later than all the others, unless there is no room. */
  abstract append(time: number, value: number): boolean;

  /** The samples from this time on. */
  abstract cursor(from: number): SampleCursor;

  /** Lowers `size` to about what is in use. */
  abstract shrink(): void;

  /** `append`, past `size` if need be. */
  force({ time, value }: Sample): void {
    while (!this.append(time, value)) this.size += this.growthBytes;
  }

  /** Removes the samples from this time on, and returns a cursor over a copy of them. */
  abstract cut(from: number): SampleCursor;

  /** Gives back the room that removed samples had. */
  fit(): void {
    this.resize(this.usedBytes);
  }

  protected clear(): void {
    this.page.buffer.fill(0, this.start + Header.COUNT, this.start + this.headerBytes);
  }

  /** A copy of the encoded samples from this byte on. */
  protected copyFrom(byte: number): DataView {
    const { buffer, start, end } = this.data;
    return viewOf(Buffer.from(buffer.subarray(start + byte, end + SLACK_BYTES)));
  }

  protected setEnd(count: number, lastTime: number): void {
    const { view, start } = this;
    view.setInt32(start + Header.COUNT, count, true);
    view.setFloat64(start + Header.LAST_TIME, lastTime, true);
    if (count === 1) view.setFloat64(start + Header.FIRST_TIME, lastTime, true);
  }

  /** Call before writing a sample after `used` bytes. It may change `view` and `start`. */
  protected reserve(used: number): void {
    const needed = this.headerBytes + Math.min(used + SLACK_BYTES, this.size) + SLACK_BYTES;
    if (needed > this.page.length) this.resize(Math.min(used * 2 + SLACK_BYTES, this.size));
  }

  protected resize(dataBytes: number): void {
    const { page } = this;
    page.home.resize(page, this.headerBytes + dataBytes + SLACK_BYTES);
    this.view = viewOf(page.buffer);
    this.start = page.start;
  }
}

function viewOf(buffer: Buffer): DataView {
  return wordsOf(buffer) ?? new DataView(buffer.buffer, buffer.byteOffset, buffer.length);
}
