/*
 * A filter is one flat run of bytes, which grows at its end by a layer at a time. Its counts and settings are doubles
 * in that same run, at multiples of 8. Up to a page of it lives in the key's block, and a longer one in `PagedBytes`.
 *
 * Fields are read several at a time, so the view keeps a window on the page of the last one. Probes are scattered, and
 * go straight to their pages.
 */

import { FIRST, type Packed } from '../../../storage/packed';
import { allocateBusyBuffer, Bytes, copyBytes, wordsOf } from '../../../support/bytes';
import { Collection, type CollectionType, type Surroundings } from '../../../types/collection';
import type { LargeForm } from '../../../types/large-forms';
import { PAGE_LENGTH, PagedBytes } from './paged-bytes';

/** Positions stay within 32-bit integers, and a layer within the longest string that a dump may hold. */
const MAX_LENGTH = 2 ** 31 - 1;
export const TOO_LARGE = 'a filter may take at most 2 GB';

const ZEROS = allocateBusyBuffer(PAGE_LENGTH).fill(0);
const ZERO_WORDS = viewOf(ZEROS);

export abstract class Slab extends Collection<PagedBytes> {
  /** The window: positions `from` up to `to` are in `buffer`, `shift` further on. */
  private buffer: Buffer = ZEROS;
  private words = ZERO_WORDS;
  private shift = 0;
  private from = 0;
  private to = 0;
  private isWritable = false;

  /** The implied constructor would pass on `arguments`, which V8 is slow to do. */
  constructor(type: CollectionType, environment: Surroundings, packed: Packed, large: LargeForm | undefined) {
    super(type, environment, packed, large);
  }

  get encoding(): string {
    return 'raw';
  }

  /** A copy of some of its bytes. */
  copyOut(start: number, length: number): Bytes {
    const copy = Buffer.allocUnsafe(length);
    let at = 0;
    for (const piece of this.pieces(start, length)) {
      piece.copyTo(copy, at);
      at += piece.length;
    }
    return new Bytes(copy);
  }

  /** Some of its bytes, a page at a time. Other commands may run between pieces, and so move the pages. */
  *pieces(start: number, length: number): Generator<Bytes, void, void> {
    for (let at = start; at < start + length; ) {
      this.focus(at, false);
      const end = Math.min(this.to, start + length);
      this.blur();
      yield new Bytes(this.buffer, at + this.shift, end + this.shift);
      at = end;
    }
  }

  copyIn(start: number, source: Bytes): void {
    for (let done = 0; done < source.length; ) {
      const at = start + done;
      this.focus(at, false);
      const piece = source.slice(done, Math.min(source.length, done + this.to - at));
      // Comparing first leaves the empty pages of a sparse filter unmade.
      if (!piece.isAt(this.buffer, at + this.shift)) {
        this.focus(at, true);
        piece.copyTo(this.buffer, at + this.shift);
      }
      done += piece.length;
    }
  }

  /** Drops the window. A view that outlives its command must, before other commands run. */
  blur(): void {
    this.to = 0;
  }

  protected get length(): number {
    return this.large === undefined ? this.packed.length - FIRST : this.large.length;
  }

  /** Adds zeros at the end. Returns false, having changed nothing, if that would pass the limit. */
  protected extend(added: number): boolean {
    const { packed, length } = this;
    if (!(length + added <= MAX_LENGTH)) return false;
    if (this.large !== undefined) {
      this.large.resize(length + added);
    } else if (length + added <= PAGE_LENGTH) {
      packed.splice(packed.length, 0, added);
      packed.buffer.fill(0, packed.start + FIRST + length, packed.start + packed.length);
    } else {
      const large = new PagedBytes(this.environment.createPages());
      large.resize(length + added);
      const page = large.edit(0);
      copyBytes(packed.buffer, packed.start + FIRST, packed.start + packed.length, page.buffer, page.start + FIRST);
      this.setLarge(large);
    }
    this.blur();
    return true;
  }

  /** Cuts off the end, which must be all zeros. */
  protected truncate(length: number): void {
    if (this.large === undefined) this.packed.splice(FIRST + length, this.length - length, 0);
    else this.large.resize(length);
    this.blur();
  }

  protected byte(at: number): number {
    const { large, packed } = this;
    return large === undefined ? packed.buffer[packed.start + FIRST + at] : large.byte(at);
  }

  protected setByte(at: number, value: number): void {
    const { large, packed } = this;
    if (large === undefined) {
      packed.buffer[packed.start + FIRST + at] = value;
      return;
    }
    large.setByte(at, value);
    // If the window's page was shared, it has just been copied.
    if (at >= this.from && at < this.to) this.blur();
  }

  protected number(at: number): number {
    if (at < this.from || at >= this.to) this.focus(at, false);
    return this.words.getFloat64(at + this.shift, true);
  }

  protected setNumber(at: number, value: number): void {
    if (at < this.from || at >= this.to || !this.isWritable) this.focus(at, true);
    this.words.setFloat64(at + this.shift, value, true);
  }

  /** An unsigned integer of 32 bits, at a multiple of 4. */
  protected word(at: number): number {
    if (at < this.from || at >= this.to) this.focus(at, false);
    const { buffer } = this;
    const start = at + this.shift;
    return (buffer[start] | (buffer[start + 1] << 8) | (buffer[start + 2] << 16) | (buffer[start + 3] << 24)) >>> 0;
  }

  protected setWord(at: number, value: number): void {
    if (at < this.from || at >= this.to || !this.isWritable) this.focus(at, true);
    const { buffer } = this;
    const start = at + this.shift;
    for (let byte = 0; byte < 4; byte++) buffer[start + byte] = value >>> (8 * byte);
  }

  /** Counts stop at the ends of their range, which only a filter loaded with false ones can reach. */
  protected addToCount(at: number, change: number): void {
    this.setNumber(at, Math.min(Math.max(this.number(at) + change, 0), Number.MAX_SAFE_INTEGER));
  }

  private focus(at: number, toWrite: boolean): void {
    const { large, packed } = this;
    if (large === undefined) {
      this.buffer = packed.buffer;
      this.words = viewOf(this.buffer);
      this.shift = packed.start + FIRST;
      this.from = 0;
      this.to = packed.length - FIRST;
      this.isWritable = true;
      return;
    }
    const index = (at / PAGE_LENGTH) | 0;
    const page = toWrite ? large.edit(index) : large.read(index);
    this.from = index * PAGE_LENGTH;
    this.to = this.from + PAGE_LENGTH;
    this.buffer = page === undefined ? ZEROS : page.buffer;
    this.words = viewOf(this.buffer);
    this.shift = (page === undefined ? 0 : page.start + FIRST) - this.from;
    this.isWritable = toWrite;
  }
}

/** The arena's pages come with one. A snapshot's copy, or a value read from disk, may not. */
function viewOf(buffer: Buffer): DataView {
  return wordsOf(buffer) ?? new DataView(buffer.buffer, buffer.byteOffset, buffer.length);
}
