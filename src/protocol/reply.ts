import { type Bytes, copyText, NO_BYTES } from '../support/bytes';
import { fail } from '../support/errors';
import { formatDouble } from '../support/numbers/double';
import { INT64_MAX_LENGTH, type Int64, printedLength, printInt64 } from '../support/numbers/int64';
import type { BufferPool } from './buffer-pool';

export type Protocol = 2 | 3;

/** A reply as plain data, for commands where clarity matters more than speed. Strings are bulk; objects are maps. */
export type ReplyValue = string | Int64 | null | readonly ReplyValue[] | { readonly [field: string]: ReplyValue };

const PLUS = 0x2b;
const MINUS = 0x2d;
const COLON = 0x3a;
const DOLLAR = 0x24;
const STAR = 0x2a;
const PERCENT = 0x25;
const TILDE = 0x7e;
const GREATER = 0x3e;
const COMMA = 0x2c;
const EQUALS = 0x3d;
const PARENTHESIS = 0x28;
const BAR = 0x7c;

/** A type marker, a number and CRLF. */
const HEADER_BYTES = INT64_MAX_LENGTH + 3;
/** Past this a command fails, rather than the process. */
const MAX_BYTES = 2 ** 31;
const MAX_FIRST_BUFFER = 1 << 20;
/** A shorter string is quicker to copy by itself than to start a batch with. */
const SHORTEST_JOINED = 8;
const MAX_JOINED = 1 << 14;
/** Redis drops these from an error. The look-behind keeps the search linear. */
const TRAILING_NEWLINES = /(?<![\r\n])[\r\n]+$/;

/** Writes replies for one client. Callers say what they mean; the shape that takes in RESP2 or RESP3 is decided here. */
export class Reply {
  protocol: Protocol = 2;
  /** The unsent output is the first `length` bytes of `buffer`. */
  buffer = NO_BYTES;
  length = 0;
  /** How much the last batch needed, which is the best guess at what the next will. */
  private usualLength = 0;

  constructor(private readonly pool: BufferPool) {}

  ok(): void {
    this.raw('+OK\r\n');
  }

  status(text: string): void {
    this.line(PLUS, withoutNewlines(text));
  }

  /** Handlers throw, with `fail`; this is for an error inside a larger reply. */
  error(message: string): void {
    this.line(MINUS, withoutNewlines(message.replace(TRAILING_NEWLINES, '')));
  }

  integer(value: Int64): void {
    this.header(COLON, value);
  }

  /** 1 or 0, which is how nearly every command says yes or no, in RESP3 too. */
  flag(value: boolean): void {
    this.header(COLON, value ? 1 : 0);
  }

  /** Undefined gives a null. */
  bulk(value: Bytes | string | undefined): void {
    if (value === undefined) {
      this.null();
    } else if (typeof value === 'string') {
      this.header(DOLLAR, value.length, value.length + 2);
      copyText(value, this.buffer, this.length);
      this.endLine(this.length + value.length);
    } else {
      this.header(DOLLAR, value.length, value.length + 2);
      value.copyTo(this.buffer, this.length);
      this.endLine(this.length + value.length);
    }
  }

  /** The bulk string `first-second`, as a stream id is. V8 is slow to make a string of a number past 2^31. */
  dashedPair(first: Int64, second: Int64): void {
    const length = printedLength(first) + 1 + printedLength(second);
    this.header(DOLLAR, length, length + 2);
    const dash = printInt64(first, this.buffer, this.length);
    this.buffer[dash] = MINUS;
    this.endLine(printInt64(second, this.buffer, dash + 1));
  }

  /** An array of bulk strings. */
  bulks(values: readonly (Bytes | string | undefined)[]): void {
    this.array(values.length);
    for (const value of values) this.bulk(value);
  }

  /** An array of `count` bulk strings, from `first` on. Joining them and copying once beats copying each. */
  bulkRange(texts: { at(index: number): string }, first: number, count: number): void {
    this.array(count);
    let batch = '';
    let header = '';
    let headerLength = -1;
    for (let index = first; index < first + count; index++) {
      const text = texts.at(index);
      if ((batch === '' && text.length < SHORTEST_JOINED) || batch.length + text.length > MAX_JOINED) {
        this.endBatch(batch);
        batch = '';
        this.bulk(text);
        continue;
      }
      if (text.length !== headerLength) {
        headerLength = text.length;
        header = `\r\n$${headerLength}\r\n`;
      }
      batch += batch === '' ? header.slice(2) : header;
      batch += text;
    }
    this.endBatch(batch);
  }

  /** Undefined gives a null. */
  double(value: number | undefined): void {
    if (value === undefined) this.null();
    else this.decimal(formatDouble(value));
  }

  /** A double that the caller has printed. */
  decimal(text: string): void {
    if (this.protocol === 3) this.line(COMMA, text);
    else this.bulk(text);
  }

  null(): void {
    this.raw(this.protocol === 3 ? '_\r\n' : '$-1\r\n');
  }

  nullArray(): void {
    this.raw(this.protocol === 3 ? '_\r\n' : '*-1\r\n');
  }

  boolean(value: boolean): void {
    if (this.protocol === 3) this.raw(value ? '#t\r\n' : '#f\r\n');
    else this.flag(value);
  }

  bigNumber(digits: string): void {
    if (this.protocol === 3) this.line(PARENTHESIS, withoutNewlines(digits));
    else this.bulk(digits);
  }

  /** Text for people, which redis-cli prints as it is. */
  verbatim(text: string, format = 'txt'): void {
    if (this.protocol === 2) {
      this.bulk(text);
      return;
    }
    this.header(EQUALS, text.length + 4);
    this.raw(`${format}:${text}\r\n`);
  }

  array(count: number): void {
    this.header(STAR, count);
  }

  set(count: number): void {
    this.header(this.protocol === 3 ? TILDE : STAR, count);
  }

  map(count: number): void {
    if (this.protocol === 3) this.header(PERCENT, count);
    else this.header(STAR, count * 2);
  }

  /** An out-of-band message. */
  push(count: number): void {
    this.header(this.protocol === 3 ? GREATER : STAR, count);
  }

  /** RESP3 only. */
  attributes(count: number): void {
    this.header(BAR, count);
  }

  /** Opens `count` pairs, each begun with `pair`: nested arrays in RESP3, one flat array in RESP2. */
  pairs(count: number): void {
    this.array(this.protocol === 3 ? count : count * 2);
  }

  pair(): void {
    if (this.protocol === 3) this.array(2);
  }

  /** Opens `count` entries, each begun with `mapEntry`: a map in RESP3, nested arrays in RESP2. */
  mapEntries(count: number): void {
    this.header(this.protocol === 3 ? PERCENT : STAR, count);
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
      for (const [name, field] of fields) {
        this.bulk(name);
        this.value(field);
      }
    }
  }

  /** Output that is already encoded. */
  raw(text: string): void {
    this.reserve(text.length);
    copyText(text, this.buffer, this.length);
    this.length += text.length;
  }

  rawBytes(bytes: Bytes): void {
    this.reserve(bytes.length);
    bytes.copyTo(this.buffer, this.length);
    this.length += bytes.length;
  }

  /** Refuses at once a reply of `count` elements that could never fit. */
  expect(count: number, leastBytesEach: number): void {
    if (this.length + count * leastBytesEach > MAX_BYTES) tooLarge();
  }

  /** Empties the reply and returns its buffer to the pool. */
  release(): void {
    this.pool.give(this.detach());
  }

  /** Empties the reply and leaves its buffer with the caller. */
  detach(): Buffer {
    const { buffer } = this;
    this.usualLength = Math.min(this.length, MAX_FIRST_BUFFER);
    this.buffer = NO_BYTES;
    this.length = 0;
    return buffer;
  }

  private endBatch(batch: string): void {
    if (batch !== '') this.raw(`${batch}\r\n`);
  }

  private header(marker: number, value: Int64, bytesToFollow = 0): void {
    this.reserve(HEADER_BYTES + bytesToFollow);
    this.buffer[this.length] = marker;
    this.endLine(printInt64(value, this.buffer, this.length + 1));
  }

  private line(marker: number, text: string): void {
    this.reserve(text.length + 3);
    this.buffer[this.length] = marker;
    copyText(text, this.buffer, this.length + 1);
    this.endLine(this.length + 1 + text.length);
  }

  private endLine(at: number): void {
    this.buffer[at] = 0x0d;
    this.buffer[at + 1] = 0x0a;
    this.length = at + 2;
  }

  private reserve(bytes: number): void {
    if (this.length + bytes > this.buffer.length) this.grow(this.length + bytes);
  }

  private grow(needed: number): void {
    if (needed > MAX_BYTES) tooLarge();
    const buffer = this.pool.take(Math.max(needed, this.usualLength));
    if (this.length > 0) this.buffer.copy(buffer, 0, 0, this.length);
    this.pool.give(this.buffer);
    this.buffer = buffer;
  }
}

/** A user's bytes inside a one-line reply must not be able to end the line and forge the next reply. */
function withoutNewlines(text: string): string {
  return text.replace(/[\r\n]/g, ' ');
}

function tooLarge(): never {
  return fail('ERR reply would exceed the maximum allowed size (2 GB)');
}
