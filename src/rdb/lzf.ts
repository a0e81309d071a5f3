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
