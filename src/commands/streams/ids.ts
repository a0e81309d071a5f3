import type { Bytes } from '../../support/bytes';
import { excerpt, fail } from '../../support/errors';
import type { Int64 } from '../../support/numbers/int64';
import { narrow, StreamId } from '../../types/stream/id';

const INVALID_ID = 'ERR Invalid stream ID specified as stream command argument';
const MAX_ID_LENGTH = 127;
const DASH = 0x2d;
const ZERO = 0x30;
const SHORT_NUMBER = /^\d{1,15}$/;
/** Redis reads the halves with strtoull, which is laxer than its other integers. */
const ANY_NUMBER = /^[ \t-\r]*(?:\+?(\d+)|-0+)$/;

/** `ms-seq`, or `ms` alone. Undefined for anything else. */
export function tryParseId(word: Bytes | string, missingSeq: Int64 = 0): StreamId | undefined {
  if (word.length > MAX_ID_LENGTH) return undefined;
  const plain = typeof word === 'string' ? undefined : parsePlainId(word);
  if (plain !== undefined) return plain;
  const text = excerpt(word);
  const dash = text.indexOf('-');
  const ms = parseHalf(dash < 0 ? text : text.slice(0, dash));
  const seq = dash < 0 ? missingSeq : parseHalf(text.slice(dash + 1));
  return ms === undefined || seq === undefined ? undefined : new StreamId(ms, seq);
}

export function parseId(word: Bytes | string, missingSeq: Int64 = 0): StreamId {
  return tryParseId(word, missingSeq) ?? fail(INVALID_ID);
}

export function parseIds(words: readonly Bytes[]): StreamId[] {
  return words.map((word) => parseId(word));
}

/** An id, or `-` or `+` for the least and the greatest. */
export function parseBound(word: Bytes, missingSeq: Int64 = 0): StreamId {
  if (word.is('-')) return StreamId.MIN;
  return word.is('+') ? StreamId.MAX : parseId(word, missingSeq);
}

/** The first id of a range. A leading `(` excludes the id given. */
export function parseStart(word: Bytes): StreamId {
  if (!isExclusive(word)) return parseBound(word);
  return parseId(word.slice(1, word.length)).next() ?? fail('ERR invalid start ID for the interval');
}

export function parseEnd(word: Bytes): StreamId {
  if (!isExclusive(word)) return parseBound(word, StreamId.MAX.seq);
  return (
    parseId(word.slice(1, word.length), StreamId.MAX.seq).previous() ?? fail('ERR invalid end ID for the interval')
  );
}

/** What XADD is asked for: a whole id, only its milliseconds (`ms-*`), or nothing (`*`). */
export type IdRequest = StreamId | Int64 | undefined;

export function parseIdRequest(word: Bytes, maySkipSeq: boolean): StreamId | Int64 {
  const plain = parsePlainId(word);
  if (plain !== undefined) return plain;
  const text = word.length > MAX_ID_LENGTH ? fail(INVALID_ID) : word.toString();
  return maySkipSeq && text.endsWith('-*') ? parseId(`${text.slice(0, -1)}0`).ms : parseId(text);
}

export function grantId(request: IdRequest, last: StreamId, now: number): StreamId {
  if (request === undefined && now > last.ms) return new StreamId(now, 0);
  const next = last.next() ?? fail('ERR The stream has exhausted the last possible ID, unable to add more items');
  if (request === undefined) return next;
  const id = request instanceof StreamId ? request : new StreamId(request, request === next.ms ? next.seq : 0);
  return id.isAfter(last)
    ? id
    : fail('ERR The ID specified in XADD is equal or smaller than the target stream top item');
}

function isExclusive(word: Bytes): boolean {
  return word.length > 1 && word.slice(0, 1).is('(');
}

/** The usual spelling, two runs of digits that are exact as numbers, read without making a string. */
function parsePlainId({ buffer, start, end }: Bytes): StreamId | undefined {
  let ms: number | undefined;
  let half = 0;
  for (let at = start; at < end; at++) {
    const digit = buffer[at] - ZERO;
    if (digit >= 0 && digit <= 9) {
      half = half * 10 + digit;
      if (half > Number.MAX_SAFE_INTEGER) return undefined;
    } else if (buffer[at] === DASH && ms === undefined && at > start && at < end - 1) {
      ms = half;
      half = 0;
    } else {
      return undefined;
    }
  }
  return ms === undefined ? undefined : new StreamId(ms, half);
}

function parseHalf(text: string): Int64 | undefined {
  if (SHORT_NUMBER.test(text)) return Number(text);
  const match = ANY_NUMBER.exec(text);
  if (match === null) return undefined;
  const value = BigInt(match[1] ?? 0);
  return value > StreamId.MAX.ms ? undefined : narrow(value);
}
