/*
 * A run of consecutive entries, as the value of one record, whose key is the first entry's id.
 *
 *   node:   header, field count, the first entry's field names, entries...
 *   entry:  flags, length of the rest, milliseconds since the node's id, sequence, [word count], words...
 *   word:   length, bytes
 *
 * Past the header, numbers are varints, except that an id beyond 2^53 takes 16 plain bytes. An entry with the node's
 * field names stores only its values. Deleting sets a flag, and the space comes back when the whole node goes.
 */
import { Bytes } from '../../support/bytes';
import { bytesOfId, ID_BYTES, readId, readInt32, writeId, writeInt32 } from './fixed-width';
import { difference, StreamId } from './id';
import { EMPTY_LISTPACK_SIZE, integerSize, wordSize } from './listpack-size';
import { type Cursor, List } from './records';

/** Where the header's 32-bit numbers are. */
const Header = { LIVE: 0, LENGTH: 4, HEAD: 8, TAIL: 12, ITEMS_SIZE: 16 } as const;
const HEADER_BYTES = 20;

const DELETED = 1;
const SAME_FIELDS = 2;
const WIDE_ID = 4;

export interface StreamEntry {
  readonly id: StreamId;
  /** Fields and values by turns. They last until the stream changes. */
  readonly words: readonly Bytes[];
}

/** A window on a node, which lasts until the stream changes. A position is an entry's offset in the node. */
export class StreamNode {
  /** That of its first entry, deleted or not. */
  readonly id: StreamId;
  private readonly bytes: Bytes;
  /** Where in the buffer the next varint is read or written. */
  private at = 0;
  private names: Bytes[] | undefined = undefined;

  constructor(readonly cursor: Cursor) {
    this.id = cursor.id;
    this.bytes = cursor.value;
  }

  /** Adds an empty node, shaped for the entry that will be its first. */
  static insert(cursor: Cursor, id: StreamId, words: readonly Bytes[]): void {
    const fields = words.length / 2;
    let length = HEADER_BYTES + varintBytes(fields);
    let itemsSize = integerSize(fields) + integerSize(0);
    for (let index = 0; index < words.length; index += 2) {
      length += storedBytes(words[index]);
      itemsSize += wordSize(words[index]);
    }
    const buffer = Buffer.allocUnsafe(length).fill(0, 0, HEADER_BYTES);
    writeInt32(buffer, Header.HEAD, length);
    writeInt32(buffer, Header.ITEMS_SIZE, itemsSize);
    let at = writeVarint(buffer, HEADER_BYTES, fields);
    for (let index = 0; index < words.length; index += 2) at = writeWord(buffer, at, words[index]);
    cursor.insert(List.NODES, bytesOfId(id), new Bytes(buffer));
  }

  /** How many entries it has, deleted or not. */
  get length(): number {
    return this.get(Header.LENGTH);
  }

  get live(): number {
    return this.get(Header.LIVE);
  }

  /** The position of the first live entry. */
  get head(): number {
    return this.get(Header.HEAD);
  }

  /** The position after the last entry. */
  get end(): number {
    return this.bytes.length;
  }

  /** That of its last entry, deleted or not. */
  get lastId(): StreamId {
    return this.idAt(this.get(Header.TAIL));
  }

  get fields(): readonly Bytes[] {
    if (this.names === undefined) {
      this.at = this.bytes.start + HEADER_BYTES;
      this.names = this.readWords();
    }
    return this.names;
  }

  /** How large Redis would find this node. Ending nodes where it does makes approximate trims agree. */
  get listpackSize(): number {
    const { live, length } = this;
    return EMPTY_LISTPACK_SIZE + integerSize(live) + integerSize(length - live) + this.get(Header.ITEMS_SIZE);
  }

  /** The position of the live entry that follows, or `end`. */
  next(position: number): number {
    const { buffer, start, end } = this.bytes;
    this.at = start + position;
    do {
      this.at++;
      const length = this.readVarint();
      this.at += length;
    } while (this.at < end && (buffer[this.at] & DELETED) !== 0);
    return this.at - start;
  }

  /** The position of the first live entry at or after `id`, or `end`. */
  seek(id: StreamId): number {
    let position = this.head;
    while (position < this.end && this.idAt(position).isBefore(id)) position = this.next(position);
    return position;
  }

  /** The position of a live entry. */
  find(id: StreamId): number | undefined {
    const position = this.seek(id);
    return position < this.end && this.idAt(position).equals(id) ? position : undefined;
  }

  /** Leaves `at` just past the id. */
  idAt(position: number): StreamId {
    const { buffer, start } = this.bytes;
    this.at = start + position + 1;
    this.readVarint();
    if ((buffer[start + position] & WIDE_ID) === 0) {
      return new StreamId((this.id.ms as number) + this.readVarint(), this.readVarint());
    }
    this.at += ID_BYTES;
    return readId(buffer, this.at - ID_BYTES);
  }

  hasOwnFields(position: number): boolean {
    return (this.bytes.buffer[this.bytes.start + position] & SAME_FIELDS) === 0;
  }

  entryAt(position: number): StreamEntry {
    const { fields } = this;
    const id = this.idAt(position);
    if (this.hasOwnFields(position)) return { id, words: this.readWords() };
    const words: Bytes[] = [];
    for (const field of fields) words.push(field, this.readWord());
    return { id, words };
  }

  append(id: StreamId, words: readonly Bytes[]): void {
    const same = this.hasFieldsOf(words);
    const step = same ? 2 : 1;
    const { ms, seq } = id;
    const elapsed = difference(ms, this.id.ms);
    const isWide = typeof elapsed !== 'number' || typeof seq !== 'number';
    let length = (isWide ? ID_BYTES : varintBytes(elapsed) + varintBytes(seq)) + (same ? 0 : varintBytes(words.length));
    let itemsSize = integerSize(0) + integerSize(elapsed) + integerSize(difference(seq, this.id.seq));
    itemsSize += same
      ? integerSize(words.length / 2 + 3)
      : integerSize(words.length / 2) + integerSize(words.length + 4);
    for (let index = step - 1; index < words.length; index += step) {
      length += storedBytes(words[index]);
      itemsSize += wordSize(words[index]);
    }

    const position = this.end;
    this.cursor.editValue(1 + varintBytes(length) + length, this.bytes);
    const { buffer, start } = this.bytes;
    buffer[start + position] = (same ? SAME_FIELDS : 0) | (isWide ? WIDE_ID : 0);
    let at = writeVarint(buffer, start + position + 1, length);
    if (isWide) writeId(buffer, at, id);
    at = isWide ? at + ID_BYTES : writeVarint(buffer, writeVarint(buffer, at, elapsed), seq);
    if (!same) at = writeVarint(buffer, at, words.length);
    for (let index = step - 1; index < words.length; index += step) at = writeWord(buffer, at, words[index]);
    this.set(Header.LIVE, this.live + 1);
    this.set(Header.LENGTH, this.length + 1);
    this.set(Header.TAIL, position);
    this.set(Header.ITEMS_SIZE, this.get(Header.ITEMS_SIZE) + itemsSize);
    this.cursor.editedValue();
  }

  /** Deletes `count` live entries from a position on. */
  delete(position: number, count: number): void {
    this.cursor.editValue(0, this.bytes);
    const movesHead = position === this.head;
    for (let left = count; left > 0; left--, position = this.next(position)) {
      this.bytes.buffer[this.bytes.start + position] |= DELETED;
    }
    if (movesHead) this.set(Header.HEAD, position);
    this.set(Header.LIVE, this.live - count);
    this.cursor.editedValue();
  }

  private get(offset: number): number {
    return readInt32(this.bytes.buffer, this.bytes.start + offset);
  }

  private set(offset: number, value: number): void {
    writeInt32(this.bytes.buffer, this.bytes.start + offset, value);
  }

  private hasFieldsOf(words: readonly Bytes[]): boolean {
    this.at = this.bytes.start + HEADER_BYTES;
    if (this.readVarint() * 2 !== words.length) return false;
    for (let index = 0; index < words.length; index += 2) {
      const field = words[index];
      if (this.readVarint() !== field.length || !field.isAt(this.bytes.buffer, this.at)) return false;
      this.at += field.length;
    }
    return true;
  }

  private readVarint(): number {
    const { buffer } = this.bytes;
    let byte = buffer[this.at++];
    let value = byte & 0x7f;
    for (let scale = 0x80; byte >= 0x80; scale *= 0x80) {
      byte = buffer[this.at++];
      value += (byte & 0x7f) * scale;
    }
    return value;
  }

  private readWord(): Bytes {
    const length = this.readVarint();
    this.at += length;
    return new Bytes(this.bytes.buffer, this.at - length, this.at);
  }

  private readWords(): Bytes[] {
    const words: Bytes[] = [];
    for (let left = this.readVarint(); left > 0; left--) words.push(this.readWord());
    return words;
  }
}

function varintBytes(value: number): number {
  let bytes = 1;
  for (; value >= 0x80; value /= 0x80) bytes++;
  return bytes;
}

function writeVarint(buffer: Buffer, at: number, value: number): number {
  for (; value >= 0x80; value = Math.floor(value / 0x80)) buffer[at++] = (value & 0x7f) | 0x80;
  buffer[at] = value;
  return at + 1;
}

function storedBytes(word: Bytes): number {
  return varintBytes(word.length) + word.length;
}

function writeWord(buffer: Buffer, at: number, word: Bytes): number {
  const start = writeVarint(buffer, at, word.length);
  word.copyTo(buffer, start);
  return start + word.length;
}
