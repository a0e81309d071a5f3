import { allocateBusyBuffer, Bytes } from '../support/bytes';
import { fail } from '../support/errors';
import { formatDouble } from '../support/numbers/double';
import { INT64_MAX_LENGTH, type Int64, printInt64 } from '../support/numbers/int64';

export type Protocol = 2 | 3;

/** A reply as plain data, for commands where clarity matters more than speed. Strings are bulk; objects are maps. */
export type ReplyValue = string | Int64 | null | readonly ReplyValue[] | ReplyFields;
export type ReplyFields = { readonly [field: string]: ReplyValue };

/** The types of value in a reply, each numbered by the byte that marks it in RESP. */
export const ReplyType = {
  STATUS: 0x2b,
  ERROR: 0x2d,
  INTEGER: 0x3a,
  BULK: 0x24,
  ARRAY: 0x2a,
  // The rest are RESP3's.
  NULL: 0x5f,
  BOOLEAN: 0x23,
  DOUBLE: 0x2c,
  BIG_NUMBER: 0x28,
  VERBATIM: 0x3d,
  MAP: 0x25,
  SET: 0x7e,
  PUSH: 0x3e,
} as const;
export type ReplyType = (typeof ReplyType)[keyof typeof ReplyType];

/** RESP2 has no null type: a null is a bulk string or an array with this length. */
export const NULL_LENGTH = -1;

/** Past this a command fails, rather than the process. */
const MAX_BYTES = 2 ** 31;
/** Redis drops these from an error. The look-behind keeps the search linear. */
const TRAILING_NEWLINES = /(?<![\r\n])[\r\n]+$/;

/**
 * Where one client's replies go. Callers say what they mean, and the shape that takes in RESP2 or RESP3 is decided
 * here. A subclass only stores the resulting values: `RespWriter` as bytes for a socket, and `CapturedReply` for
 * readers inside the process.
 */
export abstract class Reply {
  protocol: Protocol = 2;
  /** How much has been written, in the subclass's own units. */
  length = 0;

  /** Takes back everything written since it had this `length`. */
  abstract rewind(length: number): void;

  ok(): void {
    this.writeLine(ReplyType.STATUS, 'OK');
  }

  status(text: string): void {
    this.writeLine(ReplyType.STATUS, withoutNewlines(text));
  }

  /** A quicker `status`, for a constant such as `PONG`. */
  fixedStatus(word: string): void {
    this.writeLine(ReplyType.STATUS, word);
  }

  /** Handlers throw, with `fail`; this is for an error inside a larger reply. */
  error(message: string): void {
    this.untrimmedError(message.replace(TRAILING_NEWLINES, ''));
  }

  /** Every newline becomes a space, those at the end included. */
  untrimmedError(message: string): void {
    this.writeLine(ReplyType.ERROR, withoutNewlines(message));
  }

  integer(value: Int64): void {
    this.writeNumber(ReplyType.INTEGER, value);
  }

  /** 1 or 0, which is how nearly every command says yes or no, in RESP3 too. */
  flag(value: boolean): void {
    this.writeNumber(ReplyType.INTEGER, value ? 1 : 0);
  }

  /** Undefined gives a null. */
  bulk(value: Bytes | string | undefined): void {
    if (value === undefined) this.null();
    else if (typeof value === 'string') this.writeText(ReplyType.BULK, value);
    else this.writeBytes(ReplyType.BULK, value);
  }

  /** The bulk string `first-second`, as a stream id is. */
  dashedPair(first: Int64, second: Int64): void {
    this.bulk(`${first}-${second}`);
  }

  /** An array of bulk strings. */
  bulks(values: readonly (Bytes | string | undefined)[]): void {
    this.array(values.length);
    for (const value of values) this.bulk(value);
  }

  /** Undefined gives a null. */
  double(value: number | undefined): void {
    if (value === undefined) this.null();
    else if (this.protocol === 2 && value > 0 && Number.isSafeInteger(value)) this.bulk(printWhole(value));
    else this.decimal(formatDouble(value));
  }

  /** A double that the caller has printed. */
  decimal(text: string): void {
    if (this.protocol === 3) this.writeLine(ReplyType.DOUBLE, text);
    else this.bulk(text);
  }

  null(): void {
    if (this.protocol === 3) this.writeLine(ReplyType.NULL, '');
    else this.writeNumber(ReplyType.BULK, NULL_LENGTH);
  }

  nullArray(): void {
    if (this.protocol === 3) this.null();
    else this.writeNumber(ReplyType.ARRAY, NULL_LENGTH);
  }

  boolean(value: boolean): void {
    if (this.protocol === 3) this.writeLine(ReplyType.BOOLEAN, value ? 't' : 'f');
    else this.flag(value);
  }

  bigNumber(digits: string): void {
    if (this.protocol === 3) this.writeLine(ReplyType.BIG_NUMBER, withoutNewlines(digits));
    else this.bulk(digits);
  }

  /** Text for people, which redis-cli prints as it is. A format has three letters. */
  verbatim(text: string, format = 'txt'): void {
    if (this.protocol === 3) this.writeText(ReplyType.VERBATIM, `${format}:${text}`);
    else this.bulk(text);
  }

  array(count: number): void {
    this.writeNumber(ReplyType.ARRAY, count);
  }

  set(count: number): void {
    this.writeNumber(this.protocol === 3 ? ReplyType.SET : ReplyType.ARRAY, count);
  }

  map(count: number): void {
    if (this.protocol === 3) this.writeNumber(ReplyType.MAP, count);
    else this.array(count * 2);
  }

  /** An out-of-band message. */
  push(count: number): void {
    this.writeNumber(this.protocol === 3 ? ReplyType.PUSH : ReplyType.ARRAY, count);
  }

  /** Remarks on the value that follows. Only RESP3 on a socket carries them, and other readers get the value alone. */
  attributes(_fields: ReplyFields): void {}

  /** Opens `count` pairs, each begun with `pair`: nested arrays in RESP3, one flat array in RESP2. */
  pairs(count: number): void {
    this.array(this.protocol === 3 ? count : count * 2);
  }

  pair(): void {
    if (this.protocol === 3) this.array(2);
  }

  /** Opens `count` entries, each begun with `mapEntry`: a map in RESP3, nested arrays in RESP2. */
  mapEntries(count: number): void {
    this.writeNumber(this.protocol === 3 ? ReplyType.MAP : ReplyType.ARRAY, count);
  }

  mapEntry(): void {
    if (this.protocol === 2) this.array(2);
  }

  value(value: ReplyValue): void {
    if (value === null) {
      this.null();
    } else if (typeof value === 'string') {
      this.bulk(value);
    } else if (typeof value !== 'object') {
      this.integer(value);
    } else if (Array.isArray(value)) {
      this.array(value.length);
      for (const element of value) this.value(element);
    } else {
      const fields = Object.entries(value);
      this.map(fields.length);
      this.writeFields(fields);
    }
  }

  /** Refuses at once a reply of `count` elements that could never fit. */
  expect(count: number, leastBytesEach: number): void {
    checkReplySize(this.usedBytes + count * leastBytesEach);
  }

  protected writeFields(fields: readonly (readonly [string, ReplyValue])[]): void {
    for (const [name, value] of fields) {
      this.bulk(name);
      this.value(value);
    }
  }

  protected abstract get usedBytes(): number;

  /** An integer, or the length of what follows. */
  protected abstract writeNumber(type: ReplyType, value: Int64): void;

  /** Text with no CR or LF in it. */
  protected abstract writeLine(type: ReplyType, text: string): void;

  protected abstract writeText(type: ReplyType, text: string): void;

  /** The bytes are borrowed, and must be copied. */
  protected abstract writeBytes(type: ReplyType, bytes: Bytes): void;
}

export function checkReplySize(bytes: number): void {
  if (bytes > MAX_BYTES) fail('ERR reply would exceed the maximum allowed size (2 GB)');
}

/** A user's bytes inside a one-line reply must not be able to end the line and forge the next reply. */
function withoutNewlines(text: string): string {
  return text.replace(/[\r\n]/g, ' ');
}

const digits = new Bytes(allocateBusyBuffer(INT64_MAX_LENGTH));

/** Most scores are whole, and need no string. Every call returns the same Bytes object. */
function printWhole(value: number): Bytes {
  return digits.point(digits.buffer, 0, printInt64(value, digits.buffer, 0));
}
