import { type Bytes, wordsOf } from '../support/bytes';

/**
 * HalfSipHash-1-3 (Aumasson and Bernstein), the member of the family that works in 32 bits, as JavaScript does.
 * Without the secret key, nobody can choose inputs that collide.
 */
export function halfSipHash({ buffer, start, end }: Bytes, key0: number, key1: number): number {
  let v0 = key0;
  let v1 = key1;
  let v2 = key0 ^ 0x6c796765;
  let v3 = key1 ^ 0x74656462;
  const words = wordsOf(buffer);
  const tail = end - ((end - start) & 3);
  // One round for each whole word, one for the tail and the length, and three to finish.
  for (let at = start; at <= tail + 12; at += 4) {
    let word = 0;
    if (at < tail) {
      word = words === undefined ? buffer.readInt32LE(at) : words.getInt32(at, true);
    } else if (at === tail) {
      word = (end - start) << 24;
      for (let byte = tail; byte < end; byte++) word |= buffer[byte] << ((byte - tail) << 3);
    } else if (at === tail + 4) {
      v2 ^= 0xff;
    }
    v3 ^= word;
    v0 = (v0 + v1) | 0;
    v1 = ((v1 << 5) | (v1 >>> 27)) ^ v0;
    v0 = (v0 << 16) | (v0 >>> 16);
    v2 = (v2 + v3) | 0;
    v3 = ((v3 << 8) | (v3 >>> 24)) ^ v2;
    v0 = (v0 + v3) | 0;
    v3 = ((v3 << 7) | (v3 >>> 25)) ^ v0;
    v2 = (v2 + v1) | 0;
    v1 = ((v1 << 13) | (v1 >>> 19)) ^ v2;
    v2 = (v2 << 16) | (v2 >>> 16);
    v0 ^= word;
  }
  return v1 ^ v3;
}
