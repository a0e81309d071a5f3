/*
 * A packed sequence: the whole of a small collection, or one page of a large one.
 *
 *   header   a tag byte, a byte of flags, and the number of records in 16 bits
 *   items    each a length and then that many bytes; the length is one byte, or LONG and four more
 *
 * A record is a fixed number of items, its `width`: one for a set's member, two for a field and its value. The bytes
 * don't say how many, so callers do. A position is an offset from the header's start, and so survives a move. A type
 * with a layout of its own can use the header and `splice` alone.
 *
 * A Packed is a short-lived window. It, and every `Bytes` read from it, holds until the command ends or the same bytes
 * are changed, through it or through another window. So never write an item that was read from the same sequence.
 */
import { Bytes, copyBytes, NO_BYTES } from '../support/bytes';

/** The position of the first item. */
export const FIRST = 4;
export const ABSENT = -1;
export const MAX_RECORDS = 0xffff;

const LONG = 0xff;
const LONG_PREFIX_BYTES = 5;

/** What holds a sequence's bytes: a key's entry, a page, or a draft's buffer. */
export interface Home {
  /** Keeps as much of the contents as fits, and points the sequence at where they are now. */
  resize(sequence: Packed, length: number): void;
}

/** The bytes that an item of this length takes. */
export function itemBytes(length: number): number {
  return length + (length < LONG ? 1 : LONG_PREFIX_BYTES);
}

export class Packed {
  constructor(
    public home: Home,
    /** Which of the home's sequences it is. */
    public owner: number,
    public buffer = NO_BYTES,
    public start = 0,
    /** In bytes, header included: the position after the last item. */
    public length = 0,
  ) {}

  /** Says what kind of value a key's sequence is. Collections leave it alone. */
  get tag(): number {
    return this.buffer[this.start];
  }

  set tag(tag: number) {
    this.buffer[this.start] = tag;
  }

  /** Eight bits for the owner's use. */
  get flags(): number {
    return this.buffer[this.start + 1];
  }

  set flags(flags: number) {
    this.buffer[this.start + 1] = flags;
  }

  get count(): number {
    return this.buffer[this.start + 2] | (this.buffer[this.start + 3] << 8);
  }

  set count(count: number) {
    this.buffer[this.start + 2] = count;
    this.buffer[this.start + 3] = count >> 8;
  }

  /** The position after the item at `at`. */
  next(at: number): number {
    const length = this.buffer[this.start + at];
    return length < LONG ? at + 1 + length : at + LONG_PREFIX_BYTES + this.buffer.readInt32LE(this.start + at + 1);
  }

  skip(at: number, items: number): number {
    for (let left = items; left > 0; left--) at = this.next(at);
    return at;
  }

  /** Points `window` at the item at `at`. */
  read(at: number, window = Bytes.empty()): Bytes {
    const { buffer, start } = this;
    return window.point(
      buffer,
      start + at + (buffer[start + at] < LONG ? 1 : LONG_PREFIX_BYTES),
      start + this.next(at),
    );
  }

  /** The position of the record whose first item is `key`, or ABSENT. */
  find(key: Bytes, width: number): number {
    const { buffer, start, length } = this;
    const size = itemBytes(key.length);
    // Names tend to differ at their ends. An empty one's last byte is its length.
    const lastByte = key.length > 0 ? key.buffer[key.end - 1] : 0;
    for (let at = FIRST; at < length; ) {
      const end = this.next(at);
      if (end - at === size && buffer[start + end - 1] === lastByte && key.isAt(buffer, start + end - key.length)) {
        return at;
      }
      at = this.skip(end, width - 1);
    }
    return ABSENT;
  }

  /** Adds a record of up to three items before the one at `at`, or at the end if that is `length`. */
  insert(at: number, first: Bytes, second?: Bytes, third?: Bytes): void {
    const rest = (second ? itemBytes(second.length) : 0) + (third ? itemBytes(third.length) : 0);
    this.splice(at, 0, itemBytes(first.length) + rest);
    at = this.write(at, first);
    if (second !== undefined) at = this.write(at, second);
    if (third !== undefined) this.write(at, third);
    this.count++;
  }

  /** Adds at the end the records that lie between two positions of another sequence. */
  append(source: Packed, from: number, to: number, records: number): void {
    const at = this.length;
    this.splice(at, 0, to - from);
    copyBytes(source.buffer, source.start + from, source.start + to, this.buffer, this.start + at);
    this.count += records;
  }

  /** Replaces one item. */
  replace(at: number, item: Bytes): void {
    this.splice(at, this.next(at) - at, itemBytes(item.length));
    this.write(at, item);
  }

  /** Adds room at the end of one item, for the caller to fill. */
  extend(at: number, added: number): void {
    const end = this.next(at);
    const wasShort = this.buffer[this.start + at] < LONG;
    const length = end - at - (wasShort ? 1 : LONG_PREFIX_BYTES) + added;
    this.splice(end, 0, added);
    if (wasShort && length >= LONG) this.splice(at, 1, LONG_PREFIX_BYTES);
    this.writeLength(at, length);
  }

  /** Removes the records that lie between two positions. */
  remove(from: number, to: number, records: number): void {
    this.splice(from, to - from, 0);
    this.count -= records;
  }

  /** Turns `removed` bytes at `at` into `added` bytes, for the caller to fill. It may change `buffer` and `start`. */
  splice(at: number, removed: number, added: number): void {
    if (added === removed) return;
    const { length } = this;
    if (added > removed) this.home.resize(this, length + added - removed);
    const { buffer, start } = this;
    if (at + removed < length) buffer.copyWithin(start + at + added, start + at + removed, start + length);
    if (added < removed) this.home.resize(this, length + added - removed);
  }

  /** Writes an item into room that `splice` has made, and returns the position after it. */
  write(at: number, item: Bytes): number {
    const end = at + itemBytes(item.length);
    this.writeLength(at, item.length);
    item.copyTo(this.buffer, this.start + end - item.length);
    return end;
  }

  /** Makes it an empty sequence, in room that its home has given it. */
  initialize(tag: number): this {
    this.tag = tag;
    this.flags = this.count = 0;
    return this;
  }

  private writeLength(at: number, length: number): void {
    this.buffer[this.start + at] = Math.min(length, LONG);
    if (length >= LONG) this.buffer.writeInt32LE(length, this.start + at + 1);
  }
}
