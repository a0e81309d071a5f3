import { allocateBusyBuffer, Bytes, copyText } from '../support/bytes';
import { type Int64, parseInt64 } from '../support/numbers/int64';
import { Crc64 } from './crc64';
import { LengthPrefix, StringPrefix } from './format';
import { compressLzf } from './lzf';

/** Where a writer's output goes: a file, a socket, memory. */
export interface Sink {
  /** The chunk is only lent. A sink that keeps it must copy it. */
  write(chunk: Buffer): void;
}

export class MemorySink implements Sink {
  private readonly chunks: Buffer[] = [];

  write(chunk: Buffer): void {
    this.chunks.push(Buffer.from(chunk));
  }

  contents(): Buffer {
    return this.chunks.length === 1 ? this.chunks[0] : Buffer.concat(this.chunks);
  }
}

interface WriterOptions {
  /** Without one, zero is written in its place. */
  readonly checksum?: boolean;
  readonly compresses?: boolean;
  /** At least 8. */
  readonly bufferSize?: number;
}

const DEFAULT_BUFFER_SIZE = 256 * 1024;
/** The length of "-2147483648". */
const INT32_MAX_LENGTH = 11;
const SHORT_TEXT = 256;
const TWO_TO_32 = 2 ** 32;
/** As in Redis: shorter strings are left alone, and so are those that would shrink by less. */
const MIN_COMPRESSED_LENGTH = 21;
const MIN_SAVING = 4;
const COMPRESSION_ROOM = 64 * 1024;

let compressionRoom: Buffer | undefined;

/** Encodes RDB's primitives into one reused buffer, and hands that to a sink whenever it fills. */
export class RdbWriter {
  private readonly buffer: Buffer;
  private readonly crc: Crc64 | undefined;
  private readonly scratch = new Bytes(Buffer.allocUnsafe(SHORT_TEXT));
  readonly compresses: boolean;
  private used = 0;

  constructor(
    private readonly sink: Sink,
    { checksum = true, compresses = false, bufferSize = DEFAULT_BUFFER_SIZE }: WriterOptions = {},
  ) {
    this.buffer = bufferSize < DEFAULT_BUFFER_SIZE ? Buffer.allocUnsafe(bufferSize) : allocateBusyBuffer(bufferSize);
    this.compresses = compresses;
    this.crc = checksum ? new Crc64() : undefined;
  }

  byte(value: number): void {
    this.buffer[this.claim(1)] = value;
  }

  /** Any unsigned 64-bit number. */
  length(value: number | bigint): void {
    if (value >= TWO_TO_32) {
      this.byte(LengthPrefix.BITS_64);
      this.buffer.writeBigUInt64BE(BigInt(value), this.claim(8));
      return;
    }
    const small = Number(value);
    if (small < 1 << 6) {
      this.byte(small);
    } else if (small < 1 << 14) {
      this.byte(LengthPrefix.BITS_14 | (small >> 8));
      this.byte(small & 0xff);
    } else {
      this.byte(LengthPrefix.BITS_32);
      this.buffer.writeUInt32BE(small, this.claim(4));
    }
  }

  /** Eight bytes, as times are stored. */
  int64(value: Int64): void {
    const at = this.claim(8);
    if (typeof value === 'bigint') {
      this.buffer.writeBigInt64LE(value, at);
    } else {
      this.buffer.writeUInt32LE(value >>> 0, at);
      this.buffer.writeInt32LE(Math.floor(value / TWO_TO_32), at + 4);
    }
  }

  float(value: number): void {
    this.buffer.writeFloatLE(value, this.claim(4));
  }

  double(value: number): void {
    this.buffer.writeDoubleLE(value, this.claim(8));
  }

  string(value: Bytes): void {
    const integer = value.length <= INT32_MAX_LENGTH ? parseInt64(value) : undefined;
    if (typeof integer === 'number' && integer === (integer | 0)) {
      this.integerString(integer);
    } else if (!this.compresses || value.length < MIN_COMPRESSED_LENGTH || !this.compressedString(value)) {
      this.length(value.length);
      this.raw(value);
    }
  }

  /** A string that is held as one byte per character. */
  text(value: string): void {
    if (value.length > this.scratch.buffer.length) {
      this.string(Bytes.of(value));
      return;
    }
    copyText(value, this.scratch.buffer, 0);
    this.scratch.end = value.length;
    this.string(this.scratch);
  }

  /** Bytes with no length before them. */
  raw(bytes: Bytes): void {
    if (bytes.length <= this.buffer.length) {
      bytes.copyTo(this.buffer, this.claim(bytes.length));
    } else {
      this.flush();
      this.send(bytes.view());
    }
  }

  /** Ends the output with the checksum of all that came before. */
  finish(): void {
    this.flush();
    this.buffer.writeBigUInt64LE(this.crc?.value ?? 0n, this.claim(8));
    this.flush();
  }

  /** Returns false, having written nothing, if it isn't worth it. */
  private compressedString(value: Bytes): boolean {
    compressionRoom ??= allocateBusyBuffer(COMPRESSION_ROOM);
    const room = value.length <= COMPRESSION_ROOM ? compressionRoom : Buffer.allocUnsafe(value.length);
    const length = compressLzf(value, room, value.length - MIN_SAVING);
    if (length === 0) return false;
    this.byte(StringPrefix.LZF);
    this.length(length);
    this.length(value.length);
    this.raw(new Bytes(room, 0, length));
    return true;
  }

  private integerString(value: number): void {
    const width = value === (value << 24) >> 24 ? 1 : value === (value << 16) >> 16 ? 2 : 4;
    this.byte(width === 1 ? StringPrefix.INT8 : width === 2 ? StringPrefix.INT16 : StringPrefix.INT32);
    this.buffer.writeIntLE(value, this.claim(width), width);
  }

  /** Returns where in the buffer the next `count` bytes go. */
  private claim(count: number): number {
    if (this.used + count > this.buffer.length) this.flush();
    this.used += count;
    return this.used - count;
  }

  flush(): void {
    if (this.used > 0) this.send(this.buffer.subarray(0, this.used));
    this.used = 0;
  }

  private send(chunk: Buffer): void {
    this.crc?.update(chunk, 0, chunk.length);
    this.sink.write(chunk);
  }
}
