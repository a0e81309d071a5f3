/*
 * The two forms that came before the listpack, which old dumps hold.
 *
 * A ziplist is its size (4 bytes), the offset of its last item (4), its item count (2), the items, and 0xff. An item
 * is the previous one's length (1 byte, or 0xfe and 4), a tag, and the data:
 *
 *   00xxxxxx       string of up to 63 bytes       c0, d0, e0, f0, fe   integer of 2, 4, 8, 3 or 1 bytes
 *   01xxxxxx + 1   string of up to 16383          f1 to fd             the integers 0 to 12
 *   80 + 4         any longer string
 *
 * A zipmap is a count, then fields and values after their lengths, and 0xff. A value may be followed by spare room.
 */
import type { Bytes } from '../support/bytes';
import { Blob } from './blob';

const END = 0xff;
const LONG_LENGTH = 0xfe;
const UNKNOWN_COUNT = 0xffff;
const FIRST_IMMEDIATE = 0xf1;
const LAST_IMMEDIATE = 0xfd;
const INTEGER_WIDTHS = new Map([
  [0xc0, 2],
  [0xd0, 4],
  [0xe0, 8],
  [0xf0, 3],
  [0xfe, 1],
]);

export function decodeZiplist(bytes: Bytes): string[] {
  const blob = new Blob(bytes, 'a ziplist');
  blob.check(blob.unsigned(4) === blob.length);
  blob.skip(4);
  const count = blob.unsigned(2);
  const items: string[] = [];
  let previousLength = 0;
  for (let first = blob.byte(); first !== END; first = blob.byte()) {
    const start = blob.offset - 1;
    blob.check(lengthFrom(blob, first) === previousLength);
    items.push(readItem(blob, blob.byte()));
    previousLength = blob.offset - start;
  }
  blob.check(blob.offset === blob.length && (count === items.length || count === UNKNOWN_COUNT));
  return items;
}

/** Gives each field and then its value. */
export function decodeZipmap(bytes: Bytes): string[] {
  const blob = new Blob(bytes, 'a zipmap');
  const count = blob.byte();
  const items: string[] = [];
  for (let first = blob.byte(); first !== END; first = blob.byte()) {
    items.push(blob.text(lengthFrom(blob, first)));
    const length = lengthFrom(blob, blob.byte());
    const spare = blob.byte();
    items.push(blob.text(length));
    blob.skip(spare);
  }
  blob.check(blob.offset === blob.length && (count * 2 === items.length || count >= LONG_LENGTH));
  return items;
}

function lengthFrom(blob: Blob, first: number): number {
  return first < LONG_LENGTH ? first : blob.unsigned(4);
}

function readItem(blob: Blob, tag: number): string {
  if (tag < 0x40) return blob.text(tag);
  if (tag < 0x80) return blob.text(((tag & 0x3f) << 8) | blob.byte());
  if (tag < 0xc0) return blob.text(blob.bigEndian32());
  if (tag >= FIRST_IMMEDIATE && tag <= LAST_IMMEDIATE) return String(tag - FIRST_IMMEDIATE);
  return blob.decimal(INTEGER_WIDTHS.get(tag) ?? blob.malformed());
}
