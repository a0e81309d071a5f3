import { wordsOf } from '../support/bytes';

const SPREAD = 0x85ebca77 | 0;
const STIR = 0x9e3779b1 | 0;

/**
 * 32 bits that tell damaged bytes from sound ones, by xxHash's round over four lanes, which a processor runs side by
 * side. Every step can be undone, so a change within one word always shows. It is no defence against forgery.
 */
export function checksum(buffer: Buffer, start: number, end: number, seed: number): number {
  const words = wordsOf(buffer) ?? new DataView(buffer.buffer, buffer.byteOffset, buffer.length);
  let a = seed;
  let b = end - start;
  let c = SPREAD;
  let d = STIR;
  let at = start;
  for (; at + 16 <= end; at += 16) {
    a = mix(a, words.getInt32(at, true));
    b = mix(b, words.getInt32(at + 4, true));
    c = mix(c, words.getInt32(at + 8, true));
    d = mix(d, words.getInt32(at + 12, true));
  }
  let sum = mix(mix(mix(mix(0, a), b), c), d);
  for (; at < end; at++) sum = mix(sum, buffer[at]);
  return sum;
}

function mix(state: number, word: number): number {
  const sum = (state + Math.imul(word, SPREAD)) | 0;
  return Math.imul((sum << 13) | (sum >>> 19), STIR);
}
