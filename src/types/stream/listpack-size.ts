/** What items would take in a Redis listpack, which is the measure that `stream-node-max-bytes` applies to. */
import type { Bytes } from '../../support/bytes';
import { type Int64, parseInt64 } from '../../support/numbers/int64';

export const EMPTY_LISTPACK_SIZE = 7;
const NINE = 0x39;

export function integerSize(value: Int64): number {
  if (value >= 0 && value < 128) return 2;
  if (value >= -0x1000 && value < 0x1000) return 3;
  if (value >= -0x8000 && value < 0x8000) return 4;
  if (value >= -0x800000 && value < 0x800000) return 5;
  return value >= -0x80000000 && value < 0x80000000 ? 6 : 10;
}

export function wordSize(word: Bytes): number {
  // Parsing makes a string of a long word, so rule out those that start with a letter first.
  const integer = word.buffer[word.start] > NINE ? undefined : parseInt64(word);
  if (integer !== undefined) return integerSize(integer);
  const size = word.length + (word.length < 64 ? 1 : word.length < 4096 ? 2 : 5);
  return size + (size < 128 ? 1 : size < 16383 ? 2 : size < 2097151 ? 3 : 4);
}
