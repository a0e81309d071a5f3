/* These rules only decide which of its two representations Redis would be using, for OBJECT ENCODING to report. */
import { FIRST, type Packed } from '../../storage/packed';
import { Bytes } from '../../support/bytes';
import { parseInt64 } from '../../support/numbers/int64';

const LISTPACK_OVERHEAD = 7;
/** The byte limit that applies when the setting is a count. */
const SAFETY_BYTES = 8192;
/** The most that an item takes in a listpack beyond what it takes in a packed sequence. */
const MAX_EXTRA_BYTES = 3;
const NINE = 0x39;

/** What an item would take in a listpack. */
export function listpackBytesOf(item: Bytes): number {
  const { length } = item;
  const integer = item.buffer[item.start] <= NINE ? parseInt64(item) : undefined;
  if (integer !== undefined) return integerBytes(Number(integer));
  if (length < 64) return length + 2;
  return length + (length < 126 ? 3 : length < 4096 ? 4 : 7);
}

/** The same for the items between two positions. */
export function listpackBytesIn(page: Packed, from = FIRST, to = page.length): number {
  const item = Bytes.empty();
  let bytes = 0;
  for (let at = from; at < to; at = page.next(at)) bytes += listpackBytesOf(page.read(at, item));
  return bytes;
}

/** A bound on `listpackBytesIn` that takes no walk. */
export function mostListpackBytesIn(page: Packed): number {
  return page.length + page.count * MAX_EXTRA_BYTES;
}

/**
 * Whether a list is within `share` of what `list-max-listpack-size` allows a listpack. A positive setting is a count
 * of items; -1 to -5 stand for 4 to 64 KB.
 */
export function fitsListpack(setting: number, count: number, itemBytes: number, share: number): boolean {
  const bytes = LISTPACK_OVERHEAD + itemBytes;
  if (setting >= 0) return count <= Math.max(1, setting) * share && bytes <= SAFETY_BYTES;
  return bytes <= (2048 << Math.min(-setting, 5)) * share;
}

function integerBytes(value: number): number {
  if (value >= 0 && value < 128) return 2;
  const magnitude = value < 0 ? -value - 1 : value;
  if (magnitude < 2 ** 12) return 3;
  if (magnitude < 2 ** 15) return 4;
  if (magnitude < 2 ** 23) return 5;
  return magnitude < 2 ** 31 ? 6 : 10;
}
