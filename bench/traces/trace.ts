import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';

const MAX_TRACE_BYTES = 2 ** 30;

/** Gives the keys that a trace accesses. Besides files, there are the made-up `loop` and `scan`, sized to the cache. */
export function loadTrace(source: string, capacity: number): Int32Array {
  if (source === 'loop') return Int32Array.from({ length: 100 * capacity }, (_, at) => at % Math.ceil(1.2 * capacity));
  if (source === 'scan') return hotKeysAndScans(capacity);
  const bytes = source.endsWith('.xz')
    ? execFileSync('xz', ['-dc', source], { maxBuffer: MAX_TRACE_BYTES })
    : readFileSync(source);
  return Int32Array.from({ length: bytes.length >> 2 }, (_, at) => bytes.readInt32BE(at * 4));
}

/** By turns, random uses of keys that would all fit, and a pass over twice the capacity in keys never seen again. */
function hotKeysAndScans(capacity: number): Int32Array {
  let state = 1;
  let scanned = capacity;
  return Int32Array.from({ length: 200 * capacity }, (_, at) => {
    state = (Math.imul(state, 1_664_525) + 1_013_904_223) >>> 0;
    return at % (5 * capacity) < 3 * capacity ? Math.floor((state / 2 ** 32) * 0.8 * capacity) : scanned++;
  });
}

/** A size for each key's value, from 64 bytes to 8 KB: each doubling is as likely, whatever the key's popularity. */
export function valueSizeOf(key: number): number {
  const mixed = Math.imul(key ^ (key >>> 16), 0x9e3779b1) >>> 0;
  return Math.round(64 * 128 ** (mixed / 2 ** 32));
}
