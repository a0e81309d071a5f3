import type { Args } from '../../protocol/args';
import type { Bytes } from '../../support/bytes';
import { fail } from '../../support/errors';
import { parseInt64 } from '../../support/numbers/int64';
import { INDEX_LIMIT, type Index, toIndex } from '../../types/array/indexes';

/** What C's `strtoull` takes, but for a minus at the very start. Redis lets one through after spaces, or before 0. */
const LOOSE_INDEX = /^(?:[ \t-\r]*\+?|[ \t-\r]+(-)|-(?=0+$))0*([1-9]\d{0,19}|0)$/;
const INVALID_INDEX = 'ERR invalid array index';

export type Range = [first: Index, last: Index];

/** An index, or the one past the greatest. */
export function parseCursor(word: Bytes): Index {
  const plain = parseInt64(word);
  if (plain !== undefined && plain >= 0) return plain;
  const [, minus, digits] = LOOSE_INDEX.exec(word.toString()) ?? fail(INVALID_INDEX);
  const magnitude = BigInt(digits);
  if (magnitude > INDEX_LIMIT) fail(INVALID_INDEX);
  return toIndex(minus ? BigInt.asUintN(64, -magnitude) : magnitude);
}

export function parseIndex(word: Bytes): Index {
  const index = parseCursor(word);
  return index === INDEX_LIMIT ? fail(INVALID_INDEX) : index;
}

/** Two indexes, the lower first. */
export function takeRange(args: Args): Range {
  const start = parseIndex(args.next());
  const end = parseIndex(args.next());
  return start <= end ? [start, end] : [end, start];
}

export function takeLimit(args: Args): number {
  const limit = args.integer();
  return limit > 0 ? limit : fail('ERR LIMIT must be positive');
}
