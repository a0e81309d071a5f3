import { checkReplySize } from '../../../protocol/reply';
import { Bytes, copyBytes, copyText, NO_BYTES } from '../../../support/bytes';

/** What lies between two spaces is mostly shorter than this, and not worth a call. */
const SHORT_RUN = 32;
const MAX_GUESSED_BYTES = 2 ** 30;

/** Text that grows at its end. It takes no memory until something is added. */
export class TextBuffer {
  buffer = NO_BYTES;
  length = 0;

  constructor(private readonly expectedLength = 64) {}

  /** A window on what it holds, good until that is changed. */
  from(start = 0): Bytes {
    return new Bytes(this.buffer, start, this.length);
  }

  byte(byte: number): this {
    this.reserve(1);
    this.buffer[this.length++] = byte;
    return this;
  }

  text(text: string): this {
    this.reserve(text.length);
    copyText(text, this.buffer, this.length);
    this.length += text.length;
    return this;
  }

  bytes({ buffer, start, end }: Bytes): this {
    return this.range(buffer, start, end);
  }

  range(source: Buffer, start: number, end: number): this {
    this.reserve(end - start);
    const { buffer, length } = this;
    if (end - start > SHORT_RUN) copyBytes(source, start, end, buffer, length);
    else for (let at = start, to = length; at < end; at++) buffer[to++] = source[at];
    this.length += end - start;
    return this;
  }

  private reserve(added: number): void {
    const needed = this.length + added;
    if (needed <= this.buffer.length) return;
    checkReplySize(needed);
    const buffer = Buffer.allocUnsafe(
      Math.max(needed, this.expectedLength, this.length + Math.min(this.length, MAX_GUESSED_BYTES)),
    );
    if (this.length > 0) this.buffer.copy(buffer, 0, 0, this.length);
    this.buffer = buffer;
  }
}
