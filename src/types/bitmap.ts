/* Strings as arrays of bits. Bit 0 is the highest bit of the first byte, and offsets go beyond 32 bits. */

export function getBit(bytes: Uint8Array, offset: number): number {
  const byte = Math.floor(offset / 8);
  return byte < bytes.length ? (bytes[byte] >> (7 - (offset % 8))) & 1 : 0;
}

export function setBit(bytes: Uint8Array, offset: number, bit: number): void {
  const byte = Math.floor(offset / 8);
  const mask = 0x80 >> (offset % 8);
  bytes[byte] = bit === 1 ? bytes[byte] | mask : bytes[byte] & ~mask;
}

/** Counts the ones from bit `from` up to, but not including, `to`. */
export function countBits(bytes: Buffer, from: number, to: number): number {
  const words = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  let count = 0;
  let offset = from;
  for (; offset < to && offset % 8 !== 0; offset++) count += getBit(bytes, offset);
  for (; offset + 32 <= to; offset += 32) count += onesIn(words.getInt32(offset / 8, true));
  for (; offset < to; offset++) count += getBit(bytes, offset);
  return count;
}

/** The first offset from `from` up to `to` that holds this bit, or -1. */
export function findBit(bytes: Uint8Array, bit: number, from: number, to: number): number {
  const barren = bit === 1 ? 0x00 : 0xff;
  for (let offset = from; offset < to; offset++) {
    if (offset % 8 === 0) {
      let byte = offset / 8;
      while (byte * 8 + 8 < to && bytes[byte] === barren) byte++;
      offset = byte * 8;
    }
    if (getBit(bytes, offset) === bit) return offset;
  }
  return -1;
}

export function readField(bytes: Uint8Array, offset: number, width: number): bigint {
  if (width > 32) return (readField(bytes, offset, width - 32) << 32n) | readField(bytes, offset + width - 32, 32);
  let value = 0;
  for (let bit = 0; bit < width; bit++) value = (value << 1) | getBit(bytes, offset + bit);
  return BigInt(value >>> 0);
}

export function writeField(bytes: Uint8Array, offset: number, width: number, value: bigint): void {
  if (width > 32) writeField(bytes, offset, width - 32, value >> 32n);
  const low = Number(BigInt.asIntN(32, value));
  for (let bit = 0; bit < Math.min(width, 32); bit++) setBit(bytes, offset + width - 1 - bit, (low >> bit) & 1);
}

export const BIT_OPERATIONS = ['AND', 'OR', 'XOR', 'NOT', 'DIFF', 'DIFF1', 'ANDOR', 'ONE'] as const;
type BitOperation = (typeof BIT_OPERATIONS)[number];

/** The result is as long as the longest source. Shorter ones are padded with zeros. */
export function combineBitmaps(operation: BitOperation, sources: readonly Uint8Array[]): Buffer {
  const length = sources.reduce((longest, source) => Math.max(longest, source.length), 0);
  const [first, ...others] = sources;
  const result = Buffer.alloc(length);
  if (operation === 'AND') {
    const common = sources.reduce((shortest, source) => Math.min(shortest, source.length), length);
    result.fill(0xff, 0, common);
    for (const source of sources) for (let at = 0; at < common; at++) result[at] &= source[at];
  } else if (operation === 'XOR' || operation === 'NOT') {
    if (operation === 'NOT') result.fill(0xff);
    for (const source of sources) for (let at = 0; at < source.length; at++) result[at] ^= source[at];
  } else if (operation === 'ONE') {
    const repeated = new Uint8Array(length);
    for (const source of sources) {
      for (let at = 0; at < source.length; at++) {
        repeated[at] |= result[at] & source[at];
        result[at] = (result[at] | source[at]) & ~repeated[at];
      }
    }
  } else {
    for (const source of others) for (let at = 0; at < source.length; at++) result[at] |= source[at];
    const merge = WITH_THE_OTHERS[operation];
    for (let at = 0; at < length; at++) result[at] = merge(at < first.length ? first[at] : 0, result[at]);
  }
  return result;
}

/** Operations on the first source and the union of the others. */
const WITH_THE_OTHERS = {
  OR: (first: number, others: number): number => first | others,
  DIFF: (first: number, others: number): number => first & ~others,
  DIFF1: (first: number, others: number): number => ~first & others,
  ANDOR: (first: number, others: number): number => first & others,
};

function onesIn(word: number): number {
  const pairs = word - ((word >>> 1) & 0x55555555);
  const nibbles = (pairs & 0x33333333) + ((pairs >>> 2) & 0x33333333);
  return Math.imul((nibbles + (nibbles >>> 4)) & 0x0f0f0f0f, 0x01010101) >>> 24;
}
