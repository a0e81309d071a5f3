/*
 * The reader holds a window on its input and slides it forward, summing bytes as they leave. A Buffer is its own
 * window and is never copied. Every length is checked against what the input still holds before memory is set aside
 * for it, so a damaged length costs an error and nothing else.
 */
import { allocateBusyBuffer, Bytes, NO_BYTES } from '../support/bytes';
import { parseDouble } from '../support/numbers/double';
import { INT64_MAX_LENGTH, type Int64, printInt64 } from '../support/numbers/int64';
import { Crc64 } from './crc64';
import { LengthPrefix, RdbError, StringPrefix, TruncatedError } from './format';
import { decompressLzf, LZF_MAX_EXPANSION } from './lzf';

/** An input of known size that is read in order. */
export interface Source {
  readonly size: number;
  /** Returns how many bytes it read, which is 0 only at the end. */
  read(target: Buffer, offset: number, length: number): number;
}

const WINDOW_SIZE = 256 * 1024;
const MAX_STRING_LENGTH = 2 ** 31 - 1;
const TWO_TO_32 = 2 ** 32;

/** In a double stored as text, these stand where the length would. */
const SPECIAL_DOUBLES: Readonly<Partial<Record<number, number>>> = {
  253: Number.NaN,
  254: Number.POSITIVE_INFINITY,
  255: Number.NEGATIVE_INFINITY,
};

/** Decodes RDB's primitives, or throws RdbError. Any Bytes it returns lasts only until the next call. */
export class RdbReader {
  private readonly source: Source | undefined;
  private readonly size: number;
  private readonly crc = new Crc64();
  private readonly view = Bytes.empty();
  /** Holds strings that aren't stored as they are. */
  private decoded: Buffer = NO_BYTES;
  private window: Buffer;
  /** The input's offset at the window's first byte. */
  private base = 0;
  /** Within the window: the first byte not yet in the checksum, the first not yet read, and the end of the data. */
  private summed = 0;
  private at = 0;
  private end: number;

  constructor(input: Source | Buffer) {
    const isWhole = Buffer.isBuffer(input);
    this.source = isWhole ? undefined : input;
    this.window = isWhole ? input : NO_BYTES;
    this.size = isWhole ? input.length : input.size;
    this.end = this.window.length;
  }

  get offset(): number {
    return this.base + this.at;
  }

  get remaining(): number {
    return this.size - this.offset;
  }

  byte(): number {
    const at = this.take(1);
    return this.window[at];
  }

  peek(): number {
    const byte = this.byte();
    this.at--;
    return byte;
  }

  /** A length or a count. It is rounded past 2^53, which is far more than any input holds. */
  length(): number {
    return Number(this.lengthFrom(this.byte()));
  }

  /** A number in the encoding of lengths, all 64 bits of it. */
  uint64(): bigint {
    return BigInt(this.lengthFrom(this.byte()));
  }

  /** A signed integer of up to six bytes. */
  integer(width: number): number {
    const at = this.take(width);
    return this.window.readIntLE(at, width);
  }

  /** Eight bytes, as times are stored. */
  int64(): Int64 {
    const at = this.take(8);
    const value = this.window.readInt32LE(at + 4) * TWO_TO_32 + this.window.readUInt32LE(at);
    return Number.isSafeInteger(value) ? value : this.window.readBigInt64LE(at);
  }

  float(): number {
    const at = this.take(4);
    return this.window.readFloatLE(at);
  }

  double(): number {
    const at = this.take(8);
    return this.window.readDoubleLE(at);
  }

  /** A double as files before version 8 store it. */
  textDouble(): number {
    const length = this.byte();
    const value = SPECIAL_DOUBLES[length] ?? parseDouble(this.raw(length).toString());
    if (value === undefined) throw new RdbError('a number is malformed');
    return value;
  }

  string(): Bytes {
    const prefix = this.byte();
    switch (prefix) {
      case StringPrefix.INT8:
        return this.integerString(1);
      case StringPrefix.INT16:
        return this.integerString(2);
      case StringPrefix.INT32:
        return this.integerString(4);
      case StringPrefix.LZF:
        return this.compressedString();
      default:
        return this.raw(Number(this.lengthFrom(prefix)));
    }
  }

  /** A string to keep, as one byte per character. */
  text(): string {
    return this.string().toString();
  }

  /** Bytes with no length before them. */
  raw(length: number): Bytes {
    const at = this.take(length);
    return this.view.point(this.window, at, at + length);
  }

  /** Reads a checksum, and says whether it fits all that came before. Zero means that the writer kept none. */
  checksumMatches(): boolean {
    this.sum();
    const actual = this.crc.value;
    const at = this.take(8);
    const stored = this.window.readBigUInt64LE(at);
    return stored === 0n || stored === actual;
  }

  private lengthFrom(prefix: number): number | bigint {
    if (prefix < LengthPrefix.BITS_14) return prefix;
    if (prefix < LengthPrefix.BITS_32) return ((prefix - LengthPrefix.BITS_14) << 8) | this.byte();
    if (prefix > LengthPrefix.BITS_64) throw new RdbError(`0x${prefix.toString(16)} is not a length encoding`);
    const isWide = prefix === LengthPrefix.BITS_64;
    const at = this.take(isWide ? 8 : 4);
    return isWide ? this.window.readBigUInt64BE(at) : this.window.readUInt32BE(at);
  }

  private integerString(width: number): Bytes {
    const output = this.roomToDecode(INT64_MAX_LENGTH);
    return this.view.point(output, 0, printInt64(this.integer(width), output, 0));
  }

  private compressedString(): Bytes {
    const compressedLength = this.length();
    const length = this.length();
    const input = this.raw(compressedLength);
    const isPossible = length <= compressedLength * LZF_MAX_EXPANSION;
    if (!isPossible || !decompressLzf(input, this.roomToDecode(length), length)) {
      throw new RdbError('a compressed string is malformed');
    }
    return this.view.point(this.decoded, 0, length);
  }

  private roomToDecode(length: number): Buffer {
    if (this.decoded.length < length) this.decoded = allocate(length);
    return this.decoded;
  }

  /** Consumes `count` bytes and returns where they are. It may replace the window, so look at that only afterwards. */
  private take(count: number): number {
    if (count > this.end - this.at) this.slide(count);
    this.at += count;
    return this.at - count;
  }

  /** Moves the window up to the next unread byte, and fills it with at least `needed`. */
  private slide(needed: number): void {
    const { source, window: old } = this;
    if (source === undefined || needed > this.remaining) throw new TruncatedError();
    this.sum();
    const size = Math.max(needed, WINDOW_SIZE);
    if (size !== old.length) this.window = allocate(size);
    this.end = old.copy(this.window, 0, this.at, this.end);
    this.base += this.at;
    this.at = this.summed = 0;
    while (this.end < needed) {
      const count = source.read(this.window, this.end, size - this.end);
      if (count === 0) throw new TruncatedError();
      this.end += count;
    }
  }

  private sum(): void {
    this.crc.update(this.window, this.summed, this.at);
    this.summed = this.at;
  }
}

function allocate(length: number): Buffer {
  if (length > MAX_STRING_LENGTH) throw new RdbError(`a string of ${length} bytes is over the limit of 2 GB`);
  return length === WINDOW_SIZE ? allocateBusyBuffer(length) : Buffer.allocUnsafe(length);
}
