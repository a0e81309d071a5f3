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
import { ID_BYTES, readId, readInt32, writeInt32 } from './fixed-width';
import { StreamId } from './id';
import type { Cursor } from './records';

/** Where the header's 32-bit numbers are. */
export const Header = { LIVE: 0, LENGTH: 4, HEAD: 8, TAIL: 12, ITEMS_SIZE: 16 } as const;
export const HEADER_BYTES = 20;

const DELETED = 1;
export const SAME_FIELDS = 2;
export const WIDE_ID = 4;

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
  /** Where in the buffer the next varint is read. */
  private at = 0;
  private names: Bytes[] | undefined = undefined;

  constructor(readonly cursor: Cursor) {
    this.id = cursor.id;
    this.bytes = cursor.value;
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

  get fieldCount(): number {
    this.at = this.bytes.start + HEADER_BYTES;
    return this.readVarint();
  }

  get fields(): readonly Bytes[] {
    if (this.names === undefined) {
      this.at = this.bytes.start + HEADER_BYTES;
      this.names = this.readWords();
    }
    return this.names;
  }

  /** What its items would take in a listpack, apart from the two counts of entries. */
  get itemsSize(): number {
    return this.get(Header.ITEMS_SIZE);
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
    const { buffer, start, end } = this.bytes;
    // Comparing the stored numbers spares making an id for each entry that is passed.
    const elapsed = Number(id.ms) - Number(this.id.ms);
    const seq = Number(id.seq);
    for (let at = start + this.head, next = at; at < end; at = next) {
      this.at = at + 1;
      next = this.readVarint() + this.at;
      if ((buffer[at] & DELETED) !== 0) continue;
      if ((buffer[at] & WIDE_ID) !== 0) {
        if (!this.idAt(at - start).isBefore(id)) return at - start;
      } else {
        const own = this.readVarint();
        if (own > elapsed || (own === elapsed && this.readVarint() >= seq)) return at - start;
      }
    }
    return end - start;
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

  /** Deletes `count` live entries from a position on. */
  delete(position: number, count: number): void {
    this.cursor.editValue(this.bytes);
    const movesHead = position === this.head;
    for (let left = count; left > 0; left--, position = this.next(position)) {
      this.bytes.buffer[this.bytes.start + position] |= DELETED;
    }
    if (movesHead) this.set(Header.HEAD, position);
    this.set(Header.LIVE, this.live - count);
  }

  private get(offset: number): number {
    return readInt32(this.bytes.buffer, this.bytes.start + offset);
  }

  private set(offset: number, value: number): void {
    writeInt32(this.bytes.buffer, this.bytes.start + offset, value);
  }

  private readVarint(): number {
    const { buffer } = this.bytes;
    let byte = buffer[this.at++];
    if (byte < 0x80) return byte;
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
