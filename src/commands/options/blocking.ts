import type { Bytes } from '../../support/bytes';
import { fail } from '../../support/errors';
import { parseDouble } from '../../support/numbers/double';
import { parseInt64 } from '../../support/numbers/int64';

/** A timeout in seconds, which may have a fraction, as whole milliseconds. */
export function parseTimeoutSeconds(word: Bytes, now: number): number {
  const seconds = parseDouble(word.toString()) ?? fail('ERR timeout is not a float or out of range');
  // Binary noise must not be rounded up: 2.007 * 1000 is a little over 2007.
  return checked(Math.ceil(seconds * 1000 * (1 - Number.EPSILON)), now);
}

export function parseTimeoutMilliseconds(word: Bytes, now: number): number {
  return checked(Number(parseInt64(word) ?? fail('ERR timeout is not an integer or out of range')), now);
}

function checked(milliseconds: number, now: number): number {
  if (milliseconds < 0) fail('ERR timeout is negative');
  if (milliseconds + now >= 2 ** 63) fail('ERR timeout is out of range');
  return milliseconds;
}
