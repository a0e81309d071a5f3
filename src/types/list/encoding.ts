/* Lists have one representation here. These rules only decide which of its two Redis would be using. */
import { parseInt64Text } from '../../support/numbers/int64';

const LISTPACK_OVERHEAD = 7;
/** The byte limit that applies when the setting is a count. */
const SAFETY_BYTES = 8192;
const NINE = 0x39;

/** What an item would take in a listpack. */
export function packedBytes(item: string): number {
  const { length } = item;
  const integer = item.charCodeAt(0) <= NINE ? parseInt64Text(item) : undefined;
  if (integer !== undefined) return packedIntegerBytes(Number(integer));
  if (length < 64) return length + 2;
  return length + (length < 126 ? 3 : length < 4096 ? 4 : 7);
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

function packedIntegerBytes(value: number): number {
  if (value >= 0 && value < 128) return 2;
  const magnitude = value < 0 ? -value - 1 : value;
  if (magnitude < 2 ** 12) return 3;
  if (magnitude < 2 ** 15) return 4;
  if (magnitude < 2 ** 23) return 5;
  return magnitude < 2 ** 31 ? 6 : 10;
}
