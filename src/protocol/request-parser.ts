/*
 * Turns a connection's bytes into requests, in place: a request's words are windows on the buffer they arrived in.
 *
 * That buffer is only lent, so whatever hasn't been parsed when the connection is done with it moves, in `retain`,
 * to a buffer of the parser's own. That one grows with the bytes that arrive, never with a length the client
 * announces. Parsing resumes at the word where it stopped, so a request costs the same however it is split.
 */
import { Bytes, copyBytes, NO_BYTES } from '../support/bytes';
import { parseInt64 } from '../support/numbers/int64';
import { splitWords } from '../support/split-words';
import { Args, WORD_OVERHEAD } from './args';
import type { BufferPool } from './buffer-pool';

const STAR = 0x2a;
const DOLLAR = 0x24;
const CR = 0x0d;
const LF = 0x0a;
const ZERO = 0x30;

const MAX_LINE_BYTES = 64 * 1024;
const MAX_WORDS = 2 ** 31 - 1;
const MAX_WORDS_BEFORE_AUTH = 10;
const MAX_BULK_BYTES_BEFORE_AUTH = 16 * 1024;
/** Windows beyond this many are dropped after use rather than kept for the next request. */
const REUSED_WORDS = 128;

const INCOMPLETE = -1;
const INVALID = -2;
const UNUSUAL = -3;

export class ProtocolError extends Error {}

export interface RequestLimits {
  readonly maxBulkBytes: number;
  /** A client that has yet to authenticate may send only small requests. */
  readonly needsAuthentication: boolean;
}

export class RequestParser {
  private buffer = NO_BYTES;
  private owned = false;
  /** Where the request being parsed starts, how far it has been parsed, and where the input ends. */
  private start = 0;
  private position = 0;
  private end = 0;
  /** Words of the current request still to come; 0 between requests. */
  private awaited = 0;
  private readonly args = new Args([]);
  private ahead: readonly Args[] = [];
  private aheadCount = 0;
  private aheadTaken = 0;
  private readonly line = Bytes.empty();

  constructor(
    private readonly pool: BufferPool,
    private readonly limits: RequestLimits,
  ) {}

  /** The memory held for input that hasn't been handed out as a request. */
  get pendingBytes(): number {
    return this.end - this.start + this.pendingWords * WORD_OVERHEAD;
  }

  /** All the input in its buffer, with the requests that it has just handed out. */
  get bufferedBytes(): number {
    return this.end;
  }

  get pendingWords(): number {
    return this.awaited > 0 ? this.args.count : 0;
  }

  get hasReadAhead(): boolean {
    return this.aheadTaken < this.aheadCount;
  }

  /** Borrows the first `length` bytes of `chunk` until `retain` is called. */
  feed(chunk: Buffer, length: number): void {
    if (!this.owned) {
      this.buffer = chunk;
      this.end = length;
      return;
    }
    if (this.end + length > this.buffer.length) this.moveToOwnBuffer(length);
    copyBytes(chunk, 0, length, this.buffer, this.end);
    this.end += length;
  }

  /** Stops using the borrowed chunk. Requests handed out before are no longer valid. */
  retain(): void {
    this.aheadCount = 0;
    if (this.start === this.end) this.reset();
    else if (!this.owned) this.moveToOwnBuffer(0);
  }

  /** Discards all input. */
  reset(): void {
    const { words } = this.args;
    if (words.length > REUSED_WORDS) words.length = REUSED_WORDS;
    if (this.owned) {
      this.pool.give(this.buffer);
      // A leftover window would keep a huge request in memory.
      for (const word of words) word.buffer = NO_BYTES;
      this.line.buffer = NO_BYTES;
    }
    this.buffer = NO_BYTES;
    this.owned = false;
    this.start = this.position = this.end = this.awaited = this.aheadCount = 0;
  }

  /** The next whole request, valid until the parser is used again. Throws ProtocolError. */
  next(): Args | undefined {
    if (this.hasReadAhead) {
      const request = this.ahead[this.aheadTaken++];
      this.start = this.position = request.words[request.count - 1].end + 2;
      return request;
    }
    while (this.awaited === 0) {
      this.start = this.position;
      if (this.position === this.end) return undefined;
      if (this.buffer[this.position] !== STAR) {
        const words = this.readInline();
        if (words === undefined) return undefined;
        if (words.length === 0) continue;
        this.start = this.position;
        return Args.of(words);
      }
      if (!this.readWordCount()) return undefined;
    }
    for (; this.awaited > 0; this.awaited--) {
      if (!this.readWord()) return undefined;
    }
    this.start = this.position;
    return this.args;
  }

  /**
   * Parses into `requests` as many as are waiting, so that the caller can prepare for them all before `next` hands
   * them out. It takes only small, whole and ordinary ones, which no earlier request could make invalid.
   */
  readAhead(requests: readonly Args[]): number {
    if (this.awaited > 0) return 0;
    const { position } = this;
    let count = 0;
    while (count < requests.length && this.readSmallRequest(requests[count])) count++;
    this.position = position;
    this.ahead = requests;
    this.aheadCount = count;
    this.aheadTaken = 0;
    return count;
  }

  private readSmallRequest(args: Args): boolean {
    const count = this.readOrdinaryLength(STAR);
    if (count === UNUSUAL || count > MAX_WORDS_BEFORE_AUTH) return false;
    args.count = 0;
    while (args.count < count) {
      const length = this.readOrdinaryLength(DOLLAR);
      if (length === UNUSUAL || length > MAX_BULK_BYTES_BEFORE_AUTH || !this.takeWord(args, length)) return false;
    }
    return true;
  }

  private readInline(): string[] | undefined {
    const newline = this.find(LF, 'too big inline request');
    if (newline === INCOMPLETE) return undefined;
    const words = splitWords(this.buffer.toString('latin1', this.position, newline));
    if (words === undefined) throw new ProtocolError('unbalanced quotes in request');
    this.position = newline + 1;
    return words;
  }

  private readWordCount(): boolean {
    const count = this.readLength(STAR);
    if (count === INCOMPLETE) return false;
    if (count === INVALID || count > MAX_WORDS) throw new ProtocolError('invalid multibulk length');
    if (count > MAX_WORDS_BEFORE_AUTH && this.limits.needsAuthentication) {
      throw new ProtocolError('unauthenticated multibulk length');
    }
    this.awaited = count;
    this.args.count = 0;
    return true;
  }

  private readWord(): boolean {
    const header = this.position;
    const length = this.readLength(DOLLAR);
    if (length === INCOMPLETE) return false;
    if (length === INVALID || length > this.limits.maxBulkBytes) throw new ProtocolError('invalid bulk length');
    if (length > MAX_BULK_BYTES_BEFORE_AUTH && this.limits.needsAuthentication) {
      throw new ProtocolError('unauthenticated bulk length');
    }
    if (this.takeWord(this.args, length)) return true;
    this.position = header;
    return false;
  }

  private takeWord(args: Args, length: number): boolean {
    const { position } = this;
    if (position + length + 2 > this.end) return false;
    if (args.count === args.words.length) args.words.push(Bytes.empty());
    args.words[args.count++].point(this.buffer, position, position + length);
    this.position = position + length + 2;
    return true;
  }

  /** Consumes a line such as `$12`. */
  private readLength(marker: number): number {
    const length = this.readOrdinaryLength(marker);
    return length === UNUSUAL ? this.readLengthCarefully(marker) : length;
  }

  private readOrdinaryLength(marker: number): number {
    const { buffer, position } = this;
    const limit = Math.min(this.end - 1, position + 10);
    if (position + 2 >= limit || buffer[position] !== marker) return UNUSUAL;
    let length = buffer[position + 1] - ZERO;
    if (length < 1 || length > 9) return UNUSUAL;
    for (let at = position + 2; at < limit; at++) {
      const byte = buffer[at];
      if (byte === CR) {
        this.position = at + 2;
        return length;
      }
      if (byte < ZERO || byte > ZERO + 9) break;
      length = length * 10 + byte - ZERO;
    }
    return UNUSUAL;
  }

  private readLengthCarefully(marker: number): number {
    const { buffer, position } = this;
    const lineEnd = this.find(CR, marker === STAR ? 'too big mbulk count string' : 'too big bulk count string');
    if (lineEnd === INCOMPLETE || lineEnd + 2 > this.end) return INCOMPLETE;
    if (buffer[position] !== marker) {
      throw new ProtocolError(`expected '$', got '${String.fromCharCode(buffer[position])}'`);
    }
    const length = parseInt64(this.line.point(buffer, position + 1, lineEnd));
    this.position = lineEnd + 2;
    if (length === undefined) return INVALID;
    if (length >= 0) return Number(length);
    // Redis skips a request with a negative count, as it does an empty one.
    return marker === STAR ? 0 : INVALID;
  }

  private find(byte: number, tooLong: string): number {
    const found = this.buffer.subarray(this.position, this.end).indexOf(byte);
    if (found >= 0) return this.position + found;
    if (this.end - this.position > MAX_LINE_BYTES) throw new ProtocolError(tooLong);
    return INCOMPLETE;
  }

  private moveToOwnBuffer(extra: number): void {
    const { buffer: old, start, args } = this;
    const kept = this.end - start;
    // The headroom means a move is always followed by appends in proportion to what it copied.
    const buffer = this.pool.take(kept + Math.max(extra, Math.ceil(kept / 4)));
    copyBytes(old, start, this.end, buffer, 0);
    if (this.awaited > 0) {
      for (let index = 0; index < args.count; index++) {
        const word = args.words[index];
        word.point(buffer, word.start - start, word.end - start);
      }
    }
    if (this.owned) this.pool.give(old);
    this.buffer = buffer;
    this.owned = true;
    this.position -= start;
    this.end = kept;
    this.start = 0;
  }
}
