/*
 * LZF is a run of items, each led by a control byte:
 *
 *   000LLLLL                      L + 1 literal bytes follow
 *   LLLDDDDD DDDDDDDD             repeat L + 2 bytes from D + 1 back in the output
 *   111DDDDD LLLLLLLL DDDDDDDD    the same, for L + 9 bytes
 */
import { type Bytes, copyBytes } from '../support/bytes';

/** At best, three bytes stand for 264. */
export const LZF_MAX_EXPANSION = 88;
const LONG_REPEAT = 7;
const MAX_LITERALS = 32;
const MIN_REPEAT = 3;
const MAX_REPEAT = 264;
const MAX_REPEAT_ITEM = 3;
const MAX_DISTANCE = 8192;
const MAX_STRIDE = 31;
const HASH_BITS = 14;
const HASH_MULTIPLIER = 0x9e3779b1;

/** Returns false unless `input` is well formed and expands to exactly the first `length` bytes of `output`. */
export function decompressLzf(input: Bytes, output: Buffer, length: number): boolean {
  const { buffer, end } = input;
  let at = input.start;
  let written = 0;
  while (at < end) {
    const control = buffer[at++];
    let count = control >> 5;
    if (count === 0) {
      count = control + 1;
      if (at + count > end || written + count > length) return false;
      copyBytes(buffer, at, at + count, output, written);
      at += count;
      written += count;
      continue;
    }
    if (at + (count === LONG_REPEAT ? 2 : 1) > end) return false;
    count += count === LONG_REPEAT ? buffer[at++] + 2 : 2;
    let from = written - (((control & 0x1f) << 8) | buffer[at++]) - 1;
    if (from < 0 || written + count > length) return false;
    // Byte by byte, because a repeat may overlap what it produces.
    while (count-- > 0) output[written++] = output[from++];
  }
  return written === length;
}

/**
 * Where each group of three bytes was last seen, by hash. Positions carry on from one input to the next, so those of
 * earlier inputs are told by being too small, and a short string doesn't pay for clearing the table.
 */
let lastSeen: Uint32Array | undefined;
let nextPosition = 1;

/** Returns how much of `output` it filled, or 0 if that would be more than `limit`. Equal inputs give equal outputs. */
export function compressLzf({ buffer, start, end }: Bytes, output: Buffer, limit: number): number {
  if (lastSeen === undefined || nextPosition + end - start >= 2 ** 32) {
    lastSeen = new Uint32Array(1 << HASH_BITS);
    nextPosition = 1;
  }
  const table = lastSeen;
  const shift = nextPosition - start;
  nextPosition += end - start;
  let written = 0;
  let literalsFrom = start;
  let misses = 0;
  for (let at = start; at + MIN_REPEAT <= end; ) {
    const triple = tripleAt(buffer, at);
    const slot = Math.imul(triple, HASH_MULTIPLIER) >>> (32 - HASH_BITS);
    const from = table[slot] - shift;
    table[slot] = at + shift;
    if (from < start || at - from > MAX_DISTANCE || tripleAt(buffer, from) !== triple) {
      // The longer nothing repeats, the less closely it looks.
      at += Math.min(1 + (misses++ >> 5), MAX_STRIDE);
      continue;
    }
    const longest = Math.min(MAX_REPEAT, end - at);
    let count = MIN_REPEAT;
    while (count < longest && buffer[from + count] === buffer[at + count]) count++;
    if (written + sizeOfLiterals(at - literalsFrom) + MAX_REPEAT_ITEM > limit) return 0;
    written = writeRepeat(count, at - from, output, writeLiterals(buffer, literalsFrom, at, output, written));
    literalsFrom = at += count;
    // A chance match in noise shouldn't bring it back to a crawl.
    misses = count > MIN_REPEAT ? 0 : misses >> 1;
  }
  if (written + sizeOfLiterals(end - literalsFrom) > limit) return 0;
  return writeLiterals(buffer, literalsFrom, end, output, written);
}

function tripleAt(buffer: Buffer, at: number): number {
  return (buffer[at] << 16) | (buffer[at + 1] << 8) | buffer[at + 2];
}

function sizeOfLiterals(count: number): number {
  return count + Math.ceil(count / MAX_LITERALS);
}

function writeLiterals(input: Buffer, start: number, end: number, output: Buffer, position: number): number {
  let written = position;
  for (let at = start; at < end; at += MAX_LITERALS) {
    const count = Math.min(MAX_LITERALS, end - at);
    output[written] = count - 1;
    copyBytes(input, at, at + count, output, written + 1);
    written += count + 1;
  }
  return written;
}

function writeRepeat(count: number, distance: number, output: Buffer, position: number): number {
  let written = position;
  const length = count - 2;
  output[written++] = (Math.min(length, LONG_REPEAT) << 5) | ((distance - 1) >> 8);
  if (length >= LONG_REPEAT) output[written++] = length - LONG_REPEAT;
  output[written++] = (distance - 1) & 0xff;
  return written;
}
