import { type Bytes, copyText, NO_BYTES } from '../support/bytes';
import { INT64_MAX_LENGTH, type Int64, printedLength, printInt64 } from '../support/numbers/int64';
import type { BufferPool } from './buffer-pool';
import { checkReplySize, NULL_LENGTH, Reply, type ReplyFields, ReplyType } from './reply';

const DASH = 0x2d;
const ZERO = 0x30;
/** A type marker, a number and CRLF. */
const HEADER_BYTES = INT64_MAX_LENGTH + 3;
const MAX_FIRST_BUFFER = 1 << 20;

/** Encodes a client's replies as RESP, in a buffer borrowed from the pool. */
export class RespWriter extends Reply {
  /** The unsent output is the first `length` bytes of `buffer`. */
  buffer = NO_BYTES;
  /** How much the last batch needed, which is the best guess at what the next will. */
  private usualLength = 0;

  constructor(private readonly pool: BufferPool) {
    super();
  }

  rewind(length: number): void {
    this.length = length;
  }

  /** Prints the numbers in place, since V8 is slow to make a string of one past 2^31. */
  override dashedPair(first: Int64, second: Int64): void {
    const length = printedLength(first) + 1 + printedLength(second);
    this.header(ReplyType.BULK, length, length + 2);
    const dash = printInt64(first, this.buffer, this.length);
    this.buffer[dash] = DASH;
    this.endLine(printInt64(second, this.buffer, dash + 1));
  }

  override attributes(fields: ReplyFields): void {
    if (this.protocol === 2) return;
    const entries = Object.entries(fields);
    this.raw(`|${entries.length}\r\n`);
    this.writeFields(entries);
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

  protected get usedBytes(): number {
    return this.length;
  }

  protected writeNumber(type: ReplyType, value: Int64): void {
    // Negative numbers are slow to print, and this one is in every cache miss.
    if (value === NULL_LENGTH) this.writeLine(type, '-1');
    else this.header(type, value, 0);
  }

  protected writeLine(type: ReplyType, text: string): void {
    this.reserve(text.length + 3);
    this.buffer[this.length] = type;
    copyText(text, this.buffer, this.length + 1);
    this.endLine(this.length + 1 + text.length);
  }

  protected writeText(type: ReplyType, text: string): void {
    this.header(type, text.length, text.length + 2);
    copyText(text, this.buffer, this.length);
    this.endLine(this.length + text.length);
  }

  protected writeBytes(type: ReplyType, bytes: Bytes): void {
    const { length } = bytes;
    this.header(type, length, length + 2);
    bytes.copyTo(this.buffer, this.length);
    this.endLine(this.length + length);
  }

  private header(type: ReplyType, value: Int64, bytesToFollow: number): void {
    this.reserve(HEADER_BYTES + bytesToFollow);
    this.buffer[this.length] = type;
    if (typeof value !== 'number' || value < 0 || value >= 100) {
      this.endLine(printInt64(value, this.buffer, this.length + 1));
      return;
    }
    // Most lengths and counts.
    let at = this.length + 1;
    const tens = (value / 10) | 0;
    if (tens > 0) this.buffer[at++] = ZERO + tens;
    this.buffer[at] = ZERO + value - tens * 10;
    this.endLine(at + 1);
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
    checkReplySize(needed);
    const buffer = this.pool.take(Math.max(needed, this.usualLength));
    if (this.length > 0) this.buffer.copy(buffer, 0, 0, this.length);
    this.pool.give(this.buffer);
    this.buffer = buffer;
  }
}

/** For output that only a socket can carry, such as a replica's stream. */
export function asRespWriter(reply: Reply): RespWriter {
  if (reply instanceof RespWriter) return reply;
  throw new TypeError('this client has no socket');
}
