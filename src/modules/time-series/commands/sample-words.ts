import type { Bytes } from '../../../support/bytes';
import { fail } from '../../../support/errors';
import { parseInt64 } from '../../../support/numbers/int64';
import { MAX_TIME } from '../samples';

const MINUS = 0x2d;
const POINT = 0x2e;
const ZERO = 0x30;
/** With no more digits than this, a number and the power of ten that scales it are both exact. */
const MAX_EXACT_DIGITS = 15;
/** A value is written as in JSON. */
const NUMBER = /^-?(0|[1-9]\d*)(\.\d+)?(e[+-]?\d+)?$/i;
const NOT_A_NUMBER = /^[+-]?nan$/i;

export function isNow(word: Bytes): boolean {
  return word.is('*');
}

export function parseTime(word: Bytes, now: number): number {
  if (isNow(word)) return now;
  const time = parseInt64(word) ?? fail('ERR TSDB: invalid timestamp');
  if (time < 0) fail('ERR TSDB: invalid timestamp, must be a nonnegative integer');
  return typeof time === 'number' ? time : fail(`ERR TSDB: invalid timestamp, must be at most ${MAX_TIME}`);
}

export function parseValue(word: Bytes): number {
  const short = parseShortDecimal(word);
  if (!Number.isNaN(short)) return short;
  const text = word.toString();
  if (NOT_A_NUMBER.test(text)) return Number.NaN;
  const value = NUMBER.test(text) ? Number(text) : Number.NaN;
  return Number.isFinite(value) ? value : fail('ERR TSDB: invalid value');
}

/** Reads most values without making a string, and gives NaN for the rest. */
function parseShortDecimal({ buffer, start, end }: Bytes): number {
  const first = buffer[start] === MINUS ? start + 1 : start;
  if (first >= end || end - first > MAX_EXACT_DIGITS) return Number.NaN;
  if (buffer[first] === ZERO && first + 1 < end && buffer[first + 1] !== POINT) return Number.NaN;
  let digits = 0;
  let scale = 1;
  let isFraction = false;
  for (let at = first; at < end; at++) {
    const digit = buffer[at] - ZERO;
    if (digit >= 0 && digit <= 9) {
      digits = digits * 10 + digit;
      if (isFraction) scale *= 10;
    } else if (buffer[at] === POINT && !isFraction && at > first && at + 1 < end) isFraction = true;
    else return Number.NaN;
  }
  return first === start ? digits / scale : -digits / scale;
}
