/*
 * A series' samples, as chunks in order of time. Only the list of their pages is on the heap. A sample at the end goes
 * into the last chunk, and any other change cuts one chunk at that time and writes its tail again.
 *
 * Chunks fill, grow, split and expire at the points where Redis's do. That is visible: TS.INFO reports them, and a longer
 * retention brings back whatever shares a chunk with a sample that was kept. Only an empty list has an empty chunk.
 */
import type { BlockId } from '../../../storage/blocks';
import type { Packed } from '../../../storage/packed';
import type { Pages } from '../../../storage/pages';
import type { SampleCursor } from '../samples';
import type { Chunk } from './chunk';
import { CompressedChunk } from './compressed-chunk';
import { BackwardCursor, ForwardCursor } from './cursors';
import { PlainChunk } from './plain-chunk';

/** A chunk that earlier samples have stretched to this many times the chunk size is split before it takes another. */
const SPLIT_FACTOR = 1.2;
const BYTES_PER_ID = 12;

export class ChunkList {
  /** Samples, those past the retention included. */
  count = 0;
  /** Both are 0 while it is empty. */
  lastTime = 0;
  lastValue = 0;
  private ids: BlockId[] = [];

  /** It has no chunk until `addChunk` is called. */
  constructor(
    readonly pages: Pages,
    readonly isCompressed: boolean,
  ) {}

  get length(): number {
    return this.ids.length;
  }

  /** The memory that it takes besides its pages. */
  get bytes(): number {
    return this.ids.length * BYTES_PER_ID;
  }

  at(index: number): Chunk {
    return this.open(this.pages.read(this.ids[index]));
  }

  /** The chunk in which a sample at this time belongs. */
  indexOf(time: number): number {
    let low = 0;
    for (let high = this.ids.length - 1; low < high; ) {
      const middle = (low + high + 1) >> 1;
      if (this.at(middle).firstTime <= time) low = middle;
      else high = middle - 1;
    }
    return low;
  }

  cursor(from: number, to: number, isReversed: boolean): SampleCursor {
    return isReversed ? new BackwardCursor(this, from, to) : new ForwardCursor(this, from, to);
  }

  valueAt(time: number): number | undefined {
    if (this.count > 0 && time === this.lastTime) return this.lastValue;
    const cursor = this.cursor(time, time, false);
    return cursor.next() ? cursor.value : undefined;
  }

  countBefore(time: number): number {
    const index = this.indexOf(time);
    let count = 0;
    for (let whole = 0; whole < index; whole++) count += this.at(whole).count;
    for (const cursor = this.at(index).cursor(0); cursor.next() && cursor.time < time; ) count++;
    return count;
  }

  addChunk(size: number, index = this.ids.length): Chunk {
    const chunk = this.open(this.pages.create()).initialize(size);
    this.ids.splice(index, 0, chunk.page.owner);
    return chunk;
  }

  /** Adds a sample that is later than all the others, unless the last chunk is full. */
  append(time: number, value: number): boolean {
    if (!this.edit(this.ids.length - 1).append(time, value)) return false;
    this.count++;
    this.lastTime = time;
    this.lastValue = value;
    return true;
  }

  /** Adds a sample at any time, in place of one that is there. */
  insert(time: number, value: number, chunkSize: number): void {
    let index = this.indexOf(time);
    const { size, count } = this.at(index);
    if (size > chunkSize * SPLIT_FACTOR && count > 1 && time >= this.split(index).firstTime) index++;
    const chunk = this.edit(index);
    const tail = chunk.cut(time);
    chunk.force({ time, value });
    this.count++;
    while (tail.next()) {
      if (tail.time === time) this.count--;
      else chunk.force(tail);
    }
    this.findLast();
  }

  /** Returns how many samples there were from one time to the other. */
  remove(from: number, to: number): number {
    if (from > to) return 0;
    const { count } = this;
    const first = this.indexOf(from);
    const last = this.indexOf(to);
    this.removeWithin(last, from, to);
    if (first < last) {
      this.drop(first + 1, last - first - 1);
      this.removeWithin(first, from, to);
    }
    this.findLast();
    return count - this.count;
  }

  /** Drops the chunks that end before this time, which must not be after the last sample. */
  dropBefore(time: number): void {
    let count = 0;
    while (this.at(count).lastTime < time) count++;
    if (count > 0) this.drop(0, count);
  }

  clone(pages: Pages): ChunkList {
    const copy = new ChunkList(pages, this.isCompressed);
    copy.ids = this.ids.slice();
    copy.count = this.count;
    copy.findLast();
    if (!pages.isBorrowed) for (const id of this.ids) pages.share(id);
    pages.bytes = this.pages.bytes;
    return copy;
  }

  release(): void {
    for (const id of this.ids) this.pages.release(id);
  }

  private open(page: Packed): Chunk {
    return this.isCompressed ? new CompressedChunk(page) : new PlainChunk(page);
  }

  private edit(index: number): Chunk {
    const page = this.pages.edit(this.ids[index]);
    this.ids[index] = page.owner;
    return this.open(page);
  }

  /** Returns the later half. */
  private split(index: number): Chunk {
    const earlier = this.edit(index);
    const later = this.addChunk(earlier.size, index + 1);
    const middle = earlier.cursor(0);
    for (let left = (earlier.count + 1) >> 1; left >= 0; left--) middle.next();
    for (const tail = earlier.cut(middle.time); tail.next(); ) later.force(tail);
    for (const half of [earlier, later]) {
      half.shrink();
      half.fit();
    }
    return later;
  }

  private removeWithin(index: number, from: number, to: number): void {
    const { firstTime, lastTime, count } = this.at(index);
    if (lastTime < from || firstTime > to) return;
    if (from <= firstTime && lastTime <= to && this.ids.length > 1) {
      this.drop(index, 1);
      return;
    }
    const chunk = this.edit(index);
    for (const tail = chunk.cut(from); tail.next(); ) if (tail.time > to) chunk.force(tail);
    chunk.fit();
    this.count -= count - chunk.count;
  }

  private drop(index: number, chunks: number): void {
    for (const id of this.ids.splice(index, chunks)) {
      this.count -= this.open(this.pages.read(id)).count;
      this.pages.release(id);
    }
  }

  private findLast(): void {
    const chunk = this.at(this.ids.length - 1);
    this.lastTime = chunk.lastTime;
    this.lastValue = this.count === 0 ? 0 : chunk.lastValue;
  }
}
