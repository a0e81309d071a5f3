/**
 * Users' bytes take two forms. `Bytes` is a window on a buffer that someone else owns, and costs nothing to pass
 * around. A `string` holds one byte per character (latin1), so it compares, sorts and hashes byte for byte.
 */
export class Bytes {
  /** A command may look its key up several times, so an index leaves its hash here. */
  hash = 0;
  hashedBy: object | undefined = undefined;

  constructor(
    public buffer: Buffer,
    public start = 0,
    public end = buffer.length,
  ) {}

  static of(text: string): Bytes {
    return new Bytes(Buffer.from(text, 'latin1'));
  }

  static empty(): Bytes {
    return new Bytes(NO_BYTES);
  }

  get length(): number {
    return this.end - this.start;
  }

  /** Moves this window, so that hot paths can reuse one object. */
  point(buffer: Buffer, start: number, end: number): this {
    this.buffer = buffer;
    this.start = start;
    this.end = end;
    this.hashedBy = undefined;
    return this;
  }

  slice(from: number, to: number): Bytes {
    return new Bytes(this.buffer, this.start + from, this.start + to);
  }

  /** The same memory as a Buffer. */
  view(): Buffer {
    return this.buffer.subarray(this.start, this.end);
  }

  /** A copy that stays valid when the owner reuses its buffer. */
  clone(): Bytes {
    return new Bytes(Buffer.from(this.view()));
  }

  copyTo(target: Buffer, offset: number): void {
    copyBytes(this.buffer, this.start, this.end, target, offset);
  }

  equals(other: Bytes): boolean {
    return this.length === other.length && this.isAt(other.buffer, other.start);
  }

  /** Whether `other` holds these same bytes from `offset` on. */
  isAt(other: Buffer, offset: number): boolean {
    const { buffer, start, end } = this;
    if (end - start > NATIVE_THRESHOLD) return buffer.compare(other, offset, offset + end - start, start, end) === 0;
    const mine = wordsOf(buffer);
    const theirs = wordsOf(other);
    let at = start;
    if (mine !== undefined && theirs !== undefined) {
      for (; at + 4 <= end; at += 4, offset += 4) {
        if (mine.getInt32(at, true) !== theirs.getInt32(offset, true)) return false;
      }
    }
    for (; at < end; at++) {
      if (buffer[at] !== other[offset++]) return false;
    }
    return true;
  }

  /** Compares with an upper-case ASCII keyword, ignoring case. */
  is(keyword: string): boolean {
    const { buffer, start } = this;
    if (this.end - start !== keyword.length) return false;
    for (let at = 0; at < keyword.length; at++) {
      const byte = buffer[start + at];
      if ((byte >= 0x61 && byte <= 0x7a ? byte - 0x20 : byte) !== keyword.charCodeAt(at)) return false;
    }
    return true;
  }

  toUtf8(): string {
    return this.buffer.toString('utf8', this.start, this.end);
  }

  toString(): string {
    return textOf(this.buffer, this.start, this.end);
  }
}

/** It has the shape of a busy buffer, since V8 is quickest where it has only seen one. */
export const NO_BYTES: Buffer = withWords(Buffer.allocUnsafeSlow(0));

/** Below this many bytes, a loop beats the fixed cost of calling into native code. */
const NATIVE_THRESHOLD = 128;

type BusyBuffer = Buffer & { words?: DataView };

/** An uninitialised buffer for the hot path. It carries a view of itself, so that loops can take four bytes at a time. */
export function allocateBusyBuffer(length: number): Buffer {
  return withWords(Buffer.allocUnsafeSlow(length));
}

export function busyBufferOver(memory: ArrayBuffer): Buffer {
  return withWords(Buffer.from(memory));
}

function withWords(buffer: BusyBuffer): Buffer {
  buffer.words = new DataView(buffer.buffer);
  return buffer;
}

export function wordsOf(buffer: BusyBuffer): DataView | undefined {
  return buffer.words;
}

export function copyBytes(source: Buffer, start: number, end: number, target: Buffer, offset: number): void {
  if (end - start > NATIVE_THRESHOLD) {
    source.copy(target, offset, start, end);
    return;
  }
  const from = wordsOf(source);
  const to = wordsOf(target);
  let at = start;
  if (from !== undefined && to !== undefined) {
    for (; at + 4 <= end; at += 4, offset += 4) to.setInt32(offset, from.getInt32(at, true), true);
  }
  for (; at < end; at++) target[offset++] = source[at];
}

/** V8 copies the parts of a joined string up to this long. Beyond, it would keep them all, as a tree. */
const LONGEST_FLAT_JOIN = 12;

export function textOf(buffer: Buffer, start: number, end: number): string {
  if (end - start > LONGEST_FLAT_JOIN) return buffer.toString('latin1', start, end);
  let text = '';
  let at = start;
  for (; at + 4 <= end; at += 4)
    text += String.fromCharCode(buffer[at], buffer[at + 1], buffer[at + 2], buffer[at + 3]);
  for (; at < end; at++) text += String.fromCharCode(buffer[at]);
  return text;
}

export function copyText(text: string, target: Buffer, offset: number): void {
  if (text.length > NATIVE_THRESHOLD) {
    target.write(text, offset, 'latin1');
    return;
  }
  for (let at = 0; at < text.length; at++) target[offset + at] = text.charCodeAt(at);
}

/** Text from the outside world (a path, a flag) as the bytes a client would send for it. */
export function encodeUtf8(text: string): string {
  return Buffer.from(text, 'utf8').toString('latin1');
}

export function decodeUtf8(bytes: string): string {
  return Buffer.from(bytes, 'latin1').toString('utf8');
}

/** `toUpperCase` would change bytes above 127 too. */
export function upperAscii(bytes: string): string {
  return bytes.replace(/[a-z]+/g, (letters) => letters.toUpperCase());
}
