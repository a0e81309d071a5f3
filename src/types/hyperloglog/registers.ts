import type { Bytes } from '../../support/bytes';
import { murmurHash64A, Word64 } from '../../support/murmur64';

const INDEX_BITS = 14;
const RANK_BITS = 64 - INDEX_BITS;
export const REGISTERS = 1 << INDEX_BITS;

const SEED = new Word64(0, 0xadc83b19 | 0);
const hash = new Word64();

/** Which register an element falls in, and one more than the run of zeros in the rest of its hash. */
export function observe(element: Bytes): { index: number; rank: number } {
  const { high, low } = murmurHash64A(element, SEED, hash);
  const rest = low >>> INDEX_BITS;
  const zeros = rest !== 0 ? trailingZeros(rest) : 32 - INDEX_BITS + trailingZeros(high);
  return { index: low & (REGISTERS - 1), rank: zeros + 1 };
}

function trailingZeros(word: number): number {
  return 32 - Math.clz32(~word & (word - 1));
}

/** Otmar Ertl's estimator, from "New cardinality estimation algorithms for HyperLogLog sketches". */
export function estimate(registers: Uint8Array): number {
  const histogram = new Int32Array(64);
  for (let index = 0; index < REGISTERS; index++) histogram[registers[index]]++;
  let z = REGISTERS * tau(1 - histogram[RANK_BITS + 1] / REGISTERS);
  for (let rank = RANK_BITS; rank >= 1; rank--) z = (z + histogram[rank]) / 2;
  z += REGISTERS * sigma(histogram[0] / REGISTERS);
  return Math.round(((0.5 / Math.LN2) * REGISTERS * REGISTERS) / z);
}

function sigma(fraction: number): number {
  if (fraction === 1) return Number.POSITIVE_INFINITY;
  let sum = fraction;
  for (let x = fraction * fraction, weight = 1; sum + x * weight !== sum; x *= x, weight *= 2) sum += x * weight;
  return sum;
}

function tau(fraction: number): number {
  if (fraction === 0 || fraction === 1) return 0;
  let sum = 1 - fraction;
  for (let x = Math.sqrt(fraction), weight = 0.5; ; x = Math.sqrt(x), weight /= 2) {
    const next = sum - (1 - x) ** 2 * weight;
    if (next === sum) return sum / 3;
    sum = next;
  }
}
