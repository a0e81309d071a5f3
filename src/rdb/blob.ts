import type { Bytes } from '../support/bytes';
import { RdbError } from './format';

/** A cursor over one of the packed structures that RDB stores as a string. Overrunning it is an RdbError. */
export class Blob {
  private readonly buffer: Buffer;
  offset = 0;

  /** `name` is what errors call it. */
  constructor(
    bytes: Bytes,
    private readonly name: string,
  ) {
    this.buffer = bytes.view();
  }

  get length(): number {
    return this.buffer.length;
  }

  byte(): number {
    return this.buffer[this.skip(1)];
  }

  /** Little-endian, of up to six bytes. */
  unsigned(width: number): number {
    return this.buffer.readUIntLE(this.skip(width), width);
  }

  bigEndian32(): number {
    return this.buffer.readUInt32BE(this.skip(4));
  }

  /** A signed little-endian integer of up to eight bytes, in decimal. */
  decimal(width: number): string {
    const at = this.skip(width);
    return String(width === 8 ? this.buffer.readBigInt64LE(at) : this.buffer.readIntLE(at, width));
  }

  text(length: number): string {
    const at = this.skip(length);
    return this.buffer.toString('latin1', at, at + length);
  }

  /** Returns where the skipped bytes begin. */
  skip(count: number): number {
    this.check(count <= this.length - this.offset);
    this.offset += count;
    return this.offset - count;
  }

  check(holds: boolean): void {
    if (!holds) this.malformed();
  }

  malformed(): never {
    throw new RdbError(`${this.name} is malformed`);
  }
}
