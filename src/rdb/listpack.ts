/*
 * A listpack is its size (4 bytes), its item count (2), the items, and 0xff. An item is a tag, the data, and the
 * length of those two again, for walking backwards. The tags:
 *
 *   0xxxxxxx  integer, 0 to 127       1110xxxx + 1  string of up to 4095 bytes
 *   10xxxxxx  string of up to 63      f0 + 4        any longer string
 *   110xxxxx + 1  13-bit integer      f1 to f4      integer of 2, 3, 4 or 8 bytes
 */
import { Bytes } from '../support/bytes';
import { type Int64, parseInt64Text } from '../support/numbers/int64';
import { Blob } from './blob';

const HEADER_BYTES = 6;
const END = 0xff;
const UNKNOWN_COUNT = 0xffff;
const LONG_STRING = 0xf0;
const FIRST_WIDE_INTEGER = 0xf1;
const INTEGER_WIDTHS = [2, 3, 4, 8];
/** A tag with the longest length or integer, and the longest trailer. */
const MAX_ITEM_OVERHEAD = 10;

/** Integers come back in decimal. */
export function decodeListpack(bytes: Bytes): string[] {
  const blob = new Blob(bytes, 'a listpack');
  blob.check(blob.unsigned(4) === blob.length);
  const count = blob.unsigned(2);
  const items: string[] = [];
  for (let tag = blob.byte(); tag !== END; tag = blob.byte()) {
    const start = blob.offset - 1;
    items.push(readItem(blob, tag));
    blob.skip(trailerBytes(blob.offset - start));
  }
  blob.check(blob.offset === blob.length && (count === items.length || count === UNKNOWN_COUNT));
  return items;
}

/** A string that spells an integer is stored as one. Redis relies on that when it searches. */
export function encodeListpack(items: readonly (string | Int64)[]): Bytes {
  let room = HEADER_BYTES + 1;
  for (const item of items) room += MAX_ITEM_OVERHEAD + (typeof item === 'string' ? item.length : 0);
  const buffer = Buffer.allocUnsafe(room);
  let at = HEADER_BYTES;
  for (const item of items) {
    const value = typeof item === 'string' ? (parseInt64Text(item) ?? item) : item;
    const end = typeof value === 'string' ? writeString(buffer, at, value) : writeInteger(buffer, at, value);
    at = writeTrailer(buffer, end, end - at);
  }
  buffer[at++] = END;
  buffer.writeUInt32LE(at, 0);
  buffer.writeUInt16LE(Math.min(items.length, UNKNOWN_COUNT), 4);
  return new Bytes(buffer, 0, at);
}

function readItem(blob: Blob, tag: number): string {
  if (tag < 0x80) return String(tag);
  if (tag < 0xc0) return blob.text(tag & 0x3f);
  if (tag < 0xe0) return String((((tag << 8) | blob.byte()) << 19) >> 19);
  if (tag < LONG_STRING) return blob.text(((tag & 0x0f) << 8) | blob.byte());
  if (tag === LONG_STRING) return blob.text(blob.unsigned(4));
  return blob.decimal(INTEGER_WIDTHS[tag - FIRST_WIDE_INTEGER] ?? blob.malformed());
}

function writeString(buffer: Buffer, at: number, text: string): number {
  const { length } = text;
  let start: number;
  if (length < 1 << 6) start = buffer.writeUInt8(0x80 | length, at);
  else if (length < 1 << 12) start = buffer.writeUInt16BE(0xe000 | length, at);
  else start = buffer.writeUInt32LE(length, buffer.writeUInt8(LONG_STRING, at));
  return start + buffer.write(text, start, 'latin1');
}

function writeInteger(buffer: Buffer, at: number, value: Int64): number {
  if (value >= 0 && value < 0x80) return buffer.writeUInt8(Number(value), at);
  if (fitsBits(value, 13)) return buffer.writeUInt16BE(0xc000 | (Number(value) & 0x1fff), at);
  const index = INTEGER_WIDTHS.findIndex((width) => fitsBits(value, width * 8));
  const width = INTEGER_WIDTHS[index];
  buffer[at] = FIRST_WIDE_INTEGER + index;
  return width === 8 ? buffer.writeBigInt64LE(BigInt(value), at + 1) : buffer.writeIntLE(Number(value), at + 1, width);
}

function fitsBits(value: Int64, bits: number): boolean {
  return value >= -(2 ** (bits - 1)) && value < 2 ** (bits - 1);
}

/** Seven bits to a byte, most significant first. All but the first have their top bit set. */
function writeTrailer(buffer: Buffer, at: number, length: number): number {
  const count = trailerBytes(length);
  for (let index = 0; index < count; index++) {
    buffer[at + index] = ((length >>> (7 * (count - 1 - index))) & 0x7f) | (index > 0 ? 0x80 : 0);
  }
  return at + count;
}

/** Each limit but the first is one less than its bits would allow: the format is as Redis writes it. */
function trailerBytes(length: number): number {
  if (length < 128) return 1;
  if (length < 2 ** 14 - 1) return 2;
  if (length < 2 ** 21 - 1) return 3;
  return length < 2 ** 28 - 1 ? 4 : 5;
}
