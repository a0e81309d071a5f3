/*
 * A run of consecutive entries in one buffer, off the JavaScript heap. Records grow from the front and their 4-byte
 * offsets from the back, so a binary search finds an id however large the settings let a node be.
 *
 *   record:  flags, milliseconds since the node's first id, sequence, [word count], (length, bytes)...
 *
 * Numbers are varints, except that an id beyond 2^53 takes 16 plain bytes. An entry with the same field names as the
 * node's first stores only its values. Deleting sets a flag, and the space comes back when the whole node goes.
 */
import { Bytes, NO_BYTES } from '../../support/bytes';
import { SLOT_BYTES, stringBytes } from '../footprint';
import { difference, narrow, StreamId } from './id';
import { EMPTY_LISTPACK_SIZE, integerSize, wordSize } from './listpack-size';

const DELETED = 1;
const SAME_FIELDS = 2;
const WIDE_ID = 4;

const OFFSET_BYTES = 4;
const MAX_LENGTH_BYTES = 5;
const MAX_HEADER_BYTES = 1 + 16 + MAX_LENGTH_BYTES;
/** The node, its id, its list of fields and its Buffer. */
const NODE_BYTES = 384;

export interface StreamEntry {
  readonly id: StreamId;
  /** Fields and values by turns. They last until the stream changes. */
  readonly words: readonly (Bytes | string)[];
}

export class StreamNode {
  /** How many records it has, deleted or not. */
  length = 0;
  live = 0;
  /** Every record before this one is deleted. */
  head = 0;
  private buffer = NO_BYTES;
  private used = 0;
  /** Where the next varint is read or written. */
  private at = 0;
  private itemsSize = 0;
  private readonly fixedBytes: number;

  private constructor(
    /** That of its first record. */
    readonly id: StreamId,
    readonly fields: readonly string[],
  ) {
    this.fixedBytes = fields.reduce((sum, field) => sum + SLOT_BYTES + stringBytes(field), NODE_BYTES);
  }

  /** An empty node, shaped for the entry that will be its first. */
  static startingWith(id: StreamId, words: readonly Bytes[], capacity: number): StreamNode {
    const fields = words.filter((_, index) => index % 2 === 0);
    const node = new StreamNode(id, fields.map(String));
    node.itemsSize = fields.reduce((sum, field) => sum + wordSize(field), integerSize(fields.length) + integerSize(0));
    if (capacity > 0) node.resize(capacity);
    return node;
  }

  get bytes(): number {
    return this.fixedBytes + this.buffer.length;
  }

  get filledBytes(): number {
    return this.used + this.length * OFFSET_BYTES;
  }

  /** How large Redis would find this node. Ending nodes where it does makes approximate trims agree. */
  get listpackSize(): number {
    return EMPTY_LISTPACK_SIZE + integerSize(this.live) + integerSize(this.length - this.live) + this.itemsSize;
  }

  /** `wordBytes` is the sum of the words' lengths. */
  append(id: StreamId, words: readonly Bytes[], wordBytes: number): void {
    const needed = this.filledBytes + OFFSET_BYTES + MAX_HEADER_BYTES + words.length * MAX_LENGTH_BYTES + wordBytes;
    if (needed > this.buffer.length) this.resize(Math.max(needed, Math.floor(this.filledBytes * 1.5)));
    const { buffer } = this;
    const same = this.hasFieldsOf(words);
    buffer.writeUInt32LE(this.used, buffer.length - ++this.length * OFFSET_BYTES);
    this.writeHeader(same ? SAME_FIELDS : 0, id);
    let size =
      integerSize(0) + integerSize(difference(id.ms, this.id.ms)) + integerSize(difference(id.seq, this.id.seq));
    if (same) {
      size += integerSize(words.length / 2 + 3);
    } else {
      size += integerSize(words.length / 2) + integerSize(words.length + 4);
      this.writeVarint(words.length);
    }
    const step = same ? 2 : 1;
    for (let index = step - 1; index < words.length; index += step) {
      const word = words[index];
      this.writeVarint(word.length);
      word.copyTo(buffer, this.at);
      this.at += word.length;
      size += wordSize(word);
    }
    this.used = this.at;
    this.itemsSize += size;
    this.live++;
  }

  /** Gives back spare room, once no more entries will come. */
  seal(): void {
    if (this.filledBytes < this.buffer.length * 0.875) this.resize(this.filledBytes);
  }

  isLive(index: number): boolean {
    return (this.buffer[this.offsetOf(index)] & DELETED) === 0;
  }

  delete(index: number): void {
    this.buffer[this.offsetOf(index)] |= DELETED;
    this.live--;
    while (this.head < this.length && !this.isLive(this.head)) this.head++;
  }

  /** Leaves the cursor just past the id. */
  idAt(index: number): StreamId {
    const { buffer } = this;
    const start = this.offsetOf(index);
    this.at = start + 1;
    if ((buffer[start] & WIDE_ID) === 0) return new StreamId(Number(this.id.ms) + this.readVarint(), this.readVarint());
    this.at += 16;
    return new StreamId(narrow(buffer.readBigUInt64LE(start + 1)), narrow(buffer.readBigUInt64LE(start + 9)));
  }

  entryAt(index: number): StreamEntry {
    const id = this.idAt(index);
    const words: (Bytes | string)[] = [];
    if (this.buffer[this.offsetOf(index)] & SAME_FIELDS) {
      for (const field of this.fields) words.push(field, this.readWord());
    } else {
      for (let left = this.readVarint(); left > 0; left--) words.push(this.readWord());
    }
    return { id, words };
  }

  /** The index of the first record at or after `id`, or `length`. */
  seek(id: StreamId): number {
    let low = 0;
    let high = this.length;
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (this.idAt(middle).isBefore(id)) low = middle + 1;
      else high = middle;
    }
    return low;
  }

  /** The index of a live entry, or -1. */
  indexOf(id: StreamId): number {
    const index = this.seek(id);
    return index < this.length && this.isLive(index) && this.idAt(index).equals(id) ? index : -1;
  }

  clone(): StreamNode {
    const copy: StreamNode = Object.assign(new StreamNode(this.id, this.fields), this);
    copy.resize(this.filledBytes);
    return copy;
  }

  private hasFieldsOf(words: readonly Bytes[]): boolean {
    const { fields } = this;
    if (words.length !== fields.length * 2) return false;
    for (let index = 0; index < fields.length; index++) {
      const field = fields[index];
      const { buffer, start, length } = words[index * 2];
      if (length !== field.length) return false;
      for (let at = 0; at < length; at++) {
        if (buffer[start + at] !== field.charCodeAt(at)) return false;
      }
    }
    return true;
  }

  private offsetOf(index: number): number {
    return this.buffer.readUInt32LE(this.buffer.length - (index + 1) * OFFSET_BYTES);
  }

  private resize(capacity: number): void {
    const old = this.buffer;
    const offsets = this.length * OFFSET_BYTES;
    this.buffer = Buffer.allocUnsafeSlow(capacity);
    old.copy(this.buffer, 0, 0, this.used);
    old.copy(this.buffer, capacity - offsets, old.length - offsets);
  }

  private writeHeader(flags: number, { ms, seq }: StreamId): void {
    const { buffer, used } = this;
    this.at = used + 1;
    if (typeof ms === 'number' && typeof seq === 'number') {
      buffer[used] = flags;
      this.writeVarint(ms - Number(this.id.ms));
      this.writeVarint(seq);
    } else {
      buffer[used] = flags | WIDE_ID;
      this.at = buffer.writeBigUInt64LE(BigInt(seq), buffer.writeBigUInt64LE(BigInt(ms), this.at));
    }
  }

  private writeVarint(value: number): void {
    for (; value >= 0x80; value = Math.floor(value / 0x80)) this.buffer[this.at++] = (value & 0x7f) | 0x80;
    this.buffer[this.at++] = value;
  }

  private readVarint(): number {
    let value = 0;
    for (let scale = 1; ; scale *= 0x80) {
      const byte = this.buffer[this.at++];
      value += (byte & 0x7f) * scale;
      if (byte < 0x80) return value;
    }
  }

  private readWord(): Bytes {
    const length = this.readVarint();
    this.at += length;
    return new Bytes(this.buffer, this.at - length, this.at);
  }
}
