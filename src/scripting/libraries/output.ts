import { Bytes, copyText } from '../../support/bytes';
import type { Lua } from '../lua/lua';

const FIRST_BYTES = 256;
/** A table that holds another twice, which holds another twice, and so on, is small but has no end of output. */
const MAX_BYTES = 512 << 20;

/** The string that an encoder is building. */
export class Output {
  private buffer = Buffer.allocUnsafe(FIRST_BYTES);
  length = 0;

  constructor(private readonly lua: Lua) {}

  byte(value: number): void {
    const at = this.claim(1);
    this.buffer[at] = value;
  }

  text(text: string): void {
    const at = this.claim(text.length);
    copyText(text, this.buffer, at);
  }

  bytes(bytes: Bytes): void {
    const at = this.claim(bytes.length);
    bytes.copyTo(this.buffer, at);
  }

  /** Adds `count` bytes for the caller to fill. */
  room(count: number): Buffer {
    const at = this.claim(count);
    return this.buffer.subarray(at, at + count);
  }

  /** Pushes the string, as the one result of a Lua function. */
  finish(): number {
    this.lua.pushBytes(new Bytes(this.buffer, 0, this.length));
    return 1;
  }

  private claim(count: number): number {
    const needed = this.length + count;
    if (needed > this.buffer.length) {
      if (needed > MAX_BYTES) this.lua.raise('not enough memory');
      const larger = Buffer.allocUnsafe(Math.min(needed * 2, MAX_BYTES));
      this.buffer.copy(larger, 0, 0, this.length);
      this.buffer = larger;
    }
    this.length = needed;
    return needed - count;
  }
}
