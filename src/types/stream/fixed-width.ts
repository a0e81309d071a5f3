/** Numbers and ids as big-endian bytes, in which form ids sort as they should. Dumps hold ids the same way. */
import { allocateBusyBuffer, Bytes } from '../../support/bytes';
import { type Int64, toInt64 } from '../../support/numbers/int64';
import { StreamId } from './id';

export const ID_BYTES = 16;
const TWO_TO_32 = 2 ** 32;
/** While the upper half is below this, the whole is exact as a number. */
const SAFE_UPPER_HALF = 2 ** 21;

const idBytes = new Bytes(allocateBusyBuffer(ID_BYTES));

export function readInt32(buffer: Buffer, at: number): number {
  return (buffer[at] << 24) | (buffer[at + 1] << 16) | (buffer[at + 2] << 8) | buffer[at + 3];
}

export function writeInt32(buffer: Buffer, at: number, value: number): void {
  buffer[at] = value >> 24;
  buffer[at + 1] = value >> 16;
  buffer[at + 2] = value >> 8;
  buffer[at + 3] = value;
}

export function readUint64(buffer: Buffer, at: number): Int64 {
  const upper = readInt32(buffer, at) >>> 0;
  return upper < SAFE_UPPER_HALF ? upper * TWO_TO_32 + (readInt32(buffer, at + 4) >>> 0) : buffer.readBigUInt64BE(at);
}

export function readInt64(buffer: Buffer, at: number): Int64 {
  const upper = readInt32(buffer, at);
  if (Math.abs(upper) >= SAFE_UPPER_HALF) return toInt64(buffer.readBigInt64BE(at)) as Int64;
  return upper * TWO_TO_32 + (readInt32(buffer, at + 4) >>> 0);
}

/** Signed or not. */
export function write64(buffer: Buffer, at: number, value: Int64): void {
  if (typeof value === 'bigint') {
    buffer.writeBigUInt64BE(BigInt.asUintN(64, value), at);
  } else {
    writeInt32(buffer, at, Math.floor(value / TWO_TO_32));
    writeInt32(buffer, at + 4, value | 0);
  }
}

export function readId(buffer: Buffer, at: number): StreamId {
  return new StreamId(readUint64(buffer, at), readUint64(buffer, at + 8));
}

export function writeId(buffer: Buffer, at: number, { ms, seq }: StreamId): void {
  write64(buffer, at, ms);
  write64(buffer, at + 8, seq);
}

/** Every call returns the same Bytes object. */
export function bytesOfId(id: StreamId): Bytes {
  writeId(idBytes.buffer, 0, id);
  return idBytes;
}

export function idIn({ buffer, start }: Bytes): StreamId {
  return readId(buffer, start);
}
