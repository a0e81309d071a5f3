import { itemBytes, type Packed } from '../../storage/packed';
import { Bytes } from '../../support/bytes';
import { ID_BYTES, writeId, writeInt32 } from './fixed-width';
import { difference, type StreamId } from './id';
import { EMPTY_LISTPACK_SIZE, integerSize, wordSize } from './listpack-size';
import { HEADER_BYTES, Header, SAME_FIELDS, type StreamNode, WIDE_ID } from './node';

/**
 * Appends to a stream's last node, whose bytes always end the last page. It remembers the node's header but not where
 * the node is, so it lasts from one command to the next, until the node is changed by other means.
 */
export class OpenNode {
  private readonly id: StreamId;
  private readonly fieldCount: number;
  private live: number;
  private length: number;
  private itemsSize: number;
  private bytes: number;

  constructor(node: StreamNode) {
    this.id = node.id;
    this.fieldCount = node.fieldCount;
    this.live = node.live;
    this.length = node.length;
    this.itemsSize = node.itemsSize;
    this.bytes = node.end;
  }

  /** Whether Redis would put this entry here. Ending nodes where it does makes approximate trims agree. */
  hasRoomFor(words: readonly Bytes[], maxEntries: number, maxBytes: number): boolean {
    const { live, length } = this;
    if (length === 0) return true;
    if (maxEntries > 0 && length >= maxEntries) return false;
    const listpackSize = EMPTY_LISTPACK_SIZE + integerSize(live) + integerSize(length - live) + this.itemsSize;
    return listpackSize + totalLength(words) < maxBytes;
  }

  append(page: Packed, id: StreamId, words: readonly Bytes[]): void {
    const position = this.bytes;
    const same = this.hasFieldsOf(words, page.buffer, page.start + page.length - position);
    const step = same ? 2 : 1;
    const fields = words.length >> 1;
    const { seq } = id;
    const elapsed = difference(id.ms, this.id.ms);
    const isWide = typeof elapsed !== 'number' || typeof seq !== 'number';
    let length = (isWide ? ID_BYTES : varintBytes(elapsed) + varintBytes(seq)) + (same ? 0 : varintBytes(words.length));
    let itemsSize = integerSize(0) + integerSize(elapsed) + integerSize(difference(seq, this.id.seq));
    itemsSize += same ? integerSize(fields + 3) : integerSize(fields) + integerSize(words.length + 4);
    for (let index = step - 1; index < words.length; index += step) {
      length += storedBytes(words[index]);
      itemsSize += wordSize(words[index]);
    }

    const added = 1 + varintBytes(length) + length;
    page.extend(page.length - itemBytes(position), added);
    this.bytes += added;
    const { buffer } = page;
    const start = page.start + page.length - this.bytes;
    buffer[start + position] = (same ? SAME_FIELDS : 0) | (isWide ? WIDE_ID : 0);
    let at = writeVarint(buffer, start + position + 1, length);
    if (isWide) writeId(buffer, at, id);
    at = isWide ? at + ID_BYTES : writeVarint(buffer, writeVarint(buffer, at, elapsed), seq);
    if (!same) at = writeVarint(buffer, at, words.length);
    for (let index = step - 1; index < words.length; index += step) at = writeWord(buffer, at, words[index]);

    this.itemsSize += itemsSize;
    writeInt32(buffer, start + Header.LIVE, ++this.live);
    writeInt32(buffer, start + Header.LENGTH, ++this.length);
    writeInt32(buffer, start + Header.TAIL, position);
    writeInt32(buffer, start + Header.ITEMS_SIZE, this.itemsSize);
  }

  private hasFieldsOf(words: readonly Bytes[], buffer: Buffer, start: number): boolean {
    if (words.length !== this.fieldCount * 2) return false;
    let at = start + HEADER_BYTES + varintBytes(this.fieldCount);
    for (let index = 0; index < words.length; index += 2) {
      const field = words[index];
      let { length } = field;
      for (; length >= 0x80; length >>= 7) if (buffer[at++] !== ((length & 0x7f) | 0x80)) return false;
      if (buffer[at++] !== length || !field.isAt(buffer, at)) return false;
      at += field.length;
    }
    return true;
  }
}

/** The bytes of a node with no entries, shaped for the one that will be its first. */
export function emptyNode(words: readonly Bytes[]): Bytes {
  const fields = words.length >> 1;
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
  return new Bytes(buffer);
}

export function totalLength(words: readonly Bytes[]): number {
  let total = 0;
  for (let index = 0; index < words.length; index++) total += words[index].length;
  return total;
}

function varintBytes(value: number): number {
  let bytes = 1;
  for (; value >= 0x80; value = Math.floor(value / 0x80)) bytes++;
  return bytes;
}

function writeVarint(buffer: Buffer, at: number, value: number): number {
  for (; value >= 0x80; value = Math.floor(value / 0x80)) buffer[at++] = (value & 0x7f) | 0x80;
  buffer[at] = value;
  return at + 1;
}

function storedBytes({ length }: Bytes): number {
  return varintBytes(length) + length;
}

function writeWord(buffer: Buffer, at: number, word: Bytes): number {
  const start = writeVarint(buffer, at, word.length);
  word.copyTo(buffer, start);
  return start + word.length;
}
