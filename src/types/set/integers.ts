/*
 * A packed sequence as ascending integers, all as wide as the widest needs: 2, 4 or 8 bytes. The low bits of its flags
 * say which, and its length says how many there are.
 */
import { FIRST, type Packed } from '../../storage/packed';
import type { Int64 } from '../../support/numbers/int64';

const WIDTH_BITS = 0b11;
const TWO_TO_32 = 2 ** 32;

export function countIntegers(packed: Packed): number {
  return (packed.length - FIRST) >> shiftOf(packed);
}

export function integerAt(packed: Packed, index: number): Int64 {
  return read(packed, index, shiftOf(packed));
}

/** The value's index or, if it is absent, the complement (`~`) of the index that it would take. */
export function findInteger(packed: Packed, value: Int64): number {
  const shift = shiftOf(packed);
  let low = 0;
  let high = countIntegers(packed);
  while (low < high) {
    const middle = (low + high) >>> 1;
    const found = read(packed, middle, shift);
    if (found === value) return middle;
    if (found < value) low = middle + 1;
    else high = middle;
  }
  return ~low;
}

export function insertInteger(packed: Packed, index: number, value: Int64): void {
  const shift = Math.max(shiftOf(packed), shiftFor(value));
  if (shift > shiftOf(packed)) widen(packed, shift);
  packed.splice(FIRST + (index << shift), 0, 1 << shift);
  write(packed, index, shift, value);
}

export function removeInteger(packed: Packed, index: number): void {
  const shift = shiftOf(packed);
  packed.splice(FIRST + (index << shift), 1 << shift, 0);
}

/** The width, as a power of two. */
function shiftOf(packed: Packed): number {
  return (packed.flags & WIDTH_BITS) + 1;
}

function shiftFor(value: Int64): number {
  if (typeof value === 'bigint' || value !== (value | 0)) return 3;
  return value === (value << 16) >> 16 ? 1 : 2;
}

function widen(packed: Packed, shift: number): void {
  const oldShift = shiftOf(packed);
  const count = countIntegers(packed);
  packed.splice(packed.length, 0, (count << shift) - (count << oldShift));
  // From the end, so that nothing is overwritten before it is read.
  for (let index = count - 1; index >= 0; index--) write(packed, index, shift, read(packed, index, oldShift));
  packed.flags = (packed.flags & ~WIDTH_BITS) | (shift - 1);
}

function read({ buffer, start }: Packed, index: number, shift: number): Int64 {
  const at = start + FIRST + (index << shift);
  if (shift === 1) return ((buffer[at] | (buffer[at + 1] << 8)) << 16) >> 16;
  const low = buffer[at] | (buffer[at + 1] << 8) | (buffer[at + 2] << 16) | (buffer[at + 3] << 24);
  if (shift === 2) return low;
  const value = buffer.readInt32LE(at + 4) * TWO_TO_32 + (low >>> 0);
  return Number.isSafeInteger(value) ? value : buffer.readBigInt64LE(at);
}

function write({ buffer, start }: Packed, index: number, shift: number, value: Int64): void {
  const at = start + FIRST + (index << shift);
  if (typeof value === 'bigint') {
    buffer.writeBigInt64LE(value, at);
  } else if (shift === 1) {
    buffer.writeInt16LE(value, at);
  } else {
    buffer.writeInt32LE(value | 0, at);
    if (shift === 3) buffer.writeInt32LE(Math.floor(value / TWO_TO_32), at + 4);
  }
}
